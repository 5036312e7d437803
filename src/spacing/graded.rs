//! A spacing that depends on the distance to the boundary, or to some of its groups.

use std::fmt;

use super::Spacing;
use crate::boundary::distance::BoundaryDistance;
use crate::geometry::periodic::repeating;
use crate::{Domain, Error};

/// A spacing that is a function of the distance to the boundary, or to some of its groups.
///
/// The distance is exact to boxes, balls, polygons and meshes that no other shape touches. Other parts
/// of the boundary are replaced by small flat discs, which are about as far apart as the spacing at
/// distance 0, or closer. The error is a fraction of that.
///
/// ```
/// use nodefill::spacing::Graded;
/// use nodefill::{Ball, Cuboid, Shape, Spacing};
///
/// let hole = Ball::new([0.0, 0.0], 0.5).named("hole");
/// let plate = Cuboid::new([-2.0, -1.0], [2.0, 1.0]).difference(hole);
/// let spacing = Graded::from_group(&plate, "hole", |distance| 0.01 + 0.1 * distance)?;
/// assert!((spacing.at([1.5, 0.0]) - 0.11).abs() < 1e-3);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct Graded<const D: usize, F> {
    boundary: BoundaryDistance<D>,
    grading: F,
}

impl<const D: usize, F: Fn(f64) -> f64 + Sync> Graded<D, F> {
    /// The spacing `grading(d)` at the distance d from the boundary of `domain`.
    ///
    /// # Errors
    /// If `grading(0.0)` is not positive and finite, or the domain is empty.
    pub fn from_boundary(domain: &impl Domain<D>, grading: F) -> Result<Self, Error> {
        Ok(Self { boundary: BoundaryDistance::new(domain, &[], grading(0.0))?, grading })
    }

    /// The spacing `grading(d)` at the distance d from the boundary group `group` of `domain`.
    ///
    /// # Errors
    /// If `grading(0.0)` is not positive and finite, or no part of the boundary is in that group.
    pub fn from_group(domain: &impl Domain<D>, group: &str, grading: F) -> Result<Self, Error> {
        Self::from_groups(domain, [group], grading)
    }

    /// The spacing `grading(d)` at the distance d from the nearest of these boundary `groups`.
    ///
    /// # Errors
    /// As for [`from_group`](Self::from_group), and if there is no group.
    pub fn from_groups(
        domain: &impl Domain<D>,
        groups: impl IntoIterator<Item = impl Into<String>>,
        grading: F,
    ) -> Result<Self, Error> {
        let groups: Vec<String> = groups.into_iter().map(Into::into).collect();
        if groups.is_empty() {
            return Err(Error::option("groups", "there must be at least one"));
        }
        Ok(Self { boundary: BoundaryDistance::new(domain, &groups, grading(0.0))?, grading })
    }

    /// The spacing for a fill that is [periodic](crate::Fill::periodic) along these `axes`. The distance is measured
    /// across their sides, to the nearest of the `groups`, or to the whole boundary if there are none.
    ///
    /// # Errors
    /// As for [`from_group`](Self::from_group), and if there is no such axis.
    pub fn periodic(
        domain: &impl Domain<D>,
        axes: impl IntoIterator<Item = usize>,
        groups: &[&str],
        grading: F,
    ) -> Result<Self, Error> {
        let groups: Vec<_> = groups.iter().map(|&group| group.to_owned()).collect();
        let measure = |domain: &dyn Domain<D>, _: &dyn Spacing<D>, _: &_| {
            BoundaryDistance::new(domain, &groups, grading(0.0))
        };
        Ok(Self { boundary: repeating((domain, &1.0), &Vec::from_iter(axes), measure)?, grading })
    }

    /// The distance from `point` to the boundary, or to the groups.
    pub fn distance(&self, point: [f64; D]) -> f64 {
        self.boundary.at(point)
    }
}

impl<const D: usize, F: Fn(f64) -> f64 + Sync> Spacing<D> for Graded<D, F> {
    fn at(&self, point: [f64; D]) -> f64 {
        (self.grading)(self.distance(point))
    }
}

impl<const D: usize, F> fmt::Debug for Graded<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graded").finish_non_exhaustive()
    }
}
