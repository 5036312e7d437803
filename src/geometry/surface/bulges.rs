//! Estimates the signed mean curvature at the vertices of a mesh from its dihedral angles. A convex
//! vertex next to a concave one marks noise, as in a scan, rather than a true sharp edge.

use crate::geometry::mesh::edges::HalfEdge;
use crate::geometry::vector::{cross, distance_squared, dot, norm, sub};

/// A vertex is a bump or a dent if the mean sine of the bends at its edges is beyond this.
const LEAST: f64 = 0.045;

/// The lesser end of a jag is at least this share of the greater. Beside a true edge it is less.
const ALIKE: f64 = 0.25;

/// For each vertex, sums over its edges.
pub(super) struct Bulges<'a> {
    vertices: &'a [[f64; 3]],
    /// Length times the sine of the bend, which is positive if that is convex.
    bends: Vec<f64>,
    lengths: Vec<f64>,
}

impl<'a> Bulges<'a> {
    pub(super) fn new(vertices: &'a [[f64; 3]]) -> Self {
        Self { vertices, bends: vec![0.0; vertices.len()], lengths: vec![0.0; vertices.len()] }
    }

    /// Adds the edge along `side`, with the `normals` of its triangle and of the one beyond.
    pub(super) fn add(&mut self, side: &HalfEdge, normals: [[f64; 3]; 2]) {
        let [from, to] = side.ends.map(|end| end as usize);
        let along = sub(self.vertices[to], self.vertices[from]);
        let (bend, length) = (dot(cross(normals[0], normals[1]), along), norm(along));
        for end in [from, to] {
            self.bends[end] += bend;
            self.lengths[end] += length;
        }
    }

    /// Whether one of the shorter sides of a triangle joins a bump to a dent.
    pub(super) fn is_jagged(&self, corners: [u32; 3]) -> bool {
        let [a, b, c] = corners.map(|corner| corner as usize);
        let is_jag = |side: [usize; 2]| {
            let [from, to] = side.map(|at| self.bends[at] / self.lengths[at]);
            from * to < 0.0
                && from.abs().min(to.abs()) > LEAST.max(ALIKE * from.abs().max(to.abs()))
        };
        let squared =
            |[from, to]: [usize; 2]| distance_squared(self.vertices[from], self.vertices[to]);
        let sides = [[a, b], [b, c], [c, a]];
        let is_short = |side| sides.iter().all(|&other| squared(side) <= 4.0 * squared(other));
        sides.into_iter().any(|side| is_jag(side) && is_short(side))
    }
}
