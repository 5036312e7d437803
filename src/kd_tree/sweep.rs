//! A fast k-nearest-neighbour search for all the points of the tree, taken in *groups* of a few leaves so
//! that neighbouring points share work.
//!
//! The points of a group share one list of candidates: all points within some distance, the *reach*,
//! of the group's bounding box. Each point guesses its search radius from that of the previous
//! point. If the guess is within the reach and its ball holds at least k candidates, the k nearest
//! of those are exact. Where guessing fails, as at a jump in density or among duplicates, the point
//! gets an ordinary query.
//!
//! The search is inlined into its caller, which chooses the vector instructions.

use super::shortlist::Shortlist;
use super::{Extent, KdTree, Neighbour, Subtree};
use crate::geometry::vector::lesser;
use crate::util::simd::rounded;

/// A group has at most this many points.
const GROUP: usize = 80;

/// Each guess aims at a ball this much larger in volume than the last.
const GROWTH: f64 = 1.25;

/// How many guesses a point makes.
const GUESSES: usize = 8;

/// Keys are compared so many at a time.
const BLOCK: usize = 48;

/// Lists up to this long are sorted by counting. The rest of a 16-bit key tells [`BINS`] distances apart.
const MOST_COUNTED: usize = 128;
const BINS: usize = (1 << 16) / MOST_COUNTED;

pub(super) struct Sweep<'a, const D: usize> {
    tree: &'a KdTree<D>,
    size: usize,
    /// [`GROWTH`] as a factor on a squared radius.
    growth: f64,
    /// The squared radius that the previous point needed.
    previous: f64,
    group: Extent<D>,
    reach: Reach,
    candidates: Shortlist<D>,
    found: Vec<Neighbour>,
}

/// How far around the group the candidates are complete.
#[derive(Clone, Copy)]
enum Reach {
    NotGathered,
    Squared(f64),
    /// There were too many to be worth sharing.
    Crowded,
}

impl<'a, const D: usize> Sweep<'a, D> {
    pub(super) fn new(tree: &'a KdTree<D>, size: usize) -> Self {
        Self {
            tree,
            size,
            growth: GROWTH.powf(2.0 / D as f64),
            previous: 0.0,
            group: tree.extents[0],
            reach: Reach::NotGathered,
            candidates: Shortlist::new((size + 16).saturating_mul(16 * D * D)),
            found: Vec::new(),
        }
    }

    /// The groups that make up `subtree`.
    pub(super) fn groups(&self, subtree: Subtree) -> Vec<Subtree> {
        subtree.pieces((GROUP * subtree.leaves / subtree.len.max(1)).max(1))
    }

    /// Moves on to the group in which the next points lie.
    pub(super) fn enter(&mut self, group: Subtree) {
        self.group = self.tree.extents[group.index];
        self.reach = Reach::NotGathered;
    }

    /// What `k_nearest` gives for `point`.
    #[inline(always)]
    pub(super) fn nearest(&mut self, point: [f64; D]) -> &mut [Neighbour] {
        if self.guess(point).is_none() {
            self.tree.k_nearest(point, self.size, &mut self.found);
        }
        self.previous = self.found[self.size - 1].distance_squared;
        &mut self.found[..self.size]
    }

    #[inline(always)]
    fn guess(&mut self, point: [f64; D]) -> Option<()> {
        let mut limit = Some(self.previous).filter(|previous| previous.is_normal())?;
        for _ in 0..GUESSES {
            limit *= self.growth;
            self.cover(limit)?;
            let chosen = self.candidates.around(point, limit);
            if chosen.len() > 4 * self.size + 16 {
                break;
            }
            if chosen.len() >= self.size {
                sort(chosen, limit, &mut self.found);
                if self.found[self.size - 1].distance_squared <= limit {
                    return Some(());
                }
            }
        }
        None
    }

    /// Makes the candidates complete up to the squared distance `limit`, unless they are too many.
    #[inline(always)]
    fn cover(&mut self, limit: f64) -> Option<()> {
        match self.reach {
            Reach::Crowded => None,
            Reach::Squared(reach) if limit <= reach => Some(()),
            _ => {
                let reach = limit * self.growth * self.growth;
                let complete = self.candidates.gather(self.tree, &self.group, reach);
                self.reach = if complete { Reach::Squared(reach) } else { Reach::Crowded };
                complete.then_some(())
            }
        }
    }
}

/// Sorts `chosen` into `sorted`. It is fast if few of their squared distances exceed `limit`.
///
/// Each gets a distinct key, from its rough distance and its place, and goes after as many others as have a
/// lower key. That leaves them nearly in order without a branch to mispredict, and an insertion sort finishes.
#[inline(always)]
fn sort(chosen: &[Neighbour], limit: f64, sorted: &mut Vec<Neighbour>) {
    if chosen.len() > MOST_COUNTED {
        chosen.clone_into(sorted);
        return sorted.sort_unstable_by_key(Neighbour::rank);
    }
    let (scale, mut keys) =
        ((BINS - 1) as f64 / limit, [0_i16; MOST_COUNTED.next_multiple_of(BLOCK)]);
    for (place, (key, found)) in keys.iter_mut().zip(chosen).enumerate() {
        let bin = rounded(lesser(found.distance_squared, limit) * scale) as i16;
        *key = bin.wrapping_mul(MOST_COUNTED as i16) ^ i16::MIN | place as i16;
    }
    sorted.resize(chosen.len(), Neighbour::NONE);
    let sorted = &mut sorted[..];
    for (block, own_keys) in chosen.chunks(BLOCK).zip(keys.as_chunks::<BLOCK>().0) {
        let mut lower = [0_u16; BLOCK];
        for &other in &keys[..chosen.len()] {
            for lane in 0..BLOCK {
                lower[lane] += u16::from(other < own_keys[lane]);
            }
        }
        for (found, &place) in block.iter().zip(&lower) {
            sorted[usize::from(place)] = *found;
        }
    }
    insertion_sort(sorted);
}

#[inline(always)]
fn insertion_sort(list: &mut [Neighbour]) {
    for next in 1..list.len() {
        if list[next - 1].distance_squared < list[next].distance_squared {
            continue;
        }
        let (moved, mut hole) = (list[next], next);
        while hole > 0 && list[hole - 1].rank() > moved.rank() {
            list[hole] = list[hole - 1];
            hole -= 1;
        }
        list[hole] = moved;
    }
}
