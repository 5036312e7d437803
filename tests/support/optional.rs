//! Inputs that are not part of the repository, and the notice of a test that skips for lack of one.

#![allow(dead_code, reason = "each test program uses a part")]

use std::io::Write;
use std::path::{Path, PathBuf};

/// Says that the running test is skipped. It does not use `eprintln!`, whose output the test harness
/// hides for a test that passes.
pub fn skip(reason: &str) {
    let test = std::thread::current();
    let line = format!("skipped {}: {reason}\n", test.name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// A file of the maintainers, which they keep beside their checkout.
fn beside_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(path)
}

/// The public mesh of this name, if the folder in `NODEFILL_MESHES` or that of the maintainers has it.
pub fn find_mesh(name: &str) -> Option<PathBuf> {
    let folder =
        std::env::var_os("NODEFILL_MESHES").map_or(beside_checkout("meshes"), PathBuf::from);
    Some(folder.join(name)).filter(|path| path.exists())
}

/// The same for a test, which skips without it.
pub fn mesh_or_skip(name: &str) -> Option<PathBuf> {
    or_skip(find_mesh(name), &format!("NODEFILL_MESHES names no folder with {name}"))
}

/// One of the maintainers' independent checkers or their cases, for a test that skips without it.
pub fn checker_or_skip(name: &str) -> Option<PathBuf> {
    let found = Some(beside_checkout(name)).filter(|path| path.exists());
    or_skip(found, &format!("it needs {name}, which is not part of the repository"))
}

/// Whether nodefill would find Gmsh, for a test that skips without it.
pub fn has_gmsh() -> bool {
    let is_named = std::env::var_os("NODEFILL_GMSH").is_some_and(|name| !name.is_empty());
    let is_found = is_named || std::process::Command::new("gmsh").arg("-version").output().is_ok();
    if !is_found {
        skip("it needs Gmsh, on the PATH or in NODEFILL_GMSH");
    }
    is_found
}

fn or_skip(found: Option<PathBuf>, reason: &str) -> Option<PathBuf> {
    if found.is_none() {
        skip(reason);
    }
    found
}
