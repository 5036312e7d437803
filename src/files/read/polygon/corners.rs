//! Reads a polygon from a table with a row for each corner, and works out where one closed outline
//! (a *ring*) ends and the next begins.

use super::parts::{Ring, union};
use crate::files::Error;
use crate::files::read::limits::afford_polygon;
use crate::files::read::table::delimited::{self, LabelColumn, TextTable};
use crate::files::read::table::{Purpose, Table};
use crate::files::read::text::{Text, number, quoted};
use crate::geometry::vector::{dot, sub};
use crate::geometry::{Cuboid, Domain, Polygon};
use crate::util::sorting::sort_by_key;

/// Blank lines after this many are not examined for whether they separate rings.
const GAPS_EXAMINED: usize = 32;

pub(super) fn parse(text: &Text<'_>) -> Result<Polygon, Error> {
    let TextTable { table, gaps, labels, edge_groups } = delimited::parse(text, Purpose::Corners)?;
    let points = in_plane(&table)?;
    let starts: Vec<usize> = gaps.iter().map(|gap| gap.row).collect();
    let runs = runs(&table)?;
    let rings = rings(&points, &runs, if table.group_names.is_empty() { &starts } else { &[] });
    if rings.len() == 1 && table.group_names.is_empty() && may_be_open_rings(&points, &starts) {
        let reason = "does the blank line before this row start a new ring? If so, end each ring \
                      with its first corner, or add a column `ring`; if not, remove the line";
        return Err(text.error(gaps[0].field, reason));
    }
    let joined = polygon(&rings)?;
    for column in &labels {
        if let Some((parted, rings)) = parted_by(column, &points, &runs, &joined, text)? {
            return with_edges_named(parted, &rings, &edge_groups);
        }
    }
    with_edges_named(joined, &rings, &edge_groups)
}

/// Puts each edge of `polygon` in the group that `rows` gives for its first corner. An edge keeps
/// the group of its ring if that field is empty, or if the whole ring has the same number there.
fn with_edges_named(
    polygon: Polygon,
    rings: &[LabelledRing<'_>],
    mut rows: &[&str],
) -> Result<Polygon, Error> {
    if rows.is_empty() {
        return Ok(polygon);
    }
    let mut names = Vec::new();
    for (at, ring) in rings.iter().enumerate() {
        let own;
        (own, rows) = rows.split_at(ring.corners.len());
        let only_counts = number(own[0]).is_some() && own.iter().all(|&label| label == own[0]);
        let edges = ring.corners.iter().zip(ring.corners.iter().cycle().skip(1));
        for (label, _) in own.iter().zip(edges).filter(|(_, (from, to))| from != to) {
            names.push(if only_counts || label.is_empty() {
                ring.name(at)
            } else {
                label.replace("\"\"", "\"")
            });
        }
    }
    Ok(polygon.with_edge_groups(names)?)
}

/// The polygon whose corners are the rows of an array.
pub(super) fn of_array(table: &Table) -> Result<Polygon, Error> {
    polygon(&rings(&in_plane(table)?, &runs(table)?, &[]))
}

/// Rows that follow one another and have one label.
#[derive(Clone, Copy)]
struct LabelRun<'a> {
    start: usize,
    label: &'a str,
}

struct LabelledRing<'a> {
    corners: Ring,
    label: &'a str,
}

/// The runs of the column `ring`, or one for all rows.
fn runs(table: &Table) -> Result<Vec<LabelRun<'_>>, Error> {
    if table.group_names.is_empty() {
        return Ok(vec![LabelRun { start: 0, label: "" }]);
    }
    let (mut runs, mut start) = (Vec::new(), 0);
    for run in table.groups.chunk_by(|a, b| a == b) {
        let label = table.group(start).unwrap_or_default();
        if run.len() < 3 {
            let (label, row) = (quoted(label), start + 1);
            return Err(Error::content(format!(
                "the ring {label}, from corner {row} on, has fewer than 3 corners; the rows of a \
                 ring must follow one another and have the same label"
            )));
        }
        runs.push(LabelRun { start, label });
        start += run.len();
    }
    Ok(runs)
}

