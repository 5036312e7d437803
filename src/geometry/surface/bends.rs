//! Remembers where wide facets meet at a shallow angle. Such facets probably stand for a curved face.

use super::{Foot, SHARP};
use crate::geometry::vector::dot;

/// So many are kept for one shape.
const MOST: usize = 32;

/// The cosine of the least bend that counts: 1°.
const LEAST: f64 = 0.999_848;

#[derive(Clone, Copy)]
pub(crate) struct ShallowBend<const D: usize> {
    /// On the edge between the facets, with the normal of one.
    pub(crate) foot: Foot<D>,
    pub(crate) cosine: f64,
    /// That of the narrower facet, across the edge.
    pub(crate) width: f64,
}

/// The widest of those that were offered.
#[derive(Default)]
pub(crate) struct ShallowBends<const D: usize>(pub(crate) Vec<ShallowBend<D>>);

impl<const D: usize> ShallowBends<D> {
    /// Looks at an edge between flat facets with these `normals`. `place` gives its foot and its width.
    pub(super) fn offer(&mut self, [a, b]: [[f64; D]; 2], place: impl FnOnce() -> (Foot<D>, f64)) {
        let cosine = dot(a, b);
        if (SHARP..LEAST).contains(&cosine) {
            let (foot, width) = place();
            let rank = self.0.partition_point(|known| known.width >= width);
            if rank < MOST {
                self.0.truncate(MOST - 1);
                self.0.insert(rank, ShallowBend { foot, cosine, width });
            }
        }
    }
}
