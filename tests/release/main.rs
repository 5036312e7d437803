//! The two promises to users: what was written against a release keeps working, and what was stored
//! with one opens whole. Tests here are only ever added to.
//!
//! `python/tests/test_release.py` does the same for the Python package. `scripts/check-release` also
//! compiles each release's own tests, examples, benchmarks and command against today's library.

mod api_2412b7c;
mod api_ef64946;
mod command_2412b7c;
mod command_ef64946;
mod reports;
mod stored;
#[allow(dead_code, reason = "the rest serves the command's own tests")]
#[path = "../command/workspace.rs"]
mod workspace;

use std::path::{Path, PathBuf};

/// A file that a release wrote, such as `ef64946/plate.csv`.
fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release").join(name)
}
