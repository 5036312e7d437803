//! Fronts whose outcome does not depend on threads or timing.
//!
//! Cells advance in rounds. In its *turn* a cell sees the nodes of earlier rounds and its own, so
//! the turn is a function of its inputs, of which only border nodes come from other cells. Turns of
//! one round run in parallel on the lock-free index. Their conflicts are flagged as in any fill,
//! and which pairs conflict does not depend on who notices.
//!
//! To keep conflicts rare, cells take turns at their borders. In the first round no node near a
//! border is expanded. In each later round the cells with work are ranked anew, and a node waits if
//! it is near a cell of higher rank than its own.

use std::collections::VecDeque;
use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::kernel::{Kernel, Looks};
use super::pool::{Pool, Work};
use super::stealing::BATCH;
use crate::fill::candidates::Spheres;
use crate::fill::placement::Starts;
use crate::fill::problem::{Halt, Problem};
use crate::fill::worker::Worker;
use crate::geometry::Ball;
use crate::index::{Index, Location, Placed, Session, Turn, Writer};
use crate::util::sorting::sort_by;
use crate::util::{interleave, parallel};

/// A node is near the cells within this many spacings. Its children lie one away and keep one clear,
/// and after the first round those of another cell can reach one across the border.
const FIRST_REACH: f64 = 2.05;
const LATER_REACH: f64 = 3.05;

/// Fronts meet at every border, and leave the nodes there less regular. With more cells than this, that
/// would show in the figures of a large fill, so nodes near a border try more candidates.
const FEW_CELLS: usize = 48;

/// Does the `jobs`, one for each cell, with a thread for each of the `workers`. `turns` counts the
/// turns of the whole fill. Returns the rows of the new nodes in a reproducible order.
pub(super) fn advance<const D: usize>(
    problem: Problem<'_, D>,
    index: &mut Index<D>,
    mut jobs: Vec<Starts<D>>,
    workers: &mut [Worker],
    turns: &mut u32,
) -> Result<Vec<Range<u32>>, Halt> {
    let for_seams = (jobs.len() > FEW_CELLS).then(|| problem.spheres.for_seams()).flatten();
    let at_border = for_seams.as_ref().unwrap_or(problem.spheres);
    let shared = index.lock_free();
    let mut order = Vec::new();
    for round in 0_u64.. {
        let waiting = jobs.iter_mut().enumerate().filter(|(_, job)| !job.is_empty());
        let due: Vec<_> = waiting.map(|(cell, job)| (cell, std::mem::take(job))).collect();
        if due.is_empty() {
            break;
        }
        let mut ranks = vec![0; jobs.len()];
        let mut random = Xoshiro256PlusPlus::seed_from_u64(round);
        due.iter().for_each(|&(cell, _)| ranks[cell] = random.random::<u64>().max(1));
        let ranks = (round > 0).then_some(&ranks[..]);
        let first_of_round = *turns + 1;
        *turns += due.len() as u32;

        #[cfg_attr(any(not(test), loom), expect(unused_mut))]
        let mut due: Vec<_> = (first_of_round..).zip(due).collect();
        #[cfg(all(test, not(loom)))]
        super::reordering::force(&mut due);

        let (pool, all_deques) = Pool::<()>::new(due.len(), workers.len().min(due.len()));
        let shares =
            parallel::each(all_deques.into_iter().zip(&mut *workers), |(deques, worker)| {
                let (mut writer, mut outcomes) = (shared.join(), Vec::new());
                let served = pool.serve(&deques, |piece| {
                    if let Work::Job(place) = piece {
                        let (number, (cell, ref job)) = due[place];
                        worker.state.turn = Some(Turn { number, first_of_round });
                        let turn = CellTurn::new(problem, at_border, cell as u32, ranks, job);
                        outcomes.push((cell, turn.run(&mut writer, worker)?));
                    }
                    Ok::<(), Halt>(())
                });
                worker.state.turn = None;
                served.map(|()| outcomes)
            });

        let mut outcomes = Vec::new();
        for share in shares {
            outcomes.append(&mut share?);
        }
        sort_by(&mut outcomes, |a, b| a.0.cmp(&b.0));
        for (cell, Outcome { rows, waiting }) in outcomes {
            order.extend(rows);
            waiting
                .nodes
                .into_iter()
                .for_each(|node| jobs[node.location.cell as usize].nodes.push(node));
            jobs[cell].darts = waiting.darts;
        }
    }
    Ok(order)
}

#[derive(Default)]
struct Outcome<const D: usize> {
    /// The rows of the nodes placed, in the order of placing.
    rows: Vec<Range<u32>>,
    /// What is left for a later round, of this cell or another.
    waiting: Starts<D>,
}

