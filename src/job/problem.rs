//! The domain and the spacing of a job, read and built for one dimension. Every task starts from them.

use std::array::from_fn;
use std::time::{Duration, Instant};

use super::Job;
use super::domain::{AnyDomain, LoadedDomain, Reading, Region};
use super::error::Error;
use super::function::Condition;
use super::groups::ListedGroups;
use super::loader::Loader;
use super::message::Message;
use super::spacing;
use crate::{Cuboid, Domain, Shape as _, Spacing, Warning};

/// The boundary group of the surface along which the option `inside` cuts the domain.
const CUT_GROUP: &str = "cut";

pub(super) struct Problem<const D: usize> {
    pub(super) domain: Box<dyn Domain<D>>,
    pub(super) regions: Vec<Region<D>>,
    spacing: Box<dyn Spacing<D>>,
    pub(super) setup: Setup,
}

/// What else reading and building them has given.
pub(super) struct Setup {
    pub(super) warnings: Vec<Warning>,
    pub(super) groups: ListedGroups,
    pub(super) time: Duration,
}

/// The shape of the option `domain`, which decides the dimension of the job.
pub(super) struct MainDomain {
    pub(super) dimension: usize,
    shape: AnyDomain,
    /// When its reading began.
    started: Instant,
}

impl Job {
    pub(super) fn load_domain(&self, loader: Loader<'_>) -> Result<MainDomain, Error> {
        let started = Instant::now();
        let missing = || Error::wrong_call(Message::with_options("the job needs a --domain"));
        let is_whole =
            self.combinations.is_empty() && self.inside.is_none() && self.region.is_empty();
        let reading = match (self.regions, self.surface_only && is_whole) {
            (true, _) => Reading::Regions,
            (false, true) => Reading::Surface,
            (false, false) => Reading::Solid,
        };
        let groups: Vec<_> = self.sheets.iter().filter(|sheet| sheet.shape.is_none()).collect();
        let shape = self.domain.as_ref().ok_or_else(missing)?.load(reading, &groups, loader)?;
        Ok(MainDomain { dimension: shape.dimension, shape, started })
    }

    pub(super) fn has_regions(&self) -> bool {
        self.regions || !self.region.is_empty()
    }

    /// The factor on the spacing, unless the job leaves it open.
    pub(super) fn fixed_scale(&self) -> Option<f64> {
        let has_spacing = self.spacing.is_some() || self.grade.is_some() || self.follows_shape();
        self.scale.or(has_spacing.then_some(1.0))
    }

    pub(super) fn follows_shape(&self) -> bool {
        self.per_circle.is_some() || self.across.is_some()
    }
}

impl<const D: usize> Problem<D> {
    #[inline(never)]
    pub(super) fn new(job: &Job, main: MainDomain, loader: Loader<'_>) -> Result<Self, Error> {
        let LoadedDomain { mut domain, spacing: own_spacing, mut warnings, groups, mut regions } =
            main.shape
                .of_dimension::<D>()?
                .combined(&job.combinations, loader)?
                .with_sheets(&job.sheets, loader)?;
        for (name, shape) in &job.region {
            let shape = shape.load_in::<D>(loader).map_err(in_named_option("--region", name))?;
            warnings.extend(shape.warnings);
            regions.push((name.clone(), shape.domain));
        }
        loader.host.warn_of(&warnings);
        if let Some(condition) = &job.inside {
            let kept = condition.within(domain.bounds()).map_err(Error::in_option("--inside"))?;
            domain = Box::new(domain.intersection(kept.named(CUT_GROUP)));
        }
        for (name, condition) in &job.group {
            domain = grouped(domain, name, condition).map_err(in_named_option("--group", name))?;
        }
        let spacing = match (spacing::build(job, &*domain, &groups)?, own_spacing) {
            (limit, _) if job.follows_shape() => {
                let spacing = spacing::following(job, &*domain, &regions, limit, loader.host)?;
                let floor = Vec::from_iter(spacing.warning().cloned());
                loader.host.warn_of(&floor);
                warnings.extend(floor);
                Box::new(spacing)
            }
            (Some(given), _) => given,
            (None, Some(own)) => Box::new(own),
            (None, None) => Box::new(1.0),
        };
        let setup = Setup { warnings, groups, time: main.started.elapsed() };
        Ok(Self { domain, regions, spacing, setup })
    }

    pub(super) fn spacing(&self) -> impl Spacing<D> {
        &*self.spacing
    }
}

/// For `map_err`: names the entry of a repeated option that has led to an error.
fn in_named_option<'a>(flag: &'a str, name: &'a str) -> impl FnOnce(Error) -> Error + 'a {
    move |error| error.within(Message::with_options(flag) + " " + name)
}

/// `domain`, with the boundary where `condition` holds in the group `name`.
fn grouped<const D: usize>(
    domain: Box<dyn Domain<D>>,
    name: &str,
    condition: &Condition,
) -> Result<Box<dyn Domain<D>>, Error> {
    // Rounding may put a boundary node just beyond the bounds.
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let beyond = |from: [f64; D], to: [f64; D]| from_fn(|axis| 2.0 * to[axis] - from[axis]);
    let condition = condition.within(Cuboid::new(beyond(hi, lo), beyond(lo, hi)))?;
    Ok(Box::new(domain.grouped(name, move |point| condition.contains(point))))
}
