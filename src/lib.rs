//! Fills any domain, in any dimension, with well-spaced nodes of variable density.

mod error;
#[cfg(feature = "files")]
pub mod files;
mod formula;
pub mod geometry;
mod holes;
pub mod index;
mod memory;
pub mod nodes;
mod parallel;
pub mod quality;
pub mod spacing;

pub use error::{Error, Warning};
pub use formula::{Formula, FormulaDomain};
pub use geometry::{Ball, Cuboid, Domain, Polygon, Region, TriangleMesh};
pub use nodes::{Kind, NodeSet, Report};
pub use spacing::Spacing;
