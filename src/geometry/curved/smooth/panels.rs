//! The bends between the triangles of a mesh, and the panels and flat faces that they leave.

use super::{UNBENT, flats, tolerance_of};
use crate::geometry::interior::Facets;
use crate::geometry::mesh::edges::{Edges, HalfEdge};
use crate::geometry::surface::SHARP;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{
    add_scaled, area_vector, between, cross, distance, dot, norm, sub, unit,
};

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
        let (mut planes, mut shallow) = (UnionFind::new(self.normals.len()), Vec::new());
        let mut is_on_bend = vec![false; self.mesh.vertices.len()];
        for sides in self.edges.iter() {
            if self.is_shallow(sides) && self.is_unbent(sides) {
                planes.join(sides[0].triangle, sides[1].triangle, false);
            } else {
                sides[0].ends.iter().for_each(|&end| is_on_bend[end as usize] = true);
                shallow.extend(Some(sides).filter(|sides| self.is_shallow(sides)));
            }
        }
        let (panel_of, panels) = planes.sets();
        let spreads: Vec<_> = panels.iter().map(|own| Spread::of(self.mesh, own)).collect();
        let bend = |sides: &[HalfEdge]| {
            let ([from, to], normals) = (sides[0].points(self.mesh), self.normals_of(sides));
            let panels = [0, 1].map(|side| panel_of[sides[side].triangle as usize]);
            let across = normals.map(|normal| unit(cross(sub(to, from), normal)));
            let widths = [0, 1].map(|side| spreads[panels[side] as usize].along(across[side]));
            flats::Bend { panels, widths, angle: distance(normals[0], normals[1]) }
        };
        let bends: Vec<_> = shallow.into_iter().map(bend).collect();
        let mut is_flat =
            flats::among(panels.count(), &bends, &|at| panels.get(at as usize).len() == 1);
        // A vertex with one plane all round it is no sample of a curved face.
        for (corners, &panel) in self.mesh.corners.iter().zip(&panel_of) {
            is_flat[panel as usize] |= corners.iter().any(|&vertex| !is_on_bend[vertex as usize]);
        }
        panel_of.iter().map(|&panel| is_flat[panel as usize]).collect()
    }
}

pub(super) fn longest_side([a, b, c]: [[f64; 3]; 3]) -> f64 {
    distance(a, b).max(distance(b, c)).max(distance(c, a))
}

/// The covariance of the points of a panel.
struct Spread([[f64; 3]; 3]);

impl Spread {
    fn of(mesh: &Facets<3>, triangles: &[u32]) -> Self {
        let (origin, mut area) = (mesh.get(triangles[0])[0], 0.0);
        let (mut sum, mut squares) = ([0.0; 3], [[0.0; 3]; 3]);
        for corners in triangles.iter().map(|&at| mesh.get(at).map(|corner| sub(corner, origin))) {
            // The midpoints of the sides integrate a quadratic exactly.
            let weight = norm(area_vector(corners));
            for point in [0, 1, 2].map(|side| between(corners[side], corners[(side + 1) % 3], 0.5))
            {
                (area, sum) = (area + weight, add_scaled(sum, weight, point));
                squares = [0, 1, 2].map(|row| add_scaled(squares[row], weight * point[row], point));
            }
        }
        let mean = sum.map(|x| x / area);
        Self([0, 1, 2].map(|row| add_scaled(squares[row].map(|x| x / area), -mean[row], mean)))
    }

    /// The standard deviation in a `direction`, which serves as a width.
    fn along(&self, direction: [f64; 3]) -> f64 {
        dot(direction, self.0.map(|row| dot(row, direction))).max(0.0).sqrt()
    }
}
