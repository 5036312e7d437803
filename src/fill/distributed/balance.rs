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
    let mut census = Census::take(holding, ranks)?;
    let total: u64 = census.counts.iter().sum();
    let mean = total as f64 / ranks.count() as f64;
    if census.counts.iter().any(|&count| (count as f64 / mean - 1.0).abs() > TOLERANCE) {
        let stride = (total as usize).div_ceil(SAMPLES_PER_RANK * ranks.count());
        holding.subdomains.refine(samples(holding, stride), ranks)?;
        census = Census::take(holding, ranks)?;
    }

    let mut lists = ranks.lists();
    for &node in &census.leaving {
        lists[holding.owner(node)].push(holding.pack(node));
    }
    holding.admit(ranks.swap(lists)?.concat(), &census.leaving);
    number(holding, &census.counts);
    Ok(())
}

struct Census {
    /// How many nodes each rank owns.
    counts: Vec<u64>,
    /// The nodes that this rank has placed and another owns.
    leaving: Vec<usize>,
}

impl Census {
    fn take<const D: usize>(holding: &Holding<D>, ranks: &Ranks) -> Result<Self, Error> {
        let (placed, own, mut leaving) = (holding.placed(), ranks.own(), Vec::new());
        let mut counts = vec![0_u64; ranks.count()];
        for node in 0..holding.nodes.len() {
            let owner = holding.owner(node);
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
fn samples<const D: usize>(holding: &Holding<D>, stride: usize) -> Vec<Sample<D>> {
    let (placed, own) = (holding.placed(), holding.subdomains.own as usize);
    let counts_here = |&node: &usize| placed.contains(&node) || holding.owner(node) == own;
    let nodes: Vec<_> = (0..holding.nodes.len()).filter(counts_here).collect();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let sample = |nodes: &[usize]| {
        let (cell, position) = holding.anchor(nodes[random.random_range(0..nodes.len())]);
        Sample { cell, position, weight: nodes.len() as f64 }
    };
    nodes.chunks(stride).map(sample).collect()
}

/// Numbers the nodes of ranks with these `counts`. Each rank has first its pinned nodes, and last its ghosts.
fn number<const D: usize>(holding: &mut Holding<D>, counts: &[u64]) {
    let mut offsets = vec![0];
    counts.iter().for_each(|count| offsets.push(offsets[offsets.len() - 1] + count));
    let (mut starts, mut ends) = (offsets.clone(), offsets[1..].to_vec());
    let (placed, own) = (holding.placed(), holding.subdomains.own as usize);
    (holding.rank_offsets, holding.numbers) = (offsets, vec![0; holding.nodes.len()]);
    for node in (0..placed.start).chain((placed.end..holding.nodes.len()).rev()) {
        let owner = holding.owner(node);
        let id = if node < placed.start {
            starts[owner] += 1;
            starts[owner] - 1
        } else {
            ends[owner] -= 1;
            ends[owner]
        };
        holding.numbers[node] = if owner == own {
            (id - holding.rank_offsets[own]) as u32
        } else {
            holding.number_remote(id)
        };
    }
    let first = (starts[own] - holding.rank_offsets[own]) as u32;
    holding.numbers[placed].iter_mut().zip(first..).for_each(|(slot, number)| *slot = number);
}
