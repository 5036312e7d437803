//! Fills any domain, in any dimension, with well-spaced nodes of variable density.

// The checker of the promises is shared with the integration tests, which know the crate by name.
#[cfg(all(test, not(loom)))]
extern crate self as nodefill;

mod boundary;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod fill;
mod formula;
pub mod geometry;
mod holes;
pub mod index;
#[cfg(loom)]
#[doc(hidden)]
pub mod internals;
mod memory;
pub mod nodes;
mod parallel;
#[cfg(all(test, not(loom)))]
mod proof;
pub mod quality;
mod simd;
mod sorting;
pub mod spacing;
mod sync;

pub use error::{Error, Warning};
pub use fill::{DEFAULT_MAX_NODES, Fill, Progress, Strategy};
pub use formula::{Formula, FormulaDomain};
pub use geometry::{
    Ball, Cuboid, Domain, Implicit, ParametricCurve, ParametricSurface, Polygon, Region, Shape,
    TriangleMesh,
};
pub use index::Buckets;
pub use nodes::{Kind, NodeSet, Report};
pub use spacing::Spacing;
