//! Domains: the [`Domain`] trait and the shapes that implement it.

mod ball;
mod cuboid;
mod domain;
mod groups;
mod mesh;
mod polygon;
mod region;
pub(crate) mod vector;

pub use ball::Ball;
pub use cuboid::Cuboid;
pub use domain::{Domain, Overlap};
pub use mesh::TriangleMesh;
pub use polygon::Polygon;
pub use region::Region;
