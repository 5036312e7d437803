//! The contents of a VTK file, whatever its format: points, cells, and named arrays of data on
//! each.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{afford, push};
use crate::files::read::scalar::whole;
use crate::geometry::vector::between;
use crate::util::wording::counted;

/// VTK's numbers for the types of cell that the formats themselves treat apart.
pub(super) const POLY_VERTEX: u8 = 2;
pub(in crate::files::read) const POLY_LINE: u8 = 4;
pub(in crate::files::read) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
pub(in crate::files::read) const POLYHEDRON: u8 = 42;

/// The cell array with the order of a Lagrange cell along each of its axes.
pub(in crate::files::read) const DEGREES: &str = "HigherOrderDegrees";

/// Arrays by their names.
#[derive(Default)]
pub(in crate::files::read) struct Attributes(BTreeMap<String, Array>);

impl Attributes {
    /// Whether an array of this `name` means anything to us.
    pub(super) fn is_used(name: &str) -> bool {
        let axis = name.strip_prefix('n').unwrap_or(name).strip_prefix('x');
        ["h", "spacing", "kind", "normals", "group", "part", DEGREES].contains(&name)
            || axis.is_some_and(|axis| axis.parse::<u8>().is_ok())
    }

    /// Adds an array, or one more piece of it.
    pub(in crate::files::read) fn append(&mut self, name: &str, array: Array) -> Result<(), Error> {
        match (self.0.get_mut(name), array) {
            (None, array) => _ = self.0.insert(name.into(), array),
            (Some(Array::Strings(all)), Array::Strings(more)) => all.extend(more),
            (
                Some(Array::Numbers { width, values }),
                Array::Numbers { width: its, values: more },
            ) if *width == its => {
                more.into_iter().try_for_each(|value| push(values, value))?;
            }
            _ => return Err(Error::content(format!("the arrays named `{name}` differ in type"))),
        }
        Ok(())
    }

    pub(in crate::files::read) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(in crate::files::read) fn take(&mut self, name: &str) -> Option<Array> {
        self.0.remove(name)
    }

    pub(in crate::files::read) fn into_rest(self) -> impl Iterator<Item = (String, Array)> {
        self.0.into_iter()
    }
}

/// A cell: its type, and its part of the connectivity.
pub(in crate::files::read) struct VtkCell {
    pub(in crate::files::read) kind: u8,
    nodes: Range<u32>,
}

/// All pieces of a file together.
#[derive(Default)]
pub(in crate::files::read) struct Dataset {
    pub(in crate::files::read) points: Vec<[f64; 3]>,
    pub(in crate::files::read) cells: Vec<VtkCell>,
    connectivity: Vec<u32>,
    pub(in crate::files::read) point_data: Attributes,
    pub(in crate::files::read) cell_data: Attributes,
    /// The names of the arrays in the field data that hold one whole number, by that number.
    pub(in crate::files::read) group_names: BTreeMap<u32, String>,
    /// Those of them that name regions instead.
    pub(in crate::files::read) region_names: BTreeMap<u32, String>,
    /// The first point of the present piece.
    first: usize,
}

impl Dataset {
    /// Starts a piece with points of `width` coordinates.
    pub(in crate::files::read) fn start_piece(
        &mut self,
        coordinates: &[f64],
        width: usize,
    ) -> Result<(), Error> {
        self.first = self.points.len();
        afford(coordinates.len() / width, size_of::<[f64; 3]>())?;
        for (number, row) in coordinates.chunks(width).enumerate() {
            if let Some(value) = row.iter().find(|value| !value.is_finite()) {
                let reason = format!("point {number}, counted from 0, has the coordinate {value}");
                return Err(Error::content(reason));
            }
            push(&mut self.points, [0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.0)))?;
        }
        Ok(())
    }

    /// Adds a cell of the present piece. A polyhedron's `nodes` are the number of its faces, and
    /// then for each the number of its corners and those.
    pub(in crate::files::read) fn add_cell(
        &mut self,
        kind: f64,
        nodes: &[f64],
    ) -> Result<(), Error> {
        let (number, start) = (self.cells.len(), self.connectivity.len() as u32);
        let fault = |fault: &str| Error::content(format!("cell {number}, counted from 0, {fault}"));
        let kind = whole(kind).and_then(|kind| u8::try_from(kind).ok());
        let kind = kind.ok_or_else(|| fault("has no type that VTK knows"))?;
        let mut rest = if kind == POLYHEDRON { nodes.get(1..).unwrap_or_default() } else { nodes };
        while let Some(&first) = rest.first() {
            let mut run = std::mem::take(&mut rest);
            if kind == POLYHEDRON {
                let face = whole(first).and_then(|count| run[1..].split_at_checked(count as usize));
                (run, rest) = face.ok_or_else(|| fault("ends within one of its faces"))?;
                push(&mut self.connectivity, run.len() as u32)?;
            }
            let count = self.points.len() - self.first;
            for &node in run {
                let point =
                    whole(node).filter(|&point| (point as usize) < count).ok_or_else(|| {
                        fault(&format!(
                            "uses point {node}, but the file has {}",
                            counted(count, "point")
                        ))
                    })?;
                push(&mut self.connectivity, self.first as u32 + point)?;
            }
        }
        push(&mut self.cells, VtkCell { kind, nodes: start..self.connectivity.len() as u32 })
    }

    /// Notes an array of the field data.
    pub(super) fn add_field(&mut self, name: &str, values: &[f64]) {
        if let Some(number) = <[f64; 1]>::try_from(values).ok().and_then(|[value]| whole(value)) {
            self.group_names.entry(number).or_insert_with(|| name.into());
        }
    }

    /// The points of `cell`. For a polyhedron: for each face, the number of its corners and those.
    pub(in crate::files::read) fn nodes(&self, cell: &VtkCell) -> &[u32] {
        &self.connectivity[cell.nodes.start as usize..cell.nodes.end as usize]
    }

    /// The mean of the points of `cell`.
    pub(in crate::files::read) fn centre(&self, cell: &VtkCell) -> [f64; 3] {
        let (mut left_in_face, mut count, mut mean) = (0, 0.0, [f64::NAN; 3]);
        for &node in self.nodes(cell) {
            if cell.kind == POLYHEDRON && left_in_face == 0 {
                left_in_face = i64::from(node);
                continue;
            }
            (left_in_face, count) = (left_in_face - 1, count + 1.0);
            let point = self.points[node as usize];
            mean = if count == 1.0 { point } else { between(mean, point, 1.0 / count) };
        }
        mean
    }
}

/// The runs of `values` that end at each of the `ends`.
pub(super) fn runs<'a>(values: &'a [f64], ends: &[f64]) -> Result<Vec<&'a [f64]>, Error> {
    afford(ends.len(), 2 * size_of::<&[f64]>())?;
    let mut start = 0;
    let run = |&end: &f64| {
        let end = whole(end)? as usize;
        values.get(std::mem::replace(&mut start, end)..end)
    };
    let runs = ends.iter().map(run).collect::<Option<_>>().filter(|_| start == values.len());
    runs.ok_or_else(|| Error::content("the offsets of the cells do not fit their connectivity"))
}
