//! The algorithm, step by step.

use std::time::Instant;

use super::coverage::Coverage;
use super::estimate::Estimate;
use super::finish::finish;
use super::placement::Starts;
use super::request::Request;
use super::{attempts, bootstrap, cells, fronts, post_pass};
use crate::util::serial::Stopwatch;
use crate::util::team::Team;
use crate::{Error, NodeSet};

/// Runs all steps on one team of threads. The wait for those to end counts as part of the fill.
pub(super) fn run<const D: usize>(request: &Request<'_, D>) -> Result<NodeSet<D>, Error> {
    let (serial, team) = (Stopwatch::start(), Team::new());
    let mut nodes = steps(request)?;
    let start = Instant::now();
    drop(team);
    let report = &mut nodes.report;
    report.phases.output += start.elapsed();
    (report.serial, report.total) = (serial.elapsed(), request.started.elapsed());
    Ok(nodes)
}

fn steps<const D: usize>(request: &Request<'_, D>) -> Result<NodeSet<D>, Error> {
    let estimate = Estimate::new(request)?;
    // There is more than one attempt only to find the scale for a count, or if the estimate is far too low.
    let nodes = attempts::run(request, &estimate, &|attempt| {
        let seeds = bootstrap::seeds(attempt)?;
        let (mut placement, mut starts) = cells::around(&seeds, attempt)?;
        let mut coverage = Coverage::new(attempt, seeds.nodes[0]);
        loop {
            fronts::advance(&mut placement, &starts)?;
            post_pass::run(&mut placement)?;
            starts = Starts::darts(coverage.uncovered(&mut placement)?);
            if starts.is_empty() {
                return Ok(placement.into_nodes()?);
            }
        }
    })?;
    finish(request, nodes)
}
