//! Advancing fronts, breadth first, on any number of workers.
//!
//! A worker takes a cell's job and advances its front until the cell is full. Children that land in
//! another cell are placed at once but expanded later, by whoever is free. That keeps each front
//! small enough for the cache, and keeps workers apart while there are cells to go round.

use std::mem::{replace, take};

use super::kernel::Kernel;
use super::pool::{Hand, Pool, Work};
use super::problem::{Halt, Problem};
use crate::index::{Account, Cells, Member, Placed, Session, Team};
use crate::parallel;

/// Nodes in a batch: the unit of stealing, and about the length of a session.
pub(super) const BATCH: usize = 128;

/// Expansions between two reports of progress.
const REPORT_EVERY: usize = 2048;

type Batch = Vec<Placed>;

/// Where fronts start in one cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Job<const D: usize> {
    /// Nodes to expand.
    pub(crate) nodes: Vec<Placed>,
    /// Points of the domain. Each becomes a node if the fronts before it have left room.
    pub(crate) darts: Vec<[f64; D]>,
}

impl<const D: usize> Job<D> {
    /// A job for each cell, in order.
    pub(crate) fn by_cell(cells: &Cells<D>, nodes: &[Placed], darts: &[[f64; D]]) -> Vec<Self> {
        let mut jobs = vec![Self::default(); cells.len()];
        nodes.iter().for_each(|&node| jobs[node.spot.cell as usize].nodes.push(node));
        darts.iter().for_each(|&dart| jobs[cells.locate(dart).cell as usize].darts.push(dart));
        jobs
    }

    pub(super) fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.darts.is_empty()
    }
}

/// What one thread has done, over all the steps of a fill.
#[derive(Debug, Default)]
#[repr(align(128))] // Each thread writes to its own for every node.
pub(crate) struct Tally {
    pub(crate) account: Account,
    pub(crate) expanded: usize,
    pub(crate) steals: usize,
    /// Nodes around which a wide hole may be left.
    pub(super) doubtful: Vec<u32>,
}

impl Tally {
    /// Counts `expanded` nodes. Now and then the first thread, which is the caller's, reports progress.
    pub(super) fn note<const D: usize>(
        &mut self,
        expanded: usize,
        problem: &Problem<'_, D>,
        member: &Member<'_, D>,
    ) {
        if self.account.thread == 0 && self.expanded % REPORT_EVERY + expanded >= REPORT_EVERY {
            problem.monitor.report(|| member.ledger().claimed());
        }
        self.expanded += expanded;
    }
}

/// Does the `jobs` on the calling thread.
pub(crate) fn advance_alone<const D: usize>(
    problem: Problem<'_, D>,
    member: Member<'_, D>,
    jobs: &[Job<D>],
    tally: &mut Tally,
) -> Result<(), Halt> {
    let (pool, hands) = Pool::new(jobs.len(), 1);
    work(problem, member, jobs, (&pool, &hands[0]), tally)
}

/// Does the `jobs` with a thread for each of the `tallies`.
pub(crate) fn advance_together<const D: usize>(
    problem: Problem<'_, D>,
    team: &Team<'_, D>,
    jobs: &[Job<D>],
    tallies: &mut [Tally],
) -> Result<(), Halt> {
    let (pool, hands) = Pool::new(jobs.len(), tallies.len());
    let outcomes = parallel::each(hands.into_iter().zip(tallies), |(hand, tally)| {
        work(problem, team.join(), jobs, (&pool, &hand), tally)
    });
    outcomes.into_iter().collect()
}

/// The life of one worker.
pub(crate) fn work<const D: usize>(
    problem: Problem<'_, D>,
    mut member: Member<'_, D>,
    jobs: &[Job<D>],
    (pool, hand): (&Pool<Batch>, &Hand<Batch>),
    tally: &mut Tally,
) -> Result<(), Halt> {
    let mut front = Front {
        kernel: Kernel::new(problem),
        hand,
        young: Vec::new(),
        crossed: Vec::new(),
        spare: Vec::new(),
    };
    pool.serve(hand, |piece| {
        let mut darts = [].iter();
        match piece {
            Work::Job(job) => {
                jobs[job].nodes.chunks(BATCH).for_each(|batch| hand.front.push(batch.to_vec()));
                darts = jobs[job].darts.iter();
            }
            Work::Own(batch) => front.young = batch,
            Work::Stolen(batch) => (front.young, tally.steals) = (batch, tally.steals + 1),
        }
        while !pool.is_stopped() {
            problem.monitor.check()?;
            let (expanded, more) =
                member.session(&mut tally.account, |session| front.advance(session, &mut darts))?;
            tally.note(expanded, &problem, &member);
            if !more {
                break;
            }
        }
        tally.doubtful.append(&mut front.kernel.doubtful);
        if !front.crossed.is_empty() {
            hand.later.push(take(&mut front.crossed));
        }
        Ok(())
    })
}

struct Front<'a, const D: usize> {
    kernel: Kernel<'a, D>,
    hand: &'a Hand<Batch>,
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
        session: &mut Session<'_, D>,
        darts: &mut std::slice::Iter<'_, [f64; D]>,
    ) -> Result<(usize, bool), Halt> {
        let (mut expanded, mut offered) = (0, 0);
        while expanded + offered < BATCH {
            let mut batch = self
                .hand
                .front
                .pop()
                .unwrap_or_else(|| replace(&mut self.young, take(&mut self.spare)));
            if batch.is_empty() {
                let Some(&dart) = darts.next() else { return Ok((expanded, false)) };
                self.kernel.offer(session, dart)?;
                self.young.append(&mut self.kernel.born);
                offered += 1;
            }
            expanded += batch.len();
            for parent in batch.drain(..) {
                self.kernel.expand(session, parent)?;
                self.queue_children(parent);
            }
            self.spare = batch;
        }
        Ok((expanded, true))
    }

    #[inline]
    fn queue_children(&mut self, parent: Placed) {
        for child in self.kernel.born.drain(..) {
            let (batch, deque) = if child.spot.cell == parent.spot.cell {
                (&mut self.young, &self.hand.front)
            } else {
                (&mut self.crossed, &self.hand.later)
            };
            batch.push(child);
            if batch.len() >= BATCH {
                self.spare.reserve(BATCH);
                deque.push(replace(batch, take(&mut self.spare)));
            }
        }
    }
}
