//! Evenly spread unit vectors, along which the search for holes leaves a node.

use std::array::from_fn;
use std::f64::consts::TAU;

use crate::geometry::vector::norm;

/// `count` unit vectors, spread evenly over the sphere.
pub(super) fn directions<const D: usize>(count: usize) -> Vec<[f64; D]> {
    if const { matches!(D, 2 | 3) } {
        // A regular polygon, or a spiral that turns by the golden angle.
        let turn = if D == 2 { TAU / count as f64 } else { TAU * (1.5 - 1.25_f64.sqrt()) };
        let direction = |index: usize| {
            let z = if D == 2 { 0.0 } else { (2 * index + 1) as f64 / count as f64 - 1.0 };
            let ((sin, cos), ring) = ((turn * index as f64).sin_cos(), (1.0 - z * z).sqrt());
            from_fn(|axis| [ring * cos, ring * sin, z][axis])
        };
        return (0..count).map(direction).collect();
    }
    // The logistic quantile is near enough the normal one to favour no direction much.
    let points = even_points::<D>().map(|point| point.map(|x| (x / (1.0 - x)).ln()));
    points.map(|point| point.map(|x| x / norm(point))).take(count).collect()
}

/// A Kronecker sequence in the unit cube, whose steps are powers of the root of x^(D+1) = x + 1.
fn even_points<const D: usize>() -> impl Iterator<Item = [f64; D]> {
    let root = (0..40).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (D + 1) as f64));
    let steps: [f64; D] = from_fn(|axis| root.powi(-1 - axis as i32));
    (1..).map(move |count| steps.map(|step| (0.5 + f64::from(count) * step).fract()))
}
