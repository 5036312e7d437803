//! [`Cuboid`]: an axis-aligned box. It is a domain, and also serves as the bounding box of
//! everything else.

use std::array::from_fn;

use super::vector::{distance_squared, greater, lesser, norm};
use super::{Domain, Overlap, Surface};
use crate::Error;

/// A closed axis-aligned box: a domain, and the bounds of every other domain.
///
/// ```
/// use nodefill::{Cuboid, Domain};
///
/// assert!(Cuboid::new([0.0, 0.0], [2.0, 1.0]).contains([1.5, 0.5]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cuboid<const D: usize> {
    pub(crate) lo: [f64; D],
    pub(crate) hi: [f64; D],
}

impl<const D: usize> Cuboid<D> {
    /// The box from the corner `lo` to the corner `hi`. It is empty if `lo` exceeds `hi` on any axis.
    pub fn new(lo: [f64; D], hi: [f64; D]) -> Self {
        Self { lo, hi }
    }

    /// The corner with the least coordinates.
    pub fn lo(&self) -> [f64; D] {
        self.lo
    }

    /// The corner with the greatest coordinates.
    pub fn hi(&self) -> [f64; D] {
        self.hi
    }

    /// The least box that holds `points`.
    pub(crate) fn around(points: impl IntoIterator<Item = [f64; D]>) -> Self {
        let empty = Self::new([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
        points.into_iter().fold(empty, |all, point| all.hull(&Self::new(point, point)))
    }

    pub(crate) fn centre(&self) -> [f64; D] {
        from_fn(|axis| 0.5 * (self.lo[axis] + self.hi[axis]))
    }

    pub(crate) fn longest_axis(&self) -> usize {
        let sides = self.sides();
        (0..D).fold(0, |longest, axis| if sides[axis] > sides[longest] { axis } else { longest })
    }

    pub(crate) fn halves(&self, axis: usize) -> [Self; 2] {
        let (mut lower, mut upper) = (*self, *self);
        lower.hi[axis] = self.centre()[axis];
        upper.lo[axis] = lower.hi[axis];
        [lower, upper]
    }

    pub(crate) fn sides(&self) -> [f64; D] {
        from_fn(|axis| self.hi[axis] - self.lo[axis])
    }

    /// The distance from the centre to a corner.
    pub(crate) fn radius(&self) -> f64 {
        0.5 * norm(self.sides())
    }

    /// The greatest absolute value of a coordinate, which sets the size of their rounding errors.
    pub(crate) fn magnitude(&self) -> f64 {
        self.lo.iter().chain(&self.hi).fold(0.0, |most, x| most.max(x.abs()))
    }

    /// Fails unless the distances among its corners and the `others` can be squared.
    pub(crate) fn check_range(&self, others: &[[f64; D]]) -> Result<(), Error> {
        let Self { lo, hi } = self;
        if [lo, hi].into_iter().chain(others).flatten().all(|x| x.abs() < 1e140) {
            return Ok(());
        }
        let reason = format!("the bounds {lo:?} to {hi:?} are not finite, or reach beyond 1e140");
        Err(Error::geometry(reason))
    }

    /// An upper bound on the rounding error of one coordinate within the box.
    pub(crate) fn rounding(&self) -> f64 {
        self.magnitude() * f64::EPSILON
    }

    /// The point of the box that is nearest to `point`.
    #[inline]
    pub(crate) fn clamp(&self, point: [f64; D]) -> [f64; D] {
        from_fn(|axis| lesser(greater(point[axis], self.lo[axis]), self.hi[axis]))
    }

    #[inline]
    pub(crate) fn distance_squared(&self, point: [f64; D]) -> f64 {
        distance_squared(self.clamp(point), point)
    }

    /// The least box that holds this one and `other`.
    #[inline]
    pub(crate) fn hull(&self, other: &Self) -> Self {
        Self {
            lo: from_fn(|axis| lesser(other.lo[axis], self.lo[axis])),
            hi: from_fn(|axis| greater(other.hi[axis], self.hi[axis])),
        }
    }

    /// The box with every face moved out by `margin`.
    pub(crate) fn grown(&self, margin: f64) -> Self {
        Self::new(self.lo.map(|x| x - margin), self.hi.map(|x| x + margin))
    }

    /// What this box has in common with `other`.
    pub(crate) fn clipped(&self, other: &Self) -> Self {
        Self {
            lo: from_fn(|axis| self.lo[axis].max(other.lo[axis])),
            hi: from_fn(|axis| self.hi[axis].min(other.hi[axis])),
        }
    }

    /// Whether the boxes have a point in common.
    pub(crate) fn meets(&self, other: &Self) -> bool {
        (0..D).all(|axis| self.lo[axis] <= other.hi[axis] && other.lo[axis] <= self.hi[axis])
    }
}

impl<const D: usize> Domain<D> for Cuboid<D> {
    fn bounds(&self) -> Cuboid<D> {
        *self
    }

    #[inline]
    fn contains(&self, point: [f64; D]) -> bool {
        (0..D).all(|axis| self.lo[axis] <= point[axis] && point[axis] <= self.hi[axis])
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        if self.contains(block.lo) && self.contains(block.hi) {
            Overlap::Inside
        } else if self.meets(block) {
            Overlap::Unknown
        } else {
            Overlap::Outside
        }
    }

    fn surface(&self) -> Surface<'_, D> {
        Surface::of_cuboid(*self)
    }
}
