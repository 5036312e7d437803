//! The built-in clover domains in 2-D and 3-D, and their spacings.
//!
//! For speed they are evaluated almost without trigonometric functions. With φ the azimuth, cos(3(φ
//! − π/6)) is sin 3φ, and both sin 3φ and cos 3φ are cubics in x and y divided by the cubed
//! distance from the z axis.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use crate::geometry::surface::{Chart, Tessellation};
use crate::geometry::vector::{dot, norm};
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// The radius about which the boundary oscillates.
const MEAN_RADIUS: f64 = 1.5;
/// The [`amplitude`] at the equator, which is the greatest.
const MAX_AMPLITUDE: f64 = PI * PI * PI * PI / 128.0;
/// A Lipschitz bound of the [`amplitude`].
const AMPLITUDE_LIPSCHITZ: f64 = 0.75;

/// The clover in 2 or 3 dimensions.
#[derive(Default)]
pub(crate) struct Clover<const D: usize>(Tessellation<D>);

/// The distance from the origin to the boundary at an azimuth with this `sine` of 3φ, where the
/// leaves have this `amplitude`: 1 in the plane, and [`amplitude`] in space.
pub(crate) fn radius(sine: f64, amplitude: f64) -> f64 {
    MEAN_RADIUS - sine * sine * sine * amplitude
}

/// The amplitude of the radius in 3-D, at this angle from the z axis.
pub(crate) fn amplitude(polar: f64) -> f64 {
    (polar * (PI - polar)).powi(2) / 8.0
}

/// The cosine and sine of 3φ, with φ = 0 on the z axis.
#[inline]
fn triple_angle(x: f64, y: f64) -> [f64; 2] {
    let (xx, yy) = (x * x, y * y);
    let cubed = (xx + yy) * (xx + yy).sqrt();
    if cubed < f64::MIN_POSITIVE {
        let (sine, cosine) = (3.0 * y.atan2(x)).sin_cos();
        return [cosine, sine];
    }
    [x * (xx - 3.0 * yy) / cubed, y * (3.0 * xx - yy) / cubed]
}

/// tanh to an absolute error of a few ε, which is faster than to a relative one.
#[inline]
fn tanh(x: f64) -> f64 {
    1.0 - 2.0 / ((2.0 * x).exp() + 1.0)
}

pub(super) fn spacing_2d([x, y]: [f64; 2]) -> f64 {
    1.0 + 4.0 * triple_angle(x, y)[0].powi(2) * tanh(norm([x, y]))
}

pub(super) fn spacing_3d([x, y, z]: [f64; 3]) -> f64 {
    let [cosine, sine] = triple_angle(x, y);
    0.5 + 0.25 * (cosine - 3f64.sqrt() * sine).powi(2) * tanh((2.0 - z) * norm([x, y, z]))
}

/// The point of the boundary at this azimuth and, in space, this angle from the z axis.
fn boundary_point<const D: usize>([azimuth, polar]: [f64; 2]) -> [f64; D] {
    let (sine, cosine) = azimuth.sin_cos();
    let ((level, height), amplitude) =
        if D == 2 { ((1.0, 0.0), 1.0) } else { (polar.sin_cos(), amplitude(polar)) };
    let radius = radius(sine * (3.0 - 4.0 * sine * sine), amplitude);
    from_fn(|axis| radius * [level * cosine, level * sine, height][axis])
}

fn polar_angle<const D: usize>(point: [f64; D]) -> f64 {
    norm([point[0], point[1]]).atan2(point[D - 1])
}

impl<const D: usize> Domain<D> for Clover<D> {
    fn bounds(&self) -> Cuboid<D> {
        let [lo, hi] = match D {
            2 => [[-2.2, -1.4, 0.0], [2.2, 2.5, 0.0]],
            _ => [[-2.0, -1.36, -1.53], [2.0, 2.27, 1.53]],
        };
        Cuboid::new(from_fn(|axis| lo[axis]), from_fn(|axis| hi[axis]))
    }

    fn contains(&self, point: [f64; D]) -> bool {
        let distance = norm(point);
        // θ (π − θ) / sin θ runs from π²/4 to π, which brackets the amplitude and settles most
        // points.
        let level = (point[0] * point[0] + point[1] * point[1]) / dot(point, point).max(0.01);
        let amplitudes = [MAX_AMPLITUDE * level, MAX_AMPLITUDE.min(PI * PI / 8.0 * level)];
        // This near, the azimuth does not matter.
        if D == 3 && distance + amplitudes[1] < MEAN_RADIUS - 1e-9 {
            return true;
        }
        let sine = triple_angle(point[0], point[1])[1];
        let within = |amplitude| distance <= radius(sine, amplitude);
        if D == 2 {
            return within(1.0);
        }
        match amplitudes.map(within) {
            [least, most] if least == most => least,
            _ => within(amplitude(polar_angle(point))),
        }
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let (centre, sides, reach) = (block.centre(), block.sides(), block.radius() + 1e-12);
        let sines = around(
            triple_angle(centre[0], centre[1])[1],
            3.0 * angle_of(0.5 * norm([sides[0], sides[1]]), norm([centre[0], centre[1]])),
            [-1.0, 1.0],
        );
        let amplitudes = match D {
            2 => [1.0; 2],
            _ => around(
                amplitude(polar_angle(centre)),
                AMPLITUDE_LIPSCHITZ * angle_of(reach, norm(centre)),
                [0.0, MAX_AMPLITUDE],
            ),
        };
        let radii = sines.map(|sine| amplitudes.map(|amplitude| radius(sine, amplitude)));
        if radii.as_flattened().iter().all(|&radius| norm(centre) + reach < radius) {
            Overlap::Inside
        } else if radii.as_flattened().iter().all(|&radius| norm(centre) - reach > radius) {
            Overlap::Outside
        } else {
            Overlap::Unknown
        }
    }

    fn surface(&self) -> Surface<'_, D> {
        let cells = if D == 2 { 512 } else { 64 };
        let knots = Chart::<D>::even_knots(&[[0.0, TAU], [PI, 0.0]][..D - 1], cells);
        let (map, bounds) = (Box::new(boundary_point), self.bounds());
        Chart { map, knots, tessellation: &self.0, bulge: 0.05, bounds }.into_surface(&[], 0.0)
    }
}

/// No less than the angle between the centre of a ball and its rim, as seen from a `distance`.
fn angle_of(radius: f64, distance: f64) -> f64 {
    if radius < distance { radius / (distance * distance - radius * radius).sqrt() } else { PI }
}

/// The values within `change` of `value`, as far as they are between the limits.
fn around(value: f64, change: f64, [least, most]: [f64; 2]) -> [f64; 2] {
    [(value - change).max(least), (value + change).min(most)]
}
