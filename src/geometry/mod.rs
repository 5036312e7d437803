//! Domains: the [`Domain`] trait and the shapes that implement it.

mod ball;
mod cuboid;
mod domain;
mod region;
pub(crate) mod vector;

pub use ball::Ball;
pub use cuboid::Cuboid;
pub use domain::{Domain, Overlap};
pub use region::Region;
