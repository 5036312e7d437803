//! A box of places on a piece of a patch, and the samples at its corners.

use std::array::from_fn;

use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, between, distance_squared, sub};

/// A point of a patch.
#[derive(Clone, Copy)]
pub(super) struct Sample<const D: usize> {
    pub(super) point: [f64; D],
    /// The spacing if it is live, and otherwise how finely to search around it.
    pub(super) h: f64,
    /// Whether it is on the boundary of the whole domain.
    pub(super) live: bool,
}

impl<const D: usize> Sample<D> {
    #[inline]
    pub(super) fn towards(&self, other: &Self, share: f64) -> Self {
        let point = add_scaled(self.point, share, sub(other.point, self.point));
        Self { point, h: self.h + share * (other.h - self.h), live: self.live }
    }
}

/// One piece of a patch.
#[derive(Clone, Copy)]
pub(super) struct PatchPiece<const D: usize> {
    pub(super) number: usize,
    /// On its very rim a piece cannot be told from its neighbours, so it is probed this far in.
    pub(super) inset: [f64; D],
}

/// A box of places on a piece.
pub(super) struct Panel<const D: usize> {
    pub(super) piece: PatchPiece<D>,
    pub(super) lo: [f64; D],
    pub(super) hi: [f64; D],
    /// Bit `axis` of a corner's number says at which end of that axis it is.
    pub(super) corners: Vec<Sample<D>>,
}

impl<const D: usize> Panel<D> {
    pub(super) fn place_of(&self, corner: usize) -> [f64; D] {
        from_fn(|axis| if corner >> axis & 1 == 0 { self.lo[axis] } else { self.hi[axis] })
    }

    pub(super) fn middle(&self) -> [f64; D] {
        between(self.lo, self.hi, 0.5)
    }

    /// The box around its corners.
    pub(super) fn bounds(&self) -> Cuboid<D> {
        Cuboid::around(self.corners.iter().map(|corner| corner.point))
    }

    /// The numbers of the corners at the ends of each edge along `axis`.
    pub(super) fn edges(&self, axis: usize) -> impl Iterator<Item = [usize; 2]> + use<D> {
        let lower = (0..self.corners.len()).filter(move |corner| corner >> axis & 1 == 0);
        lower.map(move |corner| [corner, corner | 1 << axis])
    }

    /// The longest edge along `axis`.
    pub(super) fn length(&self, axis: usize) -> f64 {
        let squared =
            |[a, b]: [usize; 2]| distance_squared(self.corners[a].point, self.corners[b].point);
        self.edges(axis).map(squared).fold(0.0, f64::max).sqrt()
    }

    /// The axis of the longest edge, and its length.
    pub(super) fn longest(&self) -> (usize, f64) {
        let lengths =
            (0..self.corners.len().ilog2() as usize).map(|axis| (axis, self.length(axis)));
        lengths.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
    }

    pub(super) fn least_h(&self) -> f64 {
        self.corners.iter().map(|corner| corner.h).fold(f64::INFINITY, f64::min)
    }

    pub(super) fn mean(&self) -> Sample<D> {
        let rest = self.corners[1..].iter().zip(2..);
        rest.fold(self.corners[0], |mean, (corner, count)| {
            mean.towards(corner, 1.0 / f64::from(count))
        })
    }
}
