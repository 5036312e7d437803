//! A spacing that depends on the distance to the boundary, or to one of its groups.

use std::fmt;

use super::Spacing;
use crate::Error;
use crate::boundary::{self, BoundaryNodes, Settings};
use crate::geometry::vector::{dot, sub};
use crate::geometry::{CheckedSpacing, Domain};
use crate::kd_tree::KdTree;
use crate::util::parallel;

/// The boundary is sampled at no more points than this.
const MOST_SAMPLES: usize = 2_000_000;

/// A spacing that is a function of the distance to the boundary, or to one of its groups.
///
/// The distance is measured to small flat discs that cover the boundary. They are about as far
/// apart as the spacing at distance 0, or closer, and the error is a fraction of that.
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
    discs: Discs<D>,
    grading: F,
}

impl<const D: usize, F: Fn(f64) -> f64 + Sync> Graded<D, F> {
    /// The spacing `grading(d)` at the distance d from the boundary of `domain`.
    ///
    /// # Errors
    /// If `grading(0.0)` is not positive and finite, or the domain is empty.
    pub fn from_boundary(domain: &impl Domain<D>, grading: F) -> Result<Self, Error> {
        Ok(Self { discs: Discs::new(domain, None, grading(0.0))?, grading })
    }

    /// The spacing `grading(d)` at the distance d from the boundary group `group` of `domain`.
    ///
    /// # Errors
    /// If `grading(0.0)` is not positive and finite, or no part of the boundary is in that group.
    pub fn from_group(domain: &impl Domain<D>, group: &str, grading: F) -> Result<Self, Error> {
        Ok(Self { discs: Discs::new(domain, Some(group), grading(0.0))?, grading })
    }

    /// The distance from `point` to the boundary, or to the group.
    pub fn distance(&self, point: [f64; D]) -> f64 {
        self.discs.distance(point)
    }
}

impl<const D: usize, F: Fn(f64) -> f64 + Sync> Spacing<D> for Graded<D, F> {
    fn at(&self, point: [f64; D]) -> f64 {
        (self.grading)(self.distance(point))
    }
}

impl<const D: usize, F> fmt::Debug for Graded<D, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graded").field("samples", &self.discs.tree.len()).finish_non_exhaustive()
    }
}

/// Tangent discs of one radius that cover a part of the boundary.
#[derive(Clone)]
pub(crate) struct Discs<const D: usize> {
    tree: KdTree<D>,
    /// The centre and the normal of each.
    discs: Vec<[[f64; D]; 2]>,
    radius: f64,
}

impl<const D: usize> Discs<D> {
    #[inline(never)] // See `precompiled`.
    pub(crate) fn new(
        domain: &dyn Domain<D>,
        group: Option<&str>,
        finest: f64,
    ) -> Result<Self, Error> {
        if !(finest > 0.0 && finest.is_finite()) {
            let reason =
                format!("it gives {finest:?} at distance 0; it must be positive and finite");
            return Err(Error::option("grading", reason));
        }
        // A fill may scale the spacing down, so the samples are never very far apart.
        let across = [2000.0, 2000.0, 150.0, 25.0, 10.0, 6.0][D.clamp(1, 6) - 1];
        let mut apart = finest.min(2.0 * domain.bounds().radius() / across);
        let nodes = loop {
            match sample(domain, group, apart) {
                Err(Error::TooManyNodes { .. } | Error::SpacingBelowResolution { .. })
                    if apart > 0.0 =>
                {
                    apart *= 2.0
                }
                outcome => break outcome?,
            }
        };
        let is_wanted = |&node: &usize| {
            group.is_none_or(|name| nodes.group_names[nodes.groups[node] as usize] == name)
        };
        let wanted = (0..nodes.positions.len()).filter(is_wanted);
        let discs: Vec<_> =
            wanted.map(|node| [nodes.positions[node], nodes.normals[node]]).collect();
        if discs.is_empty() {
            return Err(group.map_or(Error::EmptyDomain, |name| no_such_group(domain, name)));
        }
        let centres: Vec<_> = discs.iter().map(|disc| disc[0]).collect();
        let radius = if D == 2 { 0.5 * apart } else { 0.8 * apart };
        Ok(Self { tree: KdTree::new(&centres)?, discs, radius })
    }

    fn distance(&self, point: [f64; D]) -> f64 {
        self.tree.nearest(point).map_or(f64::NAN, |nearest| {
            let [centre, normal] = self.discs[nearest.node];
            let above = dot(sub(point, centre), normal).powi(2);
            let beside =
                ((nearest.distance_squared - above).max(0.0).sqrt() - self.radius).max(0.0);
            (above + beside * beside).sqrt()
        })
    }
}

/// Boundary nodes this far `apart`, on at least the `group`.
fn sample<const D: usize>(
    domain: &dyn Domain<D>,
    group: Option<&str>,
    apart: f64,
) -> Result<BoundaryNodes<D>, Error> {
    let spacing = CheckedSpacing::new(&apart, 1.0, &domain.bounds());
    let threads = parallel::available();
    let settings = Settings { seed: 0, threads, max_nodes: MOST_SAMPLES, cancelled: &|| false };
    match group {
        Some(name) => boundary::place_around_group(domain, spacing, name, settings),
        None => boundary::place(domain, spacing, &[], settings),
    }
}

fn no_such_group<const D: usize>(domain: &dyn Domain<D>, name: &str) -> Error {
    let (_, mut names) = domain.surface().number_groups();
    names.retain(|other| other != name);
    Error::option(
        "group",
        format!("no part of the boundary is in {name:?}; other groups are {names:?}"),
    )
}
