//! Moving each node to the rank that will own it, and giving it its id.
//!
//! A rank keeps the nodes of its cells, so few move. Only if that leaves the ranks too unequal, as with few
//! cells for each, the cuts between them are moved into the cells.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::bisection::Sample;
use super::holding::Holding;
use super::subdomains::SAMPLES_PER_RANK;
use crate::Error;
use crate::distributed::Ranks;

/// Whole cells will do if no rank is off the mean by more than this share. Samples leave about 5%.
const TOLERANCE: f64 = 0.12;

pub(super) fn run<const D: usize>(holding: &mut Holding<D>, ranks: &Ranks) -> Result<(), Error> {
    let (mut owners, mut counts) = census(holding, ranks)?;
    let total: u64 = counts.iter().sum();
    let mean = total as f64 / counts.len() as f64;
    if counts.iter().any(|&count| (count as f64 / mean - 1.0).abs() > TOLERANCE) {
        let stride = (total as usize).div_ceil(SAMPLES_PER_RANK * ranks.count());
        holding.subdomains.refine(samples(holding, &owners, stride), ranks)?;
        (owners, counts) = census(holding, ranks)?;
    }

    let (placed, own) = (holding.placed(), holding.subdomains.own);
    let mut lists = ranks.lists();
    for node in placed.clone().filter(|&node| owners[node] != own) {
        lists[owners[node] as usize].push(holding.pack(node));
    }
    let arrivals = ranks.swap(lists)?.concat();
    holding.admit(arrivals, &|node| owners[node] == own || !placed.contains(&node));

    let mut offsets = vec![0];
    counts.iter().for_each(|count| offsets.push(offsets[offsets.len() - 1] + count));
    holding.ids =
        ids(&owners[..placed.start], holding.placed().len(), own, &owners[placed.end..], &offsets);
    holding.rank_offsets = offsets;
    Ok(())
}

/// Whether `node` counts on this rank. Of the nodes that all ranks hold, each counts on its owner.
fn counts_here<const D: usize>(holding: &Holding<D>, owners: &[u32], node: usize) -> bool {
    holding.placed().contains(&node) || owners[node] == holding.subdomains.own
}

/// The owner of each node that this rank holds, and how many nodes each rank owns.
fn census<const D: usize>(
    holding: &Holding<D>,
    ranks: &Ranks,
) -> Result<(Vec<u32>, Vec<u64>), Error> {
    let owner = |node| {
        let (cell, position) = holding.anchor(node);
        holding.subdomains.owner(cell, position)
    };
    let owners: Vec<_> = (0..holding.nodes.len()).map(owner).collect();
    let mut counts = vec![0_u64; ranks.count()];
    for node in (0..owners.len()).filter(|&node| counts_here(holding, &owners, node)) {
        counts[owners[node] as usize] += 1;
    }
    let lists = counts.into_iter().map(|count| Vec::from_iter((count > 0).then_some(count)));
    let own: u64 = ranks.swap(lists.collect())?.into_iter().flatten().sum();
    Ok((owners, ranks.gather(&[own])?))
}

/// One of every `stride` nodes that count on this rank. A fixed step could keep to one side of a front.
fn samples<const D: usize>(holding: &Holding<D>, owners: &[u32], stride: usize) -> Vec<Sample<D>> {
    let nodes: Vec<_> =
        (0..owners.len()).filter(|&node| counts_here(holding, owners, node)).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let sample = |nodes: &[usize]| {
        let (cell, position) = holding.anchor(nodes[random.random_range(0..nodes.len())]);
        Sample { cell, position, weight: nodes.len() as f64 }
    };
    nodes.chunks(stride).map(sample).collect()
}

/// The ids of the `pinned` nodes, of so many `placed` ones of the rank `own`, and of the `ghosts`. The first
/// and the last are given by their owners.
fn ids(pinned: &[u32], placed: usize, own: u32, ghosts: &[u32], offsets: &[u64]) -> Vec<u64> {
    let mut ids = Vec::with_capacity(pinned.len() + placed + ghosts.len());
    let mut next = offsets.to_vec();
    for &owner in pinned.iter().chain(std::iter::repeat_n(&own, placed)) {
        ids.push(next[owner as usize]);
        next[owner as usize] += 1;
    }
    // A rank's ghosts are its last nodes.
    let (first_ghost, mut ends) = (ids.len(), offsets[1..].to_vec());
    for &owner in ghosts.iter().rev() {
        ends[owner as usize] -= 1;
        ids.push(ends[owner as usize]);
    }
    ids[first_ghost..].reverse();
    ids
}
