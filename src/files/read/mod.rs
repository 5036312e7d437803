//! Reading geometry and tables of points, in the format that a file's extension names.
//!
//! The mesh, WKT and table parsers are our own: the crates for these formats do not give the place
//! of a fault, and each refuses some of the variations that real files have.

mod mesh;
mod names;
mod polygon;
mod scalar;
mod table;
mod text;
mod words;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::Error;
use crate::geometry::{Polygon, TriangleMesh};
use table::Purpose;
pub use table::Table;
use text::Text;

/// The extensions that [`read_geometry`] knows.
pub const GEOMETRY_EXTENSIONS: &[&str] =
    &["off", "obj", "stl", "ply", "geojson", "json", "wkt", "csv", "tsv", "txt", "dat", "xy"];

/// The extensions that [`read_points`] and [`read_spacings`] know.
pub const TABLE_EXTENSIONS: &[&str] =
    &["csv", "tsv", "txt", "dat", "xy", "xyz", "npy", "npz", "vtu"];

const GIB: u64 = 1 << 30;
const MAX_GEOMETRY_BYTES: u64 = GIB;
const MAX_TABLE_BYTES: u64 = 4 * GIB;

/// The domain that a file describes.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a file gives one, which is unpacked at once")]
pub enum Geometry {
    /// A region of the plane, from GeoJSON, WKT or a table of corners.
    Polygon(Polygon),
    /// A solid, from OFF, OBJ, STL or PLY.
    Mesh(TriangleMesh),
}

/// Reads a mesh or a polygon from a file of up to 1 GiB, with one of the
/// [`GEOMETRY_EXTENSIONS`] in any case.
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
    read(path.as_ref(), GEOMETRY_EXTENSIONS, MAX_GEOMETRY_BYTES, parse_geometry)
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

/// [`read_geometry`] for the `bytes` of a file with this `extension`.
///
/// ```
/// let error = nodefill::files::parse_geometry(b"v 0 0 0\nf 1 1 9\n", "obj").unwrap_err();
/// assert!(error.to_string().starts_with("line 2, column 7: vertex 9 does not exist"));
/// ```
pub fn parse_geometry(bytes: &[u8], extension: &str) -> Result<Geometry, Error> {
    let text = || Text::decode(bytes);
    Ok(match known(extension, GEOMETRY_EXTENSIONS)? {
        "off" => Geometry::Mesh(mesh::off::parse(&text()?)?),
        "obj" => Geometry::Mesh(mesh::obj::parse(&text()?)?),
        "stl" => Geometry::Mesh(mesh::stl::parse(bytes)?),
        "ply" => Geometry::Mesh(mesh::ply::parse(bytes)?),
        "geojson" | "json" => Geometry::Polygon(polygon::geojson::parse(&text()?)?),
        "wkt" => Geometry::Polygon(polygon::wkt::parse(&text()?)?),
        _ => Geometry::Polygon(polygon::parse_plain(&text()?)?),
    })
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

/// `extension` as it is spelt in `list`.
fn known(extension: &str, list: &'static [&'static str]) -> Result<&'static str, Error> {
    let found = list.iter().find(|known| known.eq_ignore_ascii_case(extension));
    found.copied().ok_or_else(|| Error::unknown_extension(list))
}

fn read<T>(
    path: &Path,
    extensions: &'static [&'static str],
    limit: u64,
    parse: fn(&[u8], &str) -> Result<T, Error>,
) -> Result<T, Error> {
    let attempt = || {
        let file = File::open(path)?;
        let extension = known(&path.extension().unwrap_or_default().to_string_lossy(), extensions)?;
        let size = file.metadata()?.len();
        parse(&read_within(file, size, limit)?, extension)
    };
    attempt().map_err(|error| error.in_file(path))
}

/// All of `source`, which claims to have `size` bytes, unless that is more than `limit`.
fn read_within(source: impl Read, size: u64, limit: u64) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    if size <= limit {
        // Only a hint: if it fails, reading reports whether memory really runs out.
        bytes.try_reserve_exact(size as usize).ok();
        source.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(Error::content(format!("it is larger than the limit of {} GiB", limit / GIB)));
    }
    Ok(bytes)
}
