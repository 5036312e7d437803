//! Moving a hole uphill by trial steps, which needs nothing of the domain but its inside test.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::Hole;
use crate::Error;
use crate::geometry::vector::{add_scaled, norm};

const HEADINGS: usize = 256;

/// A climb ends when its step is this share of the hole's radius, or after this many moves.
const LEAST_STEP: f64 = 1e-6;
const MOST_MOVES: usize = 400;

/// Where no step of some length leads uphill, the top is taken to be within this many such steps.
const STEPS_TO_TOP: f64 = 1.5;

/// The hole at or near a point, if that is in the domain and may be larger than the given hole.
pub(crate) type Trial<'a, const D: usize> =
    dyn FnMut([f64; D], &Hole<D>) -> Result<Option<Hole<D>>, Error> + 'a;

/// Unit vectors, of which any run is spread evenly over the sphere.
pub(crate) struct Compass<const D: usize> {
    headings: Vec<[f64; D]>,
}

impl<const D: usize> Compass<D> {
    pub(crate) fn new() -> Self {
        let headings = if matches!(D, 2 | 3) {
            let on_sphere = |[turn, height]: [f64; 2]| {
                let z = if D == 2 { 0.0 } else { 2.0 * height - 1.0 };
                let ((sin, cos), ring) = ((TAU * turn).sin_cos(), (1.0 - z * z).sqrt());
                from_fn(|axis| [ring * cos, ring * sin, z][axis])
            };
            even_points().map(on_sphere).take(HEADINGS).collect()
        } else {
            // The logistic quantile is near enough the normal one to favour no direction much.
            let points = even_points::<D>().map(|point| point.map(|x| (x / (1.0 - x)).ln()));
            points.map(|point| point.map(|x| x / norm(point))).take(HEADINGS).collect()
        };
        Self { headings }
    }

    pub(super) fn headings(&self) -> &[[f64; D]] {
        &self.headings
    }

    /// Climbs from `hole` with steps that start at `step`. It gives up once the size cannot reach
    /// `sizes[0]`, and is content once it exceeds `sizes[1]`.
    pub(crate) fn climb(
        &self,
        mut hole: Hole<D>,
        mut step: f64,
        [least, enough]: [f64; 2],
        trial: &mut Trial<'_, D>,
    ) -> Result<Hole<D>, Error> {
        let mut headings = self.headings.iter().cycle();
        let (mut moves, mut failures) = (0, 0);
        while step > LEAST_STEP * hole.radius && moves < MOST_MOVES && hole.size() <= enough {
            let heading = *headings.next().expect("the cycle is endless");
            failures += 1;
            for signed_step in [step, -step] {
                while moves < MOST_MOVES
                    && let Some(next) = trial(add_scaled(hole.centre, signed_step, heading), &hole)?
                    && next.size() > hole.size()
                {
                    (hole, moves, failures) = (next, moves + 1, 0);
                }
            }
            // Only a hole that counts is worth the many trials that follow a narrow ridge.
            if failures >= if hole.size() > least { 8 * D * D } else { 3 * D } {
                if hole.radius + STEPS_TO_TOP * step < least * hole.h {
                    break;
                }
                (step, failures) = (0.5 * step, 0);
            }
        }
        Ok(hole)
    }
}

/// A Kronecker sequence in the unit cube, whose steps are powers of the root of x^(D+1) = x + 1.
fn even_points<const D: usize>() -> impl Iterator<Item = [f64; D]> {
    let root = (0..40).fold(2.0_f64, |x, _| (1.0 + x).powf(1.0 / (D + 1) as f64));
    let steps: [f64; D] = from_fn(|axis| root.powi(-1 - axis as i32));
    (1..).map(move |count| steps.map(|step| (0.5 + f64::from(count) * step).fract()))
}
