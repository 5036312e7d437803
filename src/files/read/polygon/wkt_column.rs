//! Reads polygons from a table that has well-known text (WKT) in one column, as GeoPandas, QGIS and
//! PostGIS write it.

use super::parts::{Part, union};
use super::wkt;
use crate::files::Error;
use crate::files::read::rows::{self, Separator, Splitter, filled};
use crate::files::read::text::{Text, quoted};
use crate::geometry::Polygon;

/// The names of the column that holds the shapes, best first.
const NAMES: [&str; 6] = ["geometry", "wkt", "geom", "the_geom", "wkt_geom", "shape"];

/// How programs write that a row has no geometry.
const ABSENT: [&str; 7] = ["", "none", "null", "nan", "na", "<na>", "\\n"];

/// The polygon, unless `first`, the text from the first line with a polygon on, starts no row.
pub(super) fn parse<'a>(text: &'a Text<'a>, first: &'a str) -> Option<Result<Polygon, Error>> {
    let mut row = Vec::new();
    let separator = b";\t|,".iter().copied().find(|&separator| {
        Splitter::new(separator).row_keeping(first, &mut row, wkt::extent);
        filled(&row).len() > 1 && row.iter().any(|field| is_geometry(field))
    })?;
    // That line may be the last of its row, after a name with a line end in it.
    let (mut splitter, mut rest) = (Splitter::new(separator), text.as_str());
    while rest.len() >= first.len() {
        rest = splitter.row_keeping(rest, &mut row, wkt::extent);
    }
    let header = header(text, first, separator, &row);
    let named = |name: &str| {
        let is_it = |&at: &usize| header[at].eq_ignore_ascii_case(name);
        (0..header.len())
            .find(is_it)
            .filter(|&at| row.get(at).is_some_and(|field| is_geometry(field) || is_absent(field)))
    };
    let column = NAMES.into_iter().find_map(named);
    Some(WktTable { text, separator, header, column }.parts().and_then(union))
}

fn is_geometry(field: &str) -> bool {
    wkt::extent(field) > 0
}

fn is_absent(field: &str) -> bool {
    ABSENT.iter().any(|word| word.eq_ignore_ascii_case(field))
}

/// The first row before `first` that is as wide as that `model` and has no geometry, if there is one.
fn header<'a>(
    text: &'a Text<'a>,
    first: &str,
    separator: Separator,
    model: &[&str],
) -> Vec<&'a str> {
    let (mut splitter, mut rest, mut row) = (Splitter::new(separator), text.as_str(), Vec::new());
    while rest.len() > first.len() {
        rest = splitter.row_keeping(rest, &mut row, wkt::extent);
        let width = filled(&row).len();
        if (filled(model).len()..=model.len()).contains(&width)
            && !row.iter().any(|f| is_geometry(f))
        {
            return row;
        }
    }
    Vec::new()
}

struct WktTable<'a> {
    text: &'a Text<'a>,
    separator: Separator,
    header: Vec<&'a str>,
    /// The column that the header names as that of the shapes. Without one, any may have them.
    column: Option<usize>,
}

impl<'a> WktTable<'a> {
    fn parts(&self) -> Result<Vec<Part>, Error> {
        let start = self.header.first().map_or(0, |name| self.text.offset(name));
        let start = self.text.as_str()[..start].trim_end_matches(|c| c != '\n' && c != '\r').len();
        let (mut splitter, mut rest) =
            (Splitter::new(self.separator), &self.text.as_str()[start..]);
        let (mut row, mut parts) = (Vec::new(), Vec::new());
        while !rest.is_empty() {
            let (line, next) = rows::first_line(rest);
            if line.trim_start().starts_with("# ") || line.starts_with("-- ") {
                splitter.row_keeping(line, &mut row, wkt::extent);
                if row != self.header && row.iter().skip(1).any(|field| is_geometry(field)) {
                    let reason = "is this a comment or a row? Delete it, or put quotes around its first field";
                    return Err(self.text.error(line, reason));
                }
                rest = next;
                continue;
            }
            rest = splitter.row_keeping(rest, &mut row, wkt::extent);
            if filled(&row) != filled(&self.header) {
                self.read(&row, &mut parts)?;
            }
        }
        Ok(parts)
    }

    fn read(&self, row: &[&'a str], parts: &mut Vec<Part>) -> Result<(), Error> {
        let own = self.column.and_then(|at| row.get(at).copied());
        match own {
            Some(field) if is_geometry(field) => return wkt::collect(self.text, field, parts),
            Some(field) if is_absent(field) && row.len() <= self.header.len() => return Ok(()),
            _ => {}
        }
        // No column is named, or a separator in a name has shifted the fields.
        let (before, mut found) = (parts.len(), false);
        for &field in row.iter().filter(|field| is_geometry(field) || field.contains("((")) {
            let is_second = parts.len() > before && !self.header.is_empty();
            let count = parts.len();
            wkt::collect(self.text, field, parts)?;
            if is_second && parts.len() > count {
                let reason =
                    "this is a second polygon in its row; name the column to read `geometry`";
                return Err(self.text.error(field, reason));
            }
            found = true;
        }
        match own.filter(|field| !found && !is_absent(field)) {
            Some(field) => Err(self
                .text
                .error(field, format!("expected a geometry in WKT, found {}", quoted(field)))),
            None => Ok(()),
        }
    }
}
