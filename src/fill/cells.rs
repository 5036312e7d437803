//! Setting up the index for a fill: a Voronoi cell around each seed, with the pinned nodes inserted.

use super::attempts::Attempt;
use super::bootstrap::Seeds;
use super::halo::Halo;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::index::{Index, NodeStore};

/// The cells of the `seeds` with the pinned nodes in them, and the starts of this rank's first fronts.
pub(super) fn around<'a, const D: usize>(
    seeds: &Seeds<D>,
    attempt: &Attempt<'a, D>,
    halo: &mut dyn Halo<D>,
) -> Result<(Placement<'a, D>, Starts<D>), Halt> {
    let Attempt { problem, options, schedule, ref bounds, .. } = *attempt;
    let store = NodeStore::new(
        halo.share_of_rows(attempt.rows) + 64 * schedule.threads,
        schedule.reproducible,
    )?;
    let (remote, buckets) = (halo.remote_cells(), options.buckets);
    let index = Index::of_rank(&seeds.nodes, remote, bounds, buckets, problem.lanes, store)?;
    let own =
        (0..).zip(&seeds.nodes).filter(|&(cell, _)| seeds.are_inside && !index.is_remote(cell));
    let darts = own.map(|(_, seed)| seed.position).collect();
    let mut placement = Placement::new(problem, index, schedule);
    let starts = Starts { nodes: halo.pin(&mut placement, attempt.pinned)?, darts };
    placement.report.phases.bootstrap = attempt.started.elapsed();
    Ok((placement, starts))
}
