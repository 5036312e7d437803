//! Load balancing after the fill: moving each node to the rank that will own it, and giving it a global id.
//!
//! A rank normally keeps the nodes of its cells, so few move. If that leaves the ranks too unequal, as when
//! each has only a few cells, the borders between subdomains are moved so that they cut through cells.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::bisection::Sample;
use super::local_nodes::LocalNodes;
use super::subdomains::SAMPLES_PER_RANK;
use crate::Error;
use crate::distributed::Ranks;

/// Whole cells will do if no rank is off the mean by more than this share. Samples leave about 5%.
const TOLERANCE: f64 = 0.12;

pub(super) fn run<const D: usize>(local: &mut LocalNodes<D>, ranks: &Ranks) -> Result<(), Error> {
    let mut census = Census::take(local, ranks)?;
    let total: u64 = census.counts.iter().sum();
    let mean = total as f64 / ranks.count() as f64;
    if census.counts.iter().any(|&count| (count as f64 / mean - 1.0).abs() > TOLERANCE) {
        let stride = (total as usize).div_ceil(SAMPLES_PER_RANK * ranks.count());
        local.subdomains.refine(samples(local, stride), ranks)?;
        census = Census::take(local, ranks)?;
    }

    let mut lists = ranks.lists();
    for &node in &census.leaving {
        lists[local.owner(node)].push(local.pack(node));
    }
    local.admit(ranks.swap(lists)?.concat(), &census.leaving);
    number(local, &census.counts);
    Ok(())
}

struct Census {
    /// How many nodes each rank owns.
    counts: Vec<u64>,
    /// The nodes that this rank has placed and another owns.
    leaving: Vec<usize>,
}

impl Census {
    fn take<const D: usize>(local: &LocalNodes<D>, ranks: &Ranks) -> Result<Self, Error> {
        let (placed, own, mut leaving) = (local.placed(), ranks.own(), Vec::new());
        let mut counts = vec![0_u64; ranks.count()];
        for node in 0..local.nodes.len() {
            let owner = local.owner(node);
            let leaves = owner != own && placed.contains(&node);
            // Of the nodes that all ranks hold, each counts on its owner.
            counts[owner] += u64::from(leaves || owner == own);
            if leaves {
                leaving.push(node);
            }
        }
        let lists = counts.into_iter().map(|count| Vec::from_iter((count > 0).then_some(count)));
        let count: u64 = ranks.swap(lists.collect())?.into_iter().flatten().sum();
        Ok(Self { counts: ranks.gather(&[count])?, leaving })
    }
}

/// One of every `stride` nodes that count on this rank. A fixed step could keep to one side of a front.
fn samples<const D: usize>(local: &LocalNodes<D>, stride: usize) -> Vec<Sample<D>> {
    let (placed, own) = (local.placed(), local.subdomains.own as usize);
    let counts_here = |&node: &usize| placed.contains(&node) || local.owner(node) == own;
    let nodes: Vec<_> = (0..local.nodes.len()).filter(counts_here).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let sample = |nodes: &[usize]| {
        let (cell, position) = local.anchor(nodes[random.random_range(0..nodes.len())]);
        Sample { cell, position, weight: nodes.len() as f64 }
    };
    nodes.chunks(stride).map(sample).collect()
}

/// Numbers the nodes of ranks with these `counts`. Each rank has first its pinned nodes, and last its ghosts.
fn number<const D: usize>(local: &mut LocalNodes<D>, counts: &[u64]) {
    let mut offsets = vec![0];
    counts.iter().for_each(|count| offsets.push(offsets[offsets.len() - 1] + count));
    let (mut starts, mut ends) = (offsets.clone(), offsets[1..].to_vec());
    let (placed, own) = (local.placed(), local.subdomains.own as usize);
    (local.rank_offsets, local.numbers) = (offsets, vec![0; local.nodes.len()]);
    for node in (0..placed.start).chain((placed.end..local.nodes.len()).rev()) {
        let owner = local.owner(node);
        let id = if node < placed.start {
            starts[owner] += 1;
            starts[owner] - 1
        } else {
            ends[owner] -= 1;
            ends[owner]
        };
        local.numbers[node] = if owner == own {
            (id - local.rank_offsets[own]) as u32
        } else {
            local.number_remote(id)
        };
    }
    let first = (starts[own] - local.rank_offsets[own]) as u32;
    local.numbers[placed].iter_mut().zip(first..).for_each(|(slot, number)| *slot = number);
}
