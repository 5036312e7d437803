//! Tables of points: start nodes, scattered spacings and node files.

mod arrays;
mod columns;
pub(super) mod delimited;
mod layout;
mod npy;
mod npz;
mod rows;
mod vtu;

use super::text::Text;
use crate::Kind;
use crate::files::Error;
use crate::files::write::columns::KIND_NAMES;

/// What a table is read for, which decides the columns that count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Points,
    Spacings,
    /// The corners of a polygon. Its rings are read as groups.
    Corners,
}

pub(super) fn parse(bytes: &[u8], extension: &str, purpose: Purpose) -> Result<Table, Error> {
    match extension {
        "npy" => arrays::unnamed(npy::parse(bytes)?, purpose),
        "npz" => npz::parse(bytes, purpose),
        "vtu" => vtu::parse(&Text::decode(bytes)?, purpose),
        _ => Ok(delimited::parse(&Text::decode(bytes)?, purpose)?.0),
    }
}

/// One or more points from a file, with what else it says about each. All numbers are finite.
///
/// ```
/// use nodefill::Kind;
///
/// let table = nodefill::files::parse_points(b"x,y,kind\n0,1,boundary\n", "csv")?;
/// assert_eq!(table.points::<2>()?, [[0.0, 1.0]]);
/// assert_eq!(table.kinds(), Some(&[Kind::Boundary][..]));
/// assert!(table.points::<3>().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub(super) dimension: usize,
    pub(super) coordinates: Vec<f64>,
    // A column that the file lacks is empty.
    h: Vec<f64>,
    kinds: Vec<Kind>,
    normals: Vec<f64>,
    pub(super) groups: Vec<Option<u32>>,
    pub(super) group_names: Vec<String>,
    parts: Vec<u32>,
}

#[allow(clippy::len_without_is_empty, reason = "a table is never empty")]
impl Table {
    fn new(dimension: usize, coordinates: Vec<f64>) -> Self {
        let (h, kinds, normals, groups, group_names, parts) = Default::default();
        Self { dimension, coordinates, h, kinds, normals, groups, group_names, parts }
    }

    /// The number of coordinates of each point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.coordinates.len() / self.dimension
    }

    /// The points, or [`DimensionMismatch`](crate::Error::DimensionMismatch) if they do not have
    /// `D` coordinates.
    pub fn points<const D: usize>(&self) -> Result<&[[f64; D]], crate::Error> {
        if self.dimension != D {
            let what = "the table of points".into();
            return Err(crate::Error::DimensionMismatch {
                what,
                expected: D,
                found: self.dimension,
            });
        }
        Ok(self.coordinates.as_chunks().0)
    }

    /// The spacing at each point, if the file gives it.
    pub fn h(&self) -> Option<&[f64]> {
        present(&self.h)
    }

    /// The kind of each node, if the file gives it.
    pub fn kinds(&self) -> Option<&[Kind]> {
        present(&self.kinds)
    }

    /// The normal at each point, if the file gives it and `D` is the dimension.
    pub fn normals<const D: usize>(&self) -> Option<&[[f64; D]]> {
        present(&self.normals).filter(|_| self.dimension == D).map(|flat| flat.as_chunks().0)
    }

    /// The name of the group of the point at this `index`, if it has one.
    pub fn group(&self, index: usize) -> Option<&str> {
        self.groups.get(index)?.map(|group| self.group_names[group as usize].as_str())
    }

    /// The part of each node, if the file gives it.
    pub fn parts(&self) -> Option<&[u32]> {
        present(&self.parts)
    }
}

fn present<T>(column: &[T]) -> Option<&[T]> {
    (!column.is_empty()).then_some(column)
}

/// The kinds, in the order of the numbers that stand for them in binary files.
const KINDS: [Kind; 3] = [Kind::Interior, Kind::Boundary, Kind::Ghost];

fn kind_named(name: &str) -> Option<Kind> {
    KIND_NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|at| KINDS[at])
}

const A_KIND: &str = "a kind (interior, boundary or ghost)";
const A_PART: &str = "the number of a part";
const A_SPACING: &str = "a positive spacing h";
const NO_SPACINGS: &str = "the table has no column `h` for the spacing";
const NO_POINTS: &str = "the table has no points";
