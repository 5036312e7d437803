//! CAD files such as STEP are not read. For one of those, this file composes the advice in the
//! error message: the Gmsh command that turns it into a mesh.

use std::path::Path;

/// Gmsh's options for a mesh of the surface alone, with 40 elements around a circle.
const SURFACE: &str = "-2 -clcurv 40";

/// How to get a mesh from the file at `path`, if its extension is that of a CAD format.
pub(super) fn advice(path: &Path) -> Option<String> {
    let with = |extension| argument(&path.with_extension(extension));
    let gmsh = |input, options| format!("`gmsh {input} {options} -o {}`", with("msh"));
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "step" | "stp" | "iges" | "igs" | "brep" => {
            Some(format!("make a mesh of this file with {}", gmsh(argument(path), SURFACE)))
        }
        // A script may put only its volumes in physical groups, and then no surface is saved.
        "geo" => Some(format!("make a mesh of this script with {}", gmsh(argument(path), "-3"))),
        "dxf" | "dwg" => Some(format!(
            "Gmsh does not open a drawing itself, so export it as STEP, and then run {}",
            gmsh(with("step"), SURFACE)
        )),
        _ => None,
    }
}

/// `path` as one word of a shell.
fn argument(path: &Path) -> String {
    let path = path.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "._-/\\:".contains(c));
    if is_plain { path } else { format!("'{}'", path.replace('\'', "'\\''")) }
}
