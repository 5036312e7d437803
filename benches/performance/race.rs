//! Times several contenders in interleaved rounds, so that noise affects them alike, for as many
//! rounds as the time allows.

use std::time::Instant;

use nodefill::{NodeSet, Report};
use serde_json::Value;

use crate::timing::{Summary, interleaved};
use crate::workload::MILLION;

const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 101;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// One round at tiny sizes, to show that everything runs.
    Quick,
}

/// One timed run.
#[derive(Default)]
pub struct Run {
    pub nodes: usize,
    pub seconds: f64,
    /// Where single operations are timed: the least that one of the slowest 0.1% took.
    pub tail_seconds: f64,
    /// Empty for work that is no fill of ours.
    pub report: Report,
    /// For a run of the command, its report.
    pub json: Value,
}

pub struct Contender<'a> {
    run: Box<dyn Fn() -> Run + 'a>,
    runs_a_round: usize,
}

/// All the runs of one contender.
#[derive(Default)]
pub struct Runs(Vec<Run>);

impl Effort {
    /// The node count to use where the experiment names `nodes`.
    pub fn nodes(self, nodes: usize) -> usize {
        match self {
            Self::Full => nodes,
            Self::Quick => (nodes / 100).clamp(1000, 20_000),
        }
    }

    /// The factor on the spacing of an experiment of a million nodes in these `dimensions`.
    pub fn coarsening(self, dimensions: usize) -> f64 {
        (MILLION as f64 / self.nodes(MILLION) as f64).powf(1.0 / dimensions as f64)
    }

    /// Runs rounds until the next would end after `seconds`, and returns each contender's runs.
    pub fn race<'a>(
        self,
        seconds: f64,
        contenders: impl IntoIterator<Item = Contender<'a>>,
    ) -> Vec<Runs> {
        let contenders: Vec<_> = contenders.into_iter().collect();
        let mut runs: Vec<_> = contenders.iter().map(|_| Runs::default()).collect();
        let mut turns = interleaved(contenders.len(), MOST_ROUNDS);
        let start = Instant::now();
        for round in 1..=MOST_ROUNDS {
            for turn in turns.by_ref().take(contenders.len()) {
                let Contender { run, runs_a_round } = &contenders[turn];
                runs[turn].0.extend((0..*runs_a_round).map(|_| run()));
            }
            let next_end = start.elapsed().as_secs_f64() * (round + 1) as f64 / round as f64;
            if self == Self::Quick || (round >= FEWEST_ROUNDS && next_end > seconds) {
                break;
            }
        }
        runs
    }

    /// [`race`](Self::race), for contenders that are told apart by name.
    pub fn race_of<const N: usize>(self, seconds: f64, contenders: [Contender; N]) -> [Runs; N] {
        let mut runs = self.race(seconds, contenders).into_iter();
        std::array::from_fn(|_| runs.next().expect("there are runs for each contender"))
    }
}

impl Run {
    pub fn of<const D: usize>(nodes: &NodeSet<D>) -> Self {
        let report = nodes.report().clone();
        Self { nodes: nodes.len(), seconds: report.total.as_secs_f64(), report, ..Self::default() }
    }

    /// Times `work`, which returns how many nodes it handled.
    pub fn timed(work: impl FnOnce() -> usize) -> Self {
        let start = Instant::now();
        let nodes = work();
        Self { nodes, seconds: start.elapsed().as_secs_f64(), ..Self::default() }
    }
}

impl<'a> Contender<'a> {
    pub fn new(run: impl Fn() -> Run + 'a) -> Self {
        Self { run: Box::new(run), runs_a_round: 1 }
    }

    /// Gives a short run more samples than the long ones beside it.
    pub fn times(self, runs_a_round: usize) -> Self {
        Self { runs_a_round, ..self }
    }
}

impl Runs {
    pub fn count(&self) -> String {
        self.0.len().to_string()
    }

    pub fn first(&self) -> &Run {
        &self.0[0]
    }

    pub fn median(&self, figure: impl Fn(&Run) -> f64) -> f64 {
        Summary::of(self.0.iter().map(figure)).median
    }

    pub fn nodes(&self) -> f64 {
        self.median(|run| run.nodes as f64)
    }

    fn nanoseconds_per_node(&self) -> Summary {
        Summary::of(self.0.iter().map(|run| 1e9 * run.seconds / run.nodes as f64))
    }

    /// Nanoseconds a node.
    pub fn nanoseconds(&self) -> f64 {
        self.nanoseconds_per_node().median
    }

    /// Nanoseconds a node, with their spread.
    pub fn time(&self) -> String {
        let summary = self.nanoseconds_per_node();
        let decimals = usize::from(summary.median < 100.0);
        format!("{:.decimals$} {}", summary.median, summary.spread())
    }

    /// How many times as long as `other` this takes for a node.
    pub fn over(&self, other: &Self) -> f64 {
        self.nanoseconds() / other.nanoseconds()
    }
}
