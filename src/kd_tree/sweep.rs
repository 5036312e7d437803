//! A fast k-nearest-neighbour search for all the points of the tree, taken leaf by leaf so that
//! neighbouring points share work.
//!
//! The points of a leaf share one list of candidates: all points within some distance, the *reach*,
//! of the leaf's bounding box. Each point guesses its search radius from that of the previous
//! point. If the guess is within the reach and its ball holds at least k candidates, the k nearest
//! of those are exact. Where guessing fails, as at a jump in density or among duplicates, the point
//! gets an ordinary query.

use std::array::from_fn;

use super::{Extent, KdTree, Neighbour, Subtree};
use crate::geometry::vector::distance_squared;

/// Each guess aims at a ball this much larger in volume than the last.
const GROWTH: f64 = 1.25;

/// How many guesses a point makes.
const GUESSES: usize = 8;

/// Lists up to this long are sorted by bins of distance.
const BINS: usize = 128;

pub(super) struct Sweep<'a, const D: usize> {
    tree: &'a KdTree<D>,
    size: usize,
    /// [`GROWTH`] as a factor on a squared radius.
    growth: f64,
    /// The squared radius that the previous point needed.
    previous: f64,
    leaf: Extent<D>,
    reach: Reach,
    candidates: Shortlist<D>,
    distances: Vec<f64>,
    /// Places in `candidates`.
    chosen: Vec<u32>,
    found: Vec<Neighbour>,
}

/// How far around the leaf the candidates are complete.
#[derive(Clone, Copy)]
enum Reach {
    NotGathered,
    Squared(f64),
    /// There were too many to be worth sharing.
    Crowded,
}

/// An array per axis, so that distances are computed in vector registers.
struct Shortlist<const D: usize> {
    axes: [Vec<f64>; D],
    nodes: Vec<u32>,
    len: usize,
}

impl<'a, const D: usize> Sweep<'a, D> {
    pub(super) fn new(tree: &'a KdTree<D>, size: usize) -> Self {
        let room = (size + 16).saturating_mul(8 * D * D).min(tree.len());
        Self {
            tree,
            size,
            growth: GROWTH.powf(2.0 / D as f64),
            previous: 0.0,
            leaf: tree.extents[0],
            reach: Reach::NotGathered,
            candidates: Shortlist {
                axes: from_fn(|_| vec![0.0; room]),
                nodes: vec![0; room],
                len: 0,
            },
            distances: vec![0.0; room],
            chosen: vec![0; room],
            found: Vec::new(),
        }
    }

    /// Moves on to the leaf in which the next points lie.
    pub(super) fn enter(&mut self, leaf: Subtree) {
        self.leaf = self.tree.extents[leaf.index];
        self.reach = Reach::NotGathered;
    }

    /// What `k_nearest` gives for `point`.
    pub(super) fn nearest(&mut self, point: [f64; D]) -> &[Neighbour] {
        if self.guess(point).is_none() {
            self.tree.k_nearest(point, self.size, &mut self.found);
        }
        self.previous = self.found[self.size - 1].distance_squared;
        &self.found[..self.size]
    }

    fn guess(&mut self, point: [f64; D]) -> Option<()> {
        let mut limit = Some(self.previous).filter(|&previous| previous > 0.0)?;
        for guess in 0..GUESSES {
            limit *= self.growth;
            if self.cover(limit)? || guess == 0 {
                self.candidates.measure(point, &mut self.distances);
            }
            let count = self.choose(limit);
            if count >= self.size {
                return (count <= 4 * self.size + 16).then(|| self.sort(count, limit));
            }
        }
        None
    }

