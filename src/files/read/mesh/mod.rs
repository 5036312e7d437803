//! The mesh formats, and the list of faces that they all fill.

pub(super) mod obj;
pub(super) mod off;
pub(super) mod ply;
pub(super) mod stl;
mod triangulate;

use std::ops::Range;

use super::names::Names;
use crate::files::Error;
use crate::geometry::TriangleMesh;

/// The group of faces that their file puts in none.
const UNNAMED: &str = "surface";

/// Triangulating a concave face can take time in the square of this.
const MAX_CORNERS: usize = 100_000;

/// Vertices and faces as a file lists them.
#[derive(Default)]
struct Faces {
    vertices: Vec<[f64; 3]>,
    corners: Vec<u32>,
    /// Each face's part of `corners`, and its group.
    faces: Vec<(Range<u32>, u32)>,
    names: Names,
    /// The name for the next faces, which gets its number with the first of them.
    name: String,
    group: Option<u32>,
}

impl Faces {
    fn start_group(&mut self, name: &str) {
        name.clone_into(&mut self.name);
        self.group = None;
    }

    /// Makes a face of the corners pushed since the last one.
    #[inline]
    fn end_face(&mut self) {
        let name = if self.name.is_empty() { UNNAMED } else { &self.name };
        let group = *self.group.get_or_insert_with(|| self.names.number(name));
        let start = self.faces.last().map_or(0, |(corners, _)| corners.end);
        self.faces.push((start..self.corners.len() as u32, group));
    }

    /// The mesh, once every corner is known to be among the vertices.
    fn into_mesh(self) -> Result<TriangleMesh, Error> {
        if self.faces.is_empty() {
            let count = self.vertices.len();
            return Err(Error::content(format!(
                "the file has {count} vertices but no faces, so it encloses nothing"
            )));
        }
        let mut triangles = Vec::with_capacity(self.faces.len());
        let mut groups = Vec::with_capacity(self.faces.len());
        for (number, (range, group)) in (1..).zip(self.faces) {
            match self.corners[range.start as usize..range.end as usize] {
                // Points and lines, which OFF and PLY allow, bound nothing.
                [] | [_] | [_, _] => {}
                [a, b, c] => triangles.push([a, b, c]),
                ref face if face.len() <= MAX_CORNERS => {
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
        Ok(TriangleMesh::new(self.vertices, triangles)?.with_groups(groups, self.names.list)?)
    }
}

/// Why `index` is refused in a file that numbers its `count` vertices from `first`.
fn no_such_vertex(index: impl std::fmt::Display, count: usize, first: usize) -> String {
    format!("vertex {index} does not exist: there are {count} vertices, numbered from {first}")
}

/// Why a file is refused that ends after `found` of the `promised` items.
fn too_short(found: usize, promised: usize, items: &str) -> String {
    format!(
        "the file ends after {found} of the {promised} {items} that it declares; is it cut off?"
    )
}

const TOO_LONG: &str = "the file goes on after all that it declares; are its counts too small?";
