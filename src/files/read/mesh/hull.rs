//! The faces of a cell that is given only as the convex hull of some points, found by gift wrapping. Points in one
//! plane make one face, as a neighbouring cell of any other type has it.

use std::collections::HashSet;

use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, basis_across, cross, dot, norm, sub, unit};
use crate::util::sorting::sort_by;

/// The time grows as the square of this.
const MOST_POINTS: usize = 1000;

/// A point is in a plane if it is within this share of the cell's size.
const FLAT: f64 = 1e-6;

/// For each face, the number of its corners and then those, anticlockwise from outside. There are none for
/// `nodes` that are flat or too many.
pub(super) fn faces(nodes: &[u32], vertices: &[[f64; 3]]) -> Option<Vec<u32>> {
    let points = Vec::from_iter(nodes.iter().map(|&node| vertices[node as usize]));
    let tolerance = FLAT * norm(Cuboid::around(points.iter().copied()).sides());
    let cloud =
        Cloud { points: Some(&points[..]).filter(|all| all.len() <= MOST_POINTS)?, tolerance };

    // A plane that touches the least x is tilted until it rests on a face.
    let least = (0..points.len()).min_by(|&a, &b| points[a][0].total_cmp(&points[b][0]))?;
    let mut normal = [-1.0, 0.0, 0.0];
    for _ in 0..2 {
        normal = match cloud.outline(least, normal)[..] {
            [_, _, _, ..] => break,
            [a, b] => cloud.tilted(least, unit(sub(points[b], points[a])), normal)?,
            _ => cloud.tilted(least, basis_across(normal)[0], normal)?,
        };
    }
    let (mut waiting, mut edges, mut list) = (vec![(least, normal)], HashSet::new(), Vec::new());
    while let Some((point, normal)) = waiting.pop() {
        let corners = Some(cloud.outline(point, normal)).filter(|corners| corners.len() > 2)?;
        let sides = || corners.iter().copied().zip(corners.iter().copied().cycle().skip(1));
        if sides().any(|side| edges.contains(&side)) {
            continue;
        }
        edges.extend(sides());
        list.push(corners.len() as u32);
        list.extend(corners.iter().map(|&corner| nodes[corner]));
        for (from, to) in sides().filter(|&(from, to)| !edges.contains(&(to, from))) {
            waiting.push((from, cloud.tilted(from, unit(sub(points[to], points[from])), normal)?));
        }
        (edges.len() <= 6 * points.len()).then_some(())?;
    }
    edges.iter().all(|&(from, to)| edges.contains(&(to, from))).then_some(list)
}

struct Cloud<'a> {
    points: &'a [[f64; 3]],
    tolerance: f64,
}

impl Cloud<'_> {
    /// The `normal` of a touching plane after it has turned about the `axis` through a `point`, up to the next point.
    fn tilted(&self, point: usize, axis: [f64; 3], normal: [f64; 3]) -> Option<[f64; 3]> {
        let onward = cross(axis, normal);
        let offsets = self.points.iter().map(|&other| sub(other, self.points[point]));
        let below = offsets.filter(|&offset| dot(offset, normal) < -self.tolerance);
        let angles = below.map(|offset| f64::atan2(-dot(offset, normal), dot(offset, onward)));
        let (sin, cos) = angles.min_by(f64::total_cmp)?.sin_cos();
        Some(add_scaled(normal.map(|x| cos * x), sin, onward))
    }

    /// The corners of the points in the plane through `point`, anticlockwise about its `normal`, by the monotone chain.
    fn outline(&self, point: usize, normal: [f64; 3]) -> Vec<usize> {
        let at = |other: usize| sub(self.points[other], self.points[point]);
        let mut within: Vec<_> = (0..self.points.len()).collect();
        within.retain(|&other| dot(at(other), normal).abs() <= self.tolerance);
        // No edge is likely to be square to this direction, so rounding does not decide the order.
        let [first, second, _] = basis_across(normal);
        let along = add_scaled(first, 0.381_966, second);
        sort_by(&mut within, |&a, &b| dot(at(a), along).total_cmp(&dot(at(b), along)));
        let mut corners = Vec::new();
        for _ in 0..2 {
            let start = corners.len();
            for &next in &within {
                while let [.., before, last] = corners[start..] {
                    let chord = sub(at(next), at(before));
                    let bulge = dot(cross(sub(at(last), at(before)), chord), normal);
                    if bulge > self.tolerance * norm(chord) {
                        break;
                    }
                    corners.pop();
                }
                corners.push(next);
            }
            corners.pop();
            within.reverse();
        }
        corners.dedup_by(|a, b| norm(sub(at(*a), at(*b))) <= self.tolerance);
        corners
    }
}
