//! Gmsh's scripts and drawings are not read. For one of those, this file composes the advice in the
//! error message.

use std::path::Path;

/// What to do with the file at `path`, if its extension is that of a script or a drawing.
pub(in crate::files::read) fn advice(path: &Path) -> Option<String> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        // A script may put only its volumes in physical groups, and then no surface is saved.
        "geo" => Some(format!(
            "a script is not run, so make a mesh of it with `gmsh {} -3 -order 5 -o {}`",
            argument(path),
            argument(&path.with_extension("msh"))
        )),
        "dxf" | "dwg" => Some("export the drawing as STEP".into()),
        _ => None,
    }
}

/// `path` as one word of a shell.
fn argument(path: &Path) -> String {
    let path = path.display().to_string();
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "._-/\\:".contains(c));
    if is_plain { path } else { format!("'{}'", path.replace('\'', "'\\''")) }
}
