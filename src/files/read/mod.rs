//! Reads geometry and tables of points, in the format that a file's extension names. After that may come
//! `.gz`, for a gzipped file.
//!
//! Crates parse CSV fields, XML, JSON, HDF5, zip archives and compressed blocks. The mesh and WKT
//! parsers are our own: the crates for these formats do not give the place of a fault, and each
//! refuses some of the variations that real files have.

mod array;
pub(crate) mod cad;
mod editing;
mod geometry;
#[cfg(all(feature = "cli", not(test)))]
mod in_memory;
mod limits;
mod mesh;
mod names;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) mod pieces;
mod polygon;
mod regions;
mod rows;
mod scalar;
mod scanner;
mod table;
mod text;
mod vtk;
mod words;

use std::fs::File;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::{Cause, Error};
pub use editing::Mesh;
pub use geometry::Geometry;
#[cfg(all(feature = "cli", not(test)))]
pub use in_memory::MeshArrays;
use limits::{MAX_GEOMETRY_BYTES, MAX_TABLE_BYTES, read_within};
use mesh::MeshFile;
pub(crate) use regions::parse_regions;
pub use regions::{RegionFile, Regions};
use table::Purpose;
pub use table::Table;
#[cfg(all(feature = "cli", not(test)))]
pub use vtk::names_of_groups;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use {in_memory::polygon_of_rings, regions::no_regions};

/// The extensions that [`read_geometry`] knows.
pub const GEOMETRY_EXTENSIONS: &[&str] = &[
    "off", "obj", "stl", "ply", "msh", "vtu", "vtp", "vtk", "geojson", "json", "wkt", "csv", "tsv",
    "txt", "dat", "xy", "npy", "step", "stp", "iges", "igs", "brep",
];

/// The extensions that [`read_points`] and [`read_spacings`] know.
pub const TABLE_EXTENSIONS: &[&str] =
    &["csv", "tsv", "txt", "dat", "xy", "xyz", "npy", "npz", "vtu", "vtp", "vtk", "h5", "hdf5"];

/// Reads a mesh, a polygon or a CAD model from a file of up to 1 GiB, with one of the
/// [`GEOMETRY_EXTENSIONS`] in any case.
///
/// For STEP, IGES and BREP it runs the program that the variable `NODEFILL_GMSH` names, or else
/// `gmsh` from the PATH. Each face of the model is a group, and STEP and IGES come in millimetres.
///
/// ```
/// use nodefill::Domain;
/// use nodefill::files::{Geometry, read_geometry};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("wedge.wkt");
/// std::fs::write(&path, "POLYGON ((0 0, 2 0, 0 1, 0 0))")?;
/// let Geometry::Polygon(wedge) = read_geometry(&path)? else { unreachable!() };
/// assert!(wedge.contains([0.5, 0.5]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_geometry(path: impl AsRef<Path>) -> Result<Geometry, Error> {
    read_shapes(path.as_ref(), parse_geometry)
}

/// [`read_geometry`] for a [`surface_only`](crate::Fill::surface_only) fill: a mesh that ends in a rim
/// is a [`Geometry::Open`]. So is a flat one, except in the formats of finite elements, `.msh` and `.vtu`.
pub fn read_surface(path: impl AsRef<Path>) -> Result<Geometry, Error> {
    read_shapes(path.as_ref(), parse_surface)
}

pub(crate) fn parse_surface(bytes: &[u8], extension: &str) -> Result<Geometry, Error> {
    match MeshFile::parse(bytes, extension)? {
        Some(mesh) => mesh.into_surface(matches!(extension, "msh" | "vtu")),
        None => parse_geometry(bytes, extension),
    }
}

