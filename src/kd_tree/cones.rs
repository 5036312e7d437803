//! Evaluates the lower envelope of cones, `min_i (v_i + L |x - x_i|)`, over the points `x_i` of a
//! k-d tree, by branch and bound. It is the largest function with Lipschitz constant `L` that is at
//! most `v_i` at each `x_i`, and serves to limit the gradation of a spacing.

use super::{KdTree, Subtree};
use crate::geometry::vector::distance;

/// A cone on each point. All have the same `slope`, and each tip has its own height.
#[derive(Clone, Debug)]
pub(crate) struct Cones {
    slope: f64,
    /// By the number of the point.
    tips: Vec<f64>,
    /// The lowest tip in each subtree.
    lowest: Vec<f64>,
}

impl Cones {
    pub(crate) fn new<const D: usize>(tree: &KdTree<D>, tips: Vec<f64>, slope: f64) -> Self {
        let mut cones = Self { slope, tips, lowest: vec![0.0; tree.extents.len()] };
        cones.note_lowest(tree, tree.root());
        cones
    }

    fn note_lowest<const D: usize>(&mut self, tree: &KdTree<D>, subtree: Subtree) -> f64 {
        self.lowest[subtree.index] = match subtree.children() {
            Some([left, right]) => self.note_lowest(tree, left).min(self.note_lowest(tree, right)),
            None => {
                let tips = tree.entries(subtree).iter().map(|entry| self.tips[entry.node as usize]);
                tips.fold(f64::INFINITY, f64::min)
            }
        };
        self.lowest[subtree.index]
    }

    /// The height of the lowest cone over `point`. `tree` is the one that they were made on.
    pub(crate) fn envelope<const D: usize>(&self, tree: &KdTree<D>, point: [f64; D]) -> f64 {
        self.lower(tree, tree.root(), point, f64::INFINITY)
    }

    /// The lesser of `best` and the envelope of the cones of `subtree`.
    fn lower<const D: usize>(
        &self,
        tree: &KdTree<D>,
        subtree: Subtree,
        point: [f64; D],
        mut best: f64,
    ) -> f64 {
        let Some(children) = subtree.children() else {
            for entry in tree.entries(subtree) {
                best = best.min(
                    self.tips[entry.node as usize] + self.slope * distance(entry.point, point),
                );
            }
            return best;
        };
        let [left, right] = children.map(|child| {
            let gap = tree.extents[child.index].gap_squared(point, point).sqrt();
            (self.lowest[child.index] + self.slope * gap, child)
        });
        for (bound, child) in if left.0 <= right.0 { [left, right] } else { [right, left] } {
            if bound < best {
                best = self.lower(tree, child, point, best);
            }
        }
        best
    }
}
