//! Whether two triangles touch.

use crate::geometry::vector::{add_scaled, area_vector, cross, distance, dot, norm, sub};

/// Whether a side of either triangle comes through the other, or ends within `gap` of it.
///
/// Triangles in one plane never do. Where two bodies meet in a plane, their neighbours tell.
pub(super) fn touch(a: [[f64; 3]; 3], b: [[f64; 3]; 3], gap: f64) -> bool {
    let pierced = |triangle, by| sides(by).into_iter().any(|side| pierces(side, triangle, gap));
    pierced(a, b) || pierced(b, a)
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
    let within =
        |[a, b]: [[f64; 3]; 2]| dot(cross(sub(b, a), sub(hit, a)), normal) >= -gap * distance(a, b);
    sides(triangle).into_iter().all(within)
}
