//! A domain given by a closure.

use std::fmt;

use super::{Cuboid, Domain, Overlap};

/// The points of a box for which a closure holds.
///
/// ```
/// use nodefill::{Domain, Region};
///
/// let triangle = Region::new([0.0, 0.0], [1.0, 1.0], |[x, y]| x + y < 1.0);
/// assert!(triangle.contains([0.2, 0.2]));
/// ```
#[derive(Clone, Copy)]
pub struct Region<const D: usize, F> {
    bounds: Cuboid<D>,
    inside: F,
}

impl<const D: usize, F: Fn([f64; D]) -> bool + Sync> Region<D, F> {
    /// The points between the corners `lo` and `hi` that are `inside`, which is asked of no others.
    pub fn new(lo: [f64; D], hi: [f64; D], inside: F) -> Self {
        Self { bounds: Cuboid::new(lo, hi), inside }
    }
}

impl<const D: usize, F: Fn([f64; D]) -> bool + Sync> Domain<D> for Region<D, F> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.bounds.contains(point) && (self.inside)(point)
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.bounds.overlap(block).and(Overlap::Unknown)
    }
}

impl<const D: usize, F> fmt::Debug for Region<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Region").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}
