//! Times locked against lock-free fills where they differ: when threads share few cells, and when one
//! thread is suspended.

use std::time::Duration;

use nodefill::files::{Axis, Plot};

use crate::race::{Contender, Effort, Run, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::suspension;
use crate::workload::{LOCK_FREE, LOCKED, LOCKED_PER_CANDIDATE, Setup, THREADS, clover2d};

const STRATEGIES: [Setup; 3] = [LOCKED_PER_CANDIDATE, LOCKED, LOCK_FREE];
const CELL_COUNTS: [usize; 6] = [1, 4, 16, 64, 256, 1024];
const NODES: usize = 500_000;

const DELAYS: [(&str, Option<Duration>); 3] = [
    ("left alone", None),
    ("slowed: pauses of 0.2 ms", Some(Duration::from_micros(200))),
    ("suspended: pauses of 10 ms", Some(Duration::from_millis(10))),
];

fn contended(runs: &Runs) -> String {
    whole(runs.median(|run| run.report.contended_locks as f64))
}

/// The share of all threads' time that they were blocked, in percent.
fn blocked(runs: &Runs) -> String {
    let share = |Run { report, seconds, .. }: &Run| {
        report.blocked.as_secs_f64() / (seconds * report.threads as f64)
    };
    format!("{:.1}", 100.0 * runs.median(share))
}

pub fn cells(effort: Effort) -> Section {
    let workload = clover2d().sized(effort.nodes(NODES));
    let mut section = Section::default();
    for threads in [THREADS, 16] {
        let fill =
            |cells, setup: Setup| workload.by(Setup { cells: Some(cells), ..setup.on(threads) });
        let contenders = CELL_COUNTS.map(|cells| STRATEGIES.map(|setup| fill(cells, setup)));
        let all = effort.race(30.0, contenders.into_iter().flatten());
        let rows = || CELL_COUNTS.into_iter().zip(all.as_chunks::<3>().0);

        let mut table = table(
            "cells asked for | per candidate | contended | blocked, % | locked | contended | \
             blocked, % | lock-free | failed swaps | removed",
        );
        for (cells, [per_candidate, locked, lock_free]) in rows() {
            let waits =
                [per_candidate, locked].map(|runs| [runs.time(), contended(runs), blocked(runs)]);
            let races = [
                lock_free.time(),
                whole(lock_free.median(|run| run.report.failed_cas as f64)),
                whole(lock_free.median(|run| run.report.removed as f64)),
            ];
            table.row([cells.to_string()].into_iter().chain(waits.concat()).chain(races));
        }
        let (nodes, runs) = (whole(all[0].nodes()), all[0].count());
        section.paragraph(format!("On {threads} threads: {nodes} nodes, {runs} runs each."));
        section.paragraph(table);

        let title = format!("Time by cells, on {threads} threads");
        let mut plot = Plot::new(&title)
            .x(Axis::log("cells asked for"))
            .y(Axis::linear("ns a node").including(0.0));
        for (which, setup) in STRATEGIES.iter().enumerate() {
            let points = rows().map(|(cells, runs)| [cells as f64, runs[which].nanoseconds()]);
            plot = plot.line(setup.strategy.to_string(), points);
        }
        section.plot(&format!("time-cells-{threads}"), &title, plot);
    }
    section
}

pub fn suspension(effort: Effort) -> Section {
    let workload = &clover2d().sized(effort.nodes(NODES));
    let mut table = table(
        "cells | one worker is | runs | per candidate | slow-down | blocked, % | locked | slow-down | \
         blocked, % | lock-free | slow-down",
    );
    for cells in [Some(1), None] {
        let fill = |pause: Option<Duration>, setup: Setup| {
            let run = move || Run::of(&workload.fill(Setup { cells, ..setup }));
            Contender::new(move || match pause {
                Some(pause) => suspension::during(pause, run).expect("a thread can be suspended"),
                None => run(),
            })
        };
        let contenders = DELAYS.map(|(_, pause)| STRATEGIES.map(|setup| fill(pause, setup)));
        let all = effort.race(20.0, contenders.into_iter().flatten());
        for ((delay, _), row) in DELAYS.iter().zip(all.chunks(STRATEGIES.len())) {
            let cells = whole(row[0].median(|run| run.report.cells as f64));
            let mut figures = vec![cells, delay.to_string(), row[0].count()];
            for (runs, alone) in row.iter().zip(&all) {
                figures.extend([runs.time(), ratio(runs.over(alone)), blocked(runs)]);
            }
            // The lock-free strategy is never blocked.
            figures.pop();
            table.row(figures);
        }
    }
    let mut section = Section::default();
    section.paragraph(table);
    section
}
