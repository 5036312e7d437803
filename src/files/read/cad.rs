//! The way from a CAD file, which is not read, to a mesh, which is.

use std::path::Path;

/// How to get a mesh from the file at `path`, if its extension is that of a CAD format.
pub(super) fn advice(path: &Path) -> Option<String> {
    let with = |extension| argument(&path.with_extension(extension));
    let gmsh = |input| format!("`gmsh {input} -2 -clcurv 40 -o {}`", with("msh"));
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "step" | "stp" | "iges" | "igs" | "brep" | "geo" => {
            Some(format!("make a mesh of this file with {}", gmsh(argument(path))))
        }
        "dxf" | "dwg" => Some(format!(
            "Gmsh does not open a drawing itself, so export it as STEP, and then run {}",
            gmsh(with("step"))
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
