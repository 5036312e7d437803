//! The task `compare`: time the strategies and bucket kinds side by side, and check every fill.

mod comparison;
mod machine;
#[allow(unsafe_code)]
mod suspension;
mod table;
mod timing;

use std::time::Duration;

use super::builder::{self, GivenNodes, With};
use super::error::Error;
use super::host::{Host, Outcome};
use super::message::Message;
use super::problem::Problem;
use super::{Job, outputs, report};
use crate::quality::{Check, Quality};
use crate::util::sorting::sort_by_key;
use crate::{Buckets, Fill, Report, Strategy};
use comparison::{Comparison, Contender};

const DEFAULT_COUNT: usize = 200_000;

/// One timed fill.
struct Run {
    nodes: usize,
    report: Report,
    quality: Quality,
}

pub(super) fn run<const D: usize>(
    job: &Job,
    problem: &Problem<D>,
    host: &dyn Host,
) -> Result<Outcome, Error> {
    let (given, contenders) = (GivenNodes::read(job, D)?, contenders(job));
    let fill =
        |cells| builder::fill(job, problem, &given, DEFAULT_COUNT, host).with(cells, Fill::cells);
    // This fill is not timed. It warms the machine up, and finds the scale that all then share.
    let nodes = fill(contenders[0].cells).run()?;
    host.inspect(nodes.positions().as_flattened(), &|node| nodes.kind(node));
    host.warn_of(&nodes.report().warnings);
    let scale = nodes.report().scale;
    drop(nodes);

    compare(job, &contenders, scale, host, &|Contender { strategy, buckets, cells, threads }| {
        let fill = fill(cells).scale(scale).strategy(strategy).buckets(buckets).threads(threads);
        let mut nodes = None;
        with_pauses(job.suspend, &mut || nodes = Some(fill.run()))?;
        let nodes = nodes.expect("the fill has run")?;
        // The user's own nodes are kept as given, so the promises are not about them.
        let placed = (1..nodes.len()).contains(&given.count()).then(|| given.count()..nodes.len());
        let check = Check::new(&problem.domain, problem.spacing())
            .quick(true)
            .cancel_on(host.cancelled())
            .with(placed, Check::among);
        Ok(Run {
            quality: check.nodes(&nodes)?,
            nodes: nodes.len(),
            report: nodes.report().clone(),
        })
    })
}

/// Lets the `contenders` take turns at `run`, and publishes their times.
fn compare(
    job: &Job,
    contenders: &[Contender],
    scale: f64,
    host: &dyn Host,
    run: &dyn Fn(Contender) -> Result<Run, Error>,
) -> Result<Outcome, Error> {
    let mut comparison = Comparison::new(contenders, scale, job.suspend);
    let (meter, fills) = (host.meter("fills"), contenders.len().saturating_mul(job.repeats));
    for (done, turn) in timing::interleaved(contenders.len(), job.repeats).enumerate() {
        meter.iter().for_each(|meter| meter(done, fills));
        comparison.record(turn, run(contenders[turn])?);
    }
    drop(meter);
    host.print(&comparison.to_string())?;
    let mut figures = comparison.json();
    outputs::write(host, &mut |batch| {
        job.plots.iter().try_for_each(|path| comparison.plot().stage(batch, path))?;
        report::stage(batch, job.report.as_deref(), &mut figures)
    })?;
    Ok(Outcome { figures, breaches: Some(comparison.breaches()), nodes: None })
}

/// The first worker of a `fill` is the thread that runs it, so that is the one to suspend.
fn with_pauses(pause: Option<Duration>, fill: &mut dyn FnMut()) -> Result<(), Error> {
    let Some(pause) = pause else {
        fill();
        return Ok(());
    };
    suspension::during(pause, fill)
        .map_err(|error| Error::system(Message::with_options("--suspend"), &error))
}

/// Each combination once. Among those with the same buckets and cells, the baseline comes first.
fn contenders(job: &Job) -> Vec<Contender> {
    let (strategies, thread_counts) = (strategies(job), thread_counts(job));
    let bucket_kinds = match &job.compared_buckets[..] {
        [] => &[Buckets::Grid, Buckets::RTree],
        given => given,
    };
    let mut contenders = Vec::new();
    for &buckets in bucket_kinds {
        for cells in cell_counts(job) {
            for &strategy in &strategies {
                for &threads in &thread_counts {
                    let threads = if strategy == Strategy::Sequential { 1 } else { threads };
                    let contender = Contender { strategy, buckets, cells, threads };
                    if !contenders.contains(&contender) {
                        contenders.push(contender);
                    }
                }
            }
        }
    }
    contenders
}

fn strategies(job: &Job) -> Vec<Strategy> {
    let mut strategies = job.compared_strategies.clone();
    if strategies.is_empty() {
        strategies.push(Strategy::Sequential);
        if !job.reproducible {
            strategies.extend([Strategy::LockedPerCandidate, Strategy::Locked]);
        }
        strategies.push(Strategy::LockFree);
    }
    sort_by_key(&mut strategies, |&strategy| strategy != Strategy::Sequential);
    strategies
}

fn cell_counts(job: &Job) -> Vec<Option<usize>> {
    let mut counts = job.compared_cells.clone();
    counts.sort_unstable();
    if counts.is_empty() { vec![None] } else { counts.into_iter().map(Some).collect() }
}

fn thread_counts(job: &Job) -> Vec<usize> {
    let mut counts = job.compared_threads.clone();
    if counts.is_empty() {
        let cores = machine::cores();
        counts.extend((0..=cores.ilog2()).map(|power| 1 << power).chain([cores]));
    }
    counts.sort_unstable();
    counts
}
