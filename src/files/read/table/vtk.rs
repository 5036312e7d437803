//! Reads the points of a VTK file, and the arrays of data on them, as a table.

use super::{Purpose, SPACE, Table, arrays, resized, used_axes};
use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{MAX_TABLE_BYTES, afford};
use crate::files::read::vtk::dataset::{Attributes, Dataset, EMPTY};
use crate::files::read::vtk::{self, Portion};
use crate::geometry::batch::keep_where;

pub(super) fn parse(bytes: &[u8], purpose: Purpose) -> Result<Table, Error> {
    let portion =
        if purpose == Purpose::Whole { Portion::AllPointData } else { Portion::PointData };
    let mut dataset = vtk::parse(bytes, portion, MAX_TABLE_BYTES)?;
    let has_spacings = ["h", "spacing"].iter().any(|name| dataset.point_data.has(name));
    if purpose == Purpose::Spacings && !has_spacings {
        // A spacing for each cell holds at its centre.
        dataset = vtk::parse(bytes, Portion::Cells, MAX_TABLE_BYTES)?;
        if ["h", "spacing"].iter().any(|name| dataset.cell_data.has(name)) {
            afford(dataset.cells.len(), size_of::<[f64; SPACE]>())?;
            dataset.points = dataset.cells.iter().map(|cell| dataset.centre(cell)).collect();
            dataset.are_shown = dataset.cells.iter().map(|cell| cell.kind != EMPTY).collect();
            dataset.point_data = std::mem::take(&mut dataset.cell_data);
        }
    }
    let Dataset { mut points, point_data: mut data, are_shown, fields, region_names, .. } = dataset;
    if are_shown.contains(&false) {
        keep_where(&mut points, &are_shown);
        data.keep_rows(&are_shown);
    }
    let group_names = vtk::names_of_groups(&fields, &vtk::used_in(data.get("group")), true);
    let (values, width) = with_further_axes(points.into_flattened(), "x", &mut data)?;
    let dimension = used_axes(&values, width);
    let positions = Array::Numbers { width: dimension, values: resized(&values, width, dimension) };
    drop(values);
    let mut find = |name: &str| match data.take(name) {
        Some(Array::Numbers { width: SPACE, values }) if name == "normals" => {
            let (values, width) = with_further_axes(values, "nx", &mut data)?;
            let kept = dimension.min(width);
            Ok(Some(Array::Numbers { width: kept, values: resized(&values, width, kept) }))
        }
        other => Ok(other),
    };
    let mut table = arrays::named(positions, &mut find, &group_names, purpose)?;
    if purpose == Purpose::Whole {
        table.others.extend(data.into_rest());
        for (name, names) in [("group_names", group_names), ("region_names", region_names)] {
            table.others.push((name.into(), Array::Strings(names.into_values().collect())));
        }
    }
    Ok(Table { is_padded: dimension < SPACE, ..table })
}

/// `vectors` of three components with those in the arrays named `prefix` and 4, 5 and so on, and
/// the number of components that they then have.
fn with_further_axes(
    vectors: Vec<f64>,
    prefix: &str,
    data: &mut Attributes,
) -> Result<(Vec<f64>, usize), Error> {
    let (rows, mut further) = (vectors.len() / SPACE, Vec::new());
    for name in (SPACE + 1..).map(|axis| format!("{prefix}{axis}")) {
        let Some(array) = data.take(&name) else { break };
        further.push(array.shaped(&name, rows, 1)?.numbers(&name)?);
    }
    let width = SPACE + further.len();
    afford(rows * width, 2 * size_of::<f64>())?;
    if further.is_empty() {
        return Ok((vectors, width));
    }
    let value = |at: usize| match (at / width, at % width) {
        (row, axis @ ..SPACE) => vectors[row * SPACE + axis],
        (row, axis) => further[axis - SPACE][row],
    };
    Ok(((0..rows * width).map(value).collect(), width))
}
