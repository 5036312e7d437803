//! The trait [`Spacing`], which gives the node spacing h at each point, and the wrapper through which a fill
//! scales h and turns invalid values into errors.

use super::Cuboid;
use super::batch::BATCH_POINTS;
use super::vector::lesser;
use crate::Error;

/// The least spacing, in units of the rounding of the largest coordinate.
const LEAST_ROUNDINGS: f64 = 1024.0;

/// Spacings are squared, so they stay well inside the square root of `f64`'s range.
const RANGE: f64 = 1e140;

/// The distance that nodes should keep around each point.
///
/// A number is a uniform spacing, and so is any closure from a point to a number a variable one.
/// It must be positive and finite in the domain. A fill may also ask for it elsewhere within the
/// domain's bounds, where any value will do.
pub trait Spacing<const D: usize>: Sync {
    /// The spacing at `point`.
    fn at(&self, point: [f64; D]) -> f64;

    /// Sets each entry of `spacings` to the spacing at the point at the same place of `points`. The
    /// slices are equally long, and the results must be those of [`at`](Self::at).
    ///
    /// Implement it together with [`prefers_batches`](Self::prefers_batches) if a call costs far more
    /// than a point. [`Domain::contains_many`](super::Domain::contains_many) has an example.
    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        for (&point, spacing) in points.iter().zip(spacings) {
            *spacing = self.at(point);
        }
    }

    /// Whether [`at_many`](Self::at_many) is much faster than a call for each point. The default is
    /// `false`. It has the same effect as [`Domain::prefers_batches`](super::Domain::prefers_batches).
    fn prefers_batches(&self) -> bool {
        false
    }

    /// A Lipschitz bound of the spacing throughout `block`, if one is known: the most that it
    /// changes over a unit of distance, and infinity if it may jump. It must never be too low.
    ///
    /// With a bound, a fill finds every dip in the spacing, and searches nowhere without need. Without
    /// one, a dip that lies wholly between the nodes of a fine fill can go unseen. Numbers and
    /// [`Formula`](crate::Formula)s give a bound, and closures do not.
    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        let _ = block;
        None
    }
}

impl<const D: usize> Spacing<D> for f64 {
    fn at(&self, _: [f64; D]) -> f64 {
        *self
    }

    fn slope_within(&self, _: &Cuboid<D>) -> Option<f64> {
        Some(0.0)
    }
}

impl<const D: usize, F: Fn([f64; D]) -> f64 + Sync> Spacing<D> for F {
    fn at(&self, point: [f64; D]) -> f64 {
        self(point)
    }
}

// Pointers to any `T: Spacing` would overlap with the closures above, so only trait objects forward.
macro_rules! forward_spacing {
    ($($pointer:ty),*) => {$(
        impl<const D: usize> Spacing<D> for $pointer {
            fn at(&self, point: [f64; D]) -> f64 {
                (**self).at(point)
            }

            fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
                (**self).at_many(points, spacings);
            }

            fn prefers_batches(&self) -> bool {
                (**self).prefers_batches()
            }

            fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
                (**self).slope_within(block)
            }
        }
    )*};
}

forward_spacing!(&(dyn Spacing<D> + '_), Box<dyn Spacing<D> + '_>);

/// A spacing whose bad values become errors that name the point.
#[derive(Clone, Copy)]
pub(crate) struct CheckedSpacing<'a, const D: usize> {
    spacing: &'a dyn Spacing<D>,
    scale: f64,
    rounding: f64,
    /// Greater values are lowered to this.
    most: f64,
}

impl<'a, const D: usize> CheckedSpacing<'a, D> {
    /// `scale * spacing`, for points within `bounds`.
    pub(crate) fn new(spacing: &'a dyn Spacing<D>, scale: f64, bounds: &Cuboid<D>) -> Self {
        let largest =
            bounds.lo.iter().chain(&bounds.hi).fold(1.0 / RANGE, |most, x| x.abs().max(most));
        Self { spacing, scale, rounding: largest * f64::EPSILON, most: RANGE }
    }

    /// This spacing times `factor`.
    pub(crate) fn times(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, most: (self.most * factor).min(RANGE), ..self }
    }

    /// This spacing where it is less than `most`, and elsewhere that.
    pub(crate) fn at_most(self, most: f64) -> Self {
        Self { most: self.most.min(most), ..self }
    }

    /// An upper bound on the rounding error of one coordinate.
    pub(crate) fn rounding(&self) -> f64 {
        self.rounding
    }

    /// The least value that the coordinates can resolve.
    #[inline]
    pub(crate) fn least(&self) -> f64 {
        LEAST_ROUNDINGS * self.rounding
    }

    #[inline]
    pub(crate) fn at(&self, point: [f64; D]) -> Result<f64, Error> {
        self.checked(point, self.spacing.at(point))
    }

    /// What [`at`](Self::at) gives for each of the `points`, from as few calls as possible. Collect it into
    /// a `Result` if every value must be valid.
    pub(crate) fn at_many(&self, points: &[[f64; D]]) -> impl Iterator<Item = Result<f64, Error>> {
        let mut values = vec![0.0; points.len()];
        for (points, values) in points.chunks(BATCH_POINTS).zip(values.chunks_mut(BATCH_POINTS)) {
            self.spacing.at_many(points, values);
        }
        points.iter().zip(values).map(|(&point, value)| self.checked(point, value))
    }

    pub(crate) fn prefers_batches(&self) -> bool {
        self.spacing.prefers_batches()
    }

    #[inline]
    fn checked(&self, point: [f64; D], unscaled: f64) -> Result<f64, Error> {
        let value = self.scale * unscaled;
        if value >= self.least() && value < f64::INFINITY {
            Ok(lesser(value, self.most))
        } else {
            Err(self.error(point, value))
        }
    }

    /// See [`Spacing::slope_within`]. A NaN or a negative bound counts as infinite.
    pub(crate) fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        let slope = self.scale * self.spacing.slope_within(block)?;
        Some(if slope >= 0.0 { slope } else { f64::INFINITY })
    }

    #[cold]
    fn error(&self, point: [f64; D], value: f64) -> Error {
        let point = point.to_vec();
        if value > 0.0 && value.is_finite() {
            Error::SpacingBelowResolution { point, value, least: self.least() }
        } else {
            Error::BadSpacing { point, value }
        }
    }
}