struct CellTurn<'a, const D: usize> {
    problem: Problem<'a, D>,
    kernel: Kernel<'a, D>,
    /// The candidates of the nodes that are near another cell.
    at_border: &'a Spheres<D>,
    cell: u32,
    /// The rank of each cell, after the first round.
    ranks: Option<&'a [u64]>,
    front: VecDeque<Placed>,
    darts: std::slice::Iter<'a, [f64; D]>,
    near: Vec<u32>,
    outcome: Outcome<D>,
}

impl<'a, const D: usize> CellTurn<'a, D> {
    fn new(
        problem: Problem<'a, D>,
        at_border: &'a Spheres<D>,
        cell: u32,
        ranks: Option<&'a [u64]>,
        job: &'a Starts<D>,
    ) -> Self {
        let (front, darts) = (job.nodes.iter().copied().collect(), job.darts.iter());
        Self {
            problem,
            kernel: Kernel::new(problem, Looks::PerNode),
            at_border,
            cell,
            ranks,
            front,
            darts,
            near: Vec::new(),
            outcome: Outcome::default(),
        }
    }

    fn run(mut self, writer: &mut Writer<'_, D>, worker: &mut Worker) -> Result<Outcome<D>, Halt> {
        while !self.front.is_empty() || self.darts.len() > 0 {
            self.problem.monitor.check()?;
            let expanded = writer.session(&mut worker.state, |session| self.advance(session))?;
            worker.note(expanded, &self.problem, writer);
        }
        worker.suspects.append(&mut self.kernel.suspects);
        Ok(self.outcome)
    }

    /// Works for one batch, and returns how many nodes it expanded.
    fn advance(&mut self, session: &mut Session<'_, D>) -> Result<usize, Halt> {
        let (mut expanded, mut foreseen) = (0, if interleave::is_on() { 0 } else { BATCH });
        for step in 0..BATCH {
            if step >= foreseen && self.front.len() > 1 {
                let count = self.front.len().min(BATCH - step);
                self.foresee(session, count);
                foreseen = step + count;
            }
            if let Some(mut node) = self.front.pop_front() {
                if let Some(spheres) = self.spheres_for(session, &mut node) {
                    self.kernel.spheres = spheres;
                    self.kernel.expand(session, node)?;
                    expanded += 1;
                } else {
                    self.outcome.waiting.nodes.push(node);
                }
            } else if let Some(&dart) = self.darts.next() {
                if self.has_way(
                    session,
                    dart,
                    self.problem.spacing.at(dart)?,
                    &mut Location::in_cell(self.cell),
                ) {
                    self.kernel.offer(session, dart)?;
                } else {
                    self.outcome.waiting.darts.push(dart);
                }
            } else {
                break;
            }
            self.queue_children();
        }
        Ok(expanded)
    }

    /// Asks ahead for the first `count` nodes of the front.
    fn foresee(&mut self, session: &mut Session<'_, D>, count: usize) {
        let mut wave = Vec::with_capacity(count);
        for place in 0..count {
            let mut node = self.front[place];
            wave.extend(self.spheres_for(session, &mut node).map(|spheres| (node, spheres)));
        }
        self.kernel.foresee(session, wave);
    }

    /// The candidates of `node`, unless it has to wait for another round.
    #[inline]
    fn spheres_for(
        &mut self,
        session: &Session<'_, D>,
        node: &mut Placed,
    ) -> Option<&'a Spheres<D>> {
        let parent = session.ledger().node(node.id);
        self.has_way(session, parent.position, parent.h, &mut node.location)
            .then_some(if self.near.len() > 1 { self.at_border } else { self.problem.spheres })
    }

    /// Whether this cell may work around `position` in this round.
    #[inline]
    fn has_way(
        &mut self,
        session: &Session<'_, D>,
        position: [f64; D],
        h: f64,
        location: &mut Location,
    ) -> bool {
        let reach = if self.ranks.is_some() { LATER_REACH } else { FIRST_REACH };
        session.cells().near(Ball::new(position, reach * h), location, &mut self.near);
        let is_first = |ranks: &[u64]| {
            self.near.iter().all(|&cell| ranks[cell as usize] <= ranks[self.cell as usize])
        };
        self.near.len() == 1 || self.ranks.is_some_and(is_first)
    }

    #[inline]
    fn queue_children(&mut self) {
        for child in self.kernel.born.drain(..) {
            match self.outcome.rows.last_mut() {
                Some(rows) if rows.end == child.id => rows.end += 1,
                _ => self.outcome.rows.push(child.id..child.id + 1),
            }
            if child.location.cell == self.cell {
                self.front.push_back(child);
            } else {
                self.outcome.waiting.nodes.push(child);
            }
        }
    }
}
