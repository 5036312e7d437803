//! A polygon as a table with a row for each corner.

use super::Ring;
use crate::files::Error;
use crate::files::read::table::{Purpose, Table, delimited};
use crate::files::read::text::{Text, number, quoted};
use crate::geometry::vector::{dot, sub};
use crate::geometry::{Cuboid, Domain, Polygon};

/// Blank lines after this many are not examined for whether they separate rings.
const GAPS_EXAMINED: usize = 32;

pub(super) fn parse(text: &Text<'_>) -> Result<Polygon, Error> {
    let (table, gaps) = delimited::parse(text, Purpose::Corners)?;
    let points = in_plane(&table)?;
    if !table.group_names.is_empty() {
        return labelled(&points, &table);
    }
    let starts: Vec<usize> = gaps.iter().map(|&(row, _)| row).collect();
    let rings = split_where_closed(&points, &starts);
    if rings.len() == 1 && may_be_open_rings(&points, &starts) {
        let reason = "does the blank line before this row start a new ring? If so, end each ring \
                      with its first corner, or add a column `ring`; if not, remove the line";
        return Err(text.error(gaps[0].1, reason));
    }
    Ok(Polygon::from_rings(rings)?)
}

/// x and y, if any further coordinate is the same in all rows.
fn in_plane(table: &Table) -> Result<Ring, Error> {
    let (dimension, coordinates) = (table.dimension, &table.coordinates);
    let rows = coordinates.chunks(dimension);
    if matches!(dimension, 2 | 3) && rows.clone().all(|row| row[2..] == coordinates[2..dimension]) {
        return Ok(rows.map(|row| [row[0], row[1]]).collect());
    }
    Err(Error::content(format!(
        "a polygon's corners have 2 coordinates, but these have {dimension}; name the two columns \
         x and y in a header, and no other z"
    )))
}

/// A ring for each run of rows with one label. Labels that are not numbers name the groups.
fn labelled(points: &[[f64; 2]], table: &Table) -> Result<Polygon, Error> {
    let (mut rings, mut names, mut start) = (Vec::new(), Vec::new(), 0);
    for run in table.groups.chunk_by(|a, b| a == b) {
        if run.len() < 3 {
            let (label, row) = (quoted(table.group(start).unwrap_or_default()), start + 1);
            return Err(Error::content(format!(
                "the ring {label}, from corner {row} on, has fewer than 3 corners; the rows of a \
                 ring must follow one another and have the same label"
            )));
        }
        let label = table.group(start).filter(|label| number(label).is_none());
        for ring in split_where_closed(&points[start..start + run.len()], &[]) {
            names.push(label.map_or_else(|| format!("ring{}", rings.len()), str::to_owned));
            rings.push(ring);
        }
        start += run.len();
    }
    Ok(Polygon::from_rings(rings)?.with_groups(names)?)
}

/// Ends a ring where it returns to its first corner, unless the outline only passes through that
/// corner: it comes back there, or too little follows. `gaps` are the rows after blank lines.
fn split_where_closed(points: &[[f64; 2]], gaps: &[usize]) -> Vec<Ring> {
    let (mut rings, mut start) = (Vec::new(), 0);
    for end in 1..=points.len() {
        let (ring, rest) = (&points[start..end], &points[end..]);
        let closes = ring.len() > 3 && ring.first() == ring.last() && rest.first() != ring.last();
        let more_follows =
            || rest.len() >= 3 && (gaps.binary_search(&end).is_ok() || rest.last() != ring.last());
        if rest.is_empty() || (closes && more_follows()) {
            rings.push(ring.to_vec());
            start = end;
        }
    }
    rings
}

/// Whether the blocks between blank lines look like rings of their own: one lies within the
/// first's bounds, or the edges that would join them cross others.
fn may_be_open_rings(points: &[[f64; 2]], gaps: &[usize]) -> bool {
    let limits: Vec<usize> = [&[0], gaps, &[points.len()]].concat();
    let blocks: Vec<_> = limits.windows(2).map(|range| &points[range[0]..range[1]]).collect();
    if gaps.is_empty() || points.first() == points.last() || blocks.iter().any(|b| b.len() < 3) {
        return false;
    }
    let first = Cuboid::around(blocks[0].iter().copied());
    let edge = |end: usize| [points[end - 1], points[end % points.len()]];
    let is_crossed = |&end: &usize| (1..=points.len()).any(|other| cross(edge(end), edge(other)));
    blocks[1..].iter().any(|block| block.iter().all(|&point| first.contains(point)))
        || limits[1..].iter().take(GAPS_EXAMINED).any(is_crossed)
}

fn cross(first: [[f64; 2]; 2], second: [[f64; 2]; 2]) -> bool {
    let separates = |[a, b]: [[f64; 2]; 2], ends: [[f64; 2]; 2]| {
        let [c, d] = ends.map(|end| dot([a[1] - b[1], b[0] - a[0]], sub(end, a)));
        c * d < 0.0
    };
    separates(first, second) && separates(second, first)
}
