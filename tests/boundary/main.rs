//! Boundary nodes, against analytic values and brute force.

mod checked;
mod combined;
mod districts;
mod filled;
mod graded;
mod hidden;
mod layer;
mod limits;
mod meshes;
mod open;
#[cfg(feature = "files")]
#[path = "../support/optional.rs"]
mod optional;
mod parametric;
mod polygons;
mod primitives;
mod projected;
#[path = "../support/promises.rs"]
mod promises;
mod regions;
mod rough;
mod smooth;
mod spaced;
