//! The exact figures of a check: the separation, and the statistics of the distances to the nearest neighbours.

use super::cloud::{Cloud, PIECE};
use super::{Breach, Histogram};
use crate::geometry::vector::distance_squared;
use crate::kd_tree::Neighbour;
use crate::util::parallel;
use crate::{Ball, Error};

/// As many as surround a node of a hexagonal lattice. It reproduces the figures of the paper.
const NEIGHBOURS: usize = 6;

/// Two members, and their distance over the least that is allowed.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub(super) ratio: f64,
    members: [usize; 2],
}

impl Pair {
    const NONE: Self = Self { ratio: f64::INFINITY, members: [0; 2] };

    fn new<const D: usize>(cloud: &Cloud<D>, member: usize, other: Neighbour) -> Self {
        let (a, b) = (cloud.members[member], cloud.members[other.node]);
        let share = if a.is_boundary && b.is_boundary { 0.5 } else { 1.0 };
        let ratio = other.distance() / (share * a.node.h.min(b.node.h));
        Self { ratio, members: [member, other.node] }
    }

    fn closer(self, other: Self) -> Self {
        if other.ratio < self.ratio { other } else { self }
    }

    /// The breach, if they are too close even allowing for the `rounding` of a coordinate.
    pub(super) fn breach<const D: usize>(self, cloud: &Cloud<D>, rounding: f64) -> Option<Breach> {
        let [a, b] = self.members.map(|member| cloud.members[member]);
        let apart = cloud.period.distance_squared(a.node.position, b.node.position).sqrt();
        let slack = 1e-9 + (4.0 * rounding / apart).min(0.01);
        (self.ratio < 1.0 - slack).then(|| Breach::Separation {
            nodes: [a.number, b.number],
            point: a.node.position.to_vec(),
            ratio: self.ratio,
        })
    }
}

/// Sums over some members of their distances to their nearest neighbours, in units of h.
pub(super) struct Distances {
    count: f64,
    /// Of each member's mean distance, and of its square.
    sums: [f64; 2],
    spreads: f64,
    pub(super) least: f64,
    pub(super) closest: Pair,
    pub(super) histogram: Histogram,
    /// For each of these members, the plain distance to the last of its nearest neighbours.
    pub(super) reaches: Vec<f64>,
}

impl Distances {
    /// Measures around the members in `chosen`.
    pub(super) fn measure<const D: usize>(
        cloud: &Cloud<D>,
        chosen: &[usize],
        threads: usize,
    ) -> Result<Self, Error> {
        let stencils = cloud.tree.stencils(cloud.members.len().min(NEIGHBOURS + 1), threads)?;
        let position = |member: usize| cloud.members[member].node.position;
        let pieces: Vec<_> = chosen.chunks(PIECE).collect();
        let measure_piece = |piece: usize| {
            let (mut sums, mut found) = (Self::new(), Vec::new());
            for &member in pieces[piece] {
                found.clear();
                found.extend(stencils.of(member)[1..].iter().map(|&other| {
                    let node = other as usize;
                    let distance_squared = distance_squared(position(member), position(node));
                    Neighbour { node, distance_squared }
                }));
                if let Some(reach) = found
                    .last()
                    .map(Neighbour::distance)
                    .filter(|&reach| cloud.period.crosses(Ball::new(position(member), reach)))
                {
                    let count = found.len();
                    // The margin is for rounding, and the limit on the search may hide some that were found.
                    found.retain(|other| other.distance() > cloud.farthest());
                    cloud.around(member, (1.0 + 1e-9) * reach, |other| found.push(other));
                    found.sort_unstable_by_key(Neighbour::rank);
                    found.truncate(count);
                }
                sums.add(cloud, member, &found);
            }
            sums
        };
        let measured = parallel::map(threads, pieces.len(), measure_piece);
        let mut all = measured.into_iter().fold(Self::new(), Self::merge);
        all.closest = all.closest_of_all(cloud, chosen, threads);
        Ok(all)
    }

    pub(super) fn mean(&self) -> f64 {
        self.sums[0] / self.count
    }

    pub(super) fn std(&self) -> f64 {
        (self.sums[1] / self.count - self.mean().powi(2)).abs().sqrt()
    }

    pub(super) fn spread(&self) -> f64 {
        self.spreads / self.count
    }

    fn new() -> Self {
        Self {
            count: 0.0,
            sums: [0.0; 2],
            spreads: 0.0,
            least: f64::INFINITY,
            closest: Pair::NONE,
            histogram: Histogram::new(),
            reaches: Vec::new(),
        }
    }

    fn add<const D: usize>(&mut self, cloud: &Cloud<D>, member: usize, nearest: &[Neighbour]) {
        self.reaches.push(nearest.last().map_or(f64::INFINITY, Neighbour::distance));
        let (Some(first), Some(last)) = (nearest.first(), nearest.last()) else {
            return;
        };
        let h = cloud.members[member].node.h;
        let mut mean = 0.0;
        for &other in nearest {
            mean += other.distance() / (h * nearest.len() as f64);
            self.histogram.add(other.distance() / h);
            self.closest = self.closest.closer(Pair::new(cloud, member, other));
        }
        self.count += 1.0;
        self.sums = [self.sums[0] + mean, self.sums[1] + mean * mean];
        self.spreads += (last.distance() - first.distance()) / h;
        self.least = self.least.min(first.distance() / h);
    }

    fn merge(mut self, other: Self) -> Self {
        self.count += other.count;
        self.sums = [self.sums[0] + other.sums[0], self.sums[1] + other.sums[1]];
        self.spreads += other.spreads;
        self.least = self.least.min(other.least);
        self.closest = self.closest.closer(other.closest);
        self.histogram.merge(&other.histogram);
        self.reaches.extend(other.reaches);
        self
    }

    /// A coarse node beside a fine region may be too close to a node beyond its nearest few.
    fn closest_of_all<const D: usize>(
        &self,
        cloud: &Cloud<D>,
        chosen: &[usize],
        threads: usize,
    ) -> Pair {
        let search_piece = |piece: usize| {
            let mut closest = self.closest;
            for (&member, &reach) in
                chosen.iter().zip(&self.reaches).skip(piece * PIECE).take(PIECE)
            {
                let node = cloud.members[member].node;
                if reach < closest.ratio * node.h {
                    cloud.around(member, closest.ratio * node.h, |other| {
                        closest = closest.closer(Pair::new(cloud, member, other))
                    });
                }
            }
            closest
        };
        let closest = parallel::map(threads, chosen.len().div_ceil(PIECE), search_piece);
        closest.into_iter().fold(self.closest, Pair::closer)
    }
}
