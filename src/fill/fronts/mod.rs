//! The advancing-front method: each node in a queue is expanded, which turns its acceptable candidates into new
//! nodes, and those join the queue.
//!
//! The `kernel` expands one node, against the `neighbourhood` that a query has found. Which node comes next, and on
//! which thread, is decided by work `stealing`, or in a reproducible fill by `rounds`.

mod kernel;
#[cfg(loom)]
pub(crate) mod model;
mod neighbourhood;
pub(crate) mod pool;
mod prefetch;
#[cfg(all(test, not(loom)))]
mod reordering;
mod rounds;
mod stealing;
mod turn;

use std::slice;
use std::time::Instant;

use super::halo::Halo;
use super::options::Strategy;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::util::serial;
use kernel::Queries;
pub(super) use stealing::BATCH;

/// Advances fronts from the `starts` until they end. Conflicts are flagged, and left to the post-pass.
pub(super) fn advance<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
    starts: &Starts<D>,
) -> Result<(), Halt> {
    let start = Instant::now();
    let mut jobs = starts.by_cell(placement.index.cells());
    if placement.schedule.reproducible {
        rounds::advance(placement, halo, jobs)?;
    } else if !starts.is_empty() {
        if placement.problem.joins_fronts() {
            let share = jobs.len().div_ceil(placement.schedule.threads);
            jobs = jobs.chunks(share).map(Starts::joined).collect();
        }
        placement.recording(
            |Placement { problem, index, schedule, workers, .. }| match schedule.strategy {
                Strategy::Sequential => serial::excluding(|| {
                    stealing::advance_alone(*problem, index.alone(), &jobs, &mut workers[0])
                }),
                Strategy::Locked => stealing::advance_together(
                    *problem,
                    &index.locked(),
                    Queries::PerNode,
                    &jobs,
                    workers,
                ),
                Strategy::LockedPerCandidate => stealing::advance_together(
                    *problem,
                    &index.locked(),
                    Queries::PerCandidate,
                    &jobs,
                    workers,
                ),
                Strategy::LockFree => stealing::advance_together(
                    *problem,
                    &index.lock_free(),
                    Queries::PerNode,
                    &jobs,
                    workers,
                ),
            },
        )?;
    }
    placement.report.phases.fronts += start.elapsed();
    Ok(())
}

/// Advances one front from the `starts` on the calling thread, so that no conflict arises.
pub(super) fn advance_alone<const D: usize>(
    placement: &mut Placement<'_, D>,
    starts: &Starts<D>,
) -> Result<(), Halt> {
    placement.recording(|Placement { problem, index, workers, .. }| {
        stealing::advance_alone(*problem, index.alone(), slice::from_ref(starts), &mut workers[0])
    })
}
