//! The empty index of an attempt, with a cell around each seed.

use super::attempts::Attempt;
use super::bootstrap::Seeds;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::index::{Index, Ledger};

/// The cells of the `seeds` with the pinned nodes in them, and the starts of the first fronts.
pub(super) fn around<'a, const D: usize>(
    seeds: &Seeds<D>,
    attempt: &Attempt<'a, D>,
) -> Result<(Placement<'a, D>, Starts<D>), Halt> {
    let Attempt { problem, options, schedule, .. } = *attempt;
    let ledger = Ledger::new(attempt.rows + 64 * schedule.threads, schedule.reproducible)?;
    let index = Index::new(&seeds.nodes, &attempt.bounds, options.buckets, problem.lanes, ledger)?;
    let mut placement = Placement::new(problem, index, schedule);
    let darts = seeds.nodes.iter().filter(|_| seeds.are_inside).map(|seed| seed.position);
    let starts = Starts { nodes: placement.pin(attempt.pinned)?, darts: darts.collect() };
    placement.report.phases.bootstrap = attempt.started.elapsed();
    Ok((placement, starts))
}
