//! The solid that a triangle mesh encloses.

use super::vector::{dot, norm, sub};
use super::{Cuboid, Domain};
use crate::{Error, Warning};

/// The solid that a surface of triangles encloses.
#[derive(Clone, Debug)]
pub struct TriangleMesh {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    groups: Vec<u32>,
    group_names: Vec<String>,
    warnings: Vec<Warning>,
    bounds: Cuboid<3>,
}

impl TriangleMesh {
    /// The solid within `triangles`, each three places in `vertices`, counted from 0.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, Error> {
        if triangles.is_empty() {
            return Err(Error::geometry("the mesh has no triangles"));
        }
        if triangles.as_flattened().iter().any(|&corner| corner as usize >= vertices.len()) {
            return Err(Error::geometry("a triangle refers to a vertex that the mesh lacks"));
        }
        let bounds = Cuboid::around(vertices.iter().copied());
        let (groups, group_names) = (vec![0; triangles.len()], vec!["surface".into()]);
        Ok(Self { vertices, triangles, groups, group_names, warnings: Vec::new(), bounds })
    }

    /// Puts each triangle, as given to [`new`](Self::new), in the group `names[groups[triangle]]`.
    pub fn with_groups(
        mut self,
        groups: Vec<u32>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let (places, distinct) =
            super::groups::merge_equal(names.into_iter().map(Into::into).collect());
        if groups.len() != self.triangles.len()
            || groups.iter().any(|&group| group as usize >= places.len())
        {
            return Err(Error::option("with_groups", "each triangle needs a group with a name"));
        }
        self.groups = groups.iter().map(|&group| places[group as usize]).collect();
        self.group_names = distinct;
        Ok(self)
    }

    /// The vertices.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.vertices
    }

    /// The triangles.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// For each of the [`triangles`](Self::triangles), its place among the group names.
    pub fn groups(&self) -> &[u32] {
        &self.groups
    }

    /// The names of the boundary groups.
    pub fn group_names(&self) -> &[String] {
        &self.group_names
    }

    /// What the user should know about this mesh.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Domain<3> for TriangleMesh {
    fn bounds(&self) -> Cuboid<3> {
        self.bounds
    }

    fn contains(&self, point: [f64; 3]) -> bool {
        let half_angle = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| sub(self.vertices[corner as usize], point));
            let [la, lb, lc] = [a, b, c].map(norm);
            let across = [1, 2, 0].map(|i| b[i] * c[(i + 1) % 3] - b[(i + 1) % 3] * c[i]);
            dot(a, across).atan2(la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb)
        };
        self.triangles.iter().map(half_angle).sum::<f64>().abs() > std::f64::consts::PI
    }
}
