//! Decides which columns of a table hold the coordinates, the spacing, the normals and so on, by
//! their names in the header or else by their positions.

use super::{NO_SPACINGS, Purpose};
use crate::files::Error;
use crate::files::read::text::{Text, quoted};

/// The ways to name the first three coordinates, best first. Further ones are x4, x5 and so on.
const AXES: &[[&str; 3]] = &[
    ["x", "y", "z"],
    ["x0", "x1", "x2"],
    ["x1", "x2", "x3"],
    ["points0", "points1", "points2"],
    ["easting", "northing", "z"],
    ["longitude", "latitude", "z"],
    ["lon", "lat", "z"],
    ["lng", "lat", "z"],
];
const SPACING: &[&str] = &["h", "spacing"];
const RING: &[&str] = &["ring", "ringid", "loop", "contour", "part"];

/// Words of a column's name that do not change what it holds.
const FILLERS: &[&str] = &["coord", "coordinate", "pos", "position", "axis"];
pub(super) const UNITS: &[&str] = &["m", "mm", "cm", "km", "um", "µm", "in", "ft", "deg"];

/// The position in a row of each column that is read.
#[derive(Default)]
pub(super) struct ColumnRoles {
    pub(super) coordinates: Vec<usize>,
    pub(super) normals: Vec<usize>,
    pub(super) h: Option<usize>,
    pub(super) kind: Option<usize>,
    pub(super) group: Option<usize>,
    /// Of the edge that starts at a corner.
    pub(super) edge_group: Option<usize>,
    pub(super) part: Option<usize>,
    /// All the rest that have a name, for a table that is read whole.
    pub(super) others: Vec<usize>,
}

impl ColumnRoles {
    /// For columns without names, of which those at the positions `used` hold numbers.
    pub(super) fn unnamed(used: std::ops::Range<usize>, purpose: Purpose) -> Result<Self, Error> {
        let mut coordinates: Vec<usize> = used.collect();
        let h = coordinates.pop_if(|_| purpose == Purpose::Spacings);
        if coordinates.is_empty() {
            return Err(Error::content(NO_SPACINGS));
        }
        Ok(Self { coordinates, h, ..Self::default() })
    }

    /// For the columns of this `header`, whose fields are slices of `text`.
    pub(super) fn named(header: &[&str], text: &Text<'_>, purpose: Purpose) -> Result<Self, Error> {
        let header = Header { text, fields: header, keys: header.iter().map(|f| key(f)).collect() };
        let mut columns = Self { coordinates: header.coordinates()?, ..Self::default() };
        match purpose {
            Purpose::Corners => {
                columns.group = header.find(RING)?;
                columns.edge_group = header.keys.iter().position(|key| key == "group");
            }
            Purpose::Spacings => {
                columns.h = Some(header.find(SPACING)?.ok_or_else(|| header.error(NO_SPACINGS))?);
            }
            Purpose::Points | Purpose::Whole => {
                let normal = |axis| header.find(&[&format!("n{}", axis_key(&AXES[0], axis))]);
                let normals = (0..columns.coordinates.len()).map(normal);
                columns.normals = normals.collect::<Result<Option<_>, _>>()?.unwrap_or_default();
                columns.h = header.find(SPACING)?;
                columns.kind = header.find(&["kind"])?;
                columns.group = header.find(&["group"])?;
                columns.part = header.find(&["part"])?;
            }
        }
        if purpose == Purpose::Whole {
            let single = [columns.h, columns.kind, columns.group, columns.part];
            let used = [&columns.coordinates[..], &columns.normals].concat();
            let is_other = |at: &usize| {
                !header.fields[*at].is_empty() && !used.contains(at) && !single.contains(&Some(*at))
            };
            columns.others = (0..header.fields.len()).filter(is_other).collect();
        }
        Ok(columns)
    }
}

/// Whether `name` is that of one of the first coordinates or of the spacing.
pub(super) fn is_known(name: &str) -> bool {
    let key = key(name);
    AXES.as_flattened().iter().chain(SPACING).any(|known| *known == key)
}

/// `name` in lower case, without punctuation, a unit or fillers: `X_coord (mm)` gives `x`.
fn key(name: &str) -> String {
    let name = name.split(['(', '[', '/']).next().unwrap_or(name).to_lowercase();
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_kept = |&(at, word): &(usize, &str)| {
        !FILLERS.contains(&word) && (at == 0 || !UNITS.contains(&word))
    };
    words.enumerate().filter(is_kept).map(|(_, word)| word).collect()
}

fn axis_key(first: &[&str; 3], axis: usize) -> String {
    let from = usize::from(first[0] != "x0");
    first.get(axis).map_or_else(|| format!("x{}", axis + from), |&name| name.into())
}

struct Header<'a> {
    text: &'a Text<'a>,
    fields: &'a [&'a str],
    keys: Vec<String>,
}

impl Header<'_> {
    fn error(&self, reason: impl Into<String>) -> Error {
        self.text.error(self.fields[0], reason)
    }

    /// The column with the first of `names` that any has.
    fn find(&self, names: &[&str]) -> Result<Option<usize>, Error> {
        for name in names {
            let mut matches = (0..self.keys.len()).filter(|&at| self.keys[at] == *name);
            match (matches.next(), matches.next().map(|at| self.fields[at])) {
                (_, Some(again)) => {
                    let reason = format!("{} is a second column for {name}", quoted(again));
                    return Err(self.text.error(again, reason));
                }
                (None, _) => {}
                (found, _) => return Ok(found),
            }
        }
        Ok(None)
    }

    fn coordinates(&self) -> Result<Vec<usize>, Error> {
        let has = |name: &str| self.keys.iter().any(|key| key == name);
        let names = AXES.iter().find(|names| has(names[0]));
        let names = names.ok_or_else(|| self.error("the header names no column `x`"))?;
        let mut columns = Vec::new();
        while let Some(column) = self.find(&[&axis_key(names, columns.len())])? {
            columns.push(column);
        }
        let [missing, next] = [0, 1].map(|ahead| axis_key(names, columns.len() + ahead));
        if has(&next) {
            return Err(self.error(format!("the header names `{next}` but no `{missing}`")));
        }
        Ok(columns)
    }
}
