//! A spacing interpolated from values at scattered points by a local Shepard method, with an
//! optional Lipschitz bound on the result.

use super::Spacing;
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::norm;
use crate::kd_tree::{Cones, KdTree, Neighbour};
use crate::util::parallel;
use crate::util::wording::counted;

/// No more neighbours than this set the radius of influence.
const MOST_NEIGHBOURS: usize = 16;

/// The radius of influence exceeds the distance to the nearest point by at least this share of
/// it, or else by the mean distance between points.
const LEAST_MARGIN: f64 = 0.25;

/// The slope of the weighted mean is assumed to be at most this many times the Lipschitz constant
/// of the data.
const STEEPENING: f64 = 4.0;

/// How many points a thread takes at a time.
const TASK: usize = 4096;

/// A spacing interpolated from values at scattered points, as adaptive refinement needs.
///
/// It is continuous, takes the given values at the given points, and never leaves their range,
/// however far from them it is asked. It is a mean of the nearby values with the weights
/// (1/d - 1/R)², where d is a point's distance and R a radius that holds about 2 D + 2 points.
///
/// ```
/// use nodefill::Spacing;
/// use nodefill::spacing::Scattered;
///
/// let h = Scattered::new(&[[0.0, 0.0], [1.0, 0.0]], &[0.25, 0.75])?;
/// assert_eq!(h.at([1.0, 0.0]), 0.75);
/// assert_eq!(h.at([0.5, 0.3]), 0.5);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scattered<const D: usize> {
    tree: KdTree<D>,
    values: Vec<f64>,
    /// About how far apart the points would be if they were spread evenly.
    mean_distance: f64,
    /// With a Lipschitz bound L: the cones `v + L d` that bound the spacing from above, and the
    /// cones `-v + L d` that bound its negative.
    envelopes: Option<[Cones; 2]>,
}

impl<const D: usize> Scattered<D> {
    /// The spacing that is `values[i]` at `points[i]`.
    ///
    /// # Errors
    /// If there are no points, or not as many values; if a coordinate is not finite, or a value
    /// not positive and finite; or if one point is given two different values.
    #[inline(never)] // See `precompiled`.
    pub fn new(points: &[[f64; D]], values: &[f64]) -> Result<Self, Error> {
        check(points, values)?;
        let (mut tree, mut values) = (KdTree::new(points)?, values.to_vec());
        let kept = first_copies(&tree, points, &values)?;
        if kept.len() < points.len() {
            tree = KdTree::new(&kept.iter().map(|&at| points[at]).collect::<Vec<_>>())?;
            values = kept.iter().map(|&at| values[at]).collect();
        }
        let diagonal = norm(Cuboid::around(points.iter().copied()).sides());
        let mean_distance = diagonal / (kept.len() as f64).powf(1.0 / D as f64);
        Ok(Self { tree, values, mean_distance, envelopes: None })
    }

    /// Lowers the spacing until it changes by at most `slope` times the distance, so that an error
    /// indicator with jumps gives a usable one. A fill's scale multiplies the slope too.
    ///
    /// Each value is lowered no more than that takes. Between the points, the spacing is then midway
    /// between the greatest and the least that the slope allows. One that is gentle already stays as it is.
    ///
    /// ```
    /// use nodefill::Spacing;
    /// use nodefill::spacing::Scattered;
    ///
    /// let h = Scattered::new(&[[0.0], [1.0], [9.0]], &[0.25, 1.0, 1.0])?.max_slope(0.25)?;
    /// assert_eq!([0.0, 0.5, 1.0, 9.0].map(|x| h.at([x])), [0.25, 0.375, 0.5, 1.0]);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `slope` is not positive and finite.
    pub fn max_slope(mut self, slope: f64) -> Result<Self, Error> {
        if !(slope > 0.0 && slope.is_finite()) {
            return Err(Error::option("max_slope", format!("{slope} is not positive and finite")));
        }
        let (tree, points, threads) = (&self.tree, self.tree.points(), parallel::available());
        let gentlest =
            Cones::new(tree, self.values.iter().map(|&value| (value, 0.0)), slope / STEEPENING);
        let is_gentle = |(&point, &value)| gentlest.envelope(tree, point, f64::INFINITY) >= value;
        if self.envelopes.is_none() && points.iter().zip(&self.values).all(is_gentle) {
            return Ok(self);
        }
        let rising = Cones::new(tree, self.values.iter().map(|&value| (value, 0.0)), slope);
        let tasks: Vec<_> = points.chunks(TASK).collect();
        let lower = |task: usize| {
            tasks[task]
                .iter()
                .map(|&point| rising.envelope(tree, point, f64::INFINITY))
                .collect::<Vec<_>>()
        };
        self.values = parallel::map(threads, tasks.len(), lower).concat();
        let falling = Cones::new(tree, self.values.iter().map(|value| (-value, 0.0)), slope);
        Ok(Self { envelopes: Some([rising, falling]), ..self })
    }
}

