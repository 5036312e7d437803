//! Evaluates the lower envelope of cones, `min_i (v_i + L max(0, |x - x_i| - r_i))`, over the points `x_i` of a
//! k-d tree, by branch and bound. It is the largest function with Lipschitz constant `L` that is at
//! most `v_i` within `r_i` of each `x_i`, and serves to limit the gradation of a spacing.

use super::{KdTree, Subtree};
use crate::geometry::vector::{distance_squared, greater, lesser};

/// A cone on each point. All have the same `slope`.
#[derive(Clone, Debug)]
pub(crate) struct Cones {
    slope: f64,
    /// In the order of the tree.
    cones: Vec<Cone>,
    /// One that is below all in each subtree.
    lowest: Vec<Cone>,
}

/// The heights of its flat bottom, and of the tip that it would have without that.
#[derive(Clone, Copy, Debug)]
struct Cone {
    bottom: f64,
    tip: f64,
}

impl Cone {
    const NONE: Self = Self { bottom: f64::INFINITY, tip: f64::INFINITY };

    fn under(self, other: Self) -> Self {
        Self { bottom: self.bottom.min(other.bottom), tip: self.tip.min(other.tip) }
    }

    #[inline(always)]
    fn height(self, rise: f64) -> f64 {
        greater(self.bottom, self.tip + rise)
    }
}

impl Cones {
    /// Each of the `bottoms` is a height, and the radius within which its cone has that.
    pub(crate) fn new<const D: usize>(
        tree: &KdTree<D>,
        bottoms: impl Iterator<Item = (f64, f64)>,
        slope: f64,
    ) -> Self {
        let all: Vec<_> =
            bottoms.map(|(bottom, radius)| Cone { bottom, tip: bottom - slope * radius }).collect();
        let cones = tree.order().map(|node| all[node as usize]).collect();
        let mut cones = Self { slope, cones, lowest: vec![Cone::NONE; tree.extents.len()] };
        cones.note_lowest(tree.root());
        cones
    }

    fn note_lowest(&mut self, subtree: Subtree) -> Cone {
        self.lowest[subtree.index] = match subtree.children() {
            Some([left, right]) => self.note_lowest(left).under(self.note_lowest(right)),
            None => self.cones[subtree.start..][..subtree.len]
                .iter()
                .copied()
                .fold(Cone::NONE, Cone::under),
        };
        self.lowest[subtree.index]
    }

    /// The height of the lowest cone over `point`, or `most` if that is less. `tree` is the one that they were made on.
    pub(crate) fn envelope<const D: usize>(
        &self,
        tree: &KdTree<D>,
        point: [f64; D],
        most: f64,
    ) -> f64 {
        self.lower(tree, tree.root(), point, most)
    }

    /// The lesser of `best` and the envelope of the cones of `subtree`.
    fn lower<const D: usize>(
        &self,
        tree: &KdTree<D>,
        subtree: Subtree,
        point: [f64; D],
        mut best: f64,
    ) -> f64 {
        let extent = &tree.extents[subtree.index];
        if self.lowest[subtree.index].height(self.slope * extent.gap_squared(point, point).sqrt())
            >= best
        {
            return best;
        }
        if let Some([left, right]) = subtree.children() {
            let (near, far) = if point[extent.axis as usize] < extent.split {
                (left, right)
            } else {
                (right, left)
            };
            return self.lower(tree, far, point, self.lower(tree, near, point, best));
        }
        for (entry, cone) in tree.entries(subtree).iter().zip(&self.cones[subtree.start..]) {
            let rise = self.slope * distance_squared(entry.point, point).sqrt();
            best = lesser(best, cone.height(rise));
        }
        best
    }
}
