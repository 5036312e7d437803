//! The true shape over a flat mesh or polygon: that of curved elements, or one fitted to the vertices.
//!
//! Each flat facet has a [`Piece`] of a polynomial [`Patch`] over it, with the same corners. The repair, the
//! orientation and the inside test all work on the flat facets. A point near the boundary is first carried
//! over to where it would be if the pieces were pressed flat, so no ray ever has to meet a curved face.

mod patch;
mod piece;
pub(super) mod smooth;

use std::array::from_fn;
use std::sync::Arc;

#[cfg(feature = "files")]
pub(crate) use patch::MAX_ORDER;
pub(crate) use patch::{Lattice, Patch};
pub(crate) use piece::{CurvedSegment, Piece};
pub(super) use piece::{Weights, blend, corner};

use super::surface::{Facet, Faceted, least_slack, normal_of};
use super::vector::{add_scaled, distance, dot, norm, sub};
use super::{Cuboid, Overlap};

/// A piece is sampled at the thirds of its sides and in its middle. A cubic strays at most this much more
/// from its facet between those points.
const BETWEEN_SAMPLES: f64 = 1.5;

/// A piece that turns by a small angle is taken to be within this many times its bulge and the square of
/// that angle of the shape that it stands for.
const ERROR_FACTOR: f64 = 10.0;

/// A piece that strays more than this share of its length from its facet is part of a tangled element, and
/// stays flat. An arc of 120° strays less.
const TANGLED: f64 = 0.5;

/// The piece over a facet.
#[derive(Debug)]
pub(super) struct Bulge<const D: usize> {
    pub(super) piece: Piece<D, D>,
    /// No point of it is farther than this from the flat point with the same weights.
    pub(super) height: f64,
    /// The same along the normal of the facet alone. It is 0 where only the rim of a flat face is curved.
    pub(super) rise: f64,
    /// Normals at its corners, to be blended in place of its own. Across a fitted sliver, the slightest
    /// error in height would tilt that.
    pub(super) normals: Option<[[f64; D]; D]>,
}

/// Where the pieces come from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a, const D: usize> {
    #[cfg_attr(not(feature = "files"), allow(dead_code, reason = "only files have elements"))]
    Elements,
    /// A fit to the vertices, which may give the normals at the corners of each facet.
    Fit(&'a dyn Fn(usize) -> Option<[[f64; D]; D]>),
}

#[derive(Clone)]
pub(super) struct Curving<const D: usize> {
    /// For each facet, unless it is flat.
    pub(super) bulges: Vec<Option<Arc<Bulge<D>>>>,
    facets: Faceted<D>,
    /// The greatest of any bulge.
    height: f64,
    /// Those of the pieces, with a margin, and those of the flat facets.
    pub(super) bounds: Cuboid<D>,
    pub(super) flat_bounds: Cuboid<D>,
    /// How far apart neighbouring pieces may be where a crack between them was closed.
    pub(super) slack: f64,
    /// How far the pieces may be from the shape that they stand for.
    pub(super) precision: f64,
    /// Whether the pieces are a guess from the vertices, and so as noisy as those.
    is_fitted: bool,
}

