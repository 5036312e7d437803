//! Fits a cubic triangle to each triangle of a mesh that is not part of a flat face.
//!
//! The sharp edges and the rims of the flat faces are fitted as outlines. Any other edge leaves its ends in
//! their tangent planes. Neighbours share the cubic between them, so the surface stays closed.

use std::sync::Arc;

use super::panels::{Fit, longest_side};
use super::{Handles, handles, normals, outline, thirds};
use crate::geometry::curved::{Lattice, Patch, Piece};
use crate::geometry::interior::Facets;
use crate::geometry::mesh::edges::HalfEdge;
use crate::geometry::surface::walks;
use crate::geometry::vector::{add_scaled, area_vector, between, norm, sub, unit, without};

/// A sliver is a triangle whose height is less than this share of its length.
const SLIVER: f64 = 0.15;

/// The triangles with the handles of their sides. Side i leads from corner i to the next.
pub(in crate::geometry) struct Cubics<'a> {
    mesh: &'a Facets<3>,
    sides: Vec<[Option<Handles<3>>; 3]>,
    /// At each corner of each triangle. Those of a flat face or a pointed tip are zero.
    normals: Vec<[f64; 3]>,
}

impl<'a> Cubics<'a> {
    /// For the first so many triangles of `mesh`.
    pub(in crate::geometry) fn fit(mesh: &'a Facets<3>, count: usize) -> Self {
        let fit = Fit::new(mesh, count);
        let is_flat = fit.flat_triangles();
        let flat_sides = |sides: &[HalfEdge]| {
            sides.iter().filter(|side| is_flat[side.triangle as usize]).count()
        };
        let (mut curved, mut features) = (Vec::new(), Vec::new());
        for sides in fit.edges.iter() {
            match (fit.is_shallow(sides), flat_sides(sides)) {
                (true, 0) => curved.push(sides),
                (true, 2) if fit.is_unbent(sides) => {}
                _ => features.push(sides),
            }
        }
        let normals = normals::at_corners(&fit, &curved, &is_flat);
        let mut cubics = Self { mesh, sides: vec![[None; 3]; count], normals };
        for sides in curved {
            let ends = sides[0].ends.map(|end| mesh.vertices[end as usize]);
            let normals =
                sides[0].ends.map(|end| cubics.normals[fit.corner(sides[0].triangle, end)]);
            let tangents = normals.map(|normal| unit(without(sub(ends[1], ends[0]), &[normal])));
            cubics.set(sides, sides[0].ends[0], handles(ends, tangents));
        }
        let ends: Vec<_> = features.iter().map(|sides| sides[0].ends).collect();
        for walk in walks(mesh.vertices.len(), &ends, &|_, _| true) {
            let points = Vec::from_iter(walk.vertices.iter().map(|&at| mesh.vertices[at as usize]));
            let fitted = outline::fit(&points, walk.is_loop, fit.tolerance);
            for ((edge, start), handles) in walk.edges.into_iter().zip(walk.vertices).zip(fitted) {
                handles.inspect(|&handles| cubics.set(features[edge], start, handles));
            }
        }
        cubics
    }

    /// Gives the `sides` along one edge its `handles`, which are listed from the vertex `start`.
    fn set(&mut self, sides: &[HalfEdge], start: u32, [near, far]: Handles<3>) {
        for side in sides {
            let corners = self.mesh.corners[side.triangle as usize];
            let number = corners.iter().position(|&corner| corner == side.ends[0]).unwrap_or(0);
            let own = if side.ends[0] == start { [near, far] } else { [far, near] };
            self.sides[side.triangle as usize][number] = Some(own);
        }
    }

    /// The normals at the corners of a `triangle`, if it is flat or too thin to take them from its cubic.
    pub(in crate::geometry) fn normals(&self, triangle: usize) -> Option<[[f64; 3]; 3]> {
        let (corners, normals) =
            (self.mesh.get(triangle as u32), [0, 1, 2].map(|at| self.normals[3 * triangle + at]));
        let is_sliver = 2.0 * norm(area_vector(corners)) < SLIVER * longest_side(corners).powi(2);
        (is_sliver || normals.contains(&[0.0; 3])).then_some(normals)
    }

    /// The cubic over a `triangle`, unless its sides are all straight.
    pub(in crate::geometry) fn piece(&self, triangle: usize) -> Option<Piece<3, 3>> {
        let sides = Some(self.sides[triangle]).filter(|sides| *sides != [None; 3])?;
        let corners @ [a, b, c] = self.mesh.get(triangle as u32);
        let [[ab, ba], [bc, cb], [ca, ac]] = [0, 1, 2].map(|side| {
            let ends @ [from, to] = [corners[side], corners[(side + 1) % 3]];
            let straight = || [1.0, 2.0].map(|thirds| between(from, to, thirds / 3.0));
            sides[side].map_or_else(straight, |handles| thirds(ends, handles))
        });
        // The middle is where it would be on a quadratic through the rest.
        let sum = |points: &[[f64; 3]]| {
            points.iter().fold([0.0; 3], |sum, &at| add_scaled(sum, 1.0, sub(at, a)))
        };
        let middle =
            add_scaled(sum(&[ab, ba, bc, cb, ca, ac]).map(|x| x / 4.0), -1.0 / 6.0, sum(&corners));
        let points = vec![a, ab, ba, b, ac, add_scaled(a, 1.0, middle), bc, ca, cb, c];
        let patch = Patch::through(Lattice { order: 3, corners: 3 }, points);
        Some(Piece::new(&Arc::new(patch), [[0.0, 0.0], [3.0, 0.0], [0.0, 3.0]]))
    }
}
