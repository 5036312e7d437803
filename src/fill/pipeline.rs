//! The whole algorithm, step by step.
//!
//! Every rank of a distributed fill takes these same steps, and meets the nodes of the other ranks through its
//! halo. In a single process the halo is empty.

use std::time::Instant;

use super::attempts::{Attempt, Filled};
use super::bootstrap::Seeds;
use super::coverage::Coverage;
use super::estimate::Estimate;
use super::finish::finish;
use super::halo::{EmptyHalo, Halo};
use super::placement::Starts;
use super::request::Request;
use super::{attempts, bootstrap, cells, fronts, post_pass};
use crate::util::serial::Stopwatch;
use crate::util::thread_pool::ThreadPool;
use crate::{Error, NodeSet, Report};

/// A fill in one process.
pub(super) fn run<const D: usize>(request: &Request<'_, D>) -> Result<NodeSet<D>, Error> {
    let steps = || finish(request, place(request, &|_, _| Ok(EmptyHalo::default()))?.nodes);
    on_one_thread_pool(request.started, steps, |nodes| &mut nodes.report)
}

/// Makes the halo of an attempt, once its seeds are known.
type NewHalo<'a, const D: usize, H> = dyn Fn(&Attempt<'_, D>, &Seeds<D>) -> Result<H, Error> + 'a;

/// All steps but the finish.
pub(super) fn place<const D: usize, H: Halo<D>>(
    request: &Request<'_, D>,
    new_halo: &NewHalo<'_, D, H>,
) -> Result<Filled<D, H::Distribution>, Error> {
    let estimate = Estimate::new(request)?;
    // There is more than one attempt only to find the scale for a count, or if the estimate is far too low.
    attempts::run(request, &estimate, &|attempt| {
        let seeds = bootstrap::seeds(attempt)?;
        let mut halo = new_halo(attempt, &seeds)?;
        let (mut placement, mut starts) = cells::around(&seeds, attempt, &mut halo)?;
        let mut coverage = Coverage::new(attempt, seeds.nodes[0]);
        loop {
            fronts::advance(&mut placement, &mut halo, &starts)?;
            post_pass::run(&mut placement, &mut halo)?;
            match coverage.uncovered(&mut placement, &mut halo)? {
                Some(darts) => starts = Starts::darts(darts),
                None => return Ok(halo.conclude(placement, attempt.pinned)?),
            }
        }
    })
}

/// Runs all `steps` on one thread pool. The wait for its threads to end counts as part of the fill.
pub(super) fn on_one_thread_pool<T>(
    started: Instant,
    steps: impl FnOnce() -> Result<T, Error>,
    report: fn(&mut T) -> &mut Report,
) -> Result<T, Error> {
    let (serial, pool) = (Stopwatch::start(), ThreadPool::new());
    let mut nodes = steps()?;
    let start = Instant::now();
    drop(pool);
    let report = report(&mut nodes);
    report.phases.output += start.elapsed();
    (report.serial, report.total) = (serial.elapsed(), started.elapsed());
    Ok(nodes)
}
