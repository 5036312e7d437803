//! Domains: the [`Domain`] trait and the shapes that implement it.

mod ball;
mod bins;
mod box_tree;
mod cuboid;
mod domain;
mod groups;
mod interior;
mod mesh;
pub mod named;
mod polygon;
mod region;
pub(crate) mod vector;

pub use ball::Ball;
pub use cuboid::Cuboid;
pub use domain::{Domain, Overlap};
pub use mesh::TriangleMesh;
pub use polygon::Polygon;
pub use region::Region;
