//! Tests, with a tolerance, of whether two triangles touch or lie flat on each other. They tell how
//! the bodies of a mesh meet.

use super::edges::PARALLEL;
use crate::geometry::vector::{add_scaled, area_vector, cross, distance, dot, norm, sub, unit};

/// Whether a side of either triangle comes through the other, or ends within `gap` of it.
///
/// It is false for coplanar triangles. Where two bodies meet in a plane, the adjoining triangles
/// show the contact.
pub(super) fn touch(a: [[f64; 3]; 3], b: [[f64; 3]; 3], gap: f64) -> bool {
    let pierced = |triangle, by| sides(by).into_iter().any(|side| pierces(side, triangle, gap));
    pierced(a, b) || pierced(b, a)
}

/// How far the middle of `a` is from `b`, if it lies flat on it within `gap`.
pub(super) fn flush_gap(a: [[f64; 3]; 3], b: [[f64; 3]; 3], gap: f64) -> Option<f64> {
    let (middle, normal) = (centroid(a), unit(area_vector(b)));
    let height = dot(sub(middle, b[0]), normal).abs();
    let is_parallel = dot(unit(area_vector(a)), normal).abs() > PARALLEL;
    (height <= gap && is_parallel && is_over(middle, b, gap)).then_some(height)
}

pub(super) fn centroid([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    add_scaled(a, 1.0 / 3.0, add_scaled(sub(b, a), 1.0, sub(c, a)))
}

fn sides([a, b, c]: [[f64; 3]; 3]) -> [[[f64; 3]; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn pierces([from, to]: [[f64; 3]; 2], triangle: [[f64; 3]; 3], gap: f64) -> bool {
    let area = area_vector(triangle);
    let normal = area.map(|x| x / norm(area));
    let [start, end] = [from, to].map(|point| dot(sub(point, triangle[0]), normal));
    if start.min(end) > gap || start.max(end) < -gap || start.abs().max(end.abs()) <= gap {
        return false;
    }
    let hit = add_scaled(from, (start / (start - end)).clamp(0.0, 1.0), sub(to, from));
    is_over(hit, triangle, gap)
}

/// Whether the foot of `point` on the plane of `triangle` is within `gap` of that.
fn is_over(point: [f64; 3], triangle: [[f64; 3]; 3], gap: f64) -> bool {
    let normal = unit(area_vector(triangle));
    let within = |[a, b]: [[f64; 3]; 2]| {
        dot(cross(sub(b, a), sub(point, a)), normal) >= -gap * distance(a, b)
    };
    sides(triangle).into_iter().all(within)
}
