//! Outlines and meshes that are rough: that bend to and fro within a fraction of the spacing, as
//! scans, rounded coordinates and pixels do.
//!
//! A jag is a short, shallow step from a convex bend to a concave one. Near jags, the corners, edges
//! and normals of single pieces say nothing about the shape, so they are found afresh from averages
//! over about a spacing. The nodes still lie on the pieces. Away from jags nothing changes.
//!
//! - In the plane, the averages are taken along the [`outline`].
//! - In space, they are taken over the [`mosaic`], whose edges and corners are each a [`junction`]
//!   of fitted planes. A [`ridge`] is such an edge from end to end.

pub(super) mod detection;
pub(super) mod junction;
pub(super) mod mosaic;
pub(super) mod outline;
pub(super) mod ridge;

use std::array::from_fn;

/// A jag is shorter than this many spacings.
const JAG_LENGTH: f64 = 0.5;

/// `point` for code that is written for one dimension, or back. `FROM` and `TO` are equal.
pub(super) fn cast<const FROM: usize, const TO: usize>(point: [f64; FROM]) -> [f64; TO] {
    from_fn(|axis| point[axis])
}
