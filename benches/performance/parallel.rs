//! Times the locked and the lock-free strategy at several thread counts, against the sequential one.

use nodefill::files::{Axis, Plot};

use crate::race::{Effort, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::workload::{LOCK_FREE, LOCKED, MILLION, SEQUENTIAL, Workload};
use crate::workload::{clover2d, clover3d};

const THREAD_COUNTS: [usize; 5] = [1, 2, 4, 16, 64];

/// The sequential strategy, and the locked and the lock-free one at each thread count.
struct Sweep {
    sequential: Runs,
    /// The threads, then locked and lock-free.
    steps: Vec<(usize, [Runs; 2])>,
}

impl Sweep {
    fn run<const D: usize>(effort: Effort, seconds: f64, workload: &Workload<D>) -> Self {
        let setups = THREAD_COUNTS.iter().flat_map(|&at| [LOCKED.on(at), LOCK_FREE.on(at)]);
        let contenders = [SEQUENTIAL].into_iter().chain(setups).map(|setup| workload.by(setup));
        let mut runs = effort.race(seconds, contenders).into_iter();
        let mut next = || runs.next().expect("there are runs for each contender");
        Self {
            sequential: next(),
            steps: THREAD_COUNTS.iter().map(|&at| (at, [next(), next()])).collect(),
        }
    }

    fn tabulate(&self, section: &mut Section, title: &str) {
        let Self { sequential, steps } = self;
        let (nodes, runs, time) =
            (whole(sequential.nodes()), sequential.count(), sequential.time());
        section.paragraph(format!("{title}: {nodes} nodes, {runs} runs each; sequential {time}."));
        let mut table = table(
            "threads | locked | lock-free | speed-up, locked | speed-up, lock-free | flagged | \
             removed | failed CAS | post-pass, ms",
        );
        for (at, [locked, lock_free]) in steps {
            table.row([
                at.to_string(),
                locked.time(),
                lock_free.time(),
                ratio(sequential.over(locked)),
                ratio(sequential.over(lock_free)),
                whole(lock_free.median(|run| run.report.flagged as f64)),
                whole(lock_free.median(|run| run.report.removed as f64)),
                whole(lock_free.median(|run| run.report.failed_cas as f64)),
                ratio(lock_free.median(|run| 1e3 * run.report.phases.post_pass.as_secs_f64())),
            ]);
        }
        section.paragraph(table);
    }

    fn draw(&self, plot: Plot, label: &str) -> Plot {
        ["locked", "lock-free"].iter().enumerate().fold(plot, |plot, (which, strategy)| {
            let points = self.steps.iter();
            let points = points.map(|(at, runs)| [*at as f64, self.sequential.over(&runs[which])]);
            plot.line(format!("{strategy}, {label}"), points)
        })
    }
}

pub fn speed_up_plot(by: &str) -> Plot {
    Plot::new(format!("Speed-up by {by}"))
        .x(Axis::log(by))
        .y(Axis::linear("speed-up over sequential").including(0.0))
}

pub fn threads(effort: Effort) -> Section {
    let nodes = effort.nodes(MILLION);
    let sweeps = [
        ("clover2d", Sweep::run(effort, 16.0, &clover2d().sized(nodes))),
        ("clover3d", Sweep::run(effort, 32.0, &clover3d().sized(nodes))),
    ];
    let (mut section, mut plot) = (Section::default(), speed_up_plot("threads"));
    for (name, sweep) in &sweeps {
        sweep.tabulate(&mut section, name);
        plot = sweep.draw(plot, name);
    }
    section.plot("speed-up-threads", "Speed-up against the number of threads", plot);
    section
}
