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
    let is_thin =
        |node: usize| nodes[node].footing == Footing::Wall && is_thin(context, &nodes[node]);
    let (first, count) =
        parallel::first_and_count(context.settings.threads, nodes.len(), TASK, is_thin)?;
    Some(Warning::ThinFeature { point: nodes[first].point.to_vec(), nodes: count })
}

/// Whether the domain, or the space outside it, ends within a spacing of `node`.
fn is_thin<const D: usize>(context: &Context<D>, node: &BoundaryNode<D>) -> bool {
    [(-0.99, true), (0.99, false)].into_iter().any(|(depth, expected)| {
        let probe = add_scaled(node.point, depth * node.h, node.normal);
        let is_wrong = |point| context.boundary.contains(point) != expected;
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
