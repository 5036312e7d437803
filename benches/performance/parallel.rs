//! Locks against none: by threads and by cells, and the share of the work that stays serial.

use nodefill::files::{Axis, Plot};

use crate::race::{Effort, Run, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::workload::{LOCK_FREE, LOCKED, MILLION, SEQUENTIAL, Setup, THREADS, Workload};
use crate::workload::{clover2d, clover3d};

const THREAD_COUNTS: [usize; 5] = [1, 2, 4, 16, 64];
const CELL_COUNTS: [usize; 5] = [4, 16, 64, 256, 1024];

/// The sequential strategy, and the locked and the lock-free one at each of some settings.
struct Sweep {
    sequential: Runs,
    /// The setting, then locked and lock-free.
    steps: Vec<(usize, [Runs; 2])>,
}

impl Sweep {
    fn run<const D: usize>(
        effort: Effort,
        seconds: f64,
        workload: &Workload<D>,
        settings: &[usize],
        set: impl Fn(Setup, usize) -> Setup,
    ) -> Self {
        let setups = settings.iter().flat_map(|&at| [set(LOCKED, at), set(LOCK_FREE, at)]);
        let contenders = [SEQUENTIAL].into_iter().chain(setups).map(|setup| workload.by(setup));
        let mut runs = effort.race(seconds, contenders).into_iter();
        let mut next = || runs.next().expect("there are runs for each contender");
        Self {
            sequential: next(),
            steps: settings.iter().map(|&at| (at, [next(), next()])).collect(),
        }
    }

    fn tabulate(&self, section: &mut Section, title: &str, setting: &str) {
        let Self { sequential, steps } = self;
        let (nodes, runs, time) =
            (whole(sequential.nodes()), sequential.count(), sequential.time());
        section.paragraph(format!("{title}: {nodes} nodes, {runs} runs each; sequential {time}."));
        let mut table = table(&format!(
            "{setting} | locked | lock-free | speed-up, locked | speed-up, lock-free | flagged | \
             removed | failed CAS | post-pass, ms"
        ));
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
        ("clover2d", Sweep::run(effort, 16.0, &clover2d().sized(nodes), &THREAD_COUNTS, Setup::on)),
        ("clover3d", Sweep::run(effort, 32.0, &clover3d().sized(nodes), &THREAD_COUNTS, Setup::on)),
    ];
    let (mut section, mut plot) = (Section::default(), speed_up_plot("threads"));
    for (name, sweep) in &sweeps {
        sweep.tabulate(&mut section, name, "threads");
        plot = sweep.draw(plot, name);
    }
    section.plot("speed-up-threads", "Speed-up against the number of threads", plot);
    section
}

pub fn cells(effort: Effort) -> Section {
    let workload = clover2d().sized(effort.nodes(MILLION));
    let (mut section, mut plot) = (Section::default(), speed_up_plot("cells"));
    for threads in [THREADS, 16] {
        let set = |setup: Setup, cells| Setup { cells: Some(cells), ..setup.on(threads) };
        let sweep = Sweep::run(effort, 7.0, &workload, &CELL_COUNTS, set);
        sweep.tabulate(&mut section, &format!("clover2d on {threads} threads"), "cells asked for");
        plot = sweep.draw(plot, &format!("{threads} threads"));
    }
    section.plot("speed-up-cells", "Speed-up against the number of cells", plot);
    section
}

pub fn serial_share(effort: Effort) -> Section {
    let nodes = effort.nodes(4 * MILLION);
    let contenders = [clover2d().sized(nodes).by(LOCK_FREE), clover3d().sized(nodes).by(LOCK_FREE)];
    let mut section = Section::default();
    let mut table = table(
        "domain | nodes | runs | serial, ms | share of the time, % | share s of the work, % | \
         projected speed-up, 16 cores | projected speed-up, 64 cores",
    );
    let serial = |run: &Run| run.report.serial.as_secs_f64();
    for (name, runs) in ["clover2d", "clover3d"].into_iter().zip(effort.race(9.0, contenders)) {
        let percent = runs.median(|run| 100.0 * serial(run) / run.seconds);
        let work =
            |run: &Run| serial(run) + run.report.threads as f64 * (run.seconds - serial(run));
        let share = runs.median(|run| serial(run) / work(run));
        let amdahl = |cores: f64| 1.0 / (share + (1.0 - share) / cores);
        let figures =
            [1e3 * runs.median(serial), percent, 100.0 * share, amdahl(16.0), amdahl(64.0)];
        let labels = [name.into(), whole(runs.nodes()), runs.count()];
        table.row(labels.into_iter().chain(figures.map(ratio)));
    }
    section.paragraph(table);
    section
}
