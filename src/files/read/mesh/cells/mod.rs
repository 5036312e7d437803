//! Turns a finite element mesh into a domain.
//!
//! The cells of the highest dimension define it. Of 3-D cells, the outer faces are the boundary,
//! and of faces in a plane, the outer edges. Faces in space, or lines, are themselves the boundary.
//! Cells of one dimension less only assign parts of the boundary to groups.

mod curved;
mod figure;
mod inner;
mod outline;
mod selection;
mod sides;

use std::cmp::{Ordering, Reverse};
use std::collections::HashMap;

pub(super) use figure::{CellType, Figure, Numbering};

use super::faces::Faces;
use crate::Warning;
use crate::files::read::limits::{afford, push};
use crate::files::{Error, Geometry};
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, cross, dot, sub};
use crate::util::sorting::sort_by_key;
use crate::util::wording::counted;
use sides::CellSide;

/// A mesh is flat if it is thinner than this share of its width.
const FLAT: f64 = 1e-9;

const PARTIAL: &str = "Gmsh saves only the elements of physical groups, if there are any: add one \
                       for the whole domain, or use -save_all with -format msh41, since MSH 2.2 then loses the groups";

/// Vertices and cells as a file lists them. A cell may be listed twice, and a vertex too.
#[derive(Default)]
pub(in crate::files::read) struct CellMesh {
    pub(super) vertices: Vec<[f64; 3]>,
    nodes: Vec<u32>,
    cells: Vec<MeshCell>,
    /// Of the groups. Two may have the same.
    pub(super) names: Vec<String>,
    /// Whether the file says that its model has a volume, and whether it may lack some of the model's cells.
    pub(super) is_of_solid: bool,
    pub(super) may_be_partial: bool,
    /// The groups that the file names, but gives no cells.
    pub(super) unused_names: Vec<String>,
    /// The groups that have been [taken](Self::take) as sheets.
    taken: Vec<String>,
    /// Whether the groups of the highest cells are regions, so that the sides between them get nodes.
    pub(in crate::files::read) has_regions: bool,
}

#[derive(Clone, Copy)]
struct MeshCell {
    kind: CellType,
    /// Its part of the mesh's `nodes`.
    start: u32,
    end: u32,
    group: Option<u32>,
}

