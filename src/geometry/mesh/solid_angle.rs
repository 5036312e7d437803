//! The generalised winding number of a set of triangles about a point: the sum of their signed
//! solid angles, over 4π.

use std::array::from_fn;
use std::f64::consts::TAU;

use crate::geometry::vector::{cross, dot, norm, sub};

/// `N` triangles: for each corner and axis, the coordinate in each of them.
pub(super) type Triangles<const N: usize> = [[[f64; N]; 3]; 3];

/// The solid angle of some triangles as seen from one point, summed in `N` lanes.
///
/// Half of each triangle's angle is the argument of a complex number. Their product needs only one
/// arctangent, and a count of the times that it has passed the negative real axis.
pub(super) struct SolidAngle<const N: usize = 1> {
    point: [f64; 3],
    products: [[f64; N]; 2],
    laps: [f64; N],
}

impl<const N: usize> SolidAngle<N> {
    #[inline(always)]
    pub(super) fn at(point: [f64; 3]) -> Self {
        Self { point, products: [[1.0; N], [0.0; N]], laps: [0.0; N] }
    }

    /// Adds triangles, which count as positive from behind (Van Oosterom and Strackee's formula).
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "the lane is the last of three indices")]
    pub(super) fn add_each(&mut self, triangles: &Triangles<N>) {
        for lane in 0..N {
            let corner = |at: usize| sub(from_fn(|axis| triangles[at][axis][lane]), self.point);
            let (a, b, c) = (corner(0), corner(1), corner(2));
            let (la, lb, lc) = (norm(a), norm(b), norm(c));
            let x = la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb;
            self.multiply(lane, [x, dot(a, cross(b, c))]);
        }
    }

    /// Multiplies the product of a `lane` by a number, unless that is zero. Nothing here branches.
    #[inline(always)]
    fn multiply(&mut self, lane: usize, [x, y]: [f64; 2]) {
        let (re, im) = (self.products[0][lane], self.products[1][lane]);
        let product = [re * x - im * y, re * y + im * x];
        let size = product[0].abs() + product[1].abs();
        let (counts, inverse) = (size > f64::MIN_POSITIVE, size.recip());
        let turned = if counts { product[1] * inverse } else { im };
        self.products[0][lane] = if counts { product[0] * inverse } else { re };
        self.products[1][lane] = turned;
        let passes = ((im < 0.0) == (y < 0.0)) & ((im < 0.0) != (turned < 0.0));
        let lap = if im < 0.0 { -1.0 } else { 1.0 };
        self.laps[lane] += if passes { lap } else { 0.0 };
    }

    /// The angle as a share of the whole sphere.
    pub(super) fn winding(&self) -> f64 {
        let mut all = SolidAngle::<1>::at(self.point);
        (0..N).for_each(|lane| all.multiply(0, self.products.map(|parts| parts[lane])));
        let [[re], [im]] = all.products;
        // Adding zero turns -0 into 0, which is the side of the axis that `multiply` takes it for.
        all.laps[0] + self.laps.iter().sum::<f64>() + (im + 0.0).atan2(re) / TAU
    }
}

impl SolidAngle {
    #[inline]
    pub(super) fn add(&mut self, triangle: &[[f64; 3]; 3]) {
        self.add_each(&triangle.map(|corner| corner.map(|x| [x])));
    }
}
