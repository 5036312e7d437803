//! `nodefill compare`.

use std::path::PathBuf;
use std::time::Duration;

use super::comparison::{Comparison, Contender};
use super::failure::Failure;
use super::host::{Host, Outcome};
use super::method::{MethodArgs, With};
use super::outputs::{self, Files};
use super::problem::{Action, Problem, ProblemArgs};
use super::timing::interleaved;
use super::{machine, report, suspension, values};
use crate::files::PICTURE_EXTENSIONS;
use crate::quality::Check;
use crate::{Buckets, Fill, NodeSet, Strategy};

const DEFAULT_COUNT: usize = 200_000;

const EXAMPLES: &str = "\
With none of --spacing, --scale and --count, each fill aims at 200,000 nodes.

Examples:
  nodefill compare --domain clover2d --count 20000
  nodefill compare --domain maze2d --count 20000 --buckets grid --threads 1,2,16 --out speed-up.svg
  nodefill compare --domain clover2d --count 20000 --buckets grid --threads 2 --cells 1,16,256";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Plot speed-up against threads, or against cells if only those vary: .svg or .png (repeatable)
    #[arg(long, visible_alias = "plot", value_name = "FILE")]
    out: Vec<PathBuf>,

    /// Write the table and every run to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// The strategies to time [default: sequential,locked-per-candidate,locked,lock-free]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    strategy: Vec<Strategy>,

    /// The bucket kinds to time
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "grid,rtree")]
    buckets: Vec<Buckets>,

    /// The thread counts to time [default: 1, 2, 4 and so on, up to one for each core]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::count)]
    threads: Vec<usize>,

    /// The least numbers of cells to time [default: chosen for the job]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::count)]
    cells: Vec<usize>,

    /// Suspend one worker for MS milliseconds at random moments, half of the time in all (Linux only)
    #[arg(long, value_name = "MS", value_parser = pause)]
    suspend: Option<Duration>,

    /// How often to time each
    #[arg(long, value_name = "N", value_parser = values::count, default_value_t = 5)]
    repeats: usize,

    #[command(flatten)]
    pub(super) problem: ProblemArgs,

    #[command(flatten)]
    pub(super) method: MethodArgs,
}

fn pause(text: &str) -> Result<Duration, String> {
    let milliseconds = Some(values::finite(text)?).filter(|ms| (0.1..=1000.0).contains(ms));
    Ok(Duration::from_secs_f64(1e-3 * milliseconds.ok_or("it must be from 0.1 to 1000")?))
}

impl Action for Args {
    fn problem(&self) -> &ProblemArgs {
        &self.problem
    }

    fn files(&self) -> Files<'_> {
        Files {
            inputs: self.method.inputs(),
            outputs: &self.out,
            extensions: PICTURE_EXTENSIONS.into(),
            report: self.report.as_deref(),
        }
    }

    fn run<const D: usize>(
        &self,
        problem: &Problem<D>,
        host: &dyn Host,
    ) -> Result<Outcome, Failure> {
        let comparison = self.measure(problem, host)?;
        host.print(&comparison.to_string())?;
        let mut figures = comparison.json();
        outputs::write(host, |batch| {
            self.out.iter().try_for_each(|path| comparison.plot().stage(batch, path))?;
            report::stage(batch, self.report.as_deref(), &mut figures)
        })?;
        Ok(Outcome { figures, breaches: Some(comparison.breaches()), nodes: None })
    }
}

impl Args {
    fn measure<const D: usize>(
        &self,
        problem: &Problem<D>,
        host: &dyn Host,
    ) -> Result<Comparison, Failure> {
        let method = self.method.load(problem, host)?;
        let contenders = self.contenders();
        // This fill is not timed. It warms the machine up, and finds the scale that all then share.
        let nodes = method.fill(DEFAULT_COUNT).with(contenders[0].cells, Fill::cells).run()?;
        host.inspect(nodes.positions().as_flattened(), &|node| nodes.kind(node));
        let first = nodes.report().clone();
        drop(nodes);
        host.warn_of(&first.warnings);

        let mut comparison = Comparison::new(&contenders, first.scale, self.suspend);
        let (meter, fills) = (host.meter("fills"), contenders.len().saturating_mul(self.repeats));
        for (done, turn) in interleaved(contenders.len(), self.repeats).enumerate() {
            meter.iter().for_each(|meter| meter(done, fills));
            let Contender { strategy, buckets, cells, threads } = contenders[turn];
            let fill = method.fill(DEFAULT_COUNT).scale(first.scale).with(cells, Fill::cells);
            let nodes = self.time(&fill.strategy(strategy).buckets(buckets).threads(threads))?;
            // The user's own nodes are kept as given, so the promises are not about them.
            let placed =
                (1..nodes.len()).contains(&method.pinned()).then(|| method.pinned()..nodes.len());
            let check = Check::new(&problem.domain, problem.spacing())
                .quick(true)
                .cancel_on(host.cancelled());
            comparison.record(turn, &nodes, check.with(placed, Check::among).nodes(&nodes)?);
        }
        Ok(comparison)
    }

    /// The first worker of a fill is the thread that runs it, so that is the one to suspend.
    fn time<const D: usize>(&self, fill: &Fill<'_, D>) -> Result<NodeSet<D>, Failure> {
        let Some(pause) = self.suspend else { return Ok(fill.run()?) };
        let failure = |error| Failure::job(format!("--suspend: {error}"));
        Ok(suspension::during(pause, || fill.run()).map_err(failure)??)
    }

    /// Each combination once, and for the same buckets and cells first the one that the others are set against.
    fn contenders(&self) -> Vec<Contender> {
        let (strategies, thread_counts) = (self.strategies(), self.thread_counts());
        let mut contenders = Vec::new();
        let cell_counts = self.cell_counts();
        let indexes = self
            .buckets
            .iter()
            .flat_map(|&buckets| cell_counts.iter().map(move |&cells| (buckets, cells)));
        for (buckets, cells) in indexes {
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
        contenders
    }

    fn strategies(&self) -> Vec<Strategy> {
        let mut strategies = self.strategy.clone();
        if strategies.is_empty() {
            strategies.push(Strategy::Sequential);
            if !self.method.reproducible {
                strategies.extend([Strategy::LockedPerCandidate, Strategy::Locked]);
            }
            strategies.push(Strategy::LockFree);
        }
        strategies.sort_by_key(|&strategy| strategy != Strategy::Sequential);
        strategies
    }

    fn cell_counts(&self) -> Vec<Option<usize>> {
        let mut counts: Vec<_> = self.cells.iter().copied().map(Some).collect();
        counts.sort_unstable();
        if counts.is_empty() { vec![None] } else { counts }
    }

    fn thread_counts(&self) -> Vec<usize> {
        let mut counts = self.threads.clone();
        if counts.is_empty() {
            let cores = machine::cores();
            counts.extend((0..=cores.ilog2()).map(|power| 1 << power).chain([cores]));
        }
        counts.sort_unstable();
        counts
    }
}
