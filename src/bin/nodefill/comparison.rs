//! The timings of `nodefill compare`, as a table, as JSON and as a plot.

use std::fmt;

use nodefill::files::{Axis, Plot};
use nodefill::quality::Quality;
use nodefill::{Buckets, NodeSet, Report, Strategy};
use serde_json::{Value, json};

use crate::table::Table;
use crate::timing::Summary;
use crate::{console, machine};

#[derive(Clone, Copy, PartialEq)]
pub struct Contender {
    pub strategy: Strategy,
    pub buckets: Buckets,
    pub threads: usize,
}

pub struct Comparison {
    scale: f64,
    rows: Vec<Row>,
}

struct Row {
    contender: Contender,
    runs: Vec<Run>,
}

struct Run {
    nodes: usize,
    report: Report,
    quality: Quality,
}

impl Comparison {
    pub fn new(contenders: &[Contender], scale: f64) -> Self {
        let rows = contenders.iter().map(|&contender| Row { contender, runs: Vec::new() });
        Self { scale, rows: rows.collect() }
    }

    pub fn record<const D: usize>(
        &mut self,
        contender: usize,
        nodes: &NodeSet<D>,
        quality: Quality,
    ) {
        self.rows[contender].runs.push(Run {
            nodes: nodes.len(),
            report: nodes.report().clone(),
            quality,
        });
    }

    pub fn breaches(&self) -> Vec<String> {
        self.rows.iter().flat_map(Row::breaches).collect()
    }

    /// By time per node, against the first row with the same buckets.
    fn speed_up(&self, row: &Row) -> f64 {
        let first = self.rows.iter().find(|first| first.contender.buckets == row.contender.buckets);
        first.unwrap_or(row).nanoseconds_per_node().median / row.nanoseconds_per_node().median
    }

    pub fn json(&self) -> Value {
        let rows = self.rows.iter().map(|row| {
            let (seconds, per_node) = (row.seconds(), row.nanoseconds_per_node());
            json!({
                "strategy": row.contender.strategy.to_string(),
                "buckets": row.contender.buckets.to_string(),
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
            "results": Value::from_iter(rows),
            "breaches": self.breaches(),
        })
    }

    pub fn plot(&self) -> Plot {
        let mut plot = Plot::new("Speed-up by threads")
            .x(Axis::log("threads"))
            .y(Axis::linear("speed-up").including(0.0));
        for rows in self.rows.chunk_by(|a, b| a.series() == b.series()) {
            let points = rows.iter().map(|row| [row.contender.threads as f64, self.speed_up(row)]);
            plot = plot.line(rows[0].series(), points);
        }
        plot
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = "strategy,buckets,threads,nodes,seconds,ns a node,spread,speed-up,flagged";
        let mut table = Table::new(header.split(','));
        for row in &self.rows {
            let per_node = row.nanoseconds_per_node();
            table.row([
                row.contender.strategy.to_string(),
                row.contender.buckets.to_string(),
                row.contender.threads.to_string(),
                row.nodes().to_string(),
                format!("{:.4}", row.seconds().median),
                format!("{:.0}", per_node.median),
                per_node.spread(),
                format!("{:.2}", self.speed_up(row)),
                format!("{:.0}", row.summary(|run| run.report.flagged as f64).median),
            ]);
        }
        writeln!(f, "{}\n\n{table}", machine::description())?;
        let runs = console::counted(self.rows[0].runs.len(), "run");
        writeln!(f, "Medians of {runs} at scale {}.", self.scale)?;
        writeln!(f, "Spread is half the range. Speed-up is over the first row with those buckets.")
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
        let breaches = self.runs.iter().flat_map(|run| &run.quality.breaches);
        breaches.map(|breach| format!("{series}, threads {threads}: {breach}")).collect()
    }
}

impl Run {
    fn json(&self) -> Value {
        let mut figures = crate::report::of_run(&self.report, &[]);
        figures["nodes"] = self.nodes.into();
        figures["outside"] = self.quality.outside.into();
        figures["separation"] = self.quality.separation.into();
        figures["gap"] = self.quality.gap.into();
        figures
    }
}
