//! [`Table`]: points read from a file, with any spacings, kinds, normals and groups. Start points,
//! scattered spacings and saved node sets are all read this way.

mod arrays;
mod columns;
pub(super) mod delimited;
mod hdf5;
#[cfg(all(feature = "cli", not(test)))]
mod in_memory;
mod layout;
mod npy;
mod npz;
mod numbered;
mod vtk;

use std::sync::OnceLock;

use super::array::Array;
use super::scalar::whole;
use super::text::Text;
use crate::Kind;
use crate::files::Error;
use crate::files::write::columns::{KIND_NAMES, KINDS};
use crate::util::memory;
#[cfg(all(feature = "cli", not(test)))]
pub(super) use npz::ids_of_piece;

/// What a table is read for, which decides the columns that count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Points,
    /// Points, and all else that the file has.
    Whole,
    Spacings,
    /// The corners of a polygon. Its rings are read as groups.
    Corners,
}

pub(super) fn parse(bytes: &[u8], extension: &str, purpose: Purpose) -> Result<Table, Error> {
    match extension {
        "npy" => arrays::unnamed(npy::parse(bytes, false)?, purpose),
        "npz" => npz::parse(bytes, purpose),
        "vtu" | "vtp" | "vtk" => vtk::parse(bytes, purpose),
        "h5" | "hdf5" => hdf5::parse(bytes, purpose),
        _ => Ok(delimited::parse(&Text::decode(bytes)?, purpose)?.table),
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
    /// The arrays and columns that it has no use for, if it was read whole.
    others: Vec<(String, Array)>,
    /// Whether the file has three coordinates, of which the last were dropped for being zero.
    is_padded: bool,
    resized: Resized,
}

/// The vectors of a table in 1, 2 and 3 dimensions, each made when it is first asked for.
#[derive(Clone, Debug, Default)]
struct Resized([OnceLock<Vectors>; SPACE]);

#[derive(Clone, Debug)]
struct Vectors {
    coordinates: Vec<f64>,
    normals: Vec<f64>,
}

/// It holds nothing that the rest of the table does not.
impl PartialEq for Resized {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Many programs write this many coordinates, whatever the dimension.
const SPACE: usize = 3;

#[allow(clippy::len_without_is_empty, reason = "a table is never empty")]
impl Table {
    pub(crate) fn new(dimension: usize, coordinates: Vec<f64>) -> Self {
        let (h, kinds, normals, groups, group_names, parts, others, is_padded, resized) =
            Default::default();
        Self {
            dimension,
            coordinates,
            h,
            kinds,
            normals,
            groups,
            group_names,
            parts,
            others,
            is_padded,
            resized,
        }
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
    ///
    /// Points with a z that is zero everywhere also count as 2-D, and with such a y too, as 1-D.
    ///
    /// ```
    /// let flat = nodefill::files::parse_points(b"x,y,z\n1,2,0\n", "csv")?;
    /// assert_eq!((flat.points()?, flat.points()?), (&[[1.0, 2.0]][..], &[[1.0, 2.0, 0.0]][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn points<const D: usize>(&self) -> Result<&[[f64; D]], crate::Error> {
        Ok(self.coordinates_in(D)?.as_chunks().0)
    }

    /// The [`points`](Self::points) in a `dimension` that is known only at run time, one after the other.
    pub(crate) fn coordinates_in(&self, dimension: usize) -> Result<&[f64], crate::Error> {
        Ok(self.vectors(dimension)?[0])
    }

    /// The same for the [`normals`](Self::normals). It is empty if there are none.
    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn normals_in(&self, dimension: usize) -> Result<&[f64], crate::Error> {
        Ok(self.vectors(dimension)?[1])
    }

    /// The coordinates and the normals, `dimension` to a point.
    fn vectors(&self, dimension: usize) -> Result<[&[f64]; 2], crate::Error> {
        let found = self.dimension;
        if dimension == found {
            return Ok([&self.coordinates, &self.normals]);
        }
        let mismatch = || {
            let what = "the table of points".into();
            crate::Error::DimensionMismatch { what, expected: dimension, found }
        };
        let slot = self.resized.0.get(dimension.wrapping_sub(1)).ok_or_else(mismatch)?;
        if slot.get().is_none() {
            let fits = if dimension > found {
                self.is_padded
            } else {
                used_axes(&self.coordinates, found) <= dimension
            };
            fits.then_some(()).ok_or_else(mismatch)?;
            memory::check((2 * dimension * size_of::<f64>() * self.len()) as u64)
                .map_err(crate::Error::from)?;
        }
        let Vectors { coordinates, normals } = slot.get_or_init(|| Vectors {
            coordinates: resized(&self.coordinates, found, dimension),
            normals: resized(&self.normals, found, dimension),
        });
        Ok([coordinates, normals])
    }

    /// The spacing at each point, if the file gives it.
    pub fn h(&self) -> Option<&[f64]> {
        present(&self.h)
    }

    /// The kind of each node, if the file gives it.
    pub fn kinds(&self) -> Option<&[Kind]> {
        present(&self.kinds)
    }

    /// The normal at each point, if the file gives it and the [`points`](Self::points) fit `D`.
    pub fn normals<const D: usize>(&self) -> Option<&[[f64; D]]> {
        present(self.vectors(D).ok()?[1]).map(|flat| flat.as_chunks().0)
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

/// Whether the array of this `name` may have three axes.
fn has_depth(name: &str) -> bool {
    name.trim_end_matches(".npy").ends_with("stencil_shifts")
}

/// The number of axes of points of this `width`, less a z and then a y that only pad them.
fn used_axes(coordinates: &[f64], width: usize) -> usize {
    let is_used = |&axis: &usize| coordinates.iter().skip(axis).step_by(width).any(|&x| x != 0.0);
    if width > SPACE { width } else { (1..width).rfind(is_used).map_or(1, |axis| axis + 1) }
}

/// Rows of the width `from`, cut or padded with zeros to the width `to`.
fn resized(values: &[f64], from: usize, to: usize) -> Vec<f64> {
    let value = |at: usize| if at % to < from { values[at / to * from + at % to] } else { 0.0 };
    (0..values.len() / from * to).map(value).collect()
}

fn present<T>(column: &[T]) -> Option<&[T]> {
    (!column.is_empty()).then_some(column)
}

fn kind_named(name: &str) -> Option<Kind> {
    KIND_NAMES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|at| KINDS[at])
}

fn kind_numbered(number: f64) -> Option<Kind> {
    KINDS.get(whole(number)? as usize).copied()
}

const A_KIND: &str = "a kind (interior, boundary, ghost or interface, or 0 to 3)";
const A_PART: &str = "the number of a part";
const A_SPACING: &str = "a positive spacing h";
const NO_SPACINGS: &str = "the table has no column `h` for the spacing";
pub(super) const NO_POINTS: &str = "the table has no points";
