//! Setting up the index for a fill: a Voronoi cell around each seed, with the pinned nodes inserted.

use super::attempts::Attempt;
use super::bootstrap::Seeds;
use super::crowds::Standing;
use super::halo::Halo;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::index::{Index, NodeStore, Placed};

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
    let mut nodes = halo.pin(&mut placement, attempt.pinned)?;
    let given = attempt.pinned.iter().zip(attempt.standings);
    let own = given.filter(|(node, _)| placement.index.owns(node.position));
    for ((_, &standing), &Placed { id, .. }) in own.zip(&nodes) {
        placement.crowded.extend((standing != Standing::Apart).then_some(id));
        if standing == Standing::Centre {
            // Nothing is known of the slope, so it is the greatest for which coverage is promised.
            placement.workers[0].suspects.steep.push((id, 1.0));
        }
    }
    nodes.retain(|node| !placement.is_crowded(node.id));
    placement.report.phases.bootstrap = attempt.started.elapsed();
    Ok((placement, Starts { nodes, darts }))
}