/// A ring for each run, or several where it closes. `gaps` are as for [`split_where_closed`].
fn rings<'a>(points: &[[f64; 2]], runs: &[LabelRun<'a>], gaps: &[usize]) -> Vec<LabelledRing<'a>> {
    let ends = runs[1..].iter().map(|run| run.start).chain([points.len()]);
    let of_run = |(&LabelRun { start, label }, end)| {
        let rings = split_where_closed(&points[start..end], gaps);
        rings.into_iter().map(move |corners| LabelledRing { corners, label })
    };
    runs.iter().zip(ends).flat_map(of_run).collect()
}

impl LabelledRing<'_> {
    /// The name of its group, if it is ring number `place`. An empty or numeric label gives
    /// `ring0`, `ring1` and so on.
    fn name(&self, place: usize) -> String {
        match self.label {
            label if label.is_empty() || number(label).is_some() => format!("ring{place}"),
            label => label.to_owned(),
        }
    }
}

fn polygon(rings: &[LabelledRing<'_>]) -> Result<Polygon, Error> {
    let names = rings.iter().enumerate().map(|(place, ring)| ring.name(place));
    Ok(union(vec![rings.iter().map(|ring| ring.corners.clone()).collect()])?.with_groups(names)?)
}

/// Tries a further `column` as the ring labels. Returns the polygon and its rings if that removes
/// the self-crossings of the `joined` polygon. Otherwise the column could equally label the edges
/// of one ring.
fn parted_by<'a>(
    column: &LabelColumn<'a>,
    points: &[[f64; 2]],
    runs: &[LabelRun<'a>],
    joined: &Polygon,
    text: &Text<'_>,
) -> Result<Option<(Polygon, Vec<LabelledRing<'a>>)>, Error> {
    let mut finer = runs.to_vec();
    for start in &column.starts {
        let within = runs[runs.partition_point(|run| run.start <= start.row) - 1].label;
        let label =
            if within.is_empty() || number(within).is_some() { start.field } else { within };
        finer.push(LabelRun { start: start.row, label });
    }
    finer.reverse();
    sort_by_key(&mut finer, |run| run.start);
    finer.dedup_by_key(|run| run.start);
    let rings = rings(points, &finer, &[]);
    if rings.len() <= joined.rings().len() {
        return Ok(None);
    }
    if !joined.warnings().is_empty() {
        let parted = polygon(&rings).ok().filter(|parted| parted.warnings().is_empty());
        return Ok(parted.map(|parted| (parted, rings)));
    }
    let Ok(first) = Polygon::new(rings[0].corners.iter().copied()) else { return Ok(None) };
    let is_within =
        |ring: &LabelledRing<'_>| ring.corners.iter().all(|&point| first.contains(point));
    if joined.rings().len() == 1 && rings[1..].iter().any(is_within) {
        let reason = format!(
            "does the column {} start a new ring here? If so, name it `ring`; if not, remove it",
            quoted(column.name)
        );
        return Err(text.error(column.starts[1].field, reason));
    }
    Ok(None)
}

/// x and y, if any further coordinate is the same in all rows.
pub(super) fn in_plane(table: &Table) -> Result<Ring, Error> {
    let (dimension, coordinates) = (table.dimension, &table.coordinates);
    afford_polygon(table.len(), 1)?;
    let rows = coordinates.chunks(dimension);
    if matches!(dimension, 2 | 3) && rows.clone().all(|row| row[2..] == coordinates[2..dimension]) {
        return Ok(rows.map(|row| [row[0], row[1]]).collect());
    }
    Err(Error::content(format!(
        "a polygon's corners have 2 coordinates, but these have {dimension}; give only those, or name \
         the two columns x and y in a header, and no other z"
    )))
}

/// Splits `points` into rings, ending one wherever it returns to its first corner. The outline may
/// also just pass through that corner, so there is no split if fewer than three points follow, or
/// if the outline ends there too and no blank line marks the split. `gaps` are the rows after blank
/// lines.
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
