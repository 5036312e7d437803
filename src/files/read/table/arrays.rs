//! Builds a table of points from the arrays of a binary file (NumPy, HDF5 or VTK), and checks their
//! shapes and values.

use std::collections::BTreeMap;

use super::columns::ColumnRoles;
use super::{
    A_KIND, A_PART, A_SPACING, NO_POINTS, NO_SPACINGS, Purpose, Table, kind_named, kind_numbered,
};
use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::afford;
use crate::files::read::scalar::whole;
use crate::files::read::text::quoted;

/// Gives the file's array of a name, if it has one.
pub(super) type Lookup<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Array>, Error>;

/// The table in one array, whose columns have no names.
pub(super) fn unnamed(array: Array, purpose: Purpose) -> Result<Table, Error> {
    let table = points(array)?;
    let Some(last) = ColumnRoles::unnamed(0..table.dimension, purpose)?.h else { return Ok(table) };
    afford(table.coordinates.len(), 2 * size_of::<f64>())?;
    let rows = table.coordinates.chunks(table.dimension);
    let coordinates = rows.clone().flat_map(|row| &row[..last]).copied().collect();
    let h = each(rows.map(|row| row[last]), "the array", A_SPACING, positive)?;
    Ok(Table { h, ..Table::new(last, coordinates) })
}

/// The table of these `positions` and the arrays that go with them.
pub(super) fn named(
    positions: Array,
    find: Lookup<'_>,
    group_names: &BTreeMap<u32, String>,
    purpose: Purpose,
) -> Result<Table, Error> {
    let mut table = points(positions)?;
    let rows = table.len();
    let mut column = |name, width| find(name)?.map(|a| a.shaped(name, rows, width)).transpose();
    let mut h = column("h", 1)?;
    if h.is_none() && purpose == Purpose::Spacings {
        h = column("spacing", 1)?;
    }
    let h = h.map(|h| h.numbers("h")).transpose()?;
    if purpose == Purpose::Spacings {
        table.h = each(h.ok_or_else(|| Error::content(NO_SPACINGS))?, "`h`", A_SPACING, positive)?;
        return Ok(table);
    }
    table.h = each(h.unwrap_or_default(), "`h`", FINITE, finite)?;
    if let Some(normals) = column("normals", table.dimension)? {
        let known = |x: f64| if x.is_finite() { x } else { 0.0 };
        table.normals = normals.numbers("normals")?.into_iter().map(known).collect();
    }
    if let Some(parts) = column("part", 1)? {
        table.parts = each(parts.numbers("part")?, "`part`", A_PART, |&part| whole(part))?;
    }
    table.kinds = match column("kind", 1)? {
        Some(Array::Strings(names)) => each(names, "`kind`", A_KIND, |name| kind_named(name))?,
        Some(Array::Numbers { values, .. }) => {
            each(values, "`kind`", "0, 1, 2 or 3", |&number| kind_numbered(number))?
        }
        None => Vec::new(),
    };
    if let Some(groups) = column("group", 1)? {
        (table.groups, table.group_names) = groups.groups(group_names)?;
    }
    Ok(table)
}

/// Adds to `table` those of the file's arrays, which have these `names`, that [`named`] has no use for.
pub(super) fn add_others(
    table: &mut Table,
    names: &[String],
    find: Lookup<'_>,
) -> Result<(), Error> {
    const USED: [&str; 5] = ["h", "normals", "part", "kind", "group"];
    for name in names.iter().filter(|name| !USED.contains(&name.as_str())) {
        table.others.extend(find(name)?.map(|array| (name.clone(), array)));
    }
    Ok(())
}

/// The strings of an array of group names, by their places.
pub(super) fn numbered_names(names: Option<Array>) -> BTreeMap<u32, String> {
    if let Some(Array::Strings(names)) = names {
        (0..).zip(names).collect()
    } else {
        BTreeMap::new()
    }
}

fn points(array: Array) -> Result<Table, Error> {
    let Array::Numbers { width, values } = array else {
        return Err(Error::content("the positions are text, not numbers"));
    };
    if values.is_empty() {
        return Err(Error::content(NO_POINTS));
    }
    match values.iter().position(|x| !x.is_finite()) {
        Some(at) => Err(bad_row(at / width, "the positions", FINITE, values[at])),
        None => Ok(Table::new(width, values)),
    }
}

const FINITE: &str = "a finite number";

fn finite(value: &f64) -> Option<f64> {
    value.is_finite().then_some(*value)
}

fn positive(value: &f64) -> Option<f64> {
    finite(value).filter(|&value| value > 0.0)
}

/// Converts each of the `values` of an `array`, which should be `what`.
fn each<T: ToString, U>(
    values: impl IntoIterator<Item = T>,
    array: &str,
    what: &str,
    convert: impl Fn(&T) -> Option<U>,
) -> Result<Vec<U>, Error> {
    let convert = |(row, value)| convert(&value).ok_or_else(|| bad_row(row, array, what, value));
    values.into_iter().enumerate().map(convert).collect()
}

fn bad_row(row: usize, array: &str, what: &str, found: impl ToString) -> Error {
    let found = quoted(&found.to_string());
    Error::content(format!("row {row} of {array}, counted from 0: expected {what}, found {found}"))
}
