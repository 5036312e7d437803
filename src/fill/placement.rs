//! The state of a fill in progress: the index with the nodes so far, the order in which they were placed, and
//! the workers. At the end it is turned into a node set.

use std::ops::Range;
use std::time::Instant;

use super::options::Schedule;
use super::problem::{Halt, Problem};
use super::suspects::is_near_edge;
use super::worker::Worker;
use crate::Error;
use crate::geometry::Node;
use crate::index::{Cells, Columns, Guard, HandleState, Index, NodeStore, Origin, Placed};
use crate::nodes::{NodeSet, Report, Shift, ThreadWork};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// Where fronts start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Starts<const D: usize> {
    /// Nodes to expand.
    pub(crate) nodes: Vec<Placed>,
    /// Points of the domain. Each becomes a node if no earlier node is too close.
    pub(crate) darts: Vec<[f64; D]>,
}

impl<const D: usize> Starts<D> {
    pub(super) fn darts(darts: Vec<[f64; D]>) -> Self {
        Self { nodes: Vec::new(), darts }
    }

    /// The starts grouped by cell, in the order of the cells.
    pub(super) fn by_cell(&self, cells: &Cells<D>) -> Vec<Self> {
        let Self { nodes, darts } = self;
        let mut jobs = vec![Self::default(); cells.len()];
        nodes.iter().for_each(|&node| jobs[node.location.cell as usize].nodes.push(node));
        darts.iter().for_each(|&dart| jobs[cells.locate(dart).cell as usize].darts.push(dart));
        jobs
    }

    pub(super) fn joined(jobs: &[Self]) -> Self {
        let nodes = jobs.iter().flat_map(|job| &job.nodes).copied().collect();
        Self { nodes, darts: jobs.iter().flat_map(|job| &job.darts).copied().collect() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.darts.is_empty()
    }
}

pub(crate) struct Placement<'a, const D: usize> {
    pub(crate) problem: Problem<'a, D>,
    pub(crate) index: Index<D>,
    pub(crate) schedule: Schedule,
    pub(crate) report: Report,
    /// Ranges of the node store's rows, in the order of placing. They include unused rows (`gaps`), whose h reads as zero.
    /// In a reproducible fill the nodes in them come in a reproducible order.
    pub(crate) runs: Vec<Range<u32>>,
    /// The rows that are unused or erased, and those of halo nodes, which are in no run.
    pub(super) gaps: Vec<u32>,
    /// The rows of the pinned nodes that are in [crowds](super::crowds), in order.
    pub(super) crowded: Vec<u32>,
    /// Where the post-pass has removed nodes.
    pub(super) repairs: Vec<[f64; D]>,
    /// Points at which coverage has found h well below that of the nearest node.
    pub(super) dips: Vec<Node<D>>,
    pub(super) workers: Vec<Worker>,
    /// How many turns a reproducible fill has taken.
    pub(super) turns: u32,
}

impl<'a, const D: usize> Placement<'a, D> {
    pub(crate) fn new(problem: Problem<'a, D>, index: Index<D>, schedule: Schedule) -> Self {
        let state =
            |thread| HandleState { thread, block: schedule.block, ..HandleState::default() };
        let workers = (0..schedule.threads)
            .map(|thread| Worker { state: state(thread), ..Worker::default() })
            .collect();
        Self {
            problem,
            index,
            schedule,
            report: Report::default(),
            runs: Vec::new(),
            gaps: Vec::new(),
            crowded: Vec::new(),
            repairs: Vec::new(),
            dips: Vec::new(),
            workers,
            turns: 0,
        }
    }

