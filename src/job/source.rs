//! Where a job's geometry and tables come from: a file, or data that a front end has in memory.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dimension;
use super::domain::Reading;
use super::error::Error;
use super::loader::Loader;
use super::message::Message;
use super::sheet::SheetSpec;
use crate::files::arrays::NamedArray;
use crate::files::read::{self, MeshArrays, pieces};
use crate::files::{self, Geometry, Mesh, RegionFile, Table};
use crate::{Kind, OpenCurve};

#[derive(Clone)]
pub enum GeometrySource {
    File(PathBuf),
    /// A document, such as GeoJSON, in the format of this extension.
    Document(Arc<[u8]>, String),
    Mesh(Arc<MeshArrays>),
    /// The corners of a polygon's outer ring, and then of each hole.
    Rings(Vec<Vec<[f64; 2]>>),
}

/// What a [`GeometrySource`] is read as.
#[allow(clippy::large_enum_variant, reason = "a file gives one, which is unpacked at once")]
pub(super) enum Content {
    Shape(Geometry),
    Regions(RegionFile),
}

fn content_of(mesh: Mesh, reading: Reading) -> Result<Content, files::Error> {
    match reading {
        Reading::Solid => mesh.into_geometry().map(Content::Shape),
        Reading::Surface => mesh.into_surface().map(Content::Shape),
        Reading::Sheet => mesh.into_sheet().map(Content::Shape),
        Reading::Regions => mesh.into_regions().map(Content::Regions),
    }
}

impl GeometrySource {
    pub(super) fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What it is when it is read as `reading`, with the `patches`, and the groups that are taken from it as `sheets`.
    pub(super) fn read(
        &self,
        reading: Reading,
        patches: &[(String, Self)],
        sheets: &[&SheetSpec],
        loader: Loader<'_>,
    ) -> Result<(Content, Vec<Geometry>), Error> {
        let failure = |error| self.failure(error);
        if patches.is_empty() && sheets.is_empty() {
            return Ok((self.meshed(loader)?.content(reading).map_err(failure)?, Vec::new()));
        }
        let mut mesh = self.mesh(loader)?;
        for (name, patch) in patches {
            let patched = patch
                .mesh(Loader { is_in_space: true, ..loader })
                .and_then(|patch| mesh.patch(name, patch).map_err(Error::from));
            mesh =
                patched.map_err(|error| error.within(Message::with_options("--patch ") + name))?;
        }
        let take = |spec: &&SheetSpec| {
            mesh.take_sheet(&spec.name).map_err(failure).map_err(spec.in_option())
        };
        let sheets = sheets.iter().map(take).collect::<Result<_, _>>()?;
        Ok((content_of(mesh, reading).map_err(failure)?, sheets))
    }

    fn content(&self, reading: Reading) -> Result<Content, files::Error> {
        let geometry = match (self, reading) {
            (Self::Mesh(mesh), _) => return content_of(mesh.to_mesh()?, reading),
            (Self::File(path), Reading::Regions) => {
                return files::read_regions(path).map(Content::Regions);
            }
            (Self::Document(bytes, format), Reading::Regions) => {
                return read::parse_regions(bytes, format).map(Content::Regions);
            }
            (Self::Rings(_), Reading::Regions) => Err(read::no_regions()),
            (Self::File(path), Reading::Solid) => files::read_geometry(path),
            (Self::File(path), Reading::Surface) => files::read_surface(path),
            (Self::File(path), Reading::Sheet) => files::read_sheet(path),
            (Self::Document(bytes, format), Reading::Solid) => files::parse_geometry(bytes, format),
            (Self::Document(bytes, format), Reading::Surface) => read::parse_surface(bytes, format),
            (Self::Document(bytes, format), Reading::Sheet) => read::parse_sheet(bytes, format),
            (Self::Rings(rings), Reading::Sheet) => {
                let closed = rings.iter().map(|ring| ring.iter().chain(ring.first()).copied());
                Ok(Geometry::Curve(OpenCurve::new(closed)?))
            }
            (Self::Rings(rings), _) => read::polygon_of_rings(rings),
        };
        geometry.map(Content::Shape)
    }

    fn mesh(&self, loader: Loader<'_>) -> Result<Mesh, Error> {
        let mesh = match &*self.meshed(loader)? {
            Self::File(path) => Mesh::read(path),
            Self::Document(bytes, format) => Mesh::parse(bytes, format),
            Self::Mesh(mesh) => mesh.to_mesh(),
            Self::Rings(_) => Err(Mesh::is_none()),
        };
        Ok(mesh.map_err(|error| self.failure(error))?.of_file(self.file()))
    }