impl CellMesh {
    /// Adds a cell whose `nodes` are among the vertices, and at least as many as its `kind` has.
    pub(super) fn add(
        &mut self,
        kind: CellType,
        nodes: &[u32],
        group: Option<u32>,
    ) -> Result<(), Error> {
        let start = self.nodes.len() as u32;
        let used = kind.figure.corners().filter(|_| kind.order == 1).unwrap_or(nodes.len());
        for &node in &nodes[..used] {
            push(&mut self.nodes, node)?;
        }
        push(&mut self.cells, MeshCell { kind, start, end: self.nodes.len() as u32, group })
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn set_group(&mut self, cell: usize, group: Option<u32>) {
        self.cells[cell].group = group;
    }

    /// The highest dimension of any cell.
    pub(super) fn dimension(&self) -> usize {
        self.cells.iter().map(|cell| cell.kind.figure.dimension()).max().unwrap_or(0)
    }

    /// Whether the cells of the highest dimension lie at a constant z.
    pub(super) fn is_planar(&self) -> bool {
        is_flat(self.highest_points()).unwrap_or(false)
    }

    fn highest_points(&self) -> impl Iterator<Item = [f64; 3]> {
        let dimension = self.dimension();
        let cells = self.cells.iter().filter(move |cell| cell.kind.figure.dimension() == dimension);
        cells.flat_map(|cell| self.nodes_of(cell)).map(|&node| self.vertices[node as usize])
    }

    /// The cells of two dimensions.
    pub(super) fn into_faces(mut self) -> Result<Faces, Error> {
        self.weld()?;
        self.faces(&sides::distinct(&self, 2)?)
    }

    /// The cells of the highest dimension in each group. A cell may be listed for several, and then
    /// belongs to the smallest, so the largest come first.
    pub(super) fn by_group(&self) -> Result<Vec<(String, Self)>, Error> {
        let named =
            |name: &String| (name.clone(), Self { names: vec![name.clone()], ..Self::default() });
        let (dimension, mut groups) =
            (self.dimension(), Vec::from_iter(self.names.iter().map(named)));
        for cell in self.cells.iter().filter(|cell| cell.kind.figure.dimension() == dimension) {
            if let Some(group) = cell.group {
                groups[group as usize].1.add(cell.kind, self.nodes_of(cell), Some(0))?;
            }
        }
        groups.retain(|(_, own)| own.len() > 0);
        sort_by_key(&mut groups, |(_, own)| Reverse(own.len()));
        for (_, own) in &mut groups {
            let (mut numbers, mut vertices) = (HashMap::new(), Vec::new());
            afford(own.nodes.len().min(self.vertices.len()), 64)?;
            own.renumber(&mut |vertex| {
                *numbers.entry(vertex).or_insert_with(|| {
                    vertices.push(self.vertices[vertex as usize]);
                    vertices.len() as u32 - 1
                })
            });
            own.vertices = vertices;
        }
        Ok(groups)
    }

    pub(super) fn into_geometry(self) -> Result<Geometry, Error> {
        let Self { is_of_solid, may_be_partial, .. } = self;
        let warning = self.warning();
        match self.covered_or_enclosed().map(|geometry| geometry.with_warning(warning)) {
            Ok(Geometry::Polygon(_)) if is_of_solid => {
                Err(Error::content("the model is a solid, but its mesh is flat").advising(PARTIAL))
            }
            Err(error) if may_be_partial => Err(error.advising(PARTIAL)),
            outcome => outcome,
        }
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        let names = self.unused_names.clone();
        (!names.is_empty()).then_some(Warning::UnusedNames { names })
    }

    fn covered_or_enclosed(mut self) -> Result<Geometry, Error> {
        self.weld()?;
        let dimension = self.dimension();
        if dimension == 0 {
            let vertices = counted(self.vertices.len(), "point");
            let reason = format!("the file has {vertices} but no cells, so it encloses nothing");
            return Err(Error::content(reason));
        }
        if dimension == 3 {
            let outer = sides::outer(&self, 3)?;
            let mut solid = self.faces(&outer)?.into_solid()?;
            if let Geometry::Mesh(mesh) = &mut solid {
                mesh.warn(self.inner_faces(&outer)?);
            }
            return Ok(solid);
        }
        match (dimension, is_flat(self.highest_points())?) {
            (2, true) => outline::of_faces(&self),
            (2, false) => self.faces(&sides::distinct(&self, 2)?)?.into_solid(),
            (_, true) => outline::of_lines(&self),
            (_, false) => Err(Error::content(
                "the file has only lines, which enclose nothing unless they lie in a plane of \
                 constant z; save its surfaces too",
            )),
        }
    }

    fn nodes_of(&self, cell: &MeshCell) -> &[u32] {
        &self.nodes[cell.start as usize..cell.end as usize]
    }

    /// Makes the cells use one vertex for each place.
    fn weld(&mut self) -> Result<(), Error> {
        afford(self.vertices.len(), size_of::<([f64; 3], u32)>() + size_of::<u32>())?;
        let mut sorted: Vec<([f64; 3], u32)> = self.vertices.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let mut first = vec![0; sorted.len()];
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            equal.iter().for_each(|&(_, vertex)| first[vertex as usize] = equal[0].1);
        }
        self.renumber(&mut |vertex| first[vertex as usize]);
        Ok(())
    }

