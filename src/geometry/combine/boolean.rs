//! Union, intersection and difference.

use crate::geometry::batch::{subtract, test_where};
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// The points in either of two shapes: see [`Shape::union`](super::Shape::union).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Union<A, B>(pub(super) A, pub(super) B);

/// The points in both of two shapes: see [`Shape::intersection`](super::Shape::intersection).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intersection<A, B>(pub(super) A, pub(super) B);

/// The points in one shape and not in another: see [`Shape::difference`](super::Shape::difference).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Difference<A, B>(pub(super) A, pub(super) B);

impl<const D: usize, A: Domain<D>, B: Domain<D>> Domain<D> for Union<A, B> {
    fn bounds(&self) -> Cuboid<D> {
        self.0.bounds().hull(&self.1.bounds())
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.0.contains(point) || self.1.contains(point)
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.0.contains_many(points, inside);
        test_where(false, points, inside, &|points, inside| self.1.contains_many(points, inside));
    }

    fn prefers_batches(&self) -> bool {
        self.0.prefers_batches() || self.1.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.0.overlap(block).opposite().and(self.1.overlap(block).opposite()).opposite()
    }

    fn surface(&self) -> Surface<'_, D> {
        self.0.surface().joined(self.1.surface())
    }
}

impl<const D: usize, A: Domain<D>, B: Domain<D>> Domain<D> for Intersection<A, B> {
    fn bounds(&self) -> Cuboid<D> {
        self.0.bounds().clipped(&self.1.bounds())
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.0.contains(point) && self.1.contains(point)
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.0.contains_many(points, inside);
        test_where(true, points, inside, &|points, inside| self.1.contains_many(points, inside));
    }

    fn prefers_batches(&self) -> bool {
        self.0.prefers_batches() || self.1.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.0.overlap(block).and(self.1.overlap(block))
    }

    fn surface(&self) -> Surface<'_, D> {
        self.0.surface().intersected(self.1.surface())
    }
}

impl<const D: usize, A: Domain<D>, B: Domain<D>> Domain<D> for Difference<A, B> {
    fn bounds(&self) -> Cuboid<D> {
        self.0.bounds()
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.0.contains(point) && !self.1.contains(point)
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.0.contains_many(points, inside);
        subtract(points, inside, &|points, inside| self.1.contains_many(points, inside));
    }

    fn prefers_batches(&self) -> bool {
        self.0.prefers_batches() || self.1.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.0.overlap(block).and(self.1.overlap(block).opposite())
    }

    fn surface(&self) -> Surface<'_, D> {
        self.0.surface().less(self.1.surface())
    }
}
