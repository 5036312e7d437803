//! Turns the faces of a surface mesh into a domain: a 2-D polygon if they all lie in a plane of
//! constant z, and otherwise the solid that they enclose.

use super::cells::{CellMesh, CellType, Figure, is_flat};
use super::faces::Faces;
use crate::Warning;
use crate::files::{Error, Geometry};
use crate::util::wording::counted;

/// The solid, or the polygon if the `faces` are flat, once every corner is known to be a vertex.
pub(super) fn polygon_or_solid(faces: Faces) -> Result<Geometry, Error> {
    if faces.list().next().is_none() {
        let vertices = counted(faces.vertex_count(), "vertex");
        let reason = format!("the file has {vertices} but no faces, so it encloses nothing");
        return Err(Error::content(reason));
    }
    if !is_flat(faces.list().flat_map(|(face, _)| face).map(|&corner| faces.vertex(corner)))? {
        let mut solid = faces.into_solid()?;
        if let Geometry::Mesh(mesh) = &mut solid {
            mesh.warn(Warning::of_inner_faces(mesh.buried_groups()));
        }
        return Ok(solid);
    }
    let mut flat = CellMesh::default();
    for (face, _) in faces.list() {
        flat.add(CellType::straight(Figure::Polygon), face, None)?;
    }
    flat.vertices = faces.into_vertices();
    flat.into_geometry()
}

/// Those of the `faces` that have only two corners, as lines.
pub(super) fn lines(faces: Faces) -> Result<CellMesh, Error> {
    let mut lines = CellMesh::default();
    for (ends, _) in faces.all().filter(|(corners, _)| corners.len() == 2) {
        lines.add(CellType::straight(Figure::Line), ends, None)?;
    }
    lines.vertices = faces.into_vertices();
    Ok(lines)
}
