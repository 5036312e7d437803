//! A domain without the films that CSG leaves where two faces were meant to coincide.
//!
//! A pocket that is cut from a block up to its very top may leave a lid, as thick as the rounding of the
//! pocket's file or without any thickness. That is no part of the domain, and no node may land in it.

use std::array::from_fn;
use std::sync::OnceLock;

use super::query::Boundary;
use crate::geometry::batch::test_where;
use crate::geometry::surface::least_slack;
use crate::geometry::vector::add_scaled;
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// No film is thicker than this share of the domain's radius, however imprecise its files are.
const THICKEST: f64 = 1e-3;

/// The directions of the probes differ in the signs of this many coordinates.
const SIGNS: usize = 6;

/// Calls `work` with `domain`, less any films.
pub(crate) fn without_films<const D: usize, T>(
    domain: &dyn Domain<D>,
    work: impl FnOnce(&dyn Domain<D>) -> T,
) -> T {
    let (surface, bounds) = (domain.surface(), domain.bounds());
    let precisions = surface.operands.iter().map(|operand| operand.precision.max(operand.slack));
    let thickness =
        precisions.fold(0.0, f64::max).min(THICKEST * bounds.radius()).max(least_slack(&bounds));
    let solid = WithoutFilms { domain, thickness, boundary: OnceLock::new() };
    work(if surface.may_have_films && thickness.is_finite() { &solid } else { domain })
}

struct WithoutFilms<'a, const D: usize> {
    domain: &'a dyn Domain<D>,
    thickness: f64,
    boundary: OnceLock<Boundary<'a, D>>,
}

impl<const D: usize> WithoutFilms<'_, D> {
    /// A point a few thicknesses from `point`, in one of the directions that the bits of `signs` number.
    /// They lie in no face that users draw.
    fn beside(&self, point: [f64; D], signs: usize) -> [f64; D] {
        let sign = |axis: usize| [1.0, -1.0][signs >> (axis % SIGNS) & 1];
        let direction = from_fn(|axis| sign(axis) * (1.0 + 1.3 * axis as f64).sqrt());
        add_scaled(point, 4.0 * self.thickness, direction)
    }

    /// For a `point` of the domain with none of that in the first direction.
    #[cold]
    fn is_in_film(&self, point: [f64; D]) -> bool {
        let boundary = || self.boundary.get_or_init(|| Boundary::new(self.domain, None));
        !(1..1 << D.min(SIGNS)).rev().any(|signs| self.domain.contains(self.beside(point, signs)))
            && boundary().is_doubled(point, self.thickness)
    }
}

impl<const D: usize> Domain<D> for WithoutFilms<'_, D> {
    fn bounds(&self) -> Cuboid<D> {
        self.domain.bounds()
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.domain.contains(point)
            && (self.domain.contains(self.beside(point, 0)) || !self.is_in_film(point))
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.domain.contains_many(points, inside);
        test_where(true, points, inside, &|points, inside| {
            self.domain.contains_many(
                &Vec::from_iter(points.iter().map(|&at| self.beside(at, 0))),
                inside,
            );
            points
                .iter()
                .zip(inside)
                .for_each(|(&at, inside)| *inside = *inside || !self.is_in_film(at));
        });
    }

    fn prefers_batches(&self) -> bool {
        self.domain.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.domain.overlap(block)
    }

    fn surface(&self) -> Surface<'_, D> {
        Surface { original: Some(self.domain), ..self.domain.surface() }
    }
}
