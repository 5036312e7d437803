//! Meshes and polygons that a front end holds as arrays. They are treated as those of files are.

use std::collections::BTreeMap;

use super::array::Array;
use super::mesh::MeshFile;
use super::polygon::parts::union;
use super::vtk::dataset::Dataset;
use crate::files::arrays::Elements;
use crate::files::{Error, Geometry, Mesh};

/// A mesh, laid out as an unstructured grid of VTK.
#[derive(Debug)]
pub struct MeshArrays {
    /// The coordinates of the vertices, one vertex after the other.
    pub coordinates: Vec<f64>,
    /// How many coordinates a vertex has, from 1 to 3.
    pub dimension: usize,
    /// VTK's number for the type of each cell.
    pub cell_types: Vec<u8>,
    /// The vertices of all cells. A polyhedron has the number of its faces, and then for each face the
    /// number of its corners and those.
    pub connectivity: Vec<i64>,
    /// Where each cell ends in `connectivity`.
    pub cell_ends: Vec<i64>,
    /// The group of each cell, as a name, or as a number that is negative for none.
    pub groups: Option<Elements>,
    /// The names of those numbers.
    pub group_names: BTreeMap<u32, String>,
    /// Whether flat faces are a planar domain also in a fill of only the surface, and not a sheet in space.
    pub flat_is_planar: bool,
}

impl MeshArrays {
    pub(crate) fn to_mesh(&self) -> Result<Mesh, Error> {
        if !(1..=3).contains(&self.dimension)
            || !self.coordinates.len().is_multiple_of(self.dimension)
        {
            return Err(Error::content("the vertices must have 1 to 3 coordinates each"));
        }
        let misfit = || Error::content("the ends of the cells do not fit their connectivity");
        if self.cell_ends.len() != self.cell_types.len() {
            return Err(misfit());
        }
        let mut dataset = Dataset::default();
        dataset.start_piece(&self.coordinates, self.dimension)?;
        let (mut start, mut nodes) = (0, Vec::new());
        for (&kind, &end) in self.cell_types.iter().zip(&self.cell_ends) {
            let cell = self.connectivity.get(start..end as usize).ok_or_else(misfit)?;
            nodes.splice(.., cell.iter().map(|&node| node as f64));
            dataset.add_cell(kind.into(), &nodes)?;
            start = end as usize;
        }
        if let Some(groups) = &self.groups {
            dataset.cell_data.append("group", Array::of_elements(groups.clone(), None))?;
        }
        let file = MeshFile::Cells(super::mesh::vtk::of_dataset(dataset, &self.group_names)?);
        Ok(Mesh { file, path: None, flat_is_planar: self.flat_is_planar })
    }
}

/// The polygon inside the first of these `rings`, without the inside of the others.
pub(crate) fn polygon_of_rings(rings: &[Vec<[f64; 2]>]) -> Result<Geometry, Error> {
    union(vec![rings.to_vec()]).map(Geometry::Polygon)
}

impl Array {
    /// These `values`, in rows of this `width` if there is one.
    pub(super) fn of_elements(values: Elements, width: Option<usize>) -> Self {
        let values = match values {
            Elements::Strings(strings) => return Self::Strings(strings),
            Elements::F64(values) => values,
            Elements::U8(values) => values.into_iter().map(f64::from).collect(),
            Elements::I8(values) => values.into_iter().map(f64::from).collect(),
            Elements::I32(values) => values.into_iter().map(f64::from).collect(),
            Elements::I64(values) => values.into_iter().map(|value| value as f64).collect(),
        };
        Self::Numbers { width: width.unwrap_or(1).max(1), values }
    }
}
