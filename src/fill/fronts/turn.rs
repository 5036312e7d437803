//! The work of one cell in one round of a reproducible fill. It advances the cell's front, and sets aside for a
//! later round the nodes that are too near another cell.

use std::collections::VecDeque;
use std::ops::Range;

use super::kernel::{Kernel, Queries};
use super::stealing::BATCH;
use crate::fill::candidates::Spheres;
use crate::fill::placement::Starts;
use crate::fill::problem::{Halt, Problem};
use crate::fill::suspects::Suspects;
use crate::fill::worker::Worker;
use crate::geometry::{Ball, Node};
use crate::index::{Guard, Handle, Located, Location, Placed};

/// A node is near the cells within this many spacings. Its children lie one away and keep one clear,
/// and after the first round those of another cell can reach one across the border.
const FIRST_REACH: f64 = 2.05;
const LATER_REACH: f64 = 3.05;

#[derive(Default)]
pub(super) struct Outcome<const D: usize> {
    /// The rows of the nodes placed, in the order of placing.
    pub(super) rows: Vec<Range<u32>>,
    /// What is left for a later round, of this cell or another.
    pub(super) waiting: Starts<D>,
    pub(super) suspects: Suspects,
    pub(super) remote_queries: Vec<Located<D>>,
}

pub(super) struct CellTurn<'a, const D: usize> {
    problem: Problem<'a, D>,
    kernel: Kernel<'a, D>,
    /// The candidates of the nodes that are near another cell.
    at_border: &'a Spheres<D>,
    cell: u32,
    /// That of each cell, after the first round.
    precedence: Option<&'a [u64]>,
    front: VecDeque<Placed>,
    darts: std::vec::IntoIter<Node<D>>,
    near: Vec<u32>,
    outcome: Outcome<D>,
}

impl<'a, const D: usize> CellTurn<'a, D> {
    pub(super) fn new(
        problem: Problem<'a, D>,
        at_border: &'a Spheres<D>,
        cell: u32,
        precedence: Option<&'a [u64]>,
        job: &Starts<D>,
    ) -> Result<Self, Halt> {
        Ok(Self {
            problem,
            kernel: Kernel::new(problem, Queries::PerNode),
            at_border,
            cell,
            precedence,
            front: job.nodes.iter().copied().collect(),
            darts: problem.nodes_at(&job.darts)?.into_iter(),
            near: Vec::new(),
            outcome: Outcome::default(),
        })
    }

    pub(super) fn run(
        mut self,
        handle: &mut Handle<'_, D>,
        worker: &mut Worker,
    ) -> Result<Outcome<D>, Halt> {
        handle.with_guard(&mut worker.state, |guard| guard.leave_tile());
        while !self.front.is_empty() || self.darts.len() > 0 {
            self.problem.monitor.check()?;
            let expanded = handle.with_guard(&mut worker.state, |guard| self.advance(guard))?;
            worker.note(expanded, &self.problem, handle);
        }
        Ok(Outcome { suspects: self.kernel.suspects, ..self.outcome })
    }

    /// Works for one batch, and returns how many nodes it expanded.
    fn advance(&mut self, guard: &mut Guard<'_, D>) -> Result<usize, Halt> {
        let (mut expanded, mut prefetched) =
            (0, if self.problem.prefers_batches() { 0 } else { BATCH });
        for step in 0..BATCH {
            if step >= prefetched && self.front.len() > 1 {
                let count = self.front.len().min(BATCH - step);
                self.prefetch(guard, count);
                prefetched = step + count;
            }
            if let Some(mut node) = self.front.pop_front() {
                if let Some(spheres) = self.spheres_for(guard, &mut node) {
                    self.kernel.spheres = spheres;
                    self.kernel.expand(guard, &[node])?;
                    expanded += 1;
                } else {
                    self.outcome.waiting.nodes.push(node);
                }
            } else if let Some(dart) = self.darts.next() {
                if self.has_way(guard, dart.position, dart.h, &mut Location::in_cell(self.cell)) {
                    self.kernel.offer(guard, dart)?;
                } else {
                    self.outcome.waiting.darts.push(dart.position);
                }
            } else {
                break;
            }
            self.queue_children();
        }
        self.outcome.remote_queries.append(&mut guard.remote_queries);
        Ok(expanded)
    }

    /// Evaluates in advance the candidates of the first `count` nodes of the front.
    fn prefetch(&mut self, guard: &mut Guard<'_, D>, count: usize) {
        let mut parents = Vec::with_capacity(count);
        for place in 0..count {
            let mut node = self.front[place];
            parents.extend(self.spheres_for(guard, &mut node).map(|spheres| (node, spheres)));
        }
        self.kernel.prefetch(guard, parents);
    }

    /// The candidates of `node`, unless it has to wait for another round.
    #[inline]
    fn spheres_for(&mut self, guard: &Guard<'_, D>, node: &mut Placed) -> Option<&'a Spheres<D>> {
        let parent = guard.node_store().node(node.id);
        self.has_way(guard, parent.position, parent.h, &mut node.location)
            .then_some(if self.near.len() > 1 { self.at_border } else { self.problem.spheres })
    }

    /// Whether this cell may work around `position` in this round.
    #[inline]
    fn has_way(
        &mut self,
        guard: &Guard<'_, D>,
        position: [f64; D],
        h: f64,
        location: &mut Location,
    ) -> bool {
        let reach = if self.precedence.is_some() { LATER_REACH } else { FIRST_REACH };
        guard.cells().near(Ball::new(position, reach * h), location, &mut self.near);
        let is_first = |precedence: &[u64]| {
            self.near
                .iter()
                .all(|&cell| precedence[cell as usize] <= precedence[self.cell as usize])
        };
        self.near.len() == 1 || self.precedence.is_some_and(is_first)
    }

    #[inline]
    fn queue_children(&mut self) {
        for (child, _) in self.kernel.born.drain(..) {
            match self.outcome.rows.last_mut() {
                Some(rows) if rows.end == child.id => rows.end += 1,
                _ => self.outcome.rows.push(child.id..child.id + 1),
            }
            if child.location.cell == self.cell {
                self.front.push_back(child);
            } else {
                // This is all that another rank would know of its location.
                let location = Location::in_cell(child.location.cell);
                self.outcome.waiting.nodes.push(Placed::new(child.id, location));
            }
        }
    }
}
