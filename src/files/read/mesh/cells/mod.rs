//! The domain that the cells of a mesh cover, or that they enclose.
//!
//! The cells of the highest dimension decide. Solids give their outer faces, flat faces their outer
//! edges, and other faces or lines are the boundary itself. Cells of one dimension less only say
//! which group a part of that boundary is in.

mod curved;
mod figure;
mod outline;
mod sides;

use std::cmp::Ordering;

pub(super) use figure::{CellType, Figure, Numbering};

use super::faces::Faces;
use crate::files::read::limits::{afford, push};
use crate::files::{Error, Geometry};
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, cross, dot, sub};
use crate::util::wording::counted;
use sides::CellSide;

/// A mesh is flat if it is thinner than this share of its width.
const FLAT: f64 = 1e-9;

/// Vertices and cells as a file lists them. A cell may be listed twice, and a vertex too.
#[derive(Default)]
pub(super) struct CellMesh {
    pub(super) vertices: Vec<[f64; 3]>,
    nodes: Vec<u32>,
    cells: Vec<MeshCell>,
    /// Of the groups. Two may have the same.
    pub(super) names: Vec<String>,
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
        for &node in &nodes[..kind.outer_nodes().unwrap_or(nodes.len())] {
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

    pub(super) fn into_geometry(mut self) -> Result<Geometry, Error> {
        self.weld()?;
        let dimension = self.dimension();
        if dimension == 0 {
            let vertices = counted(self.vertices.len(), "point");
            let reason = format!("the file has {vertices} but no cells, so it encloses nothing");
            return Err(Error::content(reason));
        }
        if dimension == 3 {
            return self.surface(&sides::outer(&self, 3)?);
        }
        let cells = self.cells.iter().filter(|cell| cell.kind.figure.dimension() == dimension);
        let nodes = cells.flat_map(|cell| self.nodes_of(cell));
        match (dimension, is_flat(nodes.map(|&node| self.vertices[node as usize]))?) {
            (2, true) => outline::of_faces(&self),
            (2, false) => self.surface(&sides::distinct(&self, 2)?),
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
                run.iter_mut().for_each(|node| *node = first[*node as usize]);
            }
        }
        Ok(())
    }

    /// The solid within these `sides`.
    fn surface(&self, sides: &[CellSide]) -> Result<Geometry, Error> {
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
            let mut corners = side.corners.clone();
            if cell.kind.figure.dimension() == 3 && self.faces_inward(cell, &corners) {
                corners.reverse();
            }
            let ends = corners.iter().zip(corners.iter().cycle().skip(1));
            if !is_curved {
                faces.add(&corners)?;
            } else {
                let edges: Vec<_> = ends.map(|(&from, &to)| self.edge(cell, [from, to])).collect();
                curved::add_face(&edges, &mut faces)?;
            }
        }
        faces.into_solid()
    }

    /// Whether the face with these `corners` runs anticlockwise as seen from within its `cell`.
    fn faces_inward(&self, cell: &MeshCell, corners: &[u32]) -> bool {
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
             at a constant z",
            if x { "x" } else { "y" }
        ))),
        _ => Ok(false),
    }
}
