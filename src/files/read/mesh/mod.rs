//! The mesh formats. Those of surfaces fill a list of `faces`, and Gmsh and VTK one of `cells`.

mod cells;
mod faces;
mod flat;
pub(super) mod gmsh;
pub(super) mod obj;
pub(super) mod off;
pub(super) mod ply;
pub(super) mod stl;
mod triangulate;
pub(super) mod vtk;

use crate::util::wording::counted;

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
