//! File input and output: readers for meshes, polygons and tables of points, writers for node sets,
//! and pictures.

#[cfg(all(feature = "cli", not(test)))]
pub(crate) mod arrays;
mod draw;
mod error;
pub(crate) mod read;
pub(crate) mod write;

pub use draw::{Axis, Colour, PICTURE_EXTENSIONS, Picture, Plot};
pub use error::{Cause, Error, Place};
pub use read::{
    GEOMETRY_EXTENSIONS, Geometry, Mesh, RegionFile, Regions, TABLE_EXTENSIONS, Table,
    parse_geometry, parse_points, parse_spacings, read_geometry, read_points, read_regions,
    read_sheet, read_spacings, read_surface,
};
pub use write::{Batch, NodeFile, NodeFormat, PieceFile};
