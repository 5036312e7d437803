//! The spacing of a job: a formula, a table or a function, perhaps graded by the distance from the boundary, or following the shape.

use std::path::Path;
use std::sync::Arc;

use super::Job;
use super::builder::With;
use super::domain::Region;
use super::error::Error;
use super::function::{Function, Prepared};
use super::groups::ListedGroups;
use super::host::Host;
use super::source::{TableSource, has_extension};
use crate::files::{self, TABLE_EXTENSIONS};
use crate::spacing::{DEFAULT_SLOPE, FeatureSize, Graded, Resolution, Scattered};
use crate::{Cuboid, Domain, Formula, Spacing};

/// Without another limit, a spacing that follows the shape stays under this share of the longest side of the bounds.
const DEFAULT_LIMIT: f64 = 0.05;

#[derive(Clone)]
pub enum SpacingSpec {
    /// It may be just a number.
    Formula(String),
    Table(TableSource),
    Function(Arc<dyn Function>),
}

impl SpacingSpec {
    /// The path of a table, or else a formula.
    pub fn parse(text: &str) -> Self {
        if has_extension(Path::new(text), TABLE_EXTENSIONS) {
            Self::Table(TableSource::File(text.into()))
        } else {
            Self::Formula(text.into())
        }
    }

    pub(super) fn table(&self) -> Option<&TableSource> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }

    fn build<const D: usize>(
        &self,
        max_slope: Option<f64>,
        bounds: Cuboid<D>,
    ) -> Result<Box<dyn Spacing<D>>, Error> {
        Ok(match self {
            Self::Table(source) => {
                let table = source.table(files::read_spacings)?;
                let mut spacing = Scattered::new(table.points()?, table.h().unwrap_or_default())?;
                if let Some(slope) = max_slope {
                    spacing = spacing.max_slope(slope)?;
                }
                Box::new(spacing)
            }
            Self::Formula(formula) => Box::new(Formula::parse(formula)?),
            Self::Function(function) => Box::new(Prepared::new(function, bounds)?),
        })
    }
}

/// The spacing `near + rate * d` at the distance d from the boundary.
#[derive(Clone, Copy)]
pub(super) struct Grade {
    pub(super) near: f64,
    pub(super) rate: f64,
}

impl Grade {
    /// The distance is to these `groups`, or to the whole boundary if there are none.
    fn build<const D: usize>(
        self,
        domain: &dyn Domain<D>,
        periodic: &[usize],
        groups: &[&str],
    ) -> Result<Box<dyn Spacing<D>>, Error> {
        let grading = move |distance: f64| self.near + self.rate * distance;
        Ok(Box::new(Graded::periodic(&domain, periodic.iter().copied(), groups, grading)?))
    }
}

/// The spacing of `job` in its `domain`, unless the job gives none.
pub(super) fn build<const D: usize>(
    job: &Job,
    domain: &dyn Domain<D>,
    groups: &ListedGroups,
) -> Result<Option<Box<dyn Spacing<D>>>, Error> {
    let slope = job.max_slope.or(job.follows_shape().then_some(DEFAULT_SLOPE));
    let given = job.spacing.as_ref().map(|spacing| spacing.build(slope, domain.bounds()));
    let given = given.transpose().map_err(Error::in_option("--spacing"))?;
    let Some(grade) = job.grade else { return Ok(given) };
    let groups = groups.meant_by_all(&job.grade_from);
    let graded =
        grade.build(domain, &job.periodic, &groups).map_err(Error::in_option("--grade"))?;
    Ok(Some(match given {
        Some(limit) => Box::new(Limited { graded, limit }),
        None => graded,
    }))
}

/// The spacing that follows the shape of `domain` and its `regions`, under the `limit` that the other options give.
pub(super) fn following<const D: usize>(
    job: &Job,
    domain: &dyn Domain<D>,
    regions: &[Region<D>],
    limit: Option<Box<dyn Spacing<D>>>,
    host: &dyn Host,
) -> Result<FeatureSize<D, Box<dyn Spacing<D>>>, Error> {
    let longest = domain.bounds().sides().into_iter().fold(0.0, f64::max);
    let resolution = Resolution::new()
        .with(job.per_circle, Resolution::per_circle)
        .with(job.across, Resolution::across)
        .with(job.max_slope, Resolution::max_slope)
        .periodic(job.periodic.iter().copied())
        .cancel_on(host.cancelled());
    let resolution = regions.iter().fold(resolution, |own, (name, shape)| own.region(name, shape));
    Ok(resolution.spacing(&domain, limit.unwrap_or_else(|| Box::new(DEFAULT_LIMIT * longest)))?)
}

/// A graded spacing, or its limit where that is less.
struct Limited<const D: usize> {
    graded: Box<dyn Spacing<D>>,
    limit: Box<dyn Spacing<D>>,
}

impl<const D: usize> Limited<D> {
    fn below(&self, limit: f64, point: [f64; D]) -> f64 {
        // Not `min`, which would hide a NaN of the limit from the fill's checks.
        let graded = self.graded.at(point);
        if graded < limit { graded } else { limit }
    }
}

impl<const D: usize> Spacing<D> for Limited<D> {
    fn at(&self, point: [f64; D]) -> f64 {
        self.below(self.limit.at(point), point)
    }

    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        self.limit.at_many(points, spacings);
        spacings.iter_mut().zip(points).for_each(|(h, &point)| *h = self.below(*h, point));
    }

    fn prefers_batches(&self) -> bool {
        self.limit.prefers_batches()
    }
}