    /// Its mesh if it is a CAD file, and otherwise itself.
    fn meshed(&self, loader: Loader<'_>) -> Result<Cow<'_, Self>, Error> {
        let mesh = self.file().map_or(Ok(None), |path| loader.cad_mesh(path))?;
        Ok(mesh.map_or(Cow::Borrowed(self), |mesh| {
            Cow::Owned(Self::Document(mesh.into(), "msh".into()))
        }))
    }

    /// The readers speak of a file and of places in it, which the user of an object has never seen.
    fn failure(&self, error: files::Error) -> Error {
        if let Some(path) = self.file() {
            return error.in_file(path).into();
        }
        let Error { kind, message } = error.unplaced().into();
        Error::new(kind, message.to_string().replace("the file", "the object"))
    }
}

/// Points, perhaps with their h and their kind.
#[derive(Clone)]
pub enum TableSource {
    File(PathBuf),
    Arrays(Arc<Table>),
    /// The coordinates of a single point.
    Point(Vec<f64>),
}

/// Points that the user gives as nodes.
#[derive(Default)]
pub(super) struct GivenPoints {
    pub(super) coordinates: Vec<f64>,
    /// For each, its row in the table, and whether it was on a boundary or an interface.
    pub(super) rows: Vec<u32>,
    pub(super) is_on_boundary: Vec<bool>,
    /// Those that the latter had, or zeros.
    pub(super) normals: Vec<f64>,
}

impl TableSource {
    /// The table of these `arrays`, which are named as in an NPZ file.
    pub fn of_arrays(arrays: Vec<NamedArray>) -> Result<Self, Error> {
        Ok(Self::Arrays(Arc::new(Table::from_arrays(arrays)?)))
    }

    pub(super) fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// Its table. A file is opened by `read`.
    pub(super) fn table<'a>(
        &'a self,
        read: fn(&'a Path) -> Result<Table, files::Error>,
    ) -> Result<Cow<'a, Table>, Error> {
        Ok(match self {
            Self::File(path) => Cow::Owned(read(path)?),
            Self::Arrays(table) => Cow::Borrowed(table),
            Self::Point(point) => Cow::Owned(Table::new(point.len(), point.clone())),
        })
    }

    /// Its points but for ghost nodes, which are no part of the domain. They came with the option `flag`.
    pub(super) fn points(
        &self,
        dimension: usize,
        flag: &'static str,
    ) -> Result<GivenPoints, Error> {
        let name_source = |error: Error| match self.file() {
            Some(path) => error.within(path.display().to_string().into()),
            None => Error::in_option(flag)(error),
        };
        // A file's z may be padding, but not one that the user has typed.
        if let Self::Point(point) = self
            && point.len() != dimension
        {
            let what = format!("the point {point:?}");
            return Err(name_source(dimension::mismatch(&what, point.len(), dimension)));
        }
        let table = self.table(files::read_points)?;
        let all = table.coordinates_in(dimension).map_err(|error| name_source(error.into()))?;
        let (normals, mut points) = (table.normals_in(dimension)?, GivenPoints::default());
        for (row, point) in all.chunks(dimension).enumerate() {
            let kind = table.kinds().map_or(Kind::Interior, |kinds| kinds[row]);
            if kind != Kind::Ghost {
                points.coordinates.extend(point);
                points.rows.push(row as u32);
                points.is_on_boundary.push(kind != Kind::Interior);
            }
            if matches!(kind, Kind::Boundary | Kind::Interface) {
                points.normals.extend(
                    (0..dimension).map(|axis| normals.get(row * dimension + axis).unwrap_or(&0.0)),
                );
            }
        }
        Ok(points)
    }

    /// The tables of the `sources`, each with its name. A distributed fill's file stands for all its pieces.
    pub(super) fn with_pieces(sources: &[Self]) -> Result<Vec<(String, Cow<'_, Table>)>, Error> {
        let (mut tables, mut paths) = (Vec::new(), Vec::new());
        for source in sources {
            match source.file() {
                Some(path) => paths.extend(pieces::files_meant_by(path)?),
                None => tables.push(("nodes".into(), source.table(files::read_points)?)),
            }
        }
        let named = |(path, table): (&Path, _)| (path.display().to_string(), Cow::Owned(table));
        tables.extend(pieces::read_pieces(&paths)?.into_iter().map(named));
        Ok(tables)
    }
}

pub(super) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let (extension, _) = read::format_of(path);
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
