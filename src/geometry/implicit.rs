//! A domain given by a level-set function.

use std::fmt;

use super::{Cuboid, Domain, Overlap};

/// The points of a box at which a function is zero or negative.
///
/// The function need not be a distance, nor smooth: the kinks that `min`, `max` and `abs` make
/// become corners and sharp edges.
///
/// ```
/// use nodefill::{Domain, Implicit};
///
/// let rounded = Implicit::new([-2.0; 2], [2.0; 2], |[x, y]| x.powi(4) + y.powi(4) - 1.0);
/// assert!(rounded.contains([0.8, 0.8]));
/// ```
#[derive(Clone, Copy)]
pub struct Implicit<const D: usize, F> {
    bounds: Cuboid<D>,
    level: F,
}

impl<const D: usize, F: Fn([f64; D]) -> f64 + Sync> Implicit<D, F> {
    /// The points between the corners `lo` and `hi` whose `level` is at most zero, and not NaN.
    pub fn new(lo: [f64; D], hi: [f64; D], level: F) -> Self {
        Self { bounds: Cuboid::new(lo, hi), level }
    }
}

impl<const D: usize, F: Fn([f64; D]) -> f64 + Sync> Domain<D> for Implicit<D, F> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.bounds.contains(point) && (self.level)(point) <= 0.0
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.bounds.overlap(block).and(Overlap::Unknown)
    }
}

impl<const D: usize, F> fmt::Debug for Implicit<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Implicit").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}
