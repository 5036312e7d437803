//! Telling which nodes of a region's surface lie between two regions, by what is just around them.

use std::array::from_fn;

use super::bracket::Bracket;
use super::context::Context;
use super::sieve::BoundaryNode;
use crate::Error;
use crate::geometry::partition::Partition;
use crate::geometry::vector::{add_scaled, basis_across, dot, mean_direction, sub, unit};
use crate::kd_tree::KdTree;

/// The surroundings are probed this many spacings away, which is well beyond the error of a traced crease.
const REACH: f64 = 2e-3;

/// A node where an interface meets the boundary takes the group of one of this many nearest.
const NEAREST: usize = 8;

/// A point within this many spacings of a plane lies in it.
const LEVEL: f64 = 1e-4;

pub(super) struct Interfaces<'a, const D: usize> {
    /// Of the whole domain.
    pub(super) context: &'a Context<'a, D>,
    pub(super) partition: &'a Partition<'a, D>,
    /// The most that any sheet may be from where its inside test changes.
    pub(super) slack: f64,
}

/// What is just around a node.
#[derive(Default)]
struct Vicinity<const D: usize> {
    /// Each once. Those behind and ahead of the node come first.
    regions: Vec<u32>,
    /// The directions that lead out of the domain.
    exits: Vec<[f64; D]>,
}

impl<const D: usize> Interfaces<'_, D> {
    /// Whether two regions meet at `node`.
    pub(super) fn pass_through(&self, node: &BoundaryNode<D>) -> bool {
        self.around(node).regions.len() > 1
    }

    fn reach(&self, node: &BoundaryNode<D>) -> f64 {
        REACH * node.h + 4.0 * self.slack
    }

    fn around(&self, node: &BoundaryNode<D>) -> Vicinity<D> {
        let (mut axes, mut vicinity) = (basis_across(node.normal), Vicinity::default());
        axes[D - 1] = node.normal;
        // Only in up to three dimensions do the creases where more than two things meet get nodes.
        for number in 1..3_usize.pow(D.min(3) as u32) {
            let digits: [f64; D] =
                from_fn(|at| [0.0, -1.0, 1.0][number / 3_usize.pow(at.min(3) as u32) % 3]);
            let add = |sum, at: usize| add_scaled(sum, digits[at], axes[D - 1 - at]);
            let direction = unit((0..D).fold([0.0; D], add));
            match self.partition.locate(add_scaled(node.point, self.reach(node), direction)) {
                None => vicinity.exits.push(direction),
                Some(region) if !vicinity.regions.contains(&region) => {
                    vicinity.regions.push(region)
                }
                Some(_) => {}
            }
        }
        vicinity
    }

    /// Moves the interface nodes to the end, and gives the regions behind and ahead of all `nodes`.
    ///
    /// Those whose group is below `own_groups` come from the domain's surface. Any other that is on it
    /// becomes a boundary node too, with the domain's normal and group there.
    pub(super) fn sort_out(
        &self,
        nodes: &mut Vec<BoundaryNode<D>>,
        own_groups: u32,
    ) -> Result<Vec<[u32; 2]>, Error> {
        let own: Vec<_> = nodes.iter().copied().filter(|node| node.group < own_groups).collect();
        let tree = KdTree::with_threads(&own.iter().map(|node| node.point).collect::<Vec<_>>(), 1)?;
        let (mut outer, mut inner, mut near) = (Vec::new(), Vec::new(), Vec::new());
        for mut node in nodes.drain(..) {
            self.context.go_on()?;
            if node.group < own_groups {
                outer.push((node, [self.region_behind(&node); 2]));
                continue;
            }
            let Vicinity { regions, exits } = self.around(&node);
            match regions[..] {
                [from, to, ..] if exits.is_empty() && from > to => inner.push((node, [from, to])),
                [to, from, ..] if exits.is_empty() => {
                    node.normal = node.normal.map(|x| -x + 0.0);
                    inner.push((node, [from, to]));
                }
                [region, ..] if !exits.is_empty() => {
                    tree.k_nearest(node.point, NEAREST, &mut near);
                    let near: Vec<_> = near.iter().map(|found| own[found.node]).collect();
                    outer.extend(
                        self.on_boundary(node, mean_direction(exits), &near)
                            .map(|node| (node, [region; 2])),
                    );
                }
                _ => {}
            }
        }
        let regions;
        (*nodes, regions) = outer.into_iter().chain(inner).unzip();
        Ok(regions)
    }

    fn region_behind(&self, node: &BoundaryNode<D>) -> u32 {
        let behind = add_scaled(node.point, -self.reach(node), node.normal);
        let found =
            self.partition.locate(behind).or_else(|| self.around(node).regions.first().copied());
        found.unwrap_or_else(|| self.partition.region_at(node.point))
    }

    /// `node` with the normal and the group of the domain there. `hint` leads out of the domain, and
    /// `near` are the nearest of its own nodes.
    fn on_boundary(
        &self,
        node: BoundaryNode<D>,
        hint: [f64; D],
        near: &[BoundaryNode<D>],
    ) -> Option<BoundaryNode<D>> {
        // A node of the same flat face or straight edge has the exact normal.
        let is_level = |other: &&BoundaryNode<D>| {
            dot(sub(other.point, node.point), other.normal).abs() < LEVEL * node.h
        };
        let facing = |a: &&BoundaryNode<D>, b: &&BoundaryNode<D>| {
            dot(b.normal, hint).total_cmp(&dot(a.normal, hint))
        };
        if let Some(&BoundaryNode { normal, group, .. }) =
            near.iter().filter(is_level).min_by(facing)
        {
            return Some(BoundaryNode { normal, group, ..node });
        }
        let (context, reach) = (self.context, self.reach(&node));
        let [inside, outside] = [-reach, reach].map(|by| add_scaled(node.point, by, hint));
        let point = context.narrow(Bracket { inside, outside }, 0.0).inside;
        let normal = context.normal(point, hint, context.small(node.h, 1e-5, 1e5)).unwrap_or(hint);
        let other = near.iter().find(|other| dot(other.normal, normal) > 0.9).or(near.first())?;
        Some(BoundaryNode { normal, group: other.group, ..node })
    }
}
