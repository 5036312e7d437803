//! The timings of a comparison, as a table, as JSON and as a plot.

use std::fmt;
use std::time::Duration;

use serde_json::{Value, json};

use super::table::Table;
use super::timing::Summary;
use super::{Run, machine};
use crate::files::{Axis, Plot};
use crate::util::wording::counted;
use crate::{Buckets, Report, Strategy};

#[derive(Clone, Copy, PartialEq)]
pub struct Contender {
    pub strategy: Strategy,
    pub buckets: Buckets,
    /// As asked for.
    pub cells: Option<usize>,
    pub threads: usize,
}

pub struct Comparison {
    scale: f64,
    /// For how long at a time one worker was suspended.
    pause: Option<Duration>,
    rows: Vec<Row>,
}

struct Row {
    contender: Contender,
    runs: Vec<Run>,
}

impl Comparison {
    pub fn new(contenders: &[Contender], scale: f64, pause: Option<Duration>) -> Self {
        let rows = contenders.iter().map(|&contender| Row { contender, runs: Vec::new() });
        Self { scale, pause, rows: rows.collect() }
    }

    pub(super) fn record(&mut self, contender: usize, run: Run) {
        self.rows[contender].runs.push(run);
    }

    pub fn breaches(&self) -> Vec<String> {
        self.rows.iter().flat_map(Row::breaches).collect()
    }

    /// By time per node, against the first row with the same buckets and cells asked for.
    fn speed_up(&self, row: &Row) -> f64 {
        let index = |row: &Row| (row.contender.buckets, row.contender.cells);
        let first = self.rows.iter().find(|first| index(first) == index(row));
        first.unwrap_or(row).nanoseconds_per_node().median / row.nanoseconds_per_node().median
    }

    pub fn json(&self) -> Value {
        let rows = self.rows.iter().map(|row| {
            let (seconds, per_node) = (row.seconds(), row.nanoseconds_per_node());
            json!({
                "strategy": row.contender.strategy.to_string(),
                "buckets": row.contender.buckets.to_string(),
                "cells_asked_for": row.contender.cells,
                "threads": row.contender.threads,
                "nodes": row.nodes(),
                "median_seconds": seconds.median,
                "min_seconds": seconds.least,
                "max_seconds": seconds.most,
                "nanoseconds_per_node": per_node.median,
                "speed_up": self.speed_up(row),
                "promises_hold": row.breaches().is_empty(),
                "runs": Value::from_iter(row.runs.iter().map(Run::json)),
            })
        });
        json!({
            "machine": machine::description(),
            "scale": self.scale,
            "pause_seconds": self.pause.map(|pause| pause.as_secs_f64()),
            "results": Value::from_iter(rows),
            "breaches": self.breaches(),
        })
    }

    /// Against the cells if they vary and the threads do not, and otherwise against the threads.
    pub fn plot(&self) -> Plot {
        let cells_vary = self.varies(|contender| Some(contender.cells));
        let by_cells = cells_vary
            && !self.varies(|contender| {
                (contender.strategy != Strategy::Sequential).then_some(contender.threads)
            });
        let mut lines: Vec<(String, Vec<_>)> = Vec::new();
        for row in &self.rows {
            let Contender { cells, threads, .. } = row.contender;
            let (name, x) = match cells {
                Some(cells) if by_cells => (row.series(), cells),
                Some(cells) if cells_vary => (format!("{}, cells {cells}", row.series()), threads),
                _ => (row.series(), threads),
            };
            let point = [x as f64, self.speed_up(row)];
            match lines.iter_mut().find(|line| line.0 == name) {
                Some((_, points)) => points.push(point),
                None => lines.push((name, vec![point])),
            }
        }
        let by = if by_cells { "cells" } else { "threads" };
        let plot = Plot::new(format!("Speed-up by {by}"))
            .x(Axis::log(by))
            .y(Axis::linear("speed-up").including(0.0));
        lines.into_iter().fold(plot, |plot, (name, points)| plot.line(name, points))
    }

    /// Whether a `setting` differs among the contenders that have it.
    fn varies<T: PartialEq>(&self, setting: impl Fn(Contender) -> Option<T>) -> bool {
        let mut settings = self.rows.iter().filter_map(|row| setting(row.contender));
        settings.next().is_some_and(|first| settings.any(|other| other != first))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = "strategy,buckets,threads,nodes,seconds,ns a node,spread,speed-up,flagged,cells,\
                      failed swaps,contended locks,blocked ms";
        let mut table = Table::new(header.split(','));
        for row in &self.rows {
            let per_node = row.nanoseconds_per_node();
            let median = |figure: fn(&Report) -> f64| row.summary(|run| figure(&run.report)).median;
            table.row([
                row.contender.strategy.to_string(),
                row.contender.buckets.to_string(),
                row.contender.threads.to_string(),
                row.nodes().to_string(),
                format!("{:.4}", row.seconds().median),
                format!("{:.0}", per_node.median),
                per_node.spread(),
                format!("{:.2}", self.speed_up(row)),
                format!("{:.0}", median(|report| report.flagged as f64)),
                format!("{:.0}", median(|report| report.cells as f64)),
                format!("{:.0}", median(|report| report.failed_cas as f64)),
                format!("{:.0}", median(|report| report.contended_locks as f64)),
                format!("{:.1}", median(|report| 1e3 * report.blocked.as_secs_f64())),
            ]);
        }
        writeln!(f, "{}\n\n{table}", machine::description())?;
        let runs = counted(self.rows[0].runs.len(), "run");
        writeln!(f, "Medians of {runs} at scale {}.", self.scale)?;
        if let Some(pause) = self.pause {
            writeln!(f, "One worker was suspended for {pause:?} at a time, for half of the time.")?;
        }
        writeln!(f, "Spread is half the range. The time blocked is summed over the threads.")?;
        writeln!(f, "Speed-up is over the first row with those buckets and cells asked for.")
    }
}

impl Row {
    fn summary(&self, figure: impl Fn(&Run) -> f64) -> Summary {
        Summary::of(self.runs.iter().map(figure))
    }

    fn series(&self) -> String {
        format!("{}, {}", self.contender.strategy, self.contender.buckets)
    }

    fn nodes(&self) -> usize {
        self.summary(|run| run.nodes as f64).median as usize
    }

    fn seconds(&self) -> Summary {
        self.summary(|run| run.report.total.as_secs_f64())
    }

    fn nanoseconds_per_node(&self) -> Summary {
        self.summary(|run| 1e9 * run.report.total.as_secs_f64() / run.nodes as f64)
    }

    fn breaches(&self) -> Vec<String> {
        let (series, threads) = (self.series(), self.contender.threads);
        let cells =
            self.contender.cells.map_or_else(String::new, |cells| format!(", cells {cells}"));
        let breaches = self.runs.iter().flat_map(|run| &run.quality.breaches);
        breaches.map(|breach| format!("{series}{cells}, threads {threads}: {breach}")).collect()
    }
}

impl Run {
    fn json(&self) -> Value {
        let mut figures = crate::job::report::of_run(&self.report, &[]);
        figures["nodes"] = self.nodes.into();
        figures["outside"] = self.quality.outside.into();
        figures["separation"] = self.quality.separation.into();
        figures["gap"] = self.quality.gap.into();
        figures
    }
}
