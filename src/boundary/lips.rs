//! Splits each node on a crack into one for each of its lips.
//!
//! Each is a few roundings to its own side. So a formula such as `y > 0.5` tells the lips apart, and no two nodes coincide.

use super::context::{BoundaryNode, Context};
use super::query::{Footing, Lip};
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, dot};
use crate::kd_tree::KdTree;

/// A lip is this many roundings from its crack, and lips within so many are at one place.
const DEPTH: f64 = 4.0;
const SAME_PLACE: f64 = 32.0;

/// For each of the `points` of a domain with these `bounds`, the first that is at the same place.
pub(crate) fn firsts<const D: usize>(
    points: &[[f64; D]],
    bounds: &Cuboid<D>,
) -> Result<Vec<usize>, Error> {
    let (tree, radius) = (KdTree::with_threads(points, 1)?, SAME_PLACE * bounds.rounding());
    let first = |(mut first, &point): (usize, _)| {
        tree.for_each_within(point, radius, |other| first = first.min(other.node));
        first
    };
    Ok(points.iter().enumerate().map(first).collect())
}

/// The lips of the `nodes`, each with whether it is a tip, and the other nodes as they are. The first are the user's, and stay
/// where they are. Each of those takes the free lip that best fits the one of the `old_normals` that it came with.
pub(super) fn split<const D: usize>(
    context: &Context<D>,
    nodes: &[BoundaryNode<D>],
    old_normals: &[[f64; D]],
) -> Result<Vec<(BoundaryNode<D>, bool)>, Error> {
    let (boundary, given) = (context.boundary, old_normals.len());
    let mut lips = context.each(nodes.len(), 256, &|place, lips| {
        let BoundaryNode { point, h, footing, .. } = nodes[place];
        let faces = (footing == Footing::Crack).then(|| boundary.faces_through(point, 1e-4 * h, h));
        lips.push(faces.map_or(Vec::new(), |faces| boundary.lips(point, &faces, h)));
        Ok(())
    })?;
    let on = |node: BoundaryNode<D>, Lip { normal, is_tip, region }, roundings: f64| {
        let depth = if is_tip { 0.0 } else { roundings * boundary.bounds.rounding() };
        let point = boundary.period.sides.clamp(add_scaled(node.point, -depth, normal));
        (BoundaryNode { point, normal, regions: [region; 2], ..node }, is_tip)
    };
    // The first of the user's nodes at a place keeps the list of the free lips there.
    let points: Vec<_> = nodes[..given].iter().map(|node| node.point).collect();
    let mut split = Vec::new();
    for (place, first) in firsts(&points, &boundary.bounds)?.into_iter().enumerate() {
        let misfit = |&at: &usize| -dot(lips[first][at].normal, old_normals[place]);
        let best = (0..lips[first].len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        split.push(
            best.map_or((nodes[place], false), |best| {
                on(nodes[place], lips[first].remove(best), 0.0)
            }),
        );
        if first != place {
            lips[place].clear();
        }
    }
    for (place, (&node, lips)) in nodes.iter().zip(lips).enumerate() {
        if lips.is_empty() && place >= given {
            split.push((node, false));
        }
        // One of the user's may be to the other side already.
        let depth = if place < given { 2.0 * DEPTH } else { DEPTH };
        split.extend(lips.into_iter().map(|lip| on(node, lip, depth)));
    }
    Ok(split)
}
