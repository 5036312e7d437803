//! The boundary of a polygon or an open curve: a sheet and a chain for each ring or line.

use std::sync::{Arc, OnceLock};

use super::faceted::{Facet, Faceted};
use super::{Chain, ChainKind, Features, Foot, Operand, Role, Surface, precision_of};
use crate::geometry::curved::Curving;
use crate::geometry::polygon::Ring;
use crate::geometry::vector::{distance, dot};
use crate::geometry::{OpenCurve, Polygon};

/// The least bend at either end of a jag, in radians.
const LEAST_BEND: f64 = 0.0175;

impl<'a> Surface<'a, 2> {
    /// The polygon keeps its `features`, since every trial for a count needs them again.
    pub(in crate::geometry) fn of_polygon(
        polygon: &'a Polygon,
        features: &'a OnceLock<Arc<Features<'static, 2>>>,
    ) -> Self {
        let (rings, curving) = (polygon.rings(), polygon.curving());
        let sample = rings.iter().step_by(1 + rings.len() / 16).flat_map(|ring| &ring.points);
        let precision = precision_of(&Vec::from_iter(sample.copied()));
        let operand = Operand::owned(move || {
            features.get_or_init(|| Arc::new(of_rings(rings, curving))).clone()
        });
        Operand { precision, ..operand.with_names(polygon.group_names()) }
            .with_curving(curving)
            .into_surface()
    }

    pub(in crate::geometry) fn of_curve(curve: &'a OpenCurve) -> Self {
        let points: Vec<_> = curve.lines.iter().flat_map(|(line, _)| line).copied().collect();
        let operand =
            Operand::owned(|| curve.features.get_or_init(|| Arc::new(of_lines(curve))).clone());
        Operand { role: Role::Open, precision: precision_of(&points), ..operand }
            .with_curving(curve.curving.as_ref())
            .into_surface()
    }
}

fn of_lines(curve: &OpenCurve) -> Features<'static, 2> {
    let mut features = Features::default();
    let mut bulges = curve.curving.iter().flat_map(|curving| curving.bulges.iter().cloned());
    for ((line, is_loop), sheet) in curve.lines.iter().zip(0..) {
        let facet = |&ends| Facet::new(ends, 0).under(bulges.next().flatten());
        let facets: Vec<_> = line.array_windows().map(facet).collect();
        let curves = facets.iter().map(|facet| Some(facet.bulge.as_ref()?.piece.clone()));
        let chain = Chain::new(sheet, line.clone(), ChainKind::Segments).with_curves(curves);
        let breaks = Vec::from_iter((!is_loop && line.first() == line.last()).then_some(0));
        features.chains.push(Chain { breaks, ..chain });
        features.sheets.push((Arc::new(Faceted::new(facets)), sheet));
    }
    features
}

fn of_rings(rings: &[Ring], curving: Option<&Curving<2>>) -> Features<'static, 2> {
    let mut features = Features::default();
    let mut bulges = curving.into_iter().flat_map(|curving| curving.bulges.iter().cloned());
    for (ring, sheet) in rings.iter().zip(0..) {
        let count = ring.points.len();
        let before = |at: usize| (at + count - 1) % count;
        let facet = |(ends, &group)| Facet::new(ends, group).under(bulges.next().flatten());
        let mut facets: Vec<_> = ring.edges().zip(&ring.groups).map(facet).collect();
        let bend = |at: usize| {
            let (from, to) = (facets[before(at)].normal, facets[at].normal);
            (from[0] * to[1] - from[1] * to[0]).atan2(dot(from, to))
        };
        let bends: Vec<_> = (0..count).map(bend).collect();
        for (at, facet) in facets.iter_mut().enumerate().filter(|_| Curving::may_be_noisy(curving))
        {
            let (start, end) = (bends[at], bends[(at + 1) % count]);
            facet.is_jag = start * end < 0.0 && start.abs().min(end.abs()) > LEAST_BEND;
        }
        let length = |at: usize| distance(ring.points[at], ring.points[(at + 1) % count]);
        for at in (0..count).filter(|_| curving.is_none()) {
            features.shallow_bends.offer([before(at), at].map(|at| facets[at].normal), || {
                (
                    Foot { sheet, ..facets[at].foot(ring.points[at]) },
                    length(at).min(length(before(at))),
                )
            });
        }
        let vertices = [&ring.points[..], &ring.points[..1]].concat();
        let breaks = (0..count).filter(|&at| ring.groups[at] != ring.groups[before(at)]).collect();
        let curves = facets.iter().map(|facet| Some(facet.bulge.as_ref()?.piece.clone()));
        let chain = Chain::new(sheet, vertices, ChainKind::Segments).with_curves(curves);
        features.chains.push(Chain { breaks, ..chain });
        let faceted = Faceted::new(facets);
        features.group_points.extend(faceted.group_points(sheet));
        features.sheets.push((Arc::new(faceted), sheet));
    }
    features
}
