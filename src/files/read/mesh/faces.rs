//! Collects the vertices, polygonal faces and group names that a mesh reader finds, and
//! triangulates them into a solid or an open surface.

use std::collections::HashMap;
use std::ops::Range;

use super::{no_such_group, triangulate};
use crate::files::read::limits::{afford, push};
use crate::files::read::names::Names;
use crate::files::{Error, Geometry};
use crate::geometry::batch::keep_where;
use crate::geometry::curved::Piece;
use crate::geometry::groups::are_equal;
use crate::geometry::surface::DESCRIBING_BYTES;
use crate::geometry::{OpenSurface, TriangleMesh};

/// The group of faces that their file puts in none.
const UNNAMED: &str = "surface";

/// Triangulating a concave face can take time in the square of this.
const MAX_CORNERS: usize = 100_000;

/// The memory that building a solid takes for each triangle, at its peak. A curved one takes twice that.
const TRIANGLE_BYTES: usize = 320;

/// Vertices and faces as a file lists them.
#[derive(Default)]
pub(in crate::files::read) struct Faces {
    vertices: Vec<[f64; 3]>,
    corners: Vec<u32>,
    /// Each face's part of `corners`, and its group.
    faces: Vec<(Range<u32>, u32)>,
    /// If the faces are curved triangles, the piece over each.
    pieces: Vec<Piece<3, 3>>,
    names: Names,
    /// The name for the next faces, which gets its number with the first of them.
    name: String,
    group: Option<u32>,
}

impl Faces {
    pub(super) fn with_vertices(vertices: Vec<[f64; 3]>) -> Self {
        Self { vertices, ..Self::default() }
    }

    pub(super) fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    pub(super) fn vertex(&self, number: u32) -> [f64; 3] {
        self.vertices[number as usize]
    }

    /// Adds a vertex, and gives its number.
    #[inline]
    pub(super) fn add_vertex(&mut self, point: [f64; 3]) -> Result<u32, Error> {
        push(&mut self.vertices, point)?;
        Ok(self.vertices.len() as u32 - 1)
    }

    /// Puts the next faces in the group of this `name`, or in none if it is empty.
    pub(super) fn start_group(&mut self, name: &str) {
        name.clone_into(&mut self.name);
        self.group = None;
    }

    pub(super) fn group_names(&mut self) -> &mut [String] {
        &mut self.names.list
    }

    /// Puts all faces so far in no group.
    pub(super) fn ungroup(&mut self) {
        self.group_names().fill(UNNAMED.into());
    }

    #[inline]
    pub(super) fn add_corner(&mut self, vertex: u32) -> Result<(), Error> {
        push(&mut self.corners, vertex)
    }

    /// Makes a face of the corners added since the last one.
    #[inline]
    pub(super) fn end_face(&mut self) -> Result<(), Error> {
        let group = match self.group {
            Some(group) => group,
            None => self.names.number(if self.name.is_empty() { UNNAMED } else { &self.name })?,
        };
        self.group = Some(group);
        let start = self.faces.last().map_or(0, |(corners, _)| corners.end);
        push(&mut self.faces, (start..self.corners.len() as u32, group))
    }

    /// Adds a face with these `corners`.
    pub(super) fn add(&mut self, corners: &[u32]) -> Result<(), Error> {
        corners.iter().try_for_each(|&corner| self.add_corner(corner))?;
        self.end_face()
    }

    /// Lays a `piece` over the last face. Either all faces get one, or none.
    pub(super) fn curve(&mut self, piece: Piece<3, 3>) -> Result<(), Error> {
        push(&mut self.pieces, piece)
    }

    /// The corners and the group of each face. Points and lines, which OFF and PLY allow, bound nothing.
    pub(super) fn list(&self) -> impl Iterator<Item = (&[u32], u32)> {
        self.all().filter(|(corners, _)| corners.len() > 2)
    }

    /// The same with the points and lines.
    pub(super) fn all(&self) -> impl Iterator<Item = (&[u32], u32)> {
        let corners = |range: &Range<u32>| &self.corners[range.start as usize..range.end as usize];
        self.faces.iter().map(move |(range, group)| (corners(range), *group))
    }

    /// Adds the faces of a `patch` to the group `name`. They stay curved only if both meshes are.
    pub(in crate::files::read) fn append(&mut self, name: &str, patch: Self) -> Result<(), Error> {
        let first = self.vertices.len() as u32;
        patch.vertices.iter().try_for_each(|&vertex| self.add_vertex(vertex).map(drop))?;
        self.start_group(name);
        for (face, _) in patch.list() {
            face.iter().try_for_each(|&corner| self.add_corner(first + corner))?;
            self.end_face()?;
        }
        if self.pieces.is_empty() || patch.pieces.is_empty() {
            self.pieces.clear();
        } else {
            self.pieces.extend(patch.pieces);
        }
        Ok(())
    }