/// Reads a curve or a sheet for [`Fill::crack`](crate::Fill::crack) or [`Fill::embed`](crate::Fill::embed).
///
/// The faces of a mesh give a [`Geometry::Open`]. A [`Geometry::Curve`] comes from the lines of a mesh, of WKT or of
/// GeoJSON, and from a table of points, whose column `ring` may number several lines.
///
/// ```
/// use nodefill::files::{Geometry, read_sheet};
/// use nodefill::{Ball, Fill};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("fault.wkt");
/// std::fs::write(&path, "LINESTRING (-2 0, 2 0.5)")?;
/// let Geometry::Curve(fault) = read_sheet(&path)? else { unreachable!() };
/// let nodes = Fill::new(Ball::new([0.0; 2], 1.0), 0.1).embed("fault", fault).run()?;
/// assert_eq!(nodes.group_names(), ["surface", "fault"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_sheet(path: impl AsRef<Path>) -> Result<Geometry, Error> {
    read_shapes(path.as_ref(), parse_sheet)
}

pub(crate) fn parse_sheet(bytes: &[u8], extension: &str) -> Result<Geometry, Error> {
    match MeshFile::parse_with_lines(bytes, extension)? {
        Some(mesh) => mesh.into_sheet(),
        None => polygon::lines::parse(bytes, extension),
    }
}

/// Reads a domain with its material regions: the solids of a CAD model, the features of GeoJSON, the
/// named solids of STL and OBJ, the physical groups of Gmsh, or the cell array `group` of VTK.
///
/// ```
/// use nodefill::Fill;
/// use nodefill::files::{RegionFile, read_regions};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("wedge.geojson");
/// std::fs::write(&path, r#"{"type": "Feature", "properties": {"name": "steel"},
///     "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [2, 0], [0, 1]]]}}"#)?;
/// let RegionFile::Plane(wedge) = read_regions(&path)? else { unreachable!() };
/// let nodes = Fill::new(wedge.domain, 0.1).regions(wedge.regions).run()?;
/// assert_eq!(nodes.region_names(), ["steel"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_regions(path: impl AsRef<Path>) -> Result<RegionFile, Error> {
    read_shapes(path.as_ref(), parse_regions)
}

/// The MSH file for the CAD model at `path`.
#[cfg(all(feature = "cli", not(test)))]
pub(crate) fn mesh_of_cad(path: &Path, supervisor: &cad::Supervisor<'_>) -> Result<Vec<u8>, Error> {
    read(path, GEOMETRY_EXTENSIONS, MAX_GEOMETRY_BYTES, |bytes, extension| {
        let unknown = || Error::unknown_extension(GEOMETRY_EXTENSIONS);
        cad::mesh(bytes, cad::Format::of(extension).ok_or_else(unknown)?, supervisor)
    })
}

fn read_shapes<T>(path: &Path, parse: fn(&[u8], &str) -> Result<T, Error>) -> Result<T, Error> {
    match cad::advice(path) {
        Some(advice) => {
            Err(Error::unknown_extension(GEOMETRY_EXTENSIONS).advising(advice).in_file(path))
        }
        None => read(path, GEOMETRY_EXTENSIONS, MAX_GEOMETRY_BYTES, parse),
    }
}

/// Reads points, and what else the file says about them, from a file of up to 4 GiB with one of
/// the [`TABLE_EXTENSIONS`] in any case. If the columns have no names, all are coordinates.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("probes.csv");
/// std::fs::write(&path, "name;Y;X\ninlet;0,5;2\n")?;
/// assert_eq!(nodefill::files::read_points(&path)?.points::<2>()?, [[2.0, 0.5]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_points(path: impl AsRef<Path>) -> Result<Table, Error> {
    read(path.as_ref(), TABLE_EXTENSIONS, MAX_TABLE_BYTES, parse_points)
}

/// Reads points with a positive spacing each, from the same files as [`read_points`]. The spacing
/// is the column named `h`, or the last one if the columns have no names.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("spacing.txt");
/// std::fs::write(&path, "0 0 0.1\n1 0 0.2\n")?;
/// assert_eq!(nodefill::files::read_spacings(&path)?.h(), Some(&[0.1, 0.2][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_spacings(path: impl AsRef<Path>) -> Result<Table, Error> {
    read(path.as_ref(), TABLE_EXTENSIONS, MAX_TABLE_BYTES, parse_spacings)
}

