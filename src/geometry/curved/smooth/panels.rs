//! The bends between the triangles of a mesh, and the panels and flat faces that they leave.

use super::{UNBENT, flats, tolerance_of};
use crate::geometry::interior::Facets;
use crate::geometry::mesh::edges::{Edges, HalfEdge};
use crate::geometry::surface::SHARP;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{area_vector, distance, dot, norm, unit};

/// A mesh, with what all steps of the fit need.
pub(super) struct Fit<'a> {
    pub(super) mesh: &'a Facets<3>,
    pub(super) edges: Edges,
    pub(super) normals: Vec<[f64; 3]>,
    pub(super) tolerance: f64,
}

impl<'a> Fit<'a> {
    /// For the first so many triangles of `mesh`.
    pub(super) fn new(mesh: &'a Facets<3>, count: usize) -> Self {
        Self {
            mesh,
            edges: Edges::of(mesh.vertices.len(), &mesh.corners[..count]),
            normals: (0..count as u32).map(|at| unit(area_vector(mesh.get(at)))).collect(),
            tolerance: tolerance_of(&mesh.vertices),
        }
    }

    pub(super) fn normals_of(&self, sides: &[HalfEdge]) -> [[f64; 3]; 2] {
        [0, 1].map(|side| self.normals[sides[side].triangle as usize])
    }

    /// Whether just two triangles meet along these `sides`, and at no sharp angle.
    pub(super) fn is_shallow(&self, sides: &[HalfEdge]) -> bool {
        sides.len() == 2 && {
            let [a, b] = self.normals_of(sides);
            dot(a, b) > SHARP
        }
    }

    /// How far the narrower triangle at a shallow edge rises from the plane of the other.
    pub(super) fn kink(&self, sides: &[HalfEdge]) -> f64 {
        let ([a, b], [from, to]) = (self.normals_of(sides), sides[0].points(self.mesh));
        let area = |side: usize| norm(area_vector(self.mesh.get(sides[side].triangle)));
        distance(a, b) * 2.0 * area(0).min(area(1)) / distance(from, to)
    }

    /// Whether the two triangles of a shallow edge are in one plane.
    pub(super) fn is_unbent(&self, sides: &[HalfEdge]) -> bool {
        let [a, b] = self.normals_of(sides);
        self.kink(sides) <= self.tolerance && dot(a, b) > UNBENT
    }

    /// The number of the corner of a `triangle` at a `vertex`, among the corners of all.
    pub(super) fn corner(&self, triangle: u32, vertex: u32) -> usize {
        let corners = self.mesh.corners[triangle as usize];
        3 * triangle as usize + corners.iter().position(|&own| own == vertex).unwrap_or(0)
    }

    /// Whether each triangle is part of a flat face.
    pub(super) fn flat_triangles(&self) -> Vec<bool> {
        let (mut planes, mut rims) = (UnionFind::new(self.normals.len()), Vec::new());
        for sides in self.edges.iter() {
            if self.is_shallow(sides) && self.is_unbent(sides) {
                planes.join(sides[0].triangle, sides[1].triangle, false);
            } else {
                rims.push(sides);
            }
        }
        let (panel_of, panels) = planes.sets();
        let (mut perimeters, mut is_on_rim) =
            (vec![0.0; panels.count()], vec![false; self.mesh.vertices.len()]);
        for side in rims.iter().copied().flatten() {
            let [from, to] = side.points(self.mesh);
            perimeters[panel_of[side.triangle as usize] as usize] += distance(from, to);
            side.ends.iter().for_each(|&end| is_on_rim[end as usize] = true);
        }
        // This is the width of a long strip or of a ring.
        let width = |(own, perimeter): (&[u32], f64)| {
            2.0 * own.iter().map(|&at| norm(area_vector(self.mesh.get(at)))).sum::<f64>()
                / perimeter
        };
        let widths: Vec<_> = panels.iter().zip(perimeters).map(width).collect();
        let bend = |sides: &[HalfEdge]| {
            let ([a, b], panels) = (
                self.normals_of(sides),
                [0, 1].map(|side| panel_of[sides[side].triangle as usize]),
            );
            flats::Bend {
                panels,
                widths: panels.map(|at| widths[at as usize]),
                angle: distance(a, b),
            }
        };
        let bends: Vec<_> =
            rims.into_iter().filter(|sides| self.is_shallow(sides)).map(bend).collect();
        let mut is_flat =
            flats::among(panels.count(), &bends, &|at| panels.get(at as usize).len() == 1);
        // A vertex with one plane all round it is no sample of a curved face.
        for (corners, &panel) in self.mesh.corners.iter().zip(&panel_of) {
            is_flat[panel as usize] |= corners.iter().any(|&vertex| !is_on_rim[vertex as usize]);
        }
        panel_of.iter().map(|&panel| is_flat[panel as usize]).collect()
    }
}

pub(super) fn longest_side([a, b, c]: [[f64; 3]; 3]) -> f64 {
    distance(a, b).max(distance(b, c)).max(distance(c, a))
}