    /// Takes out the faces of the group `name`, which are flat.
    pub(super) fn take(&mut self, name: &str) -> Result<Self, Error> {
        let mut groups = self.by_group()?;
        let Some(place) = groups.iter().position(|(own, _)| are_equal(own, name)) else {
            return Err(no_such_group(name, groups.iter().map(|(own, _)| own)));
        };
        let is_kept: Vec<_> = self
            .faces
            .iter()
            .map(|&(_, group)| !are_equal(&self.names.list[group as usize], name))
            .collect();
        keep_where(&mut self.faces, &is_kept);
        keep_where(&mut self.pieces, &is_kept);
        self.corners.truncate(self.faces.last().map_or(0, |(corners, _)| corners.end as usize));
        Ok(groups.swap_remove(place).1)
    }

    pub(super) fn into_vertices(self) -> Vec<[f64; 3]> {
        self.vertices
    }

    /// The faces of each group, unless none has a name.
    pub(super) fn by_group(&self) -> Result<Vec<(String, Self)>, Error> {
        let names = &self.names.list;
        if names.iter().all(|name| name == UNNAMED) {
            return Ok(Vec::new());
        }
        afford(self.corners.len(), 64)?;
        let mut groups: Vec<_> = names.iter().map(|name| (name.clone(), Self::default())).collect();
        let mut numbers = HashMap::new();
        for (face, group) in self.list() {
            let (name, own) = &mut groups[group as usize];
            if own.faces.is_empty() {
                own.start_group(name);
            }
            for &corner in face {
                let number = *numbers.entry((group, corner)).or_insert(own.vertex_count() as u32);
                if number as usize == own.vertex_count() {
                    own.add_vertex(self.vertex(corner))?;
                }
                own.add_corner(number)?;
            }
            own.end_face()?;
        }
        groups.retain(|(_, own)| !own.faces.is_empty());
        Ok(groups)
    }

    /// The solid, once every corner is known to be a vertex.
    pub(super) fn into_solid(self) -> Result<Geometry, Error> {
        let (triangles, groups) = self.triangles()?;
        drop((self.corners, self.faces));
        let mesh = TriangleMesh::new(self.vertices, triangles)?.curved(&self.pieces);
        Ok(Geometry::Mesh(mesh.with_groups(groups, self.names.list)?))
    }

    /// The open surface, or the solid if there is no rim.
    pub(super) fn into_surface(self) -> Result<Geometry, Error> {
        let (triangles, groups) = self.triangles()?;
        let (count, open) = (triangles.len(), OpenSurface::new(self.vertices.clone(), triangles)?);
        if open.has_rim() {
            afford_open(count)?;
            return Ok(Geometry::Open(
                open.curved(&self.pieces).with_groups(groups, self.names.list)?,
            ));
        }
        drop((open, groups));
        self.into_solid()
    }

    /// The open surface, even if there is no rim.
    pub(super) fn into_open(self) -> Result<Geometry, Error> {
        let (triangles, _) = self.triangles()?;
        let (count, open) = (triangles.len(), OpenSurface::new(self.vertices, triangles)?);
        afford_open(count)?;
        Ok(Geometry::Open(open.curved(&self.pieces)))
    }

    /// The triangles, and the group of each.
    fn triangles(&self) -> Result<(Vec<[u32; 3]>, Vec<u32>), Error> {
        let count = self.list().map(|(face, _)| face.len() - 2).sum();
        afford(count, if self.pieces.is_empty() { TRIANGLE_BYTES } else { 2 * TRIANGLE_BYTES })?;
        let (mut triangles, mut groups) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (number, (face, group)) in (1..).zip(self.list()) {
            match *face {
                [a, b, c] => triangles.push([a, b, c]),
                _ if face.len() <= MAX_CORNERS => {
                    triangulate::face(face, &self.vertices, &mut triangles);
                }
                _ => {
                    return Err(Error::content(format!(
                        "face {number} has more corners than the limit of {MAX_CORNERS}"
                    )));
                }
            }
            groups.resize(triangles.len(), group);
        }
        Ok((triangles, groups))
    }
}

/// An open surface of so many `triangles` is described as soon as it is used, where that cannot fail.
fn afford_open(triangles: usize) -> Result<(), Error> {
    afford(triangles, DESCRIBING_BYTES as usize)
}

/// The triangles of a strip through these `vertices`, all wound as the first is.
pub(super) fn strip(vertices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let triangle = |(at, v): (usize, &[u32])| [v[at % 2], v[1 - at % 2], v[2]];
    // A vertex is repeated to turn a corner or to jump.
    vertices.windows(3).enumerate().map(triangle).filter(|[a, b, c]| a != b && b != c && c != a)
}