impl<const D: usize> Spacing<D> for Scattered<D> {
    fn at(&self, point: [f64; D]) -> f64 {
        if let Some([rising, falling]) = &self.envelopes {
            return 0.5
                * (rising.envelope(&self.tree, point, f64::INFINITY)
                    - falling.envelope(&self.tree, point, f64::INFINITY));
        }
        let mut room = [Neighbour::NONE; MOST_NEIGHBOURS];
        let wanted = (2 * D + 3).min(MOST_NEIGHBOURS);
        let found = self.tree.nearest_into(point, &mut room[..wanted]);
        let Some(first) = found.first() else { return f64::NAN };
        let (nearest, value) = (first.distance(), self.values[first.node]);
        if nearest == 0.0 || nearest == f64::INFINITY {
            return value;
        }
        // Both radii are continuous in `point`. The second keeps the weights from all vanishing
        // where many points are equally near, as at the centre of a ring.
        let counted = found.get(wanted - 1).map_or(f64::INFINITY, Neighbour::distance);
        let least = nearest + (LEAST_MARGIN * nearest).min(self.mean_distance);
        let mut mean = Mean::starting_at(value);
        let mut add = |found: Neighbour| {
            let root = nearest / found.distance() - nearest / counted.max(least);
            mean.add(self.values[found.node], root * root);
        };
        if counted >= least {
            found.iter().copied().for_each(add);
        } else {
            self.tree.for_each_within(point, least, &mut add);
        }
        mean.value().unwrap_or(value)
    }
}

/// A weighted mean that rounding cannot push out of the range of its terms.
struct Mean {
    sum: f64,
    weight: f64,
    least: f64,
    most: f64,
}

impl Mean {
    fn starting_at(value: f64) -> Self {
        Self { sum: 0.0, weight: 0.0, least: value, most: value }
    }

    fn add(&mut self, value: f64, weight: f64) {
        self.sum += weight * value;
        self.weight += weight;
        (self.least, self.most) = (self.least.min(value), self.most.max(value));
    }

    fn value(&self) -> Option<f64> {
        (self.weight > 0.0).then(|| (self.sum / self.weight).clamp(self.least, self.most))
    }
}

fn check<const D: usize>(points: &[[f64; D]], values: &[f64]) -> Result<(), Error> {
    if points.len() != values.len() {
        let reason =
            format!("{} for {}", counted(values.len(), "value"), counted(points.len(), "point"));
        return Err(Error::option("values", reason));
    }
    if points.is_empty() {
        return Err(Error::option("points", "a scattered spacing needs at least one"));
    }
    match points.iter().zip(values).find(|&(_, &value)| !(value > 0.0 && value.is_finite())) {
        Some((point, &value)) => Err(Error::BadSpacing { point: point.to_vec(), value }),
        None => Ok(()),
    }
}

/// The points that repeat no earlier one, which would otherwise weigh double.
fn first_copies<const D: usize>(
    tree: &KdTree<D>,
    points: &[[f64; D]],
    values: &[f64],
) -> Result<Vec<usize>, Error> {
    let mut kept = Vec::with_capacity(points.len());
    for at in tree.order().map(|at| at as usize) {
        let first = tree.nearest(points[at]).map_or(at, |found| found.node);
        if first == at {
            kept.push(at);
        } else if values[first] != values[at] {
            let (point, one, other) = (points[at], values[first], values[at]);
            let reason = format!("the point {point:?} is given both h = {one} and h = {other}");
            return Err(Error::option("values", reason));
        }
    }
    Ok(kept)
}