impl<const D: usize> Curving<D> {
    /// From the `corners` of each facet and a piece that covers it, unless all are flat.
    pub(super) fn new(
        corners: &[[[f64; D]; D]],
        piece_of: &dyn Fn(usize) -> Option<Piece<D, D>>,
        origin: Origin<D>,
    ) -> Option<Self> {
        let flat_bounds = Cuboid::around(corners.iter().flatten().copied());
        let mut bounds = flat_bounds;
        let rounding = least_slack(&bounds) / 8.0;
        let (mut highest, mut slack, mut precision) = (0.0_f64, 0.0_f64, 0.0_f64);
        let mut bulge = |(facet, flat): (usize, &[[f64; D]; D])| {
            let given = piece_of(facet)?;
            // The repair may have turned or split the facet, or moved its corners.
            let places = flat.map(|vertex| given.locate(vertex));
            let piece = given.part(places.map(|(weights, _)| weights));
            let offsets = samples::<D>().map(|weights| {
                sub(piece.point(weights), blend(flat, weights)).map(|x| BETWEEN_SAMPLES * x)
            });
            let height = offsets.into_iter().map(norm).fold(0.0, f64::max);
            let length =
                (0..D).map(|at| distance(flat[at], flat[(at + 1) % D])).fold(0.0, f64::max);
            if height <= rounding || height > TANGLED * length {
                return None;
            }
            let (own, reach) = (Cuboid::around(*flat), Cuboid::around(offsets));
            let [lo, hi] =
                [(own.lo, reach.lo), (own.hi, reach.hi)].map(|(a, b)| add_scaled(a, 1.0, b));
            bounds = bounds.hull(&Cuboid::new(lo, hi));
            let gap = places.iter().map(|place| place.1).fold(0.0, f64::max);
            slack = slack.max(if gap > rounding { 4.0 * gap } else { 0.0 });
            let turn = 8.0 * height / length;
            precision = precision.max(height * (ERROR_FACTOR * turn * turn).min(1.0));
            highest = highest.max(height);
            let normals =
                if let Origin::Fit(normals_of) = origin { normals_of(facet) } else { None };
            let normal = normal_of(*flat);
            let rise = offsets
                .into_iter()
                .map(|offset| dot(offset, normal).abs())
                .fold(rounding, f64::max);
            Some(Arc::new(Bulge { piece, height, rise, normals }))
        };
        let bulges: Vec<_> = corners.iter().enumerate().map(&mut bulge).collect();
        (highest > 0.0).then(|| {
            let facet = |(&flat, bulge): (_, &Option<_>)| Facet::new(flat, 0).under(bulge.clone());
            let facets = Faceted::new(corners.iter().zip(&bulges).map(facet).collect());
            let is_fitted = matches!(origin, Origin::Fit(_));
            Self {
                bulges,
                facets,
                height: highest,
                bounds,
                flat_bounds,
                slack,
                precision,
                is_fitted,
            }
        })
    }

    /// Whether the bends between the facets of a shape with this `curving` may be noise.
    pub(super) fn may_be_noisy(curving: Option<&Self>) -> bool {
        curving.is_none_or(|curving| curving.is_fitted)
    }

    /// A point that is in the flat shape just if `point` is in the curved one.
    ///
    /// It has the same offset from the flat facet as `point` has from the closest point of the pieces.
    pub(super) fn pressed_flat(
        &self,
        point: [f64; D],
        flat_overlap: impl Fn(&Cuboid<D>) -> Overlap,
    ) -> [f64; D] {
        if flat_overlap(&Cuboid::new(point, point).grown(self.height)) != Overlap::Unknown {
            return point;
        }
        // Between a facet and its piece, a point is within the height of that piece.
        let offset = self.facets.offset_to_flat(point, self.height);
        offset.map_or(point, |offset| add_scaled(point, 1.0, offset))
    }

    /// A block that a flat shape must hold or miss for the one with this `curving` to do so with `block`.
    #[inline]
    pub(super) fn widened(curving: Option<&Self>, block: &Cuboid<D>) -> Cuboid<D> {
        curving.map_or(*block, |curving| block.grown(curving.height))
    }
}

/// The weights of the thirds of each side of a facet, and of its middle.
fn samples<const D: usize>() -> [Weights<D>; 7] {
    from_fn(|sample| {
        let (near, far) = (sample % D, (sample + 1 + sample / 3 % (D - 1)) % D);
        let third = add_scaled(corner(near).map(|x| x * 2.0 / 3.0), 1.0 / 3.0, corner(far));
        if sample < 6 { third } else { [1.0 / D as f64; D] }
    })
}
