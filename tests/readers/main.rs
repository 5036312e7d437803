//! What users type and the files that they bring: formulas, meshes, polygons and tables.

#![cfg(not(loom))]

#[cfg(feature = "files")]
mod files;
mod formulas;
#[cfg(feature = "files")]
#[path = "../support/optional.rs"]
mod optional;
