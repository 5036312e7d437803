//! The exact test of whether a vertical ray crosses an edge in 2-D or a triangle in 3-D.
//!
//! Rays go up the last axis. Degenerate cases, in which a ray hits an edge or a vertex or starts on
//! a facet, are resolved by symbolic perturbation: the start moves by ε up, ε² along x and ε³ along
//! y, for an infinitesimal ε. All facets see the same perturbation, so no crossing is lost or
//! counted twice.

use robust::{Coord, Coord3D, orient2d, orient3d};

use crate::geometry::vector::sub;
use crate::geometry::{Cuboid, Domain};

/// 1 if the ray up from `point` leaves through `facet`, -1 if it enters, and 0 if it misses.
///
/// A facet is an edge with the inside on its left, or a triangle whose normal points out.
#[inline]
pub(in crate::geometry) fn crossing<const D: usize>(facet: [&[f64; D]; D], point: [f64; D]) -> i32 {
    filtered_crossing(facet, point).unwrap_or_else(|| exact_crossing(facet.map(|&at| at), point))
}

/// The floating-point filter: the crossing of a triangle, or `None` if rounding leaves it in doubt.
///
/// The depth is made of the same three determinants that tell the sides. The bounds on their errors are
/// Shewchuk's, 3 and 7 roundings, each with one to spare.
#[inline(always)]
fn filtered_crossing<const D: usize>(facet: [&[f64; D]; D], point: [f64; D]) -> Option<i32> {
    if D != 3 {
        return None;
    }
    let [a, b, c] = [0, 1, D - 1].map(|corner| sub(*facet[corner], point));
    let side = |from: [f64; D], to: [f64; D]| {
        let (left, right) = (from[0] * to[1], from[1] * to[0]);
        (left - right, 2.0 * f64::EPSILON * (left.abs() + right.abs()))
    };
    let sides = [side(b, c), side(c, a), side(a, b)];
    let lefts: i32 = sides.iter().map(|&(determinant, error)| i32::from(determinant > error)).sum();
    let rights: i32 =
        sides.iter().map(|&(determinant, error)| i32::from(determinant < -error)).sum();
    if lefts * rights > 0 {
        return Some(0);
    }
    let (mut depth, mut error) = (0.0, 0.0);
    for (corner, side) in [a, b, c].iter().zip(sides) {
        depth += corner[D - 1] * side.0;
        error += 2.0 * corner[D - 1].abs() * side.1;
    }
    let facing = (lefts - rights).signum();
    (lefts + rights == 3 && depth.abs() > error).then(|| facing * i32::from(sign(depth) == facing))
}

#[inline(never)]
fn exact_crossing<const D: usize>(facet: [[f64; D]; D], point: [f64; D]) -> i32 {
    let facing = facing(facet, point);
    if facing != 0 && sign(depth(facet, point)) == facing { facing } else { 0 }
}

/// As [`crossing`], but for the whole vertical line through `point`.
#[inline]
pub(super) fn facing<const D: usize>(facet: [[f64; D]; D], point: [f64; D]) -> i32 {
    if D == 2 {
        return i32::from(facet[0][0] > point[0]) - i32::from(facet[1][0] > point[0]);
    }
    let side = |from: usize, to: usize| {
        let (a, b) = (facet[from], facet[to]);
        match sign(orientation(a, b, point)) {
            0 if a[1] != b[1] => sign(a[1] - b[1]),
            0 => sign(b[0] - a[0]),
            side => side,
        }
    };
    let first = side(0, 1);
    if first == side(1, 2) && first == side(2, 0) { first } else { 0 }
}

/// In the plane, whether `point` lies on `edge`. Few points of a slanted edge have exact
/// coordinates, so it may be off by their rounding, but not beyond the bounds of the edge.
#[inline]
pub(super) fn is_on_edge<const D: usize>(edge: [[f64; D]; D], point: [f64; D]) -> bool {
    let bounds = Cuboid::around(edge);
    let allowance = || 2.0 * f64::EPSILON * bounds.magnitude() * bounds.sides().iter().sum::<f64>();
    bounds.contains(point) && orientation(edge[0], edge[1], point).abs() <= allowance()
}

/// Positive if `c` is to the left of the line from `a` to `b`, on the first two axes.
#[inline]
pub(in crate::geometry) fn orientation<const D: usize>(
    a: [f64; D],
    b: [f64; D],
    c: [f64; D],
) -> f64 {
    let flat = |point: [f64; D]| Coord { x: point[0], y: point[1] };
    orient2d(flat(a), flat(b), flat(c))
}

/// Positive if `point` is on the inner side of `facet`.
#[inline]
fn depth<const D: usize>(facet: [[f64; D]; D], point: [f64; D]) -> f64 {
    if D == 2 {
        return orientation(facet[0], facet[1], point);
    }
    let solid = |point: [f64; D]| Coord3D { x: point[0], y: point[1], z: point[D - 1] };
    orient3d(solid(facet[0]), solid(facet[1]), solid(facet[D - 1]), solid(point))
}

#[inline]
fn sign(x: f64) -> i32 {
    i32::from(x > 0.0) - i32::from(x < 0.0)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::geometry::vector::between;

    #[test]
    fn plain_arithmetic_never_contradicts_the_exact() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut outcomes = [0; 4];
        for _ in 0..200_000 {
            let facet = [(); 3].map(|()| [(); 3].map(|()| random.random_range(-1.0..1.0)));
            // Rounding leaves the point just beside a corner, an edge or the face.
            let mut share = || random.random_range(-0.5..1.0_f64).max(0.0);
            let on = between(between(facet[0], facet[1], share()), facet[2], share());
            let off = 10_f64.powi(random.random_range(-18..-12));
            let point = on.map(|x| x + off * random.random_range(-1.0..1.0));
            let plain = filtered_crossing(facet.each_ref(), point);
            assert!(plain.is_none_or(|plain| plain == exact_crossing(facet, point)));
            outcomes[(plain.unwrap_or(2) + 1) as usize] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 5000), "{outcomes:?}");
    }
}
