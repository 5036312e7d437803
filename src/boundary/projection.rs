//! Moves boundary nodes onto the true surface, which the user's closest-point function knows and the
//! domain only comes near.
//!
//! The nodes are placed on the domain's boundary as usual. Each then takes its closest point and the
//! normal there. One on a sharp edge is drawn onto the true edge instead. Last, those that the moves
//! have brought too near others are dropped.

use super::query::Boundary;
use super::{BoundaryNodes, Footing, Layout};
use crate::geometry::batch::keep_where;
use crate::geometry::groups::keep_used;
use crate::geometry::vector::{add_scaled, distance, dot, norm, sub, unit, without};
use crate::geometry::{Ball, CheckedSpacing, Domain, Node, Period};
use crate::kd_tree::KdTree;
use crate::util::wording::rounded;
use crate::{Error, Warning};

/// A point of a surface, and the normal there.
pub(crate) type Closest<const D: usize> = ([f64; D], [f64; D]);

/// The user's function, for many points at once. It gives `None` for one that is to stay.
pub(crate) type Projection<'a, const D: usize> =
    dyn Fn(&[[f64; D]]) -> Vec<Option<Closest<D>>> + Sync + 'a;

/// A node may move this many spacings. Beyond that the domain's inside test would let interior nodes
/// come outside the true surface, or leave a gap below it.
const FARTHEST: f64 = 0.5;

/// A node may be on an edge if the cosine between its own normal and the user's is below this: 10°.
/// On the bluntest edge the mean normal is 12.5° from those of the faces.
const MAY_BE_EDGE: f64 = 0.985;

/// Below this cosine, of 25°, the difference is too great to come from flat facets.
const IS_EDGE: f64 = 0.906;

/// An edge is looked for from this many spacings away.
const PROBE: f64 = 0.5;

/// Points are the same if they are this many spacings apart, which allows for single precision.
const SAME: f64 = 1e-3;

/// A probe has found an edge if the next one moves its result less than this many spacings across it.
/// On a face, each would move it by `PROBE` times the sine of at least 10°.
const SETTLED: f64 = 0.02;

/// Two boundary nodes may be this share of their spacing apart.
const LEAST_APART: f64 = 0.5;

/// A node that may be on an edge, as it was placed.
#[derive(Clone, Copy)]
struct Doubtful<const D: usize> {
    node: usize,
    point: [f64; D],
    normal: [f64; D],
    /// A unit vector at right angles to the normal and to that edge.
    across: [f64; D],
    h: f64,
}

pub(crate) struct Projector<'a, const D: usize> {
    pub(crate) projection: &'a Projection<'a, D>,
    pub(crate) domain: &'a dyn Domain<D>,
    pub(crate) spacing: CheckedSpacing<'a, D>,
    pub(crate) period: &'a Period<D>,
}

