//! Arithmetic on points, which are plain arrays.

use std::array::from_fn;

#[inline]
pub(crate) fn sub<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] - b[axis])
}

/// `a + factor * b`.
#[inline]
pub(crate) fn add_scaled<const D: usize>(a: [f64; D], factor: f64, b: [f64; D]) -> [f64; D] {
    from_fn(|axis| a[axis] + factor * b[axis])
}

#[inline]
pub(crate) fn dot<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| a[axis] * b[axis]).sum()
}

#[inline]
pub(crate) fn norm<const D: usize>(a: [f64; D]) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub(crate) fn distance_squared<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    let difference = sub(a, b);
    dot(difference, difference)
}

#[inline]
pub(crate) fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    distance_squared(a, b).sqrt()
}

#[inline]
pub(crate) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The normal of a triangle by the right-hand rule, as long as the triangle's area.
#[inline]
pub(crate) fn area_vector([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    cross(sub(b, a), sub(c, a)).map(|x| 0.5 * x)
}

/// The distance from `point` to the segment between two distinct points.
#[inline]
pub(crate) fn segment_distance<const D: usize>([a, b]: [[f64; D]; 2], point: [f64; D]) -> f64 {
    let (along, offset) = (sub(b, a), sub(point, a));
    norm(add_scaled(offset, -(dot(offset, along) / dot(along, along)).clamp(0.0, 1.0), along))
}
