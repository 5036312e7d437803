//! The rough parts of meshes, as a mosaic of shards to average over.

use crate::Error;
use crate::geometry::Node;
use crate::geometry::vector::{add_scaled, between, distance_squared, dot, sub, unit};
use crate::kd_tree::KdTree;

/// A point is rough if this many triangles within a spacing of it are jagged. Faint noise leaves
/// gaps between its jags, so one will do if there are three times as many within two spacings.
const LEAST_JAGS: usize = 6;

/// A shard is on the far side of a wall if the cosine between its normal and the wall's is below this.
pub(super) const BEHIND: f64 = -0.3;

/// Points along the triangles that have a jag.
pub(super) struct Jags {
    tree: KdTree<3>,
    /// A number for the triangle of each point.
    triangles: Vec<usize>,
}

impl Jags {
    pub(super) fn new(points: &[[f64; 3]], triangles: Vec<usize>) -> Result<Self, Error> {
        Ok(Self { tree: KdTree::with_threads(points, 1)?, triangles })
    }

    /// Whether enough of them are near `point` to make it rough.
    pub(super) fn crowd(&self, point: [f64; 3], h: f64) -> bool {
        self.tree.nearest(point).is_some_and(|nearest| nearest.distance() <= h)
            && (self.has_within(LEAST_JAGS, point, h)
                || self.has_within(3 * LEAST_JAGS, point, 2.0 * h))
    }

    fn has_within(&self, count: usize, point: [f64; 3], radius: f64) -> bool {
        // A sliver has several points nearby.
        let mut found = Vec::new();
        self.tree.k_nearest(point, 4 * count, &mut found);
        let near = found.iter().filter(|jag| jag.distance() <= radius);
        let mut triangles: Vec<_> = near.map(|jag| self.triangles[jag.node]).collect();
        triangles.sort_unstable();
        triangles.dedup();
        triangles.len() >= count
    }
}

/// A live part of a triangle, well under a spacing across.
pub(in crate::boundary) struct Shard {
    /// In order around it. Two may be equal.
    pub(super) corners: [[f64; 3]; 4],
    pub(super) middle: [f64; 3],
    pub(super) normal: [f64; 3],
    pub(super) area: f64,
    /// The place of its patch among the surfaces, and its group there.
    pub(in crate::boundary) patch: usize,
    pub(in crate::boundary) group: u32,
}

/// The surface in and around the rough parts of the meshes of a domain.
pub(in crate::boundary) struct Mosaic {
    jags: Jags,
    /// All over the rough parts, about half a spacing apart.
    pub(in crate::boundary) sites: Vec<Node<3>>,
    shards: Vec<Shard>,
    tree: KdTree<3>,
}

impl Mosaic {
    pub(super) fn new(jags: Jags, sites: Vec<Node<3>>, shards: Vec<Shard>) -> Result<Self, Error> {
        let middles: Vec<_> = shards.iter().map(|shard| shard.middle).collect();
        Ok(Self { jags, sites, tree: KdTree::with_threads(&middles, 1)?, shards })
    }

    pub(in crate::boundary) fn is_rough(&self, point: [f64; 3], h: f64) -> bool {
        self.jags.crowd(point, h)
    }

    pub(in crate::boundary) fn within(&self, point: [f64; 3], radius: f64) -> Vec<&Shard> {
        let mut shards = Vec::new();
        self.tree.for_each_within(point, radius, |found| shards.push(&self.shards[found.node]));
        shards
    }

    pub(in crate::boundary) fn nearest(&self, point: [f64; 3]) -> Option<&Shard> {
        self.tree.nearest(point).map(|found| &self.shards[found.node])
    }

    /// The mean normal within a spacing of `site`, on the side of a wall that its `own` faces.
    pub(in crate::boundary) fn normal(
        &self,
        Node { position: point, h }: Node<3>,
        own: [f64; 3],
    ) -> [f64; 3] {
        let shards = self.within(point, h);
        let mean = |side: [f64; 3], thickness: f64| {
            let facing = shards.iter().filter(|shard| dot(shard.normal, side) > BEHIND);
            let sum = facing.fold([0.0; 3], |sum, shard| {
                let offset = sub(shard.middle, point).map(|x| x / h);
                let weight = 1.0 - dot(offset, offset) - (dot(offset, side) / thickness).powi(2);
                add_scaled(sum, weight.max(0.0) * shard.area / (h * h), shard.normal)
            });
            if sum == [0.0; 3] { side } else { unit(sum) }
        };
        // The second mean is over a flat lens, which leaves out most of a face beyond an edge.
        mean(mean(own, f64::INFINITY), 0.5)
    }

    /// The point on the rim of a shard that is nearest to `site`, if any is within a spacing.
    pub(super) fn nearest_on_rims(&self, Node { position: point, h }: Node<3>) -> Option<[f64; 3]> {
        let foot = |[from, to]: [[f64; 3]; 2]| {
            let along = sub(to, from);
            let share = dot(sub(point, from), along) / dot(along, along).max(f64::MIN_POSITIVE);
            between(from, to, share.clamp(0.0, 1.0))
        };
        let rims = |&Shard { corners: [a, b, c, d], .. }| [[a, b], [b, c], [c, d], [d, a]];
        closest(point, self.within(point, h).into_iter().flat_map(rims).map(foot))
    }

    /// The corner of a shard that is nearest to `site`, if any is within a spacing.
    pub(super) fn nearest_corner(&self, Node { position: point, h }: Node<3>) -> Option<[f64; 3]> {
        closest(point, self.within(point, h).into_iter().flat_map(|shard| shard.corners))
    }
}

fn closest(point: [f64; 3], all: impl Iterator<Item = [f64; 3]>) -> Option<[f64; 3]> {
    all.min_by(|&a, &b| distance_squared(a, point).total_cmp(&distance_squared(b, point)))
}
