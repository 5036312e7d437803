//! A bounding volume hierarchy (an R-tree) over a fixed list of axis-aligned boxes, to find those
//! that intersect a given box.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Cuboid;

/// A fixed list of boxes.
#[derive(Clone, Debug)]
pub(super) struct BoxTree<const D: usize>(RTree<GeomWithData<Rectangle<[f64; D]>, usize>>);

impl<const D: usize> BoxTree<D> {
    pub(super) fn new(boxes: impl IntoIterator<Item = Cuboid<D>>) -> Self {
        let entry =
            |(place, Cuboid { lo, hi })| GeomWithData::new(Rectangle::from_corners(lo, hi), place);
        Self(RTree::bulk_load(boxes.into_iter().enumerate().map(entry).collect()))
    }

    /// The indices of the boxes that meet `block`.
    pub(super) fn meeting(&self, block: Cuboid<D>) -> impl Iterator<Item = usize> {
        let found = self.0.locate_in_envelope_intersecting(AABB::from_corners(block.lo, block.hi));
        found.map(|entry| entry.data)
    }
}
