//! The boundary of a polygon: a sheet and a chain for each ring.

use std::sync::{Arc, OnceLock};

use super::faceted::{Facet, Faceted};
use super::{Chain, ChainKind, Features, Operand, Surface, precision_of};
use crate::geometry::Polygon;
use crate::geometry::polygon::Ring;
use crate::geometry::vector::dot;

/// The least bend at either end of a jag, in radians.
const LEAST_BEND: f64 = 0.0175;

impl<'a> Surface<'a, 2> {
    /// The polygon keeps its `features`, since every trial for a count needs them again.
    pub(in crate::geometry) fn of_polygon(
        polygon: &'a Polygon,
        features: &'a OnceLock<Arc<Features<'static, 2>>>,
    ) -> Self {
        let rings = polygon.rings();
        let sample = rings.iter().step_by(1 + rings.len() / 16).flat_map(|ring| &ring.points);
        let precision = precision_of(&Vec::from_iter(sample.copied()));
        let operand = Operand::owned(|| features.get_or_init(|| Arc::new(of_rings(rings))).clone());
        Operand { precision, ..operand.with_names(polygon.group_names()) }.into_surface()
    }
}

fn of_rings(rings: &[Ring]) -> Features<'static, 2> {
    let mut features = Features::default();
    for (ring, sheet) in rings.iter().zip(0..) {
        let count = ring.points.len();
        let before = |at: usize| (at + count - 1) % count;
        let mut facets: Vec<_> =
            ring.edges().zip(&ring.groups).map(|(ends, &group)| Facet::new(ends, group)).collect();
        let bend = |at: usize| {
            let (from, to) = (facets[before(at)].normal, facets[at].normal);
            (from[0] * to[1] - from[1] * to[0]).atan2(dot(from, to))
        };
        let bends: Vec<_> = (0..count).map(bend).collect();
        for (at, facet) in facets.iter_mut().enumerate() {
            let (start, end) = (bends[at], bends[(at + 1) % count]);
            facet.is_jag = start * end < 0.0 && start.abs().min(end.abs()) > LEAST_BEND;
        }
        let faceted = Faceted::new(facets);
        features.group_points.extend(faceted.group_points(sheet));
        features.sheets.push((Arc::new(faceted), sheet));
        features.chains.push(Chain {
            sheet,
            vertices: [&ring.points[..], &ring.points[..1]].concat(),
            breaks: (0..count).filter(|&at| ring.groups[at] != ring.groups[before(at)]).collect(),
            kind: ChainKind::Straight,
        });
    }
    features
}
