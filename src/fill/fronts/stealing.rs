//! Fronts that advance breadth first, on workers that steal from each other.
//!
//! A worker takes a cell's job and advances its front until the cell is full. Children that land in
//! another cell are placed at once but expanded later, by whoever is free. That keeps each front
//! small enough for the cache, and keeps workers apart while there are cells to go round.

use std::mem::{replace, take};

use super::kernel::{Kernel, Queries};
use super::pool::{Deques, Pool, Work};
use crate::fill::placement::Starts;
use crate::fill::problem::{Halt, Problem};
use crate::fill::worker::Worker;
use crate::geometry::Node;
use crate::index::{Guard, Handle, Placed, SharedIndex};
use crate::util::parallel;

/// Nodes in a batch: the unit of stealing, and about the length of a guard.
pub(in crate::fill) const BATCH: usize = 128;

type Batch = Vec<Placed>;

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
fn work<const D: usize>(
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
    };
    pool.serve(deques, |piece| {
        let mut darts = Vec::new().into_iter();
        match piece {
            Work::Job(job) => {
                jobs[job].nodes.chunks(BATCH).for_each(|batch| deques.front.push(batch.to_vec()));
                darts = problem.nodes_at(&jobs[job].darts)?.into_iter();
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
}

impl<const D: usize> Front<'_, D> {
    /// Works for about one batch. Returns how many nodes it expanded, and whether work may be left.
    fn advance(
        &mut self,
        guard: &mut Guard<'_, D>,
        darts: &mut std::vec::IntoIter<Node<D>>,
    ) -> Result<(usize, bool), Halt> {
        let (mut expanded, mut offered) = (0, 0);
        let prefetches = self.kernel.problem.prefers_batches();
        // A dart starts a new front whenever fewer nodes than this wait.
        let least = if self.kernel.problem.joins_fronts() { BATCH } else { 1 };
        while expanded + offered < BATCH {
            let mut batch = self
                .deques
                .front
                .pop()
                .unwrap_or_else(|| replace(&mut self.young, take(&mut self.spare)));
            if batch.len() < least
                && let Some(dart) = darts.next()
            {
                self.kernel.offer(guard, dart)?;
                self.young.append(&mut self.kernel.born);
                offered += 1;
            } else if batch.is_empty() {
                return Ok((expanded, false));
            }
            if batch.len() > 1 && prefetches {
                let parents = batch.iter().map(|&parent| (parent, self.kernel.spheres)).collect();
                self.kernel.prefetch(guard, parents);
            }
            expanded += batch.len();
            for parent in batch.drain(..) {
                self.kernel.expand(guard, parent)?;
                self.queue_children(parent);
            }
            self.spare = batch;
        }
        Ok((expanded, true))
    }

    #[inline]
    fn queue_children(&mut self, parent: Placed) {
        for child in self.kernel.born.drain(..) {
            let (batch, deque) = if child.location.cell == parent.location.cell {
                (&mut self.young, &self.deques.front)
            } else {
                (&mut self.crossed, &self.deques.later)
            };
            batch.push(child);
            if batch.len() >= BATCH {
                self.spare.reserve(BATCH);
                deque.push(replace(batch, take(&mut self.spare)));
            }
        }
    }
}
