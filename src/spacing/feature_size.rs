//! A spacing that follows the shape: its curvature, and its thin parts.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use super::Spacing;
use crate::boundary::feature_size::{Aims, Envelope};
use crate::geometry::partition::{Partition, RegionShape};
use crate::geometry::periodic::repeating;
use crate::{Cuboid, Domain, Error, Warning};

pub(crate) const DEFAULT_SLOPE: f64 = 0.2;

/// Tells what a [`FeatureSize`] is to resolve.
///
/// ```
/// use nodefill::spacing::Resolution;
/// use nodefill::{Ball, Cuboid, Fill, Shape, Spacing};
///
/// let fin = Cuboid::new([1.0, 0.5], [2.0, 0.56]);
/// let part = Cuboid::new([0.0; 2], [1.0; 2]).union(fin).difference(Ball::new([0.4, 0.5], 0.05));
/// let spacing = Resolution::new().per_circle(12.0).across(3.0).spacing(&part, 0.1)?;
/// assert!((spacing.at([1.5, 0.53]) - 0.02).abs() < 1e-3);
/// assert!((spacing.at([0.45, 0.5]) - 0.026).abs() < 2e-3);
/// let nodes = Fill::new(&part, spacing).boundary(true).run()?;
/// # assert!(nodes.report().warnings.is_empty());
/// # Ok::<(), nodefill::Error>(())
/// ```
#[must_use = "nothing is measured until a spacing is asked for"]
pub struct Resolution<'a, const D: usize> {
    aims: Aims,
    regions: Vec<RegionShape<'a, D>>,
    periodic: Vec<usize>,
    cancel: Option<&'a AtomicBool>,
}

impl<const D: usize> Default for Resolution<'_, D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, const D: usize> Resolution<'a, D> {
    /// One that asks for nothing yet.
    pub fn new() -> Self {
        let aims = Aims { per_circle: None, across: None, slope: DEFAULT_SLOPE };
        Self { aims, regions: Vec::new(), periodic: Vec::new(), cancel: None }
    }

    /// So many nodes, 3 or more, round a circle of the boundary's greatest curvature at each point. Facets that meet at
    /// less than 25° are taken as samples of a curved face. Edges and corners are not curved.
    pub fn per_circle(mut self, nodes: f64) -> Self {
        self.aims.per_circle = Some(nodes);
        self
    }

    /// So many steps, 1 or more, across the domain between faces that are within 30° of parallel. A gap between such faces gets one step.
    pub fn across(mut self, steps: f64) -> Self {
        self.aims.across = Some(steps);
        self
    }

    /// The most that the spacing grows over a unit of distance from such a feature. The default is 0.2.
    pub fn max_slope(mut self, slope: f64) -> Self {
        self.aims.slope = slope;
        self
    }

    /// Also resolves a [region](crate::Fill::region) of the fill, and its interfaces.
    pub fn region(mut self, name: impl Into<String>, shape: impl Domain<D> + 'a) -> Self {
        self.regions.push((name.into(), Box::new(shape)));
        self
    }

    /// For a fill that is [periodic](crate::Fill::periodic) along these `axes`.
    pub fn periodic(mut self, axes: impl IntoIterator<Item = usize>) -> Self {
        self.periodic.extend(axes);
        self
    }

    /// Ends the measuring with [`Error::Cancelled`] soon after `flag` is set.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Measures `domain`, for a spacing that stays under `limit`.
    ///
    /// # Errors
    /// If a number is out of range, the domain is empty, or the limit is not positive on its boundary.
    pub fn spacing<S: Spacing<D>>(
        &self,
        domain: &impl Domain<D>,
        limit: S,
    ) -> Result<FeatureSize<D, S>, Error> {
        let Aims { per_circle, across, slope } = self.aims;
        for (name, value, least) in [
            ("per-circle", per_circle, 3.0),
            ("across", across, 1.0),
            ("max-slope", Some(slope), 1e-3),
        ] {
            if let Some(value) = value.filter(|value| !(least..=1e6).contains(value)) {
                return Err(Error::option(
                    name,
                    format!("it must be from {least} to 1e6, not {value}"),
                ));
            }
        }
        // Relaxed: the flag guards no other data.
        let cancelled = || self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed));
        let envelope = repeating((domain, &limit), &self.periodic, |domain, limit, period| {
            Envelope::measure(
                &Partition::new(domain, *period, &self.regions),
                limit,
                self.aims,
                &cancelled,
            )
        })?;
        Ok(FeatureSize { envelope, limit })
    }
}

/// The greatest spacing that has a [`Resolution`], and stays under a limit.
///
/// Where a part thins to nothing, as a wedge does, it stops at a hundredth of the limit, and has a [`warning`](Self::warning).
#[derive(Clone)]
pub struct FeatureSize<const D: usize, S> {
    envelope: Envelope<D>,
    limit: S,
}

impl<const D: usize, S> FeatureSize<D, S> {
    /// Where it has stopped at its floor, if it has.
    pub fn warning(&self) -> Option<&Warning> {
        self.envelope.warning.as_ref()
    }
}

impl<const D: usize, S: Spacing<D>> Spacing<D> for FeatureSize<D, S> {
    fn at(&self, point: [f64; D]) -> f64 {
        self.envelope.below(self.limit.at(point), point)
    }

    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        self.limit.at_many(points, spacings);
        spacings.iter_mut().zip(points).for_each(|(h, &point)| *h = self.envelope.below(*h, point));
    }

    fn prefers_batches(&self) -> bool {
        self.limit.prefers_batches()
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        let (own, centre) = (self.limit.slope_within(block)?, block.centre());
        // An envelope that is above this at the centre is above the limit all over the block.
        let clear = self.limit.at(centre) + (own + self.envelope.slope) * block.radius();
        let is_clear = clear > 0.0 && self.envelope.below(clear, centre) >= clear;
        Some(if is_clear || own.is_nan() { own } else { own.max(self.envelope.slope) })
    }
}

impl<const D: usize> fmt::Debug for Resolution<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resolution").field("aims", &self.aims).finish_non_exhaustive()
    }
}

impl<const D: usize, S> fmt::Debug for FeatureSize<D, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FeatureSize").finish_non_exhaustive()
    }
}
