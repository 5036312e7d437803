//! Radius queries around every point of the tree, each with its own radius. The points of one leaf
//! share a single traversal.

use std::array::from_fn;

use super::{KdTree, Subtree};
use crate::geometry::vector::distance_squared;

impl<const D: usize> KdTree<D> {
    /// Calls `visit` with each point of `subtree` in turn, and with all points within its `radius`.
    pub(crate) fn for_each_ball(
        &self,
        subtree: Subtree,
        radius: &dyn Fn(u32) -> f64,
        visit: &mut dyn FnMut(u32, &[u32]),
    ) {
        let mut axes: [Vec<f64>; D] = from_fn(|_| Vec::new());
        let (mut nodes, mut squares, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for leaf in subtree.pieces(1) {
            let (extent, own) = (&self.extents[leaf.index], self.entries(leaf));
            let widest = own.iter().map(|entry| radius(entry.node)).fold(0.0, f64::max);
            nodes.clear();
            axes.iter_mut().for_each(Vec::clear);
            self.leaves_near(
                self.root(),
                [extent.lo, extent.hi],
                widest * widest,
                &mut |entries| {
                    nodes.extend(entries.iter().map(|entry| entry.node));
                    for (axis, list) in axes.iter_mut().enumerate() {
                        list.extend(entries.iter().map(|entry| entry.point[axis]));
                    }
                    true
                },
            );
            squares.resize(nodes.len(), 0.0);
            found.resize(nodes.len(), 0);
            let axes = axes.each_ref().map(|list| &list[..squares.len()]);
            for entry in own {
                for (place, square) in squares.iter_mut().enumerate() {
                    *square = distance_squared(from_fn(|axis| axes[axis][place]), entry.point);
                }
                let (limit, mut count) = (radius(entry.node).powi(2), 0);
                for (&node, &square) in nodes.iter().zip(&squares) {
                    found[count] = node;
                    count += usize::from(square <= limit);
                }
                visit(entry.node, &found[..count]);
            }
        }
    }
}
