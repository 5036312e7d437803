//! [`Mesh`]: the content of a mesh file, to which patches can be added, and from which sheets can be taken, before it
//! becomes a domain.

use std::fmt;
use std::path::{Path, PathBuf};

use super::mesh::MeshFile;
use super::regions::{self, RegionFile};
use super::{Geometry, read_shapes};
use crate::files::Error;

/// A mesh or a CAD model as its file lists it.
///
/// ```
/// use nodefill::files::{Geometry, Mesh};
///
/// # let folder = tempfile::tempdir()?;
/// # let (roof, floor) = (folder.path().join("roof.obj"), folder.path().join("floor.obj"));
/// let corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";
/// std::fs::write(&roof, format!("{corners}f 1 2 4\nf 2 3 4\nf 3 1 4\n"))?;
/// std::fs::write(&floor, format!("{corners}f 1 3 2\n"))?;
/// let whole = Mesh::read(&roof)?.patch("floor", Mesh::read(&floor)?)?;
/// let Geometry::Mesh(solid) = whole.into_geometry()? else { unreachable!() };
/// assert_eq!(solid.group_names(), ["surface", "floor"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Mesh {
    pub(super) file: MeshFile,
    pub(super) path: Option<PathBuf>,
    /// Whether flat faces are a planar domain also in a fill of only the surface.
    pub(super) flat_is_planar: bool,
}

impl Mesh {
    /// Reads any file of [`read_geometry`](super::read_geometry) but a polygon's.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Ok(read_shapes(path.as_ref(), Self::parse)?.of_file(Some(path.as_ref())))
    }

    pub(crate) fn parse(bytes: &[u8], extension: &str) -> Result<Self, Error> {
        let file = MeshFile::parse(bytes, extension)?.ok_or_else(Self::is_none)?;
        Ok(Self { file, path: None, flat_is_planar: matches!(extension, "msh" | "vtu") })
    }

    /// The error for a polygon.
    pub(crate) fn is_none() -> Error {
        Error::content("it is a polygon, but only a mesh takes patches or has groups inside")
    }

    /// Makes its errors name the file at `path`.
    pub(crate) fn of_file(self, path: Option<&Path>) -> Self {
        Self { path: path.map(Path::to_path_buf), ..self }
    }

    /// This mesh with the faces of `patch`, which are all in the group `name`.
    ///
    /// # Errors
    /// If one of the two has no faces, or has cells that fill a volume.
    pub fn patch(self, name: &str, patch: Self) -> Result<Self, Error> {
        let mut faces = self.file.into_faces().map_err(named(&self.path))?;
        faces.append(name, patch.file.into_faces().map_err(named(&patch.path))?)?;
        Ok(Self { file: MeshFile::Faces(faces), ..self })
    }

    /// The lines or faces of the group `name`, for [`Fill::crack`](crate::Fill::crack) or
    /// [`Fill::embed`](crate::Fill::embed). They no longer bound the domain.
    ///
    /// # Errors
    /// If it has no such group.
    pub fn take_sheet(&mut self, name: &str) -> Result<Geometry, Error> {
        self.file.take(name).and_then(MeshFile::into_sheet).map_err(named(&self.path))
    }

    /// What [`read_geometry`](super::read_geometry) gives for such a file.
    pub fn into_geometry(self) -> Result<Geometry, Error> {
        self.file.into_domain().map_err(named(&self.path))
    }

    /// What [`read_surface`](super::read_surface) gives.
    pub fn into_surface(self) -> Result<Geometry, Error> {
        self.file.into_surface(self.flat_is_planar).map_err(named(&self.path))
    }

    /// What [`read_regions`](super::read_regions) gives.
    pub fn into_regions(self) -> Result<RegionFile, Error> {
        regions::of_mesh(self.file).map_err(named(&self.path))
    }

    /// What [`read_sheet`](super::read_sheet) gives.
    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn into_sheet(self) -> Result<Geometry, Error> {
        self.file.into_sheet().map_err(named(&self.path))
    }
}

/// For `map_err`: names the file, if there is one.
fn named(path: &Option<PathBuf>) -> impl Fn(Error) -> Error {
    move |error| match path {
        Some(path) => error.in_file(path),
        None => error,
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mesh").field("path", &self.path).finish_non_exhaustive()
    }
}
