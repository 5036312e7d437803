//! The contents of a VTK file, whatever its format: points, cells, and named arrays of data on
//! each.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{afford, push};
use crate::files::read::scalar::whole;
use crate::geometry::batch::keep_where;
use crate::geometry::vector::between;
use crate::util::wording::counted;

/// VTK's numbers for the types of cell that the formats themselves treat apart.
pub(in crate::files::read) const EMPTY: u8 = 0;
pub(super) const POLY_VERTEX: u8 = 2;
pub(in crate::files::read) const POLY_LINE: u8 = 4;
pub(in crate::files::read) const STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
pub(in crate::files::read) const POLYHEDRON: u8 = 42;

/// The lists of cells in polygonal data, as XML names them, in the order of the cell data.
pub(super) const POLY_DATA: [(&str, u8); 4] =
    [("Verts", POLY_VERTEX), ("Lines", POLY_LINE), ("Polys", POLYGON), ("Strips", STRIP)];

/// The cell array with the order of a Lagrange cell along each of its axes.
pub(in crate::files::read) const DEGREES: &str = "HigherOrderDegrees";

/// The arrays that mark points and cells as ghosts: by bits, and before VTK 6.3 by any number above 0.
pub(super) const GHOSTS: [&str; 2] = ["vtkGhostType", "vtkGhostLevels"];

/// The bits of a copy of what another piece has, of a hidden point, and of a cell that is refined or hidden.
const DUPLICATE: u8 = 1;
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 8 | 32;

/// Arrays by their names.
#[derive(Default)]
pub(in crate::files::read) struct Attributes(BTreeMap<String, Array>);

impl Attributes {
    /// Whether an array of this `name` means anything to us.
    pub(super) fn is_used(name: &str) -> bool {
        let axis = name.strip_prefix('n').unwrap_or(name).strip_prefix('x');
        ["h", "spacing", "kind", "normals", "group", "part", DEGREES].contains(&name)
            || GHOSTS.contains(&name)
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

    pub(in crate::files::read) fn get(&self, name: &str) -> Option<&Array> {
        self.0.get(name)
    }

    /// Drops the rows that are not kept from every array that has them all.
    pub(in crate::files::read) fn keep_rows(&mut self, is_kept: &[bool]) {
        for array in self.0.values_mut().filter(|array| array.rows() == is_kept.len()) {
            match array {
                Array::Strings(strings) => keep_where(strings, is_kept),
                Array::Numbers { width, values } => {
                    let mut places = 0..;
                    values.retain(|_| places.next().is_some_and(|at| is_kept[at / *width]));
                }
            }
        }
    }

    /// Takes the ghost bits of so many `rows`. There are none if the file has no such array.
    fn take_ghosts(&mut self, rows: usize) -> Result<Vec<u8>, Error> {
        let [types, levels] = GHOSTS.map(|name| {
            self.take(name).map(|array| array.shaped(name, rows, 1)?.numbers(name)).transpose()
        });
        Ok(match (types?, levels?) {
            (Some(types), _) => types.into_iter().map(|bits| bits as u8).collect(),
            (_, levels) => {
                levels.into_iter().flatten().map(|level| u8::from(level > 0.0)).collect()
            }
        })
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
    /// The arrays in the field data that hold one whole number, which may [name groups](super::names_of_groups).
    pub(in crate::files::read) fields: Vec<(String, u32)>,
    /// Those that name regions instead.
    pub(in crate::files::read) region_names: BTreeMap<u32, String>,
    /// For each point of the pieces that have ended, whether it is neither hidden nor a duplicate.
    pub(in crate::files::read) are_shown: Vec<bool>,
    /// The first point and the first cell of the present piece.
    first: usize,
    first_cell: usize,
}

impl Dataset {
    /// Starts a piece with points of `width` coordinates.
    pub(in crate::files::read) fn start_piece(
        &mut self,
        coordinates: &[f64],
        width: usize,
    ) -> Result<(), Error> {
        (self.first, self.first_cell) = (self.points.len(), self.cells.len());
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

    /// Applies the ghost arrays of the present piece. A cell that VTK would not show becomes [`EMPTY`].
    pub(super) fn end_piece(&mut self) -> Result<(), Error> {
        let points = self.point_data.take_ghosts(self.points.len() - self.first)?;
        self.are_shown.resize(self.points.len(), true);
        for (is_shown, bits) in self.are_shown[self.first..].iter_mut().zip(&points) {
            *is_shown = bits & (DUPLICATE | HIDDEN_POINT) == 0;
        }
        // For a table, the cells of a grid are never made.
        let count = self.cells.len() - self.first_cell;
        let cells = if count > 0 { self.cell_data.take_ghosts(count)? } else { Vec::new() };
        for own in 0..count {
            let is_hidden = |point: usize| points[point - self.first] & HIDDEN_POINT != 0;
            let cell = &self.cells[self.first_cell + own];
            if cells.get(own).is_some_and(|bits| bits & (DUPLICATE | HIDDEN_CELL) != 0)
                || !points.is_empty() && self.points_of(cell).any(is_hidden)
            {
                self.cells[self.first_cell + own].kind = EMPTY;
            }
        }
        Ok(())
    }

    /// Notes an array of the field data.
    pub(super) fn add_field(&mut self, name: &str, values: &[f64]) {
        if let Some(number) = <[f64; 1]>::try_from(values).ok().and_then(|[value]| whole(value)) {
            self.fields.push((name.into(), number));
        }
    }

    /// The points of `cell`. For a polyhedron: for each face, the number of its corners and those.
    pub(in crate::files::read) fn nodes(&self, cell: &VtkCell) -> &[u32] {
        &self.connectivity[cell.nodes.start as usize..cell.nodes.end as usize]
    }

    /// The same without a polyhedron's counts.
    fn points_of(&self, cell: &VtkCell) -> impl Iterator<Item = usize> {
        let (is_polyhedron, mut left_in_face) = (cell.kind == POLYHEDRON, 0);
        self.nodes(cell).iter().filter_map(move |&node| {
            let is_count = is_polyhedron && left_in_face == 0;
            left_in_face = if is_count { i64::from(node) } else { left_in_face - 1 };
            (!is_count).then_some(node as usize)
        })
    }

    /// The mean of the points of `cell`.
    pub(in crate::files::read) fn centre(&self, cell: &VtkCell) -> [f64; 3] {
        let mut points = self.points_of(cell).map(|point| self.points[point]);
        let first = points.next().unwrap_or([f64::NAN; 3]);
        points
            .zip(2..)
            .fold(first, |mean, (point, count)| between(mean, point, 1.0 / f64::from(count)))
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