/// Like [`read_points`], but with all other arrays and columns of the file.
#[cfg(all(feature = "cli", not(test)))]
pub fn read_arrays(path: &Path) -> Result<Vec<super::arrays::NamedArray>, Error> {
    let parse = |bytes: &[u8], extension: &str| table::parse(bytes, extension, Purpose::Whole);
    read(path, TABLE_EXTENSIONS, MAX_TABLE_BYTES, parse).map(Table::into_arrays)
}

/// [`read_geometry`] for the `bytes` of a file with this `extension`.
///
/// ```
/// let error = nodefill::files::parse_geometry(b"v 0 0 0\nf 1 1 9\n", "obj").unwrap_err();
/// assert!(error.to_string().starts_with("line 2, column 7: vertex 9 does not exist"));
/// ```
pub fn parse_geometry(bytes: &[u8], extension: &str) -> Result<Geometry, Error> {
    let extension = known(extension, GEOMETRY_EXTENSIONS)?;
    match MeshFile::parse(bytes, extension)? {
        Some(mesh) => mesh.into_domain(),
        None => polygon::parse(bytes, extension).map(Geometry::Polygon),
    }
}

/// [`read_points`] for the `bytes` of a file with this `extension`.
///
/// ```
/// assert_eq!(nodefill::files::parse_points(b"1,2,3\n4,5,6\n", "csv")?.dimension(), 3);
/// # Ok::<(), nodefill::files::Error>(())
/// ```
pub fn parse_points(bytes: &[u8], extension: &str) -> Result<Table, Error> {
    table::parse(bytes, known(extension, TABLE_EXTENSIONS)?, Purpose::Points)
}

/// [`read_spacings`] for the `bytes` of a file with this `extension`.
///
/// ```
/// assert_eq!(nodefill::files::parse_spacings(b"1,2,3\n4,5,6\n", "csv")?.dimension(), 2);
/// # Ok::<(), nodefill::files::Error>(())
/// ```
pub fn parse_spacings(bytes: &[u8], extension: &str) -> Result<Table, Error> {
    table::parse(bytes, known(extension, TABLE_EXTENSIONS)?, Purpose::Spacings)
}

/// The extension that names the format of the file at `path`, and whether `.gz` follows it.
pub(crate) fn format_of(path: &Path) -> (String, bool) {
    let is_gzipped = path.extension().is_some_and(|last| last.eq_ignore_ascii_case("gz"));
    let plain = if is_gzipped { Path::new(path.file_stem().unwrap_or_default()) } else { path };
    (plain.extension().unwrap_or_default().to_string_lossy().into_owned(), is_gzipped)
}

/// What the gzipped `bytes` unpack to, unless that is more than `limit`.
fn gunzip(bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>, Error> {
    // Browsers unpack a download and keep its name.
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    read_within(MultiGzDecoder::new(&bytes[..]), bytes.len() as u64, limit).map_err(|error| {
        match error.cause() {
            Cause::Io(cause) => {
                Error::content(format!("it cannot be unpacked as gzip; is it cut off? ({cause})"))
            }
            _ => error,
        }
    })
}

/// `extension` as it is spelt in `list`.
fn known(extension: &str, list: &'static [&'static str]) -> Result<&'static str, Error> {
    let found = list.iter().find(|known| known.eq_ignore_ascii_case(extension));
    found.copied().ok_or_else(|| Error::unknown_extension(list))
}

fn read<T>(
    path: &Path,
    extensions: &'static [&'static str],
    limit: u64,
    parse: impl Fn(&[u8], &str) -> Result<T, Error>,
) -> Result<T, Error> {
    let attempt = || {
        let file = File::open(path)?;
        let (extension, is_gzipped) = format_of(path);
        let (extension, size) = (known(&extension, extensions)?, file.metadata()?.len());
        let bytes = read_within(file, size, limit)?;
        parse(&if is_gzipped { gunzip(bytes, limit)? } else { bytes }, extension)
    };
    attempt().map_err(|error| error.in_file(path))
}
