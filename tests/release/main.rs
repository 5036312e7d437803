//! The two promises to users: what was written against a release keeps working, and what was stored
//! with one opens whole. Tests here are only ever added to.
//!
//! `scripts/check-release` also compiles the release's own tests, examples and command.

mod api;
mod command;
mod stored;
#[allow(dead_code, reason = "the rest serves the command's own tests")]
#[path = "../command/workspace.rs"]
mod workspace;

use std::path::{Path, PathBuf};

/// A file that release ef64946 wrote.
fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/ef64946").join(name)
}
