//! The nodes of one fill while they are being placed.

use std::ops::Range;
use std::time::Instant;

use super::fronts::{self, Job, Tally};
use super::options::{Crew, Strategy};
use super::problem::{Halt, Problem};
use super::{post_pass, rounds};
use crate::Error;
use crate::index::{Account, Columns, Index, Node, Placed, Session};
use crate::nodes::{NodeSet, Report, ThreadWork};
use crate::sorting::sort_by;

pub(crate) struct Placement<'a, const D: usize> {
    pub(crate) problem: Problem<'a, D>,
    pub(crate) index: Index<D>,
    pub(crate) crew: Crew,
    pub(crate) report: Report,
    /// The ledger's rows by the time of their placing. Some are `gaps`, whose spacing reads as zero.
    /// In a reproducible fill the nodes in them come in a reproducible order.
    pub(crate) runs: Vec<Range<u32>>,
    gaps: Vec<u32>,
    repairs: Vec<[f64; D]>,
    tallies: Vec<Tally>,
    turns: u32,
}

impl<'a, const D: usize> Placement<'a, D> {
    pub(crate) fn new(problem: Problem<'a, D>, index: Index<D>, crew: Crew) -> Self {
        let account = |thread| Account { thread, block: crew.block, ..Account::default() };
        let tallies = (0..crew.threads)
            .map(|thread| Tally { account: account(thread), ..Tally::default() })
            .collect();
        Self {
            problem,
            index,
            crew,
            report: Report::default(),
            runs: Vec::new(),
            gaps: Vec::new(),
            repairs: Vec::new(),
            tallies,
            turns: 0,
        }
    }

    /// Places `nodes` as they are. Pinned before anything else, they keep their numbers to the end.
    pub(crate) fn pin(&mut self, nodes: &[Node<D>]) -> Result<Vec<Placed>, Halt> {
        let pin_all = |session: &mut Session<'_, D>| {
            nodes.iter().map(|&node| Ok(session.pin(node)?)).collect()
        };
        self.recording(|this| this.index.alone().session(&mut this.tallies[0].account, pin_all))
    }

    /// Advances fronts from `nodes`, and from those `darts` for which there is room, until they end.
    /// Then resolves their conflicts.
    pub(crate) fn grow(&mut self, nodes: &[Placed], darts: &[[f64; D]]) -> Result<(), Halt> {
        if nodes.is_empty() && darts.is_empty() {
            return Ok(());
        }
        let start = Instant::now();
        self.advance(Job::by_cell(self.index.cells(), nodes, darts))?;
        self.report.phases.fronts += start.elapsed();
        let start = Instant::now();
        self.repair()?;
        self.report.phases.post_pass += start.elapsed();
        Ok(())
    }

    fn advance(&mut self, jobs: Vec<Job<D>>) -> Result<(), Halt> {
        if self.crew.reproducible {
            self.runs.extend(rounds::advance(
                self.problem,
                &mut self.index,
                jobs,
                &mut self.tallies,
                &mut self.turns,
            )?);
            self.return_spare_rows();
            return Ok(());
        }
        self.recording(|Self { problem, index, crew, tallies, .. }| match crew.strategy {
            Strategy::Sequential => {
                fronts::advance_alone(*problem, index.alone(), &jobs, &mut tallies[0])
            }
            Strategy::Locked => fronts::advance_together(*problem, &index.locked(), &jobs, tallies),
            Strategy::LockFree => {
                fronts::advance_together(*problem, &index.lock_free(), &jobs, tallies)
            }
        })
    }

    /// The post-pass. It refills on one thread, so that no new conflict arises.
    fn repair(&mut self) -> Result<(), Halt> {
        let conflicts: Vec<_> =
            self.tallies.iter_mut().flat_map(|tally| tally.account.conflicts.drain(..)).collect();
        if conflicts.is_empty() {
            return Ok(());
        }
        let resolution = post_pass::resolve(&mut self.index, &conflicts);
        self.report.flagged += resolution.flagged;
        self.report.removed += resolution.removed.len();
        self.gaps.extend(resolution.removed.iter().map(|&(id, _)| id));
        self.repairs.extend(resolution.removed.iter().map(|(_, node)| node.position));

        let before = self.len();
        let refill = [Job { nodes: resolution.around, darts: Vec::new() }];
        self.recording(|this| {
            fronts::advance_alone(this.problem, this.index.alone(), &refill, &mut this.tallies[0])
        })?;
        self.report.refilled += self.len() - before;
        Ok(())
    }

    /// Runs `place`, and records the rows that it claims as one run.
    fn recording<T>(
        &mut self,
        place: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let first = self.index.ledger().claimed() as u32;
        let outcome = place(self)?;
        self.runs.push(first..self.index.ledger().claimed() as u32);
        self.return_spare_rows();
        Ok(outcome)
    }

    fn return_spare_rows(&mut self) {
        self.gaps.extend(
            self.tallies.iter_mut().flat_map(|tally| std::mem::take(&mut tally.account.spare)),
        );
    }

    /// The nodes expanded since the last call around which a wide hole may be left, in a reproducible order.
    pub(super) fn take_doubtful(&mut self) -> Vec<u32> {
        let mut doubtful: Vec<_> =
            self.tallies.iter_mut().flat_map(|tally| tally.doubtful.drain(..)).collect();
        let place = |&id: &u32| self.index.ledger().position(id).map(f64::to_bits);
        sort_by(&mut doubtful, |a, b| place(a).cmp(&place(b)));
        doubtful.dedup();
        doubtful
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> usize {
        self.index.ledger().claimed() - self.gaps.len()
    }

    /// Frees the index, and turns the ledger into a node set.
    pub(crate) fn into_nodes(self) -> Result<NodeSet<D>, Error> {
        let Self { index, crew, mut report, runs, mut gaps, repairs, tallies, .. } = self;
        report.threads = crew.threads;
        report.cells = index.cells().len();
        report.failed_cas = tallies.iter().map(|tally| tally.account.failed_cas).sum();
        report.steals = tallies.iter().map(|tally| tally.steals).sum();
        report.work = tallies
            .iter()
            .map(|tally| ThreadWork { placed: tally.account.placed, expanded: tally.expanded })
            .collect();

        let start = Instant::now();
        let mut ledger = index.into_ledger();
        gaps.sort_unstable();
        if crew.reproducible {
            ledger = ledger.reordered(&without(runs, &std::mem::take(&mut gaps)), crew.threads)?;
        }
        let in_parallel = start.elapsed();
        let Columns { positions, spacings, origins } = ledger.into_columns(&gaps);
        report.phases.output = start.elapsed();
        report.serial += report.phases.output - in_parallel + report.phases.post_pass;
        Ok(NodeSet { positions, spacings, origins, repairs, report, ..NodeSet::default() })
    }
}

/// The `runs`, cut at the sorted `gaps`.
fn without(runs: Vec<Range<u32>>, gaps: &[u32]) -> Vec<Range<u32>> {
    let mut pieces = Vec::new();
    for Range { mut start, end } in runs {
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
