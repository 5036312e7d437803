//! The domains that can be filled: the [`Domain`] trait, and boxes, balls, cylinders, polygons, triangle
//! meshes, implicit and parametric shapes, and their CSG combinations.

mod ball;
pub(crate) mod batch;
mod bins;
mod box_tree;
pub(crate) mod bvh;
pub(crate) mod combine;
mod cuboid;
pub(crate) mod curved;
mod cylinder;
mod domain;
pub(crate) mod groups;
mod implicit;
mod interior;
mod mesh;
pub mod named;
mod node;
pub(crate) mod open_curve;
mod parametric;
pub(crate) mod partition;
pub(crate) mod period;
pub(crate) mod periodic;
mod polygon;
pub(crate) mod polytope;
mod region;
pub(crate) mod spacing;
pub(crate) mod surface;
pub(crate) mod union_find;
pub(crate) mod vector;
pub(crate) mod voronoi;

pub use ball::Ball;
pub use combine::{
    Difference, Grouped, Intersection, Labelled, Shape, Transformed, Union, WithSheet,
};
pub use cuboid::Cuboid;
pub use cylinder::Cylinder;
pub use domain::{Domain, Overlap};
pub use implicit::Implicit;
pub use mesh::{OpenSurface, TriangleMesh};
pub(crate) use node::{LENIENCE, Node};
pub use open_curve::OpenCurve;
pub use parametric::{ParametricCurve, ParametricSurface};
pub(crate) use period::Period;
pub use polygon::Polygon;
pub use region::Region;
pub(crate) use spacing::CheckedSpacing;
pub use surface::Surface;
