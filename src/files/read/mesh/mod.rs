//! Chooses the reader for a mesh file, and turns its result into a domain. The surface formats
//! (STL, OBJ, OFF, PLY) give a list of `faces`, and the finite element formats (Gmsh, VTK) a list
//! of `cells`. The mesh of a CAD file is a `model`.

mod cells;
mod faces;
mod flat;
mod gmsh;
mod hull;
mod model;
mod obj;
mod off;
mod ply;
mod stl;
mod triangulate;
pub(super) mod vtk;

use super::cad::{self, Format, Supervisor};
use super::text::{Text, quoted};
use crate::files::{Error, Geometry};
use crate::util::wording::counted;
use cells::CellMesh;
use faces::Faces;
use model::ModelMesh;
pub(super) use model::Topology;

/// What a mesh file lists.
pub(super) enum MeshFile {
    Faces(Faces),
    Cells(CellMesh),
    Model(ModelMesh),
}

impl MeshFile {
    /// The mesh in `bytes`, if their `extension` is that of a mesh format.
    pub(super) fn parse(bytes: &[u8], extension: &str) -> Result<Option<Self>, Error> {
        Ok(Some(match extension {
            "off" => Self::Faces(off::parse(&Text::decode(bytes)?)?),
            "obj" => Self::Faces(obj::parse(&Text::decode(bytes)?, false)?),
            "stl" => Self::Faces(stl::parse(bytes)?),
            "ply" => Self::Faces(ply::parse(bytes)?),
            "msh" => gmsh::parse(bytes)?,
            "vtu" | "vtp" | "vtk" => Self::Cells(vtk::parse(bytes)?),
            _ => match Format::of(extension) {
                Some(format) => gmsh::parse(&cad::mesh(bytes, format, &Supervisor::NONE)?)?,
                None => return Ok(None),
            },
        }))
    }

    /// The same with the lines of an OBJ file, which no domain has a use for.
    pub(super) fn parse_with_lines(bytes: &[u8], extension: &str) -> Result<Option<Self>, Error> {
        match extension {
            "obj" => Ok(Some(Self::Faces(obj::parse(&Text::decode(bytes)?, true)?))),
            _ => Self::parse(bytes, extension),
        }
    }

    /// Its faces as an open surface, or else its lines as a curve.
    pub(super) fn into_sheet(self) -> Result<Geometry, Error> {
        match self {
            Self::Faces(faces) if faces.list().next().is_none() => flat::lines(faces)?.into_curve(),
            Self::Cells(cells) if cells.dimension() < 2 => cells.into_curve(),
            Self::Model(model) => Self::Cells(model.sides(&|_| true)?).into_sheet(),
            other => other.into_faces()?.into_open(),
        }
    }

    /// Its faces, if it is made of those.
    pub(super) fn into_faces(self) -> Result<Faces, Error> {
        match self {
            Self::Faces(faces) if faces.list().next().is_some() => Ok(faces),
            Self::Cells(cells) if cells.dimension() == 2 => cells.into_faces(),
            Self::Cells(cells) if cells.dimension() == 3 => {
                Err(Error::content("its cells fill a volume, but a mesh of faces is needed"))
            }
            Self::Model(model) => Self::Cells(model.sides(&|_| true)?).into_faces(),
            _ => Err(Error::content("it has no faces")),
        }
    }

    /// The mesh of the sides in the group `name`. They no longer bound the domain.
    pub(super) fn take(&mut self, name: &str) -> Result<Self, Error> {
        match self {
            Self::Faces(faces) => faces.take(name).map(Self::Faces),
            Self::Cells(cells) => cells.take(name).map(Self::Cells),
            Self::Model(model) => model.take(name).map(Self::Cells),
        }
    }

    /// The solid, or the polygon if it is flat.
    pub(super) fn into_domain(self) -> Result<Geometry, Error> {
        match self {
            Self::Faces(faces) => flat::polygon_or_solid(faces),
            Self::Cells(cells) => cells.into_geometry(),
            Self::Model(model) => model.whole(false),
        }
    }

    /// The same, but faces that end in a rim are an open surface. Flat ones are too, unless `flat_is_planar`.
    pub(super) fn into_surface(self, flat_is_planar: bool) -> Result<Geometry, Error> {
        match self {
            Self::Faces(faces) if faces.list().next().is_some() => faces.into_surface(),
            Self::Cells(cells)
                if cells.dimension() == 2 && !(flat_is_planar && cells.is_planar()) =>
            {
                let warning = cells.warning();
                Ok(cells.into_faces()?.into_surface()?.with_warning(warning))
            }
            Self::Model(model) => model.whole(true),
            other => other.into_domain(),
        }
    }

    /// Whether its cells fill the domain, and do not only enclose it.
    pub(super) fn is_filled(&self) -> bool {
        matches!(self, Self::Cells(cells) if cells.dimension() == 3 || (cells.dimension() == 2 && cells.is_planar()))
    }

    /// A mesh of each named group, in the order in which they win.
    pub(super) fn by_group(&self) -> Result<Vec<(String, Self)>, Error> {
        Ok(match self {
            Self::Faces(faces) => {
                faces.by_group()?.into_iter().map(|(name, own)| (name, Self::Faces(own))).collect()
            }
            Self::Cells(cells) => {
                cells.by_group()?.into_iter().map(|(name, own)| (name, Self::Cells(own))).collect()
            }
            Self::Model(_) => Vec::new(),
        })
    }
}

/// The error for a `name` that is none of the `groups` of a mesh's sides.
fn no_such_group<'a>(name: &str, groups: impl Iterator<Item = &'a String>) -> Error {
    const LISTED: usize = 20;
    let mut groups: Vec<_> = groups.map(|group| quoted(group)).collect();
    groups.sort_unstable();
    groups.dedup();
    let more = if groups.len() > LISTED { ", ..." } else { "" };
    let known = match &groups[..groups.len().min(LISTED)] {
        [] => "it has none".to_owned(),
        listed => format!("it has {}{more}", listed.join(", ")),
    };
    Error::content(format!(
        "the mesh has no group of lines or faces named {}; {known}",
        quoted(name)
    ))
}

/// Why `index` is refused in a file that numbers its `count` vertices from `first`.
fn no_such_vertex(index: impl std::fmt::Display, count: usize, first: usize) -> String {
    let (verb, vertices) = (if count == 1 { "is" } else { "are" }, counted(count, "vertex"));
    format!("vertex {index} does not exist: there {verb} {vertices}, numbered from {first}")
}

/// Why a file is refused that ends after `found` of the `promised` things that are each an `item`.
fn too_short(found: usize, promised: usize, item: &str) -> String {
    let promised = counted(promised, item);
    format!("the file ends after {found} of the {promised} that it declares; is it cut off?")
}

const TOO_LONG: &str = "the file goes on after all that it declares; are its counts too small?";