impl<const D: usize> Projector<'_, D> {
    /// The nodes that `place` gives for the `layout`, on the true surface.
    pub(crate) fn around(
        &self,
        layout: Layout<'_, D>,
        place: &dyn Fn(Layout<'_, D>) -> Result<BoundaryNodes<D>, Error>,
    ) -> Result<BoundaryNodes<D>, Error> {
        let (stand_ins, is_true) = self.stand_ins(layout.given)?;
        let mut nodes = place(Layout { given: &stand_ins, ..layout })?;
        let is_chosen = |&node: &usize| {
            nodes.footings[node] == Footing::Wall
                && nodes.kept.get(node).is_none_or(|&given| is_true[given])
        };
        let chosen: Vec<_> = (0..nodes.positions.len()).filter(is_chosen).collect();
        self.correct(&mut nodes, &chosen)?;
        nodes.positions.iter_mut().for_each(|position| *position = self.period.wrap(*position));
        for (node, &given) in nodes.kept.iter().enumerate() {
            nodes.positions[node] = layout.given[given];
        }
        nodes.spacings = self.spacing.at_many(&nodes.positions).collect::<Result<_, _>>()?;
        let others =
            (0..layout.given.len()).filter(|given| nodes.kept.binary_search(given).is_err());
        let fixed: Vec<_> =
            others.map(|at| layout.given[at]).chain(layout.fixed.iter().copied()).collect();
        let is_apart = self.are_apart(&nodes, &fixed)?;
        retain(&mut nodes, &is_apart);
        Ok(nodes)
    }

    /// The user's results, with unit normals.
    fn closest(&self, points: &[[f64; D]]) -> Result<Vec<Option<Closest<D>>>, Error> {
        let found = if points.is_empty() { Vec::new() } else { (self.projection)(points) };
        let checked = |(start, found): (&[f64; D], Option<Closest<D>>)| match found {
            Some((point, normal)) if !(norm(point).is_finite() && norm(normal).is_normal()) => {
                Err(refusal(format!(
                    "for {:?} it gives the point {point:?} with the normal {normal:?}; both must be \
                     finite, and the normal not zero",
                    rounded(start)
                )))
            }
            _ => Ok(found.map(|(point, normal)| (point, unit(normal)))),
        };
        points.iter().zip(found).map(checked).collect()
    }

    /// The points on the domain's boundary that stand in for those of the user's `given` nodes that are
    /// on the true surface, as after an earlier fill with this projection, and which those are.
    fn stand_ins(&self, given: &[[f64; D]]) -> Result<(Vec<[f64; D]>, Vec<bool>), Error> {
        let (mut stand_ins, mut is_true) = (given.to_vec(), vec![false; given.len()]);
        let boundary = (!given.is_empty()).then(|| Boundary::new(self.domain, None));
        for (at, (found, h)) in
            self.closest(given)?.into_iter().zip(self.spacing.at_many(given)).enumerate()
        {
            let (point, h) = (given[at], h?);
            is_true[at] = found.is_some_and(|(closest, _)| distance(closest, point) < SAME * h);
            let Some(boundary) = boundary.as_ref().filter(|_| is_true[at]) else { continue };
            let mut reach = FARTHEST * h;
            boundary.any_near(point, FARTHEST * h, &mut |sheet| {
                let foot = boundary.closest(sheet, point, reach, None).map(|foot| foot.point);
                if let Some(foot) = foot.filter(|&foot| distance(foot, point) < reach) {
                    (stand_ins[at], reach) = (foot, distance(foot, point));
                }
                false
            });
        }
        Ok((stand_ins, is_true))
    }

    /// Gives the `chosen` nodes their true positions and normals.
    fn correct(&self, nodes: &mut BoundaryNodes<D>, chosen: &[usize]) -> Result<(), Error> {
        let found =
            self.closest(&Vec::from_iter(chosen.iter().map(|&node| nodes.positions[node])))?;
        if !found.is_empty() && found.iter().all(Option::is_none) {
            return Err(refusal("it gives a normal for none of the boundary nodes".into()));
        }
        let mut doubtful = Vec::new();
        for (&node, found) in chosen.iter().zip(found) {
            let Some((point, normal)) = found else { continue };
            let (start, own, h) =
                (nodes.positions[node], nodes.normals[node], nodes.spacings[node]);
            if distance(point, start) > FARTHEST * h {
                return Err(refusal(format!(
                    "it moves the boundary node at {:?} to {:?}, which is {:.2} h away; the domain must \
                     be within h/2 of the true surface",
                    rounded(&start),
                    rounded(&point),
                    distance(point, start) / h
                )));
            }
            let cosine = dot(normal, own);
            nodes.positions[node] = point;
            if cosine.abs() > IS_EDGE {
                nodes.normals[node] = normal.map(|x| x * cosine.signum());
            }
            if cosine.abs() < MAY_BE_EDGE {
                let across = unit(without(normal, &[own]));
                doubtful.push(Doubtful { node, point: start, normal: own, across, h });
            }
        }
        // A convex edge is the closest point of all that is in a wedge outside it, and a concave one
        // of a wedge inside. The mean normal leads into those.
        for way in [1.0, -1.0] {
            for (&Doubtful { node, .. }, edge) in doubtful.iter().zip(self.edges(&doubtful, way)?) {
                if let Some(edge) = edge {
                    (nodes.positions[node], nodes.normals[node]) = edge;
                }
            }
        }
        Ok(())
    }

    /// For each of the `doubtful` nodes, the edge that is found from this `way` along its normal, if
    /// any is, and that normal at right angles to the edge.
    fn edges(&self, doubtful: &[Doubtful<D>], way: f64) -> Result<Vec<Option<Closest<D>>>, Error> {
        let probe = |from, node: &Doubtful<D>| add_scaled(from, way * PROBE * node.h, node.normal);
        let probes = Vec::from_iter(doubtful.iter().map(|node| probe(node.point, node)));
        let first: Vec<_> = (self.closest(&probes)?.into_iter().zip(doubtful))
            .map(|(found, node)| found.map_or(node.point, |found| found.0))
            .collect();
        let probes = Vec::from_iter(first.iter().zip(doubtful).map(|(&at, node)| probe(at, node)));
        let edge = |(at, second): (usize, Option<Closest<D>>)| {
            let (Doubtful { point: start, across, h, .. }, point) = (doubtful[at], second?.0);
            let is_edge = dot(sub(point, first[at]), across).abs() < SETTLED * h
                && distance(point, start) < FARTHEST * h;
            is_edge.then(|| (point, unit(sub(probes[at], point)).map(|x| way * x)))
        };
        Ok(self.closest(&probes)?.into_iter().enumerate().map(edge).collect())
    }

    /// Whether each node keeps its distance from the `fixed` points, and from the earlier nodes that stay.
    fn are_apart(&self, nodes: &BoundaryNodes<D>, fixed: &[[f64; D]]) -> Result<Vec<bool>, Error> {
        let points = [fixed, &nodes.positions].concat();
        let mut spacings: Vec<_> = self.spacing.at_many(fixed).collect::<Result<_, _>>()?;
        spacings.extend(&nodes.spacings);
        let (tree, mut stays) = (KdTree::with_threads(&points, 1)?, vec![true; points.len()]);
        for new in fixed.len() + nodes.kept.len()..points.len() {
            let is_lip = |at: usize| {
                at.checked_sub(fixed.len())
                    .is_some_and(|node| nodes.footings[node] == Footing::Crack)
            };
            tree.for_each_image_within(
                self.period,
                Ball::new(points[new], spacings[new]),
                |near, _| {
                    let share = if near.node < fixed.len() { 1.0 } else { LEAST_APART };
                    let [a, b] = [new, near.node].map(|at| Node {
                        position: self.period.nearest(points[at], points[new]),
                        h: share * spacings[at],
                    });
                    let are_lips = is_lip(new) && is_lip(near.node);
                    stays[new] &=
                        are_lips || !(near.node < new && stays[near.node] && a.conflicts_with(&b));
                },
            );
        }
        Ok(stays.split_off(fixed.len()))
    }
}

/// Drops the nodes that do not `stay`, and warns of each group that this leaves empty.
fn retain<const D: usize>(nodes: &mut BoundaryNodes<D>, stay: &[bool]) {
    keep_where(&mut nodes.positions, stay);
    keep_where(&mut nodes.spacings, stay);
    keep_where(&mut nodes.normals, stay);
    keep_where(&mut nodes.footings, stay);
    keep_where(&mut nodes.are_tips, stay);
    keep_where(&mut nodes.groups, stay);
    keep_where(&mut nodes.regions, stay);
    let mut used: Vec<_> = nodes.groups.iter().flatten().copied().collect();
    let names = keep_used(nodes.group_names.clone(), &mut used);
    nodes.groups.iter_mut().flatten().zip(used).for_each(|(group, new)| *group = new);
    let lost = std::mem::replace(&mut nodes.group_names, names).into_iter();
    let lost = lost.filter(|name| !nodes.group_names.contains(name));
    nodes.warnings.extend(lost.map(|name| Warning::EmptyGroup { name }));
}

fn refusal(reason: String) -> Error {
    Error::option("project", reason)
}
