//! [`ParametricCurve`]: the 2-D domain inside a closed parametric curve. The curve is sampled
//! adaptively into a polygon for the inside test.

use std::fmt;
use std::ops::Range;

use super::{ends, finite, resolution};
use crate::Error;
use crate::geometry::surface::{Chart, SHARP, Tessellation};
use crate::geometry::vector::{between, distance, dot, sub, unit};
use crate::geometry::{Cuboid, Domain, Overlap, Polygon, Surface};

/// The curve is first sampled at this many equal steps.
const STEPS: u32 = 1024;

/// A step is halved no more often than this, nor once there are this many points.
const MOST_HALVINGS: u32 = 30;
const MOST_POINTS: usize = 1 << 20;

/// The region of the plane that a closed curve encloses.
///
/// Boundary nodes lie on the curve itself, and its kinks get nodes. The inside test uses a polygon
/// that follows the curve to about 10⁻⁷ of its size.
///
/// ```
/// use std::f64::consts::TAU;
/// use nodefill::{Domain, ParametricCurve};
///
/// let ellipse = ParametricCurve::new(0.0..TAU, |t| [2.0 * t.cos(), t.sin()])?;
/// assert!(ellipse.contains([1.9, 0.0]) && !ellipse.contains([0.0, 1.1]));
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct ParametricCurve<F> {
    curve: F,
    /// The parameter at each corner of the polygon, counter-clockwise, and again at the first.
    knots: Vec<f64>,
    kinks: Vec<usize>,
    polygon: Polygon,
    tessellation: Tessellation<2>,
}

type Knot = (f64, [f64; 2]);

impl<F: Fn(f64) -> [f64; 2] + Sync> ParametricCurve<F> {
    /// The region that `curve` goes round, in either direction, as its parameter crosses `range`.
    ///
    /// # Errors
    /// If the range is empty, or the curve is not finite, not closed or encloses nothing.
    pub fn new(range: Range<f64>, curve: F) -> Result<Self, Error> {
        let mut samples = sample(ends("range", range)?, &curve)?;
        let origin = samples[0].1;
        let area = |pair: &[Knot]| {
            let [a, b] = [pair[0].1, pair[1].1].map(|point| sub(point, origin));
            a[0] * b[1] - a[1] * b[0]
        };
        if samples.windows(2).map(area).sum::<f64>() < 0.0 {
            samples.reverse();
        }
        let (knots, mut points): (Vec<_>, Vec<_>) = samples.into_iter().unzip();
        let heading = |from: usize| unit(sub(points[from + 1], points[from]));
        let steps = points.len() - 1;
        let is_kink = |&at: &usize| dot(heading((at + steps - 1) % steps), heading(at)) < SHARP;
        let kinks = (0..steps).filter(is_kink).collect();
        points.pop();
        let polygon = Polygon::new(points).map_err(|_| {
            Error::geometry("the curve encloses nothing, or is too large or too small")
        })?;
        Ok(Self { curve, knots, kinks, polygon, tessellation: Tessellation::default() })
    }
}

/// Points along a closed curve, close enough for their chords to follow it.
fn sample([from, to]: [f64; 2], curve: &dyn Fn(f64) -> [f64; 2]) -> Result<Vec<Knot>, Error> {
    let at = |t: f64| Ok::<_, Error>((t, finite(curve(t), &[t])?));
    let step = |step| at(between([from], [to], f64::from(step) / f64::from(STEPS))[0]);
    let coarse = (0..=STEPS).map(step).collect::<Result<Vec<_>, _>>()?;
    let tolerance = resolution(&Cuboid::around(coarse.iter().map(|sample| sample.1)));
    let (start, end) = (coarse[0].1, coarse[STEPS as usize].1);
    if distance(start, end) > 10.0 * tolerance {
        let reason = format!("the curve is not closed: it starts at {start:?} and ends at {end:?}");
        return Err(Error::geometry(reason));
    }
    let mut samples = vec![coarse[0]];
    let mut ahead: Vec<_> = coarse[1..].iter().rev().map(|&sample| (sample, 0)).collect();
    while let Some((next, halvings)) = ahead.pop() {
        let last = samples[samples.len() - 1];
        let middle = at(0.5 * (last.0 + next.0))?;
        let strays = distance(middle.1, between(last.1, next.1, 0.5)) > tolerance;
        if strays && halvings < MOST_HALVINGS && samples.len() < MOST_POINTS {
            ahead.extend([(next, halvings + 1), (middle, halvings + 1)]);
        } else if next.1 != last.1 {
            samples.push(next);
        }
    }
    Ok(samples)
}

impl<F: Fn(f64) -> [f64; 2] + Sync> Domain<2> for ParametricCurve<F> {
    fn bounds(&self) -> Cuboid<2> {
        let bounds = self.polygon.bounds();
        bounds.grown(4.0 * resolution(&bounds))
    }

    fn contains(&self, point: [f64; 2]) -> bool {
        self.polygon.contains(point)
    }

    fn overlap(&self, block: &Cuboid<2>) -> Overlap {
        self.polygon.overlap(block)
    }

    fn surface(&self) -> Surface<'_, 2> {
        let (bounds, map) = (self.bounds(), Box::new(|[t, _]: [f64; 2]| (self.curve)(t)));
        let (knots, bulge) = (vec![self.knots.clone()], 4.0 * resolution(&bounds));
        Chart { map, knots, tessellation: &self.tessellation, bulge, bounds }
            .into_surface(&self.kinks, bulge)
    }
}

impl<F> fmt::Debug for ParametricCurve<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounds = self.polygon.bounds();
        f.debug_struct("ParametricCurve").field("bounds", &bounds).finish_non_exhaustive()
    }
}
