//! The named lines or faces that lie inside a finite element mesh: taking them as a crack or an embedded sheet, and
//! warning of those that nobody has taken.

use super::sides::{self, CellSide};
use super::{CellMesh, is_flat, outline};
use crate::Warning;
use crate::files::read::mesh::no_such_group;
use crate::files::{Error, Geometry};
use crate::geometry::groups::{are_equal, place_of};

impl CellMesh {
    /// The mesh of the sides in the group `name`. They no longer bound the domain.
    pub(in crate::files::read::mesh) fn take(&mut self, name: &str) -> Result<Self, Error> {
        let highest = self.dimension();
        let is_filled = highest == 3 || highest == 2 && self.is_planar();
        let dimension = highest - usize::from(is_filled);
        let group_of = |cell: &super::MeshCell| {
            cell.group
                .filter(|_| cell.kind.figure.dimension() == dimension)
                .map(|group| &self.names[group as usize])
        };
        let is_own: Vec<_> = self
            .cells
            .iter()
            .map(|cell| group_of(cell).is_some_and(|own| are_equal(own, name)))
            .collect();
        let runs: Vec<_> =
            (0..self.len()).filter(|&cell| is_own[cell]).map(|cell| cell..cell + 1).collect();
        if runs.is_empty() {
            return Err(no_such_group(name, self.cells.iter().filter_map(group_of)));
        }
        let sheet = self.selection(&[(name, &runs)])?;
        // In a filled mesh they only name sides, some of which may be on the boundary.
        let mut is_own = is_own.into_iter();
        self.cells.retain(|_| is_filled || is_own.next() == Some(false));
        self.taken.push(name.into());
        Ok(sheet)
    }

    /// Its lines as a curve in the plane.
    pub(in crate::files::read::mesh) fn into_curve(self) -> Result<Geometry, Error> {
        if self.dimension() == 0 {
            return Err(Error::content("it has neither lines nor faces"));
        }
        if !is_flat(self.highest_points()).unwrap_or(false) {
            return Err(Error::content(
                "its lines are not at a constant z; in 3-D, a crack or an embedded sheet is made of faces",
            ));
        }
        outline::open(&self)
    }

    /// The warning of the groups with sides that get no nodes, given the `outer` sides of the mesh.
    pub(super) fn inner_faces(&self, outer: &[CellSide]) -> Result<Option<Warning>, Error> {
        let mut names = Vec::new();
        for group in sides::inner_groups(self, outer)? {
            let name = &self.names[group as usize];
            if place_of(name, &self.taken).is_none() && !names.contains(name) {
                names.push(name.clone());
            }
        }
        Ok(Warning::of_inner_faces(names))
    }
}
