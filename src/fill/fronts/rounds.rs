//! The fronts of a reproducible fill, whose nodes do not depend on threads, ranks or timing.
//!
//! The fill advances in rounds, in each of which every cell that has work takes one *turn*. A turn sees only the
//! nodes of earlier rounds and its own, so it is deterministic, although the turns of a round run in parallel
//! on the lock-free index. Nodes that two turns place too close together are flagged as conflicts, and the
//! same pairs are flagged whichever turn runs first.
//!
//! To keep conflicts rare, neighbouring cells do not work at their common border in the same round. In the first
//! round no node near a border is expanded. In each later round the cells get a new pseudo-random precedence,
//! and a node waits if it is near a cell that precedes its own.

use std::mem::take;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::pool::{Pool, Work};
use super::turn::{CellTurn, Outcome};
use crate::Error;
use crate::fill::candidates::Spheres;
use crate::fill::halo::Halo;
use crate::fill::placement::{Placement, Starts};
use crate::fill::problem::Halt;
use crate::index::{Located, Turn};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// Fronts meet at every border, and leave the nodes there less regular. With more cells than this, that
/// would show in the figures of a large fill, so nodes near a border try more candidates.
const FEW_CELLS: usize = 48;

/// Turns are numbered in 32 bits, and the last number is kept for what comes after all.
const MOST_TURNS: u32 = u32::MAX - 1;

/// What all turns of a round share.
struct Round<'a, const D: usize> {
    first_turn: u32,
    /// That of each cell, after the first round.
    precedence: Option<&'a [u64]>,
    /// The candidates of the nodes that are near another cell.
    at_border: &'a Spheres<D>,
}

/// A turn that is to be taken.
struct Due<const D: usize> {
    number: u32,
    cell: u32,
    job: Starts<D>,
}

/// Does the `jobs`, one for each cell, and records the new nodes in a reproducible order.
pub(super) fn advance<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
    mut jobs: Vec<Starts<D>>,
) -> Result<(), Halt> {
    let problem = placement.problem;
    let for_seams = (jobs.len() > FEW_CELLS).then(|| problem.spheres.for_seams()).flatten();
    let at_border = for_seams.as_ref().unwrap_or(problem.spheres);
    // The order in which darts were found depends on which rank has searched where.
    let with_darts = jobs.iter_mut().filter(|job| job.darts.len() > 1);
    parallel::map_owned(placement.schedule.threads, with_darts, |job| {
        sort_by(&mut job.darts, |a, b| a.map(f64::to_bits).cmp(&b.map(f64::to_bits)));
    });
    for round in 0_u64.. {
        problem.monitor.check()?;
        let cells = halo.cells_with(&|cell| !jobs[cell].is_empty(), jobs.len())?;
        if cells.is_empty() {
            break;
        }
        let mut precedence = vec![0; jobs.len()];
        let mut random = Xoshiro256PlusPlus::seed_from_u64(round);
        cells.iter().for_each(|&cell| precedence[cell as usize] = random.random::<u64>().max(1));
        let precedence = (round > 0).then_some(&precedence[..]);
        if cells.len() >= (MOST_TURNS - placement.turns) as usize {
            return Err(
                Error::option("cells", "so many take more turns than can be counted").into()
            );
        }
        let first_turn = placement.turns + 1;
        placement.turns += cells.len() as u32;
        placement.report.rounds += 1;

        let own = (first_turn..).zip(cells).filter(|&(_, cell)| !placement.index.is_remote(cell));
        let due =
            own.map(|(number, cell)| Due { number, cell, job: take(&mut jobs[cell as usize]) });
        let (due, round) = (Vec::from_iter(due), Round { first_turn, precedence, at_border });
        let mut outcomes = Vec::new();
        outcomes.resize_with(due.len(), Outcome::default);
        halo.run_tasks(placement, due.len(), first_turn, &mut |placement, places| {
            round.take_turns(placement, &due, places, &mut outcomes)
        })?;

        let (first_run, mut waiting) = (placement.runs.len(), Vec::new());
        for (&Due { number, cell, .. }, mut outcome) in due.iter().zip(outcomes) {
            placement.runs.append(&mut outcome.rows);
            placement.workers[0].suspects.append(&mut outcome.suspects);
            jobs[cell as usize].darts = outcome.waiting.darts;
            waiting.push((number, outcome.waiting.nodes));
        }
        waiting.extend(halo.swap_new_nodes(placement, first_run, first_turn)?);
        sort_by(&mut waiting, |a, b| a.0.cmp(&b.0));
        for node in waiting.into_iter().flat_map(|(_, nodes)| nodes) {
            if !placement.index.is_remote(node.location.cell) {
                jobs[node.location.cell as usize].nodes.push(node);
            }
        }
    }
    placement.return_spare_rows();
    Ok(())
}

impl<const D: usize> Round<'_, D> {
    /// Takes the turns at these `places` among those that are `due`, and undoes any earlier try at them.
    /// Gives the remote range queries of each.
    fn take_turns(
        &self,
        placement: &mut Placement<'_, D>,
        due: &[Due<D>],
        places: &[usize],
        outcomes: &mut [Outcome<D>],
    ) -> Result<Vec<Vec<Located<D>>>, Halt> {
        for &place in places {
            take(&mut outcomes[place].rows)
                .into_iter()
                .flatten()
                .for_each(|id| placement.erase(id));
        }
        #[cfg_attr(any(not(test), loom), expect(unused_mut))]
        let mut order = places.to_vec();
        #[cfg(all(test, not(loom)))]
        super::reordering::force(&mut order);

        let Placement { problem, ref mut index, ref mut workers, .. } = *placement;
        let shared = index.lock_free();
        let (pool, all_deques) = Pool::<()>::new(order.len(), workers.len().min(order.len()));
        let shares = parallel::each(all_deques.into_iter().zip(workers), |(deques, worker)| {
            let (mut handle, mut outcomes) = (shared.join(), Vec::new());
            let served = pool.serve(&deques, |piece| {
                if let Work::Job(next) = piece {
                    let Due { number, cell, ref job } = due[order[next]];
                    worker.state.turn = Some(Turn { number, first_of_round: self.first_turn });
                    let turn = CellTurn::new(problem, self.at_border, cell, self.precedence, job)?;
                    outcomes.push((order[next], turn.run(&mut handle, worker)?));
                }
                Ok::<(), Halt>(())
            });
            worker.state.turn = None;
            served.map(|()| outcomes)
        });
        for share in shares {
            share?.into_iter().for_each(|(place, outcome)| outcomes[place] = outcome);
        }
        Ok(places.iter().map(|&place| take(&mut outcomes[place].remote_queries)).collect())
    }
}
