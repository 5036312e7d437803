//! Setting up the index for a fill: a Voronoi cell around each seed, with the pinned nodes inserted.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::attempts::Attempt;
use super::bootstrap::Seeds;
use super::crowds::Standing;
use super::halo::Halo;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::index::{Index, NodeStore, Placed};

/// So many pinned nodes in a row stay together when they are shuffled. Those pack their children more closely.
const RUN: usize = 8;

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
    // Its spare rows take no memory, but they count under `ulimit -v`.
    options.afford(attempt.held)?;
    let (remote, buckets) = (halo.remote_cells(), options.buckets);
    let index = Index::of_rank(
        &seeds.nodes,
        remote,
        bounds,
        *problem.period,
        buckets,
        problem.lanes,
        store,
    )?;
    let own =
        (0..).zip(&seeds.nodes).filter(|&(cell, _)| seeds.are_inside && !index.is_remote(cell));
    let darts = own.map(|(_, seed)| seed.position).collect();
    let mut placement = Placement::new(problem, index, schedule);
    let mut nodes = halo.pin(&mut placement, attempt.pinned)?;
    let is_own = |&place: &usize| placement.index.owns(attempt.pinned[place].position);
    let places: Vec<_> = (0..attempt.pinned.len()).filter(is_own).collect();
    for (&standing, &Placed { id, .. }) in
        places.iter().filter_map(|&place| attempt.standings.get(place)).zip(&nodes)
    {
        placement.crowded.extend((standing != Standing::Apart).then_some(id));
        if standing == Standing::Centre {
            // Nothing is known of the slope, so it is the greatest for which coverage is promised.
            placement.workers[0].suspects.steep.push((id, 1.0));
        }
    }
    if const { D > 2 } {
        nodes = shuffled(&places).into_iter().map(|at| nodes[at]).collect();
    }
    nodes.retain(|node| !placement.is_crowded(node.id));
    placement.report.phases.bootstrap = attempt.started.elapsed();
    Ok((placement, Starts { nodes, darts }))
}

/// A pseudo-random order for the pinned nodes at these `places`, which all ranks agree on.
///
/// Boundary nodes come from the edges of each face inwards. Expanded in that order, they would give the
/// stencils under a face a common lean, whose truncation errors add up in a thin part.
fn shuffled(places: &[usize]) -> Vec<usize> {
    let key =
        |place: usize| Xoshiro256PlusPlus::seed_from_u64((place / RUN) as u64).random::<u64>();
    let is_same_run = |a: &usize, b: &usize| a / RUN == b / RUN;
    // The upper half of each is the lot of a run, and the lower half the number of its first node.
    let (mut lots, mut first) = (Vec::new(), 0);
    for run in places.chunk_by(is_same_run) {
        lots.push(key(run[0]) << 32 | first);
        first += run.len() as u64;
    }
    lots.sort_unstable();
    let run_from = |first: usize| {
        (first..places.len()).take_while(move |&at| is_same_run(&places[first], &places[at]))
    };
    lots.into_iter().flat_map(|lot| run_from(lot as u32 as usize)).collect()
}
