//! Fronts that advance breadth first, on workers that steal from each other.
//!
//! A worker takes a cell's job and advances its front until the cell is full. Children that land in
//! another cell are placed at once but expanded later, by whoever is free. That keeps each front
//! small enough for the cache, and keeps workers apart while there are cells to go round.

use std::collections::VecDeque;
use std::mem::{replace, take};

use super::kernel::{Kernel, Queries};
use super::pool::{Deques, Pool, Work};
use crate::fill::placement::Starts;
use crate::fill::problem::{Halt, Problem};
use crate::fill::worker::Worker;
use crate::geometry::Node;
use crate::index::{Guard, Handle, Placed, SharedIndex};
use crate::util::parallel;

/// Nodes in a batch: the unit of stealing, and about the length of a guard. Loom's fills have only a few nodes.
pub(in crate::fill) const BATCH: usize = if cfg!(loom) { 1 } else { 128 };

pub(super) type Batch = Vec<Placed>;

/// Does the `jobs` on the calling thread.
pub(super) fn advance_alone<const D: usize>(
    problem: Problem<'_, D>,
    handle: Handle<'_, D>,
    jobs: &[Starts<D>],
    worker: &mut Worker,
) -> Result<(), Halt> {
    let (pool, all_deques) = Pool::new(jobs.len(), 1);
    work(problem, handle, Queries::PerNode, jobs, &pool, &all_deques[0], worker)
}

/// Does the `jobs` with a thread for each of the `workers`.
pub(super) fn advance_together<const D: usize>(
    problem: Problem<'_, D>,
    shared: &SharedIndex<'_, D>,
    queries: Queries,
    jobs: &[Starts<D>],
    workers: &mut [Worker],
) -> Result<(), Halt> {
    let (pool, all_deques) = Pool::new(jobs.len(), workers.len());
    let outcomes = parallel::each(all_deques.into_iter().zip(workers), |(deques, worker)| {
        work(problem, shared.join(), queries, jobs, &pool, &deques, worker)
    });
    outcomes.into_iter().collect()
}

/// The life of one worker.
pub(super) fn work<const D: usize>(
    problem: Problem<'_, D>,
    mut handle: Handle<'_, D>,
    queries: Queries,
    jobs: &[Starts<D>],
    pool: &Pool<Batch>,
    deques: &Deques<Batch>,
    worker: &mut Worker,
) -> Result<(), Halt> {
    let mut front = Front {
        kernel: Kernel::new(problem, queries),
        deques,
        young: Vec::new(),
        crossed: Vec::new(),
        spare: Vec::new(),
        tried: Vec::new(),
    };
    pool.serve(deques, |piece| {
        let mut darts = VecDeque::new();
        match piece {
            Work::Job(job) => {
                jobs[job].nodes.chunks(BATCH).for_each(|batch| deques.front.push(batch.to_vec()));
                darts = problem.nodes_at(&jobs[job].darts)?.into();
                handle.with_guard(&mut worker.state, |guard| guard.leave_tile());
            }
            Work::Own(batch) => front.young = batch,
            Work::Stolen(batch) => (front.young, worker.steals) = (batch, worker.steals + 1),
        }
        while !pool.is_stopped() {
            problem.monitor.check()?;
            let (expanded, more) =
                handle.with_guard(&mut worker.state, |guard| front.advance(guard, &mut darts))?;
            worker.note(expanded, &problem, &handle);
            if !more {
                break;
            }
        }
        worker.suspects.append(&mut front.kernel.suspects);
        if !front.crossed.is_empty() {
            deques.later.push(take(&mut front.crossed));
        }
        Ok(())
    })
}

struct Front<'a, const D: usize> {
    kernel: Kernel<'a, D>,
    deques: &'a Deques<Batch>,
    /// Children that do not make a full batch yet: in their parent's cell, and in another.
    young: Batch,
    crossed: Batch,
    /// An emptied batch, kept for its allocation.
    spare: Batch,
    /// The nodes that were expanded under the present guard.
    tried: Batch,
}

impl<const D: usize> Front<'_, D> {
    /// Works for about one batch. Returns how many nodes it expanded, and whether work may be left.
    fn advance(
        &mut self,
        guard: &mut Guard<'_, D>,
        darts: &mut VecDeque<Node<D>>,
    ) -> Result<(usize, bool), Halt> {
        let (mut offered, mut more) = (Vec::new(), true);
        let prefetches = self.kernel.problem.prefers_batches();
        // A dart starts a new front whenever fewer nodes than this wait.
        let least = if self.kernel.problem.joins_fronts() { BATCH } else { 1 };
        self.tried.clear();
        while more && self.tried.len() + offered.len() < BATCH {
            let mut batch = self
                .deques
                .front
                .pop()
                .unwrap_or_else(|| replace(&mut self.young, take(&mut self.spare)));
            if batch.len() < least
                && let Some(dart) = darts.pop_front()
            {
                self.kernel.offer(guard, dart)?;
                self.young.extend(self.kernel.born.drain(..).map(|(born, _)| born));
                offered.push(dart);
            } else {
                more = !batch.is_empty();
            }
            if batch.len() > 1 && prefetches {
                let parents = batch.iter().map(|&parent| (parent, self.kernel.spheres)).collect();
                self.kernel.prefetch(guard, parents);
            }
            self.kernel.expand(guard, &batch)?;
            // No node is expanded before it is published, here or by a thief.
            guard.publish();
            self.sort_children();
            self.tried.append(&mut batch);
            self.spare = batch;
        }
        if !guard.refused.is_empty() {
            self.try_again(guard, &offered, darts);
            more = true;
        }
        Ok((self.tried.len(), more))
    }

    #[inline]
    fn sort_children(&mut self) {
        for (child, has_crossed) in self.kernel.born.drain(..) {
            let batch = if has_crossed { &mut self.crossed } else { &mut self.young };
            batch.push(child);
            if batch.len() >= BATCH {
                self.spare.reserve(BATCH);
                let deque = if has_crossed { &self.deques.later } else { &self.deques.front };
                deque.push(replace(batch, take(&mut self.spare)));
            }
        }
    }

    /// Queues again the nodes and darts whose candidates may have given way to a node that its batch has since
    /// refused. Only those of the present guard have seen it.
    #[cold]
    fn try_again(
        &mut self,
        guard: &Guard<'_, D>,
        offered: &[Node<D>],
        darts: &mut VecDeque<Node<D>>,
    ) {
        let is_near = |node: Node<D>| {
            let reach = |refused: &Node<D>| node.h + node.h.max(refused.h) + 2.0 * self.kernel.blur;
            let away = |refused: &Node<D>| {
                self.kernel.problem.period.distance_squared(refused.position, node.position)
            };
            guard.refused.iter().any(|refused| away(refused) < reach(refused).powi(2))
        };
        self.young
            .extend(self.tried.iter().filter(|parent| is_near(guard.node_store().node(parent.id))));
        darts.extend(offered.iter().filter(|&&dart| is_near(dart)));
    }
}
