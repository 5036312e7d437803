//! The warning about walls and gaps that are thinner than the spacing.

use super::context::{BoundaryNode, Context};
use super::query::Footing;
use crate::Warning;
use crate::geometry::vector::{add_scaled, basis_across};
use crate::util::parallel;

/// Nodes are checked in tasks of this many.
const TASK: usize = 4096;

pub(super) fn warning<const D: usize>(
    context: &Context<D>,
    nodes: &[BoundaryNode<D>],
) -> Option<Warning> {
    let is_thin = |node: usize| is_thin(context, &nodes[node]);
    let (first, count) =
        parallel::first_and_count(context.settings.threads, nodes.len(), TASK, is_thin)?;
    Some(Warning::ThinFeature { point: nodes[first].point.to_vec(), nodes: count })
}

/// Whether the domain, or the space outside it, ends within a spacing of `node`. It also ends at a crack.
fn is_thin<const D: usize>(context: &Context<D>, node: &BoundaryNode<D>) -> bool {
    let (boundary, at) =
        (context.boundary, |depth: f64| add_scaled(node.point, depth * node.h, node.normal));
    let is_inside_ahead = match node.footing {
        Footing::Interface => return false,
        Footing::Wall => false,
        Footing::Crack => boundary.contains(at(0.01)),
    };
    [(-0.99, true), (0.99, is_inside_ahead)].into_iter().any(|(depth, expected)| {
        let (probe, is_by_crack) = (at(depth), node.footing == Footing::Crack && expected);
        let is_wrong = |point| {
            boundary.contains(point) != expected
                || is_by_crack && boundary.crosses_crack([at(0.01 * depth), point])
        };
        // Beside an ordinary corner there is room to one side; in a wall there is none.
        is_wrong(probe) && {
            let sides = basis_across(node.normal);
            let is_wrong_beside = |&side: &[f64; D]| {
                [-1.5, -0.75, 0.75, 1.5]
                    .iter()
                    .all(|by| is_wrong(add_scaled(probe, by * node.h, side)))
            };
            sides[..D - 1].iter().all(is_wrong_beside)
        }
    })
}
