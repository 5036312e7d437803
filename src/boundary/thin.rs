//! The warning about walls and gaps that are thinner than the spacing.

use super::context::Context;
use super::sieve::BoundaryNode;
use crate::Warning;
use crate::geometry::vector::{add_scaled, basis_across};
use crate::util::parallel;

/// Nodes are checked in tasks of this many.
const TASK: usize = 4096;

pub(super) fn warning<const D: usize>(
    context: &Context<D>,
    nodes: &[BoundaryNode<D>],
) -> Option<Warning> {
    let tasks: Vec<_> = nodes.chunks(TASK).collect();
    let found = parallel::map(context.settings.threads, tasks.len(), |task| {
        let mut thin = tasks[task].iter().filter(|node| is_thin(context, node));
        thin.next().map(|first| (first.point, 1 + thin.count()))
    });
    let (point, nodes) =
        found.into_iter().flatten().reduce(|first, next| (first.0, first.1 + next.1))?;
    Some(Warning::ThinFeature { point: point.to_vec(), nodes })
}

/// Whether the domain, or the space outside it, ends within a spacing of `node`.
fn is_thin<const D: usize>(context: &Context<D>, node: &BoundaryNode<D>) -> bool {
    [(-0.99, true), (0.99, false)].into_iter().any(|(depth, expected)| {
        let probe = add_scaled(node.point, depth * node.h, node.normal);
        let is_wrong = |point| context.domain.contains(point) != expected;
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
