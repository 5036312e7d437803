//! Domains given by a parametrisation of their boundary: a closed curve in 2-D, or a closed surface
//! in 3-D.

mod curve;
mod surface;

use std::ops::Range;

pub use curve::ParametricCurve;
pub use surface::ParametricSurface;

use super::Cuboid;
use super::vector::norm;
use crate::Error;

/// The ends of the parameter range `name`.
fn ends(name: &'static str, range: Range<f64>) -> Result<[f64; 2], Error> {
    if range.start < range.end && (range.end - range.start).is_finite() {
        Ok([range.start, range.end])
    } else {
        Err(Error::option(name, format!("the range {range:?} is empty or not finite")))
    }
}

/// The `point` that a function gave for `parameters`, if it is one.
fn finite<const D: usize>(point: [f64; D], parameters: &[f64]) -> Result<[f64; D], Error> {
    if point.iter().all(|x| x.is_finite()) {
        return Ok(point);
    }
    Err(Error::geometry(format!(
        "the parameters {parameters:?} give {point:?}, which is not finite"
    )))
}

/// The distance below which two points of a shape within `bounds` count as one.
fn resolution<const D: usize>(bounds: &Cuboid<D>) -> f64 {
    1e-7 * norm(bounds.sides()) + 16.0 * bounds.rounding()
}
