//! The mesh of a CAD model, which has elements only on the sides of the model's bodies: the faces
//! of solids, or in the plane the edges of faces. Its [`Topology`] says which sides bound which body.

use std::collections::HashMap;
use std::ops::Range;

use super::cells::CellMesh;
use super::no_such_group;
use crate::Warning;
use crate::files::read::text::quoted;
use crate::files::{Error, Geometry};
use crate::geometry::groups::are_equal;

/// Sides are known by their tags in the mesh.
pub(in crate::files::read) struct Topology {
    /// That of the domain.
    pub(in crate::files::read) dimension: usize,
    /// Each with its group.
    pub(in crate::files::read) sides: Vec<(usize, String)>,
    /// The name of each, and the sides of all its pieces. A model may have none, but only sides.
    pub(in crate::files::read) bodies: Vec<(String, Vec<usize>)>,
    /// How many faces were left out because they bound no solid.
    pub(in crate::files::read) loose_faces: usize,
    /// Whether the file has names for its faces that could not be used.
    pub(in crate::files::read) has_lost_names: bool,
}

impl Topology {
    /// The name of its section in an MSH file, which other programs skip.
    pub(super) const SECTION: &str = "NodefillTopology";

    /// That section. It has one line of JSON.
    pub(in crate::files::read) fn section(&self) -> String {
        let Self { dimension, sides, bodies, loose_faces, has_lost_names } = self;
        let line = serde_json::json!([dimension, sides, bodies, loose_faces, has_lost_names]);
        format!("${0}\n{line}\n$End{0}\n", Self::SECTION)
    }

    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        let (dimension, sides, bodies, loose_faces, has_lost_names) =
            serde_json::from_slice(line).ok()?;
        let topology = Self { dimension, sides, bodies, loose_faces, has_lost_names };
        matches!(dimension, 2 | 3).then_some(topology)
    }
}

pub(in crate::files::read) struct ModelMesh {
    pub(super) cells: CellMesh,
    /// The cells of each side.
    pub(super) blocks: HashMap<usize, Vec<Range<usize>>>,
    pub(super) topology: Topology,
}

impl ModelMesh {
    /// All bodies together. If it `may_be_open`, faces that end in a rim are an open surface.
    pub(in crate::files::read) fn whole(&self, may_be_open: bool) -> Result<Geometry, Error> {
        let Topology { dimension, sides, bodies, loose_faces, has_lost_names } = &self.topology;
        let mut geometry = if bodies.is_empty() {
            self.within(sides.iter().map(|side| &side.0), may_be_open && *dimension == 3)?
        } else {
            self.within(bodies.iter().flat_map(|body| &body.1), false)?
        };
        if let Geometry::Mesh(mesh) = &mut geometry {
            mesh.warn((*loose_faces > 0).then_some(Warning::LooseFaces { faces: *loose_faces }));
            mesh.warn(has_lost_names.then_some(Warning::LostFaceNames));
        }
        Ok(geometry)
    }

    /// The name and the shape of each body.
    pub(in crate::files::read) fn bodies(&self) -> Result<Vec<(String, Geometry)>, Error> {
        if self.topology.bodies.is_empty() {
            return Err(Error::content(
                "the model has no solids, nor faces at a constant z, to take as regions",
            ));
        }
        let shape = |(name, sides): &(String, Vec<usize>)| {
            Ok((name.clone(), self.within(sides.iter(), false)?))
        };
        self.topology.bodies.iter().map(shape).collect()
    }

    /// The mesh of the sides whose groups are `wanted`.
    pub(super) fn sides(&self, wanted: &dyn Fn(&str) -> bool) -> Result<CellMesh, Error> {
        self.selection(&|_, name| wanted(name))
    }

    /// The mesh of the sides in the group `name`. If the model has no bodies, they no longer bound the domain.
    pub(super) fn take(&mut self, name: &str) -> Result<CellMesh, Error> {
        let cells = self.sides(&|own| are_equal(own, name))?;
        let Topology { sides, bodies, .. } = &mut self.topology;
        if cells.len() == 0 {
            return Err(no_such_group(name, sides.iter().map(|side| &side.1)));
        }
        sides.retain(|side| !bodies.is_empty() || !are_equal(&side.1, name));
        Ok(cells)
    }

    /// The mesh of the sides that are `wanted`, by their tags and their groups.
    fn selection(&self, wanted: &dyn Fn(usize, &str) -> bool) -> Result<CellMesh, Error> {
        let mut groups = Vec::new();
        for (side, name) in self.topology.sides.iter().filter(|(side, name)| wanted(*side, name)) {
            let missing = || Error::content(format!("Gmsh has not meshed {}", quoted(name)));
            groups.push((name.as_str(), &self.blocks.get(side).ok_or_else(missing)?[..]));
        }
        let mut cells = self.cells.selection(&groups)?;
        if self.topology.dimension == 2 {
            // A model's tolerance lets its edges leave their plane a little.
            cells.vertices.iter_mut().for_each(|vertex| vertex[2] = 0.0);
        }
        Ok(cells)
    }

    /// What these `sides` enclose. One that comes twice is between two pieces, and does not count.
    fn within<'a>(
        &self,
        sides: impl Iterator<Item = &'a usize>,
        may_be_open: bool,
    ) -> Result<Geometry, Error> {
        let mut is_outer = HashMap::<usize, bool>::new();
        sides.for_each(|&side| *is_outer.entry(side).or_default() ^= true);
        let cells = self.selection(&|side, _| is_outer.get(&side) == Some(&true))?;
        let mut geometry = if may_be_open {
            cells.into_faces()?.into_surface()?
        } else {
            cells.into_geometry()?
        };
        if let Geometry::Mesh(mesh) = &mut geometry {
            mesh.trust_nesting();
        }
        Ok(geometry)
    }
}
