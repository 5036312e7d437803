//! Splits a mesh into manifold patches: sets of triangles that are connected across edges with
//! exactly two triangles.

use super::edges::{Edges, HalfEdge};
use crate::geometry::bins::Bins;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{area_vector, dot, norm};

/// The manifold patches of a mesh.
pub(super) struct Patches {
    /// The patch of each triangle.
    pub(super) numbers: Vec<u32>,
    /// The triangles of each patch.
    pub(super) members: Bins<u32>,
    /// For each triangle, 1 if it is wound like the first of its patch, and otherwise -1.
    pub(super) senses: Vec<i32>,
}

impl Patches {
    /// A patch also ends between two sides that are `parted`.
    pub(super) fn new(
        mesh: &Facets<3>,
        edges: &Edges,
        parted: impl Fn(&HalfEdge, &HalfEdge) -> bool,
    ) -> Self {
        let mut union_find = UnionFind::new(mesh.corners.len());
        for sides in edges.iter() {
            if let [a, b] = sides
                && !parted(a, b)
            {
                union_find.join(a.triangle, b.triangle, a.rises() == b.rises());
            }
        }
        let sense = |triangle| if union_find.find(triangle).1 { -1 } else { 1 };
        let senses = (0..mesh.corners.len() as u32).map(sense).collect();
        let (numbers, members) = union_find.sets();
        Self { numbers, members, senses }
    }

    pub(super) fn of(&self, side: &HalfEdge) -> usize {
        self.numbers[side.triangle as usize] as usize
    }
}

/// Whether `triangles` are all parallel, within the angle that has this `cosine`.
pub(super) fn are_parallel(mesh: &Facets<3>, triangles: &[u32], cosine: f64) -> bool {
    let first = area_vector(mesh.get(triangles[0]));
    let mut normals = triangles.iter().map(|&triangle| area_vector(mesh.get(triangle)));
    normals.all(|normal| dot(normal, first).abs() > cosine * norm(normal) * norm(first))
}
