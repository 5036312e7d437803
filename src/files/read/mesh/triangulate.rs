//! Triangulates a polygonal face, which may be concave, by ear clipping.
//!
//! The earcut crate drops corners that lie on a straight edge, which would open the mesh where the
//! next face uses them. Here a face of n corners always gives n - 2 triangles.

use std::collections::VecDeque;

use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, cross, dot, sub};
use crate::util::sorting::sort_by;

/// Turns by less than this many radians count as straight.
const STRAIGHT: f64 = 1e-10;

/// Adds triangles that cover the face with these `corners`, wound as it is.
pub(super) fn face(corners: &[u32], vertices: &[[f64; 3]], triangles: &mut Vec<[u32; 3]>) {
    let points = flattened(corners, vertices);
    let count = points.len();
    let is_reflex = |&at: &usize| {
        !turns_left(points[(at + count - 1) % count], points[at], points[(at + 1) % count])
    };
    let mut reflex: Vec<usize> = (0..count).filter(is_reflex).collect();
    if reflex.is_empty() {
        return fan(corners, triangles);
    }
    sort_by(&mut reflex, |&a, &b| points[a][0].total_cmp(&points[b][0]));
    let links = (0..count).map(|at| Some([(at + count - 1) % count, (at + 1) % count])).collect();
    let mut outline = Remainder { points, links, reflex };
    outline.clip_ears(|ear| triangles.push(ear.map(|at| corners[at])));
    // More than a triangle is left only of a face that crosses itself or has no area.
    let left = (0..count).filter(|&at| outline.links[at].is_some());
    fan(&left.map(|at| corners[at]).collect::<Vec<_>>(), triangles);
}

fn fan(corners: &[u32], triangles: &mut Vec<[u32; 3]>) {
    triangles.extend(corners[1..].windows(2).map(|edge| [corners[0], edge[0], edge[1]]));
}

/// The face seen along the axis nearest to its normal, from the side where it runs anticlockwise.
fn flattened(corners: &[u32], vertices: &[[f64; 3]]) -> Vec<[f64; 2]> {
    let offset = |corner: u32| sub(vertices[corner as usize], vertices[corners[0] as usize]);
    let areas = corners.windows(2).map(|edge| cross(offset(edge[0]), offset(edge[1])));
    let normal = areas.fold([0.0; 3], |sum, area| add_scaled(sum, 1.0, area));
    let axis = (0..3).fold(0, |a, b| if normal[b].abs() > normal[a].abs() { b } else { a });
    let steps = if normal[axis] > 0.0 { [1, 2] } else { [2, 1] };
    corners.iter().map(|&corner| steps.map(|step| offset(corner)[(axis + step) % 3])).collect()
}

fn turns_left(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> bool {
    let (u, v) = (sub(b, a), sub(c, b));
    u[0] * v[1] - u[1] * v[0] > STRAIGHT * dot(u, v).abs()
}

/// What is left of a face.
struct Remainder {
    points: Vec<[f64; 2]>,
    /// The corners before and after each corner that is not yet clipped.
    links: Vec<Option<[usize; 2]>>,
    /// The corners that were not convex at the start, by x. Only they can spoil an ear.
    reflex: Vec<usize>,
}

impl Remainder {
    fn clip_ears(&mut self, mut emit: impl FnMut([usize; 3])) {
        let mut left = self.points.len();
        let mut queue: VecDeque<_> = self.links.iter().copied().enumerate().collect();
        while let Some((at, links)) = queue.pop_front().filter(|_| left > 3) {
            // A corner whose neighbours have changed is in the queue again, further back.
            let Some([before, after]) = links.filter(|_| links == self.links[at]) else { continue };
            if self.is_ear([before, at, after]) {
                emit([before, at, after]);
                self.links[at] = None;
                self.links[before] = self.links[before].map(|[earlier, _]| [earlier, after]);
                self.links[after] = self.links[after].map(|[_, later]| [before, later]);
                queue.extend([before, after].map(|at| (at, self.links[at])));
                left -= 1;
            }
        }
    }

    fn is_ear(&self, corners: [usize; 3]) -> bool {
        let ear @ [a, b, c] = corners.map(|at| self.points[at]);
        // A corner given twice in a row goes with a triangle of no area.
        if a == b || b == c {
            return true;
        }
        let Cuboid { lo, hi } = Cuboid::around(ear);
        let first = self.reflex.partition_point(|&at| self.points[at][0] < lo[0]);
        let mut near = self.reflex[first..].iter().take_while(|&&at| self.points[at][0] <= hi[0]);
        let spoils = |&at: &usize| {
            let point = self.points[at];
            let beyond = |(from, to)| turns_left(to, from, point);
            self.links[at].is_some()
                && !ear.contains(&point)
                && ![(a, b), (b, c), (c, a)].into_iter().any(beyond)
        };
        turns_left(a, b, c) && !near.any(spoils)
    }
}
