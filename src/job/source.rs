//! Where a job's geometry and tables come from: a file, or data that a front end has in memory.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::dimension;
use super::error::Error;
use super::loader::Loader;
use crate::Kind;
use crate::files::arrays::NamedArray;
use crate::files::read::{self, MeshArrays, pieces};
use crate::files::{self, Geometry, RegionFile, Table};

#[derive(Clone)]
pub enum GeometrySource {
    File(PathBuf),
    /// A document, such as GeoJSON, in the format of this extension.
    Document(Arc<[u8]>, String),
    Mesh(Arc<MeshArrays>),
    /// The corners of a polygon's outer ring, and then of each hole.
    Rings(Vec<Vec<[f64; 2]>>),
}

impl GeometrySource {
    pub(super) fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// The shape. If it `may_be_open`, faces that end in a rim are a surface, and not a damaged solid.
    pub(super) fn geometry(
        &self,
        may_be_open: bool,
        loader: Loader<'_>,
    ) -> Result<Geometry, Error> {
        let geometry = match &*self.meshed(loader)? {
            Self::File(path) if may_be_open => files::read_surface(path),
            Self::File(path) => files::read_geometry(path),
            Self::Document(bytes, format) if may_be_open => read::parse_surface(bytes, format),
            Self::Document(bytes, format) => files::parse_geometry(bytes, format),
            Self::Mesh(mesh) => mesh.geometry(may_be_open),
            Self::Rings(rings) => read::polygon_of_rings(rings),
        };
        geometry.map_err(|error| self.failure(error))
    }

    pub(super) fn regions(&self, loader: Loader<'_>) -> Result<RegionFile, Error> {
        let regions = match &*self.meshed(loader)? {
            Self::File(path) => files::read_regions(path),
            Self::Document(bytes, format) => read::parse_regions(bytes, format),
            Self::Mesh(mesh) => mesh.regions(),
            Self::Rings(_) => Err(read::no_regions()),
        };
        regions.map_err(|error| self.failure(error))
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

    /// The coordinates of its points but for ghost nodes, which are no part of the domain, and whether
    /// each was on a boundary or an interface. They came with the option `flag`.
    pub(super) fn coordinates(
        &self,
        dimension: usize,
        flag: &'static str,
    ) -> Result<(Vec<f64>, Vec<bool>), Error> {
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
        let (mut coordinates, mut is_on_boundary) = (Vec::new(), Vec::new());
        for (row, point) in all.chunks(dimension).enumerate() {
            let kind = table.kinds().map_or(Kind::Interior, |kinds| kinds[row]);
            if kind != Kind::Ghost {
                coordinates.extend(point);
                is_on_boundary.push(kind != Kind::Interior);
            }
        }
        Ok((coordinates, is_on_boundary))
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
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
