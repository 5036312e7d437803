//! [`Ball`]: an interval, disc or ball in any dimension. It is a domain, and also the region of a
//! range query.

use std::array::from_fn;

use super::vector::{distance_squared, norm};
use super::{Cuboid, Domain, Overlap, Surface};

/// A closed ball: an interval, a disc, or its like in more dimensions.
///
/// ```
/// use nodefill::{Ball, Domain};
///
/// assert!(!Ball::new([0.0, 0.0], 1.0).contains([0.8, 0.8]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball<const D: usize> {
    pub(crate) centre: [f64; D],
    pub(crate) radius: f64,
}

impl<const D: usize> Ball<D> {
    /// The points within `radius` of `centre`. It is empty if `radius` is negative.
    pub fn new(centre: [f64; D], radius: f64) -> Self {
        Self { centre, radius }
    }
}

impl<const D: usize> Domain<D> for Ball<D> {
    fn bounds(&self) -> Cuboid<D> {
        Cuboid::new(self.centre.map(|x| x - self.radius), self.centre.map(|x| x + self.radius))
    }

    #[inline]
    fn contains(&self, point: [f64; D]) -> bool {
        distance_squared(point, self.centre) <= self.radius * self.radius.abs()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let below: [f64; D] = from_fn(|axis| block.lo[axis] - self.centre[axis]);
        let above: [f64; D] = from_fn(|axis| self.centre[axis] - block.hi[axis]);
        if norm::<D>(from_fn(|axis| below[axis].max(above[axis]).max(0.0))) > self.radius {
            Overlap::Outside
        } else if norm::<D>(from_fn(|axis| below[axis].min(above[axis]))) < self.radius {
            Overlap::Inside
        } else {
            Overlap::Unknown
        }
    }

    fn surface(&self) -> Surface<'_, D> {
        Surface::of_ball(*self)
    }
}