    /// Makes the candidates complete up to the squared distance `limit`, unless they are too many.
    /// Says whether they changed.
    fn cover(&mut self, limit: f64) -> Option<bool> {
        match self.reach {
            Reach::Crowded => None,
            Reach::Squared(reach) if limit <= reach => Some(false),
            _ => {
                let reach = limit * self.growth * self.growth;
                let complete = self.candidates.gather(self.tree, &self.leaf, reach);
                self.reach = if complete { Reach::Squared(reach) } else { Reach::Crowded };
                complete.then_some(true)
            }
        }
    }

    /// Lists the candidates within the squared distance `limit`, and counts them.
    fn choose(&mut self, limit: f64) -> usize {
        let (chosen, mut count) = (&mut self.chosen[..], 0);
        for (place, &distance) in self.distances[..self.candidates.len].iter().enumerate() {
            chosen[count] = place as u32;
            count += usize::from(distance <= limit);
        }
        count
    }

    /// Sorts the chosen candidates into `found`. A counting sort by bins of distance leaves them
    /// nearly in order without a branch to mispredict, and an insertion sort finishes.
    fn sort(&mut self, count: usize, limit: f64) {
        let chosen = self.chosen[..count].iter().map(|&place| Neighbour {
            node: self.candidates.nodes[place as usize] as usize,
            distance_squared: self.distances[place as usize],
        });
        if count > BINS {
            self.found.clear();
            self.found.extend(chosen);
            return self.found.sort_unstable_by_key(Neighbour::rank);
        }
        let scale = (BINS - 1) as f64 / limit;
        let bin = |found: &Neighbour| (found.distance_squared * scale) as u8 as usize % BINS;
        let mut starts = [0_u8; BINS];
        chosen.clone().for_each(|found| starts[bin(&found)] += 1);
        counts_to_starts(&mut starts);
        self.found.resize(count, Neighbour::NONE);
        for found in chosen {
            let start = &mut starts[bin(&found)];
            self.found[usize::from(*start)] = found;
            *start += 1;
        }
        insertion_sort(&mut self.found);
    }
}

impl<const D: usize> Shortlist<D> {
    /// Collects the points within the squared distance `reach` of `leaf`, if there is room.
    fn gather(&mut self, tree: &KdTree<D>, leaf: &Extent<D>, reach: f64) -> bool {
        self.len = 0;
        tree.leaves_near(tree.root(), [leaf.lo, leaf.hi], reach, &mut |entries| {
            let (room, mut len) = (self.nodes.len(), self.len);
            if len + entries.len() > room {
                return false;
            }
            let mut axes = self.axes.each_mut().map(|axis| &mut axis[..room]);
            let nodes = &mut self.nodes[..];
            for entry in entries {
                axes.iter_mut().zip(entry.point).for_each(|(axis, x)| axis[len] = x);
                nodes[len] = entry.node;
                len += usize::from(leaf.gap_squared(entry.point, entry.point) <= reach);
            }
            self.len = len;
            true
        })
    }

    /// Writes the squared distance from `point` to each candidate.
    fn measure(&self, point: [f64; D], distances: &mut [f64]) {
        let axes = self.axes.each_ref().map(|axis| &axis[..self.len]);
        for (place, distance) in distances[..self.len].iter_mut().enumerate() {
            *distance = distance_squared(from_fn(|axis| axes[axis][place]), point);
        }
    }
}

/// Replaces each count by the sum of those before it, eight at a time. The total must fit a byte.
fn counts_to_starts(counts: &mut [u8; BINS]) {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let mut total = 0;
    for eight in counts.as_chunks_mut::<8>().0 {
        let word = u64::from_le_bytes(*eight);
        let sums = (word + total).wrapping_mul(EACH_BYTE);
        *eight = (sums - word).to_le_bytes();
        total = sums >> 56;
    }
}

fn insertion_sort(list: &mut [Neighbour]) {
    for next in 1..list.len() {
        let (moved, mut hole) = (list[next], next);
        while hole > 0 && list[hole - 1].rank() > moved.rank() {
            list[hole] = list[hole - 1];
            hole -= 1;
        }
        list[hole] = moved;
    }
}
