//! Vector arithmetic on points, which are plain arrays `[f64; D]`.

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

/// The point of the segment from `a` to `b` that is closest to `point`.
#[inline]
pub(crate) fn closest_on_segment<const D: usize>(
    [a, b]: [[f64; D]; 2],
    point: [f64; D],
) -> [f64; D] {
    let along = sub(b, a);
    let share = dot(sub(point, a), along) / greater(dot(along, along), f64::MIN_POSITIVE);
    between(a, b, share.clamp(0.0, 1.0))
}

/// `point` in another number of dimensions: cut short, or padded with zeros.
#[inline]
pub(crate) fn cast<const FROM: usize, const TO: usize>(point: [f64; FROM]) -> [f64; TO] {
    from_fn(|axis| if axis < FROM { point[axis] } else { 0.0 })
}

/// The point at this `share` of the way from `a` to `b`. It is exact at both ends.
#[inline]
pub(crate) fn between<const D: usize>(a: [f64; D], b: [f64; D], share: f64) -> [f64; D] {
    let (start, factor) = if share < 0.5 { (a, share) } else { (b, share - 1.0) };
    add_scaled(start, factor, sub(b, a))
}

/// `a` at length 1, or zero if it has no length.
#[inline]
pub(crate) fn unit<const D: usize>(a: [f64; D]) -> [f64; D] {
    let length = norm(a);
    if length > 0.0 { a.map(|x| x / length) } else { [0.0; D] }
}

/// `a` without its parts along `axes`, which are unit vectors at right angles.
#[inline]
pub(crate) fn without<const D: usize>(a: [f64; D], axes: &[[f64; D]]) -> [f64; D] {
    axes.iter().fold(a, |rest, &axis| add_scaled(rest, -dot(rest, axis), axis))
}

/// The direction of the sum of unit vectors, or the first of them if they cancel.
pub(crate) fn mean_direction<const D: usize>(all: impl IntoIterator<Item = [f64; D]>) -> [f64; D] {
    let mut all = all.into_iter();
    let first = all.next().unwrap_or([0.0; D]);
    let sum = all.fold(first, |sum, next| add_scaled(sum, 1.0, next));
    if norm(sum) > 1e-9 { unit(sum) } else { first }
}

/// Unit vectors at right angles, of which the last lies along the unit vector `normal`.
pub(crate) fn basis_across<const D: usize>(normal: [f64; D]) -> [[f64; D]; D] {
    // The rows of the reflection that takes the last axis to the line of the normal.
    let mut mirror = normal;
    mirror[D - 1] += 1.0_f64.copysign(normal[D - 1]);
    let factor = 2.0 / dot(mirror, mirror);
    from_fn(|row| from_fn(|axis| f64::from(row == axis) - factor * mirror[row] * mirror[axis]))
}

/// `f64::min` in one instruction, for numbers that are not NaN.
#[inline]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// Likewise `f64::max`.
#[inline]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
