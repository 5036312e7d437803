//! Shares the blocks of the branch and bound among ranks, so that together they search the same blocks as one process.
//!
//! A block depends on all zones that overlap it, whichever rank has found them. So each rank builds provisional blocks from
//! its own zones, which are no smaller than the true blocks. It fetches the other ranks' zones that overlap them, and builds again.

use super::blocks::{SteepBlock, blocks_meeting};
use super::zones::Zone;
use crate::Error;
use crate::fill::halo::Halo;
use crate::geometry::{Ball, Cuboid};
use crate::util::sorting::sort_by;

/// The blocks of `bounds` that this rank searches, given its own `zones`.
pub(super) fn own_blocks<const D: usize>(
    bounds: Cuboid<D>,
    mut zones: Vec<Zone<D>>,
    halo: &dyn Halo<D>,
    threads: usize,
) -> Result<Vec<SteepBlock<D>>, Error> {
    let ranks = halo.ranks();
    if !ranks.is_distributed() {
        return Ok(blocks_meeting(bounds, zones, 0, threads));
    }
    let (own, own_count) = (ranks.own() as u32, zones.len());
    zones.iter_mut().for_each(|zone| zone.rank = own);
    let blocks = blocks_meeting(bounds, zones.clone(), own, threads);

    // A zone and a block meet in some subdomain, whose rank gets both.
    let (mut sent, mut asked) = (ranks.lists(), ranks.lists());
    let around = |block: Cuboid<D>| Ball::new(block.centre(), block.radius());
    for (zone, rank) in halo.ranks_reached(zones.len(), &|at| zones[at].ball()) {
        sent[rank].push(zones[zone]);
    }
    let ball = |at: usize| around(blocks[at].bounds);
    for (block, rank) in halo.ranks_reached(blocks.len(), &ball) {
        asked[rank].push(blocks[block].bounds);
    }
    zones.extend(ranks.swap(sent)?.concat());
    let mut answers = ranks.lists();
    for (rank, blocks) in ranks.swap(asked)?.into_iter().enumerate() {
        if !blocks.is_empty() {
            let lacked = (0..zones.len()).filter(|&zone| zones[zone].rank as usize != rank);
            let mut is_met = vec![false; zones.len()];
            mark_met(bounds, &blocks, &zones, lacked.collect(), &mut is_met);
            answers[rank].extend(zones.iter().zip(is_met).filter(|met| met.1).map(|met| *met.0));
        }
    }
    // Several ranks may know of one zone.
    let mut answers = ranks.swap(answers)?.concat();
    answers.extend(zones.drain(own_count..));
    let key =
        |zone: &Zone<D>| (zone.node.position.map(f64::to_bits), zone.slope.to_bits(), zone.rank);
    sort_by(&mut answers, |a, b| key(a).cmp(&key(b)));
    answers.dedup_by_key(|zone| key(zone));
    zones.append(&mut answers);
    let mut blocks = blocks_meeting(bounds, zones, own, threads);
    blocks.retain(|block| block.rank == own);
    Ok(blocks)
}

/// Marks those of the `chosen` zones that meet any of the `blocks`, which come in order from halving `bounds`.
fn mark_met<const D: usize>(
    bounds: Cuboid<D>,
    blocks: &[Cuboid<D>],
    zones: &[Zone<D>],
    mut chosen: Vec<usize>,
    is_met: &mut [bool],
) {
    chosen.retain(|&zone| !blocks.is_empty() && !is_met[zone] && zones[zone].meets(&bounds));
    if chosen.is_empty() || blocks == [bounds] {
        return chosen.into_iter().for_each(|zone| is_met[zone] = true);
    }
    let axis = bounds.longest_axis();
    let [lower, upper] = bounds.halves(axis);
    let middle = blocks.partition_point(|block| block.hi[axis] <= lower.hi[axis]);
    mark_met(lower, &blocks[..middle], zones, chosen.clone(), is_met);
    mark_met(upper, &blocks[middle..], zones, chosen, is_met);
}
