//! From the user's request to the finished node set: survey, one or more attempts, and the optional steps.

use std::time::Instant;

use super::attempt::Attempt;
use super::count::{self, Purpose};
use super::finish::finish;
use super::options::{Options, Size};
use super::problem::{Monitor, Problem};
use super::sphere::Spheres;
use super::survey::Survey;
use crate::geometry::Cuboid;
use crate::simd::Lanes;
use crate::spacing::CheckedSpacing;
use crate::{Domain, Error, NodeSet, Spacing, memory};

pub(super) fn run<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &dyn Spacing<D>,
    options: &Options<D>,
    monitor: Monitor<'_>,
) -> Result<NodeSet<D>, Error> {
    let start = Instant::now();
    options.validate()?;
    let bounds = checked_bounds(domain, options)?;
    let spheres = Spheres::new(options.candidates, options.seed)?;
    let lanes = if options.portable { Lanes::Portable } else { Lanes::detect() };
    let problem = |scale: f64, bounds: &Cuboid<D>| Problem {
        domain,
        spacing: CheckedSpacing::new(spacing, scale, bounds),
        spheres: &spheres,
        lanes,
        monitor,
    };

    let (surveyed, expected) = match options.size {
        Size::Scale(scale) => (problem(scale, &bounds), None),
        // The spacing is only a shape so far, so it is not held to the resolution of the bounds.
        Size::Count(count) => (problem(1.0, &Cuboid::new([0.0; D], [0.0; D])), Some(count)),
    };
    let survey = Survey::new(&surveyed, options.seed, expected, options.limit())?;
    let survey_time = start.elapsed();

    let attempt = |scale: f64, factor: f64, purpose: Purpose| {
        let mut problem = problem(scale, &bounds);
        problem.monitor = if purpose == Purpose::Trial { monitor.muted() } else { monitor };
        let mut nodes = Attempt { problem, options, survey: &survey, bounds }.run(factor)?;
        nodes.report.scale = scale;
        Ok(nodes)
    };
    let mut nodes = match options.size {
        Size::Scale(scale) => attempt(scale, 1.0, Purpose::Final)?,
        Size::Count(count) => {
            memory::check(count as u64 * options.bytes_per_node())?;
            let guess = survey.factor_for(count).ok_or(Error::EmptyDomain)?;
            match D - usize::from(options.surface_only) {
                // No scale changes the number of end points.
                0 => attempt(guess, guess, Purpose::Final)?,
                dimensions => count::reach(count, guess, dimensions, |scale, purpose| {
                    attempt(scale, scale, purpose)
                })?,
            }
        }
    };
    nodes.report.phases.estimate = start.elapsed() - nodes.report.total;
    nodes.report.serial += survey_time;
    monitor.report(|| nodes.len());
    monitor.check()?;

    finish(problem(nodes.report.scale, &bounds), options, &mut nodes)?;
    nodes.report.total = start.elapsed();
    Ok(nodes)
}

/// The box that holds the domain and the user's nodes.
fn checked_bounds<const D: usize>(
    domain: &dyn Domain<D>,
    options: &Options<D>,
) -> Result<Cuboid<D>, Error> {
    let bounds = domain.bounds();
    if bounds.sides().iter().any(|&side| side <= 0.0) {
        return Err(Error::EmptyDomain);
    }
    let is_outside =
        |point: [f64; D]| point.iter().any(|x| !x.is_finite()) || !domain.contains(point);
    if let Some(point) = options.starts.iter().find(|&&point| is_outside(point)) {
        return Err(Error::StartOutside { point: point.to_vec() });
    }
    let corners = [bounds.lo, bounds.hi];
    let points = || corners.iter().chain(&options.starts).chain(&options.existing).copied();
    // Distances are squared.
    if !points().flatten().all(|x| x.abs() < 1e140) {
        let [lo, hi] = corners;
        return Err(Error::geometry(format!(
            "the bounds {lo:?} to {hi:?} are not finite, or reach beyond 1e140"
        )));
    }
    Ok(Cuboid::around(points()))
}
