//! The nodes that may bound one cell, the nearest first. Cells are taken in an order that keeps near ones close, so one
//! query of the tree serves a group of them.

use super::shares::Sites;
use crate::geometry::vector::{distance, distance_squared, dot, lesser, sub};
use crate::{Ball, Cuboid};

/// Cells share a query if it is at most this many of their least spacings in radius.
const WIDEST_SHARED: f64 = 7.0;

#[derive(Default)]
pub(super) struct Neighbours<const D: usize> {
    /// The ball of the shared query and the images of the nodes in it, and those of a cell's own query.
    shared: Option<Ball<D>>,
    images: [Vec<[f64; D]>; 2],
    /// The ways to the neighbours, in horizons.
    ways: Vec<[f64; D]>,
    /// The square of each one's distance in the upper half, and its place among the `ways` in the lower.
    keys: Vec<u64>,
}

impl<const D: usize> Neighbours<D> {
    /// Prepares for the cells of a `group` of sites.
    pub(super) fn share(&mut self, all: &Sites<D>, group: &[u32]) {
        let nodes = || group.iter().map(|&site| all.sites[site as usize] as usize);
        let bounds = Cuboid::around(nodes().map(|node| all.nodes.positions[node]));
        let h = nodes().map(|node| all.nodes.spacings[node]).fold(f64::INFINITY, lesser);
        self.shared = Some(Ball::new(bounds.centre(), bounds.radius() + 2.0 * h))
            .filter(|ball| ball.radius < WIDEST_SHARED * h);
        if let Some(ball) = self.shared {
            query(all, ball, &mut self.images[0]);
        }
    }

    /// Finds those within twice the `horizon` of `centre`.
    pub(super) fn gather(&mut self, all: &Sites<D>, centre: [f64; D], horizon: f64) {
        let reach = 2.0 * horizon;
        let is_own = self
            .shared
            .is_none_or(|ball| distance(ball.centre, centre) + 1.001 * reach > ball.radius);
        if is_own {
            query(all, Ball::new(centre, 1.001 * reach), &mut self.images[1]);
        }
        let images = &self.images[usize::from(is_own)];
        self.ways.resize(self.ways.len().max(images.len()), [0.0; D]);
        // A branch on the distance would be too hard to predict.
        let mut count = 0;
        for &image in images {
            let squared = distance_squared(image, centre);
            self.ways[count] = image;
            count += usize::from((squared > 0.0) & (squared <= reach * reach));
        }
        self.keys.clear();
        for (place, way) in (0..).zip(&mut self.ways[..count]) {
            *way = sub(*way, centre).map(|x| x * (1.0 / horizon));
            self.keys.push(u64::from((dot(*way, *way) as f32).to_bits()) << 32 | place);
        }
        self.keys.sort_unstable();
        // The order must not depend on the tree, which differs between ranks.
        for tied in self.keys.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1)
        {
            crate::util::sorting::sort_by_key(tied, |&key| {
                self.ways[key as u32 as usize].map(f64::to_bits)
            });
        }
    }

    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    /// The way to the one at this `place` in their order.
    #[inline]
    pub(super) fn way(&self, place: usize) -> [f64; D] {
        self.ways[self.keys[place] as u32 as usize]
    }
}

fn query<const D: usize>(
    Sites { nodes, sites, tree, .. }: &Sites<D>,
    ball: Ball<D>,
    images: &mut Vec<[f64; D]>,
) {
    images.clear();
    tree.for_each_image_within(&nodes.period, ball, |other, shift| {
        images.push(nodes.period.shifted(nodes.positions[sites[other.node] as usize], shift));
    });
}
