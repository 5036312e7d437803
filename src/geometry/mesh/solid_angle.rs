//! Winding numbers from solid angles.

use std::f64::consts::TAU;

use crate::geometry::vector::{cross, dot, norm, sub};

/// The solid angle of some triangles as seen from one point.
///
/// Half of each triangle's angle is the argument of a complex number. Their product needs only one
/// arctangent, and a count of the times that it has passed the negative real axis.
pub(super) struct SolidAngle {
    point: [f64; 3],
    product: [f64; 2],
    laps: i32,
}

impl SolidAngle {
    pub(super) fn at(point: [f64; 3]) -> Self {
        Self { point, product: [1.0, 0.0], laps: 0 }
    }

    /// Adds a triangle, which counts as positive from behind (Van Oosterom and Strackee's formula).
    #[inline]
    pub(super) fn add(&mut self, &[a, b, c]: &[[f64; 3]; 3]) {
        let (a, b, c) = (sub(a, self.point), sub(b, self.point), sub(c, self.point));
        let (la, lb, lc) = (norm(a), norm(b), norm(c));
        let x = la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb;
        let y = dot(a, cross(b, c));
        let [re, im] = self.product;
        let product = [re * x - im * y, re * y + im * x];
        let size = product[0].abs() + product[1].abs();
        if size > 0.0 {
            self.product = [product[0] / size, product[1] / size];
            if (im < 0.0) == (y < 0.0) && (im < 0.0) != (self.product[1] < 0.0) {
                self.laps += if im < 0.0 { -1 } else { 1 };
            }
        }
    }

    /// The angle as a share of the whole sphere.
    pub(super) fn winding(&self) -> f64 {
        // Adding zero turns -0 into 0, which is the side of the axis that `add` takes it for.
        f64::from(self.laps) + (self.product[1] + 0.0).atan2(self.product[0]) / TAU
    }
}
