//! A parametric curve or surface as a language binding gives it: as samples for a piecewise polynomial.
//!
//! The library evaluates such a shape at one point after another, which an interpreter would make
//! slow. So the binding samples it in advance, until the polynomials agree with it to rounding.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::Arc;

use super::error::Error;
use crate::geometry::vector::add_scaled;
use crate::{ParametricCurve, ParametricSurface};

/// The degree of the polynomials.
const DEGREE: usize = 8;
const POINTS: usize = DEGREE + 1;

/// Each piece of a parameter's range is sampled at its Chebyshev points, with both ends.
pub struct Interpolant {
    /// For each parameter, where its pieces end.
    breaks: Vec<Vec<f64>>,
    /// The coordinates of the samples. The last parameter changes fastest.
    coordinates: Vec<f64>,
    /// The Chebyshev points, from 0 to 1.
    shares: [f64; POINTS],
}

impl Interpolant {
    /// A curve in the plane if there are `breaks` for one parameter, and a surface in space if for two.
    pub fn new(breaks: Vec<Vec<f64>>, coordinates: Vec<f64>) -> Result<Self, Error> {
        let samples: usize =
            breaks.iter().map(|own| own.len().saturating_sub(1) * POINTS).product();
        if !matches!(breaks.len(), 1 | 2)
            || samples == 0
            || coordinates.len() != samples * (breaks.len() + 1)
        {
            return Err(Error::wrong_call(
                "the samples of a parametric shape do not fit its pieces",
            ));
        }
        let shares = from_fn(|point| 0.5 - 0.5 * (PI * point as f64 / DEGREE as f64).cos());
        Ok(Self { breaks, coordinates, shares })
    }

    pub(super) fn is_curve(&self) -> bool {
        self.breaks.len() == 1
    }

    pub(super) fn curve(
        self: Arc<Self>,
    ) -> Result<ParametricCurve<impl Fn(f64) -> [f64; 2] + Sync>, Error> {
        let range = self.range(0);
        Ok(ParametricCurve::new(range, move |t| self.along(0, self.weights(0, t)))?)
    }

    pub(super) fn surface(
        self: Arc<Self>,
    ) -> Result<ParametricSurface<impl Fn(f64, f64) -> [f64; 3] + Sync>, Error> {
        let (u, v, row_length) =
            (self.range(0), self.range(1), (self.breaks[1].len() - 1) * POINTS);
        let point = move |u, v| {
            let ((first, weights), along_v) = (self.weights(0, u), self.weights(1, v));
            let rows = (first..).map(|row| self.along(row * row_length, along_v));
            rows.zip(weights).fold([0.0; 3], |sum, (row, weight)| add_scaled(sum, weight, row))
        };
        Ok(ParametricSurface::new(u, v, point)?)
    }

    fn range(&self, axis: usize) -> std::ops::Range<f64> {
        self.breaks[axis][0]..self.breaks[axis][self.breaks[axis].len() - 1]
    }

    /// The first sample of the piece that holds `t` along an `axis`, and the weight of each of its
    /// samples, by the barycentric formula.
    fn weights(&self, axis: usize, t: f64) -> (usize, [f64; POINTS]) {
        let breaks = &self.breaks[axis];
        let piece = breaks[1..breaks.len() - 1].partition_point(|&end| end <= t);
        let share = (t - breaks[piece]) / (breaks[piece + 1] - breaks[piece]);
        let terms: [f64; POINTS] = from_fn(|point| {
            let size = if point % DEGREE == 0 { 0.5 } else { 1.0 };
            [size, -size][point % 2] / (share - self.shares[point])
        });
        let sum: f64 = terms.iter().sum();
        // At a sample its term is infinite.
        let weight = |term: f64| if term.is_finite() { term / sum } else { 1.0 };
        (piece * POINTS, terms.map(weight))
    }

    /// The weighted sum of some samples of the row that starts at the sample `row`.
    fn along<const D: usize>(
        &self,
        row: usize,
        (first, weights): (usize, [f64; POINTS]),
    ) -> [f64; D] {
        let samples = self.coordinates.as_chunks::<D>().0[row + first..].iter();
        samples
            .zip(weights)
            .fold([0.0; D], |sum, (&sample, weight)| add_scaled(sum, weight, sample))
    }
}
