//! Spatial indexes.

mod kd;

pub use kd::{KdTree, Neighbour, Stencils};
