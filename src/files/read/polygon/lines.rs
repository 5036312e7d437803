//! Reads the files of polygons as lines, which need not close. The rings of a polygon are lines too.

use super::parts::Ring;
use super::{corners, geojson, wkt};
use crate::OpenCurve;
use crate::files::read::limits::afford_polygon;
use crate::files::read::table::delimited::{self, TextTable};
use crate::files::read::table::{self, Purpose, Table};
use crate::files::read::text::Text;
use crate::files::{Error, Geometry};

pub(in crate::files::read) fn parse(bytes: &[u8], extension: &str) -> Result<Geometry, Error> {
    let lines = match extension {
        "geojson" | "json" => geojson::Features::lines(&Text::decode_markup(bytes)?)?,
        "npy" => of_rows(&table::parse(bytes, extension, Purpose::Corners)?)?,
        _ => of_text(&Text::decode(bytes)?, extension)?,
    };
    afford_polygon(lines.iter().map(Vec::len).sum(), lines.len())?;
    Ok(Geometry::Curve(OpenCurve::new(lines)?))
}

fn of_text(text: &Text<'_>, extension: &str) -> Result<Vec<Ring>, Error> {
    let lines = wkt::lines(text)?;
    if extension == "wkt" || !lines.is_empty() {
        return Ok(lines);
    }
    let TextTable { table, gaps, .. } = delimited::parse(text, Purpose::Corners)?;
    match gaps.iter().find(|gap| table.group(gap.row) == table.group(gap.row - 1)) {
        Some(gap) => Err(text.error(gap.field, "after a blank row, the line may go on or a new one may start; remove that row, or number the lines in a column `ring`")),
        None => of_rows(&table),
    }
}

/// A line starts wherever the column `ring` changes.
fn of_rows(table: &Table) -> Result<Vec<Ring>, Error> {
    let mut lines: Vec<Ring> = Vec::new();
    for (row, point) in corners::in_plane(table)?.into_iter().enumerate() {
        match lines.last_mut() {
            Some(line) if table.group(row) == table.group(row - 1) => line.push(point),
            _ => lines.push(vec![point]),
        }
    }
    match lines.iter().find(|line| line.len() == 1) {
        Some(line) => Err(Error::content(format!("a line has only the point {:?}", line[0]))),
        None => Ok(lines),
    }
}