    /// Places `nodes` as they are. If they are the first to be placed, they keep their numbers to the end.
    pub(crate) fn pin(&mut self, nodes: &[Node<D>]) -> Result<Vec<Placed>, Halt> {
        let pin_all = |guard: &mut Guard<'_, D>| {
            nodes.iter().map(|&node| Ok(guard.insert_pinned(node)?)).collect()
        };
        self.recording(|this| this.index.alone().with_guard(&mut this.workers[0].state, pin_all))
    }

    /// Whether a node is in a crowd, and so is neither expanded nor has its cell searched.
    pub(super) fn is_crowded(&self, id: u32) -> bool {
        self.crowded.binary_search(&id).is_ok()
    }

    /// Runs `place`, and records the rows that it claims as one run.
    pub(super) fn recording<T>(
        &mut self,
        place: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let first = self.index.node_store().claimed() as u32;
        let outcome = place(self)?;
        self.runs.push(first..self.index.node_store().claimed() as u32);
        self.return_spare_rows();
        Ok(outcome)
    }

    pub(super) fn return_spare_rows(&mut self) {
        for Worker { state, .. } in &mut self.workers {
            self.gaps.extend(std::mem::take(&mut state.spare).chain(state.refused.drain(..)));
        }
    }

    /// Takes the nodes that were flagged since the last call as perhaps next to a wide hole, in a reproducible order.
    pub(super) fn take_suspects(&mut self) -> Vec<u32> {
        let (mut suspects, mut at_boundary) = (Vec::new(), Vec::new());
        for worker in &mut self.workers {
            suspects.append(&mut worker.suspects.cells);
            at_boundary.append(&mut worker.suspects.at_boundary);
        }
        let (domain, store) = (self.problem.domain, self.index.node_store());
        let pieces = parallel::split(&at_boundary, 1024);
        let at_edges = parallel::map(self.schedule.threads, pieces.len(), |piece| {
            let is_suspect = |&id: &u32| is_near_edge(domain, store.node(id));
            pieces[piece].iter().copied().filter(is_suspect).collect::<Vec<_>>()
        });
        suspects.extend(at_edges.into_iter().flatten());
        let place = |&id: &u32| store.position(id).map(f64::to_bits);
        sort_by(&mut suspects, |a, b| place(a).cmp(&place(b)));
        suspects.dedup();
        suspects
    }

    /// Removes a node: no later range query finds it.
    pub(super) fn erase(&mut self, id: u32) {
        self.index.erase(id);
        self.gaps.push(id);
    }

    /// The rows of the nodes, in the order of the `runs`.
    pub(super) fn rows(&mut self) -> Vec<Range<u32>> {
        self.gaps.sort_unstable();
        without(&self.runs, &self.gaps)
    }

    /// The number of nodes, without the halo.
    pub(crate) fn len(&self) -> usize {
        self.index.node_store().claimed() - self.gaps.len()
    }

    /// Frees the index, and turns the node store into a node set.
    pub(crate) fn into_nodes(self) -> Result<NodeSet<D>, Error> {
        let Self { index, schedule, mut report, runs, mut gaps, repairs, dips, workers, .. } = self;
        report.threads = schedule.threads;
        report.cells = index.cells().len();
        report.failed_cas = workers.iter().map(|worker| worker.state.failed_cas).sum();
        report.contended_locks = workers.iter().map(|worker| worker.state.contention.locks).sum();
        report.blocked = workers.iter().map(|worker| worker.state.contention.blocked).sum();
        report.steals = workers.iter().map(|worker| worker.steals).sum();
        report.work = workers
            .iter()
            .map(|worker| ThreadWork { placed: worker.state.placed, expanded: worker.expanded })
            .collect();

        let start = Instant::now();
        let store = index.into_node_store();
        gaps.sort_unstable();
        let Columns { positions, spacings, origins } = if schedule.reproducible {
            in_order(store, &without(&runs, &gaps), schedule.threads)?
        } else {
            store.into_columns(&gaps)
        };
        report.phases.output = start.elapsed();
        Ok(NodeSet { positions, spacings, origins, repairs, dips, report, ..NodeSet::default() })
    }
}

/// The `runs` of rows, in that order, labelled as if one thread had placed them all.
fn in_order<const D: usize>(
    store: NodeStore<D>,
    runs: &[Range<u32>],
    threads: usize,
) -> Result<Columns<D>, Error> {
    // One thread mostly leaves them in order, which spares a copy.
    if threads > 1 || !runs.is_sorted_by_key(|run| run.start) {
        return Ok(store.reordered(runs, threads)?.into_columns(&[]));
    }
    let (mut columns, mut shift) = (store.into_columns(&[]), Shift::default());
    runs.iter().for_each(|run| shift.keep(run.start as usize..run.end as usize));
    shift.apply(&mut columns.positions, [0.0; D]);
    shift.apply(&mut columns.spacings, 0.0);
    shift.apply(&mut columns.origins, Origin::default());
    Ok(columns)
}

/// The `runs`, cut at the sorted `gaps`.
fn without(runs: &[Range<u32>], gaps: &[u32]) -> Vec<Range<u32>> {
    let mut pieces = Vec::new();
    for &Range { mut start, end } in runs {
        for &gap in
            gaps[gaps.partition_point(|&gap| gap < start)..].iter().take_while(|&&gap| gap < end)
        {
            pieces.push(start..gap);
            start = gap + 1;
        }
        pieces.push(start..end);
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}
