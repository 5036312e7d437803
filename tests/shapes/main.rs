//! Polygons, triangle meshes and the built-in domains.

mod bodies;
mod cavities;
mod damage;
mod holes;
mod named;
#[cfg(feature = "files")]
#[path = "../support/optional.rs"]
mod optional;
mod polygon;
mod probe;
mod refusals;
mod repair;
#[cfg(feature = "files")]
mod scans;
mod soup;
