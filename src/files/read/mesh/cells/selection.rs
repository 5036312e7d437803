//! A mesh of some of the cells of another.

use std::collections::HashMap;
use std::ops::Range;

use super::CellMesh;
use crate::files::Error;
use crate::files::read::limits::push;

impl CellMesh {
    /// The mesh of these `groups`, each a name and some runs of cells. None may be a polyhedron.
    pub(in crate::files::read::mesh) fn selection(
        &self,
        groups: &[(&str, &[Range<usize>])],
    ) -> Result<Self, Error> {
        let (mut own, mut numbers, mut nodes) = (Self::default(), HashMap::new(), Vec::new());
        for (group, &(name, runs)) in (0..).zip(groups) {
            own.names.push(name.into());
            for cell in runs.iter().flat_map(|run| &self.cells[run.clone()]) {
                nodes.clear();
                for &vertex in self.nodes_of(cell) {
                    let number = *numbers.entry(vertex).or_insert(own.vertices.len() as u32);
                    if number as usize == own.vertices.len() {
                        push(&mut own.vertices, self.vertices[vertex as usize])?;
                    }
                    nodes.push(number);
                }
                own.add(cell.kind, &nodes, Some(group))?;
            }
        }
        Ok(own)
    }
}