    /// Replaces each vertex that a cell uses.
    fn renumber(&mut self, new: &mut impl FnMut(u32) -> u32) {
        for cell in &self.cells {
            let mut rest = &mut self.nodes[cell.start as usize..cell.end as usize];
            while !rest.is_empty() {
                let run;
                (run, rest) = match (cell.kind.figure, rest) {
                    (Figure::Polyhedron, [count, after @ ..]) => {
                        after.split_at_mut(*count as usize)
                    }
                    (_, all) => (all, &mut [][..]),
                };
                run.iter_mut().for_each(|node| *node = new(*node));
            }
        }
    }

    /// These `sides` as faces.
    fn faces(&self, sides: &[CellSide]) -> Result<Faces, Error> {
        afford(self.vertices.len(), size_of::<[f64; 3]>())?;
        let mut faces = Faces::with_vertices(self.vertices.clone());
        // Faces of different orders would not meet along their edges.
        let order = |side: &CellSide| self.cells[side.cell as usize].kind.order;
        let is_curved = sides.iter().all(|side| order(side) > 1 && order(side) == order(&sides[0]));
        let mut group = None;
        for side in sides {
            if std::mem::replace(&mut group, side.group) != side.group {
                faces.start_group(side.group.map_or("", |group| &self.names[group as usize]));
            }
            let cell = &self.cells[side.cell as usize];
            if is_curved {
                curved::add_face(self, cell, &side.corners, &mut faces)?;
            } else if self.faces_inward(cell, &side.corners) {
                faces.add(&Vec::from_iter(side.corners.iter().rev().copied()))?;
            } else {
                faces.add(&side.corners)?;
            }
        }
        Ok(faces)
    }

    /// Whether the face with these `corners` runs anticlockwise as seen from within its solid `cell`.
    fn faces_inward(&self, cell: &MeshCell, corners: &[u32]) -> bool {
        if cell.kind.figure.dimension() < 3 {
            return false;
        }
        let at =
            |corner: u32| sub(self.vertices[corner as usize], self.vertices[corners[0] as usize]);
        let add = |sum, term| add_scaled(sum, 1.0, term);
        let normal =
            corners.windows(2).map(|edge| cross(at(edge[0]), at(edge[1]))).fold([0.0; 3], add);
        // The file gives the winding of a polyhedron's faces.
        let own = &self.nodes_of(cell)[..cell.kind.figure.corners().unwrap_or(0)];
        dot(normal, own.iter().map(|&corner| at(corner)).fold([0.0; 3], add)) > 0.0
    }

    /// The nodes along the edge of `cell` between two of its corners, with those.
    fn edge(&self, cell: &MeshCell, [from, to]: [u32; 2]) -> Vec<u32> {
        let (nodes, inner) = (self.nodes_of(cell), usize::from(cell.kind.order) - 1);
        let mut edge = vec![from];
        for (number, ends) in cell.kind.edges().iter().enumerate() {
            let start = cell.kind.figure.corners().unwrap_or(0) + number * inner;
            let between = nodes[start..start + inner].iter();
            match ends.map(|end| nodes[end]) {
                ends if ends == [from, to] => edge.extend(between),
                ends if ends == [to, from] => edge.extend(between.rev()),
                _ => continue,
            }
            break;
        }
        edge.push(to);
        edge
    }
}

/// Whether `points` lie in a plane of constant z. It is an error if they lie in one of x or y.
pub(super) fn is_flat(points: impl Iterator<Item = [f64; 3]>) -> Result<bool, Error> {
    let sides = Cuboid::around(points).sides();
    match sides.map(|side| side <= FLAT * sides[0].max(sides[1]).max(sides[2])) {
        [.., true] => Ok(true),
        [x, y, _] if x != y => Err(Error::content(format!(
            "the mesh encloses nothing: it is flat, at a constant {}; as a 2-D domain it must lie \
             at a constant z, and otherwise only a surface-only fill can cover it",
            if x { "x" } else { "y" }
        ))),
        _ => Ok(false),
    }
}
