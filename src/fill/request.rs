//! A fill's domain, spacing and options after validation, from which each attempt derives its problem and its boundary nodes.

use std::time::Instant;

use super::candidates::Spheres;
use super::options::{MOST_NODES, Options, Strategy};
use super::problem::{Monitor, Problem};
use super::sides;
use crate::boundary::projection::Projection;
use crate::boundary::query::Boundary;
use crate::boundary::{self, BoundaryNodes, Layout};
use crate::distributed::Ranks;
use crate::geometry::partition::Partition;
use crate::geometry::{CheckedSpacing, Cuboid};
use crate::util::parallel;
use crate::util::simd::Lanes;
use crate::{Domain, Error, Spacing};

/// Whether a fill only serves to find the scale.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FillPurpose {
    Trial,
    Final,
}

pub(super) struct Request<'a, const D: usize> {
    /// The domain, with any regions.
    pub(super) partition: &'a Partition<'a, D>,
    pub(super) spacing: &'a dyn Spacing<D>,
    pub(super) projection: Option<&'a Projection<'a, D>>,
    pub(super) options: &'a Options<D>,
    pub(super) monitor: Monitor<'a>,
    pub(super) ranks: &'a Ranks<'a>,
    /// The box that holds the domain and the user's nodes.
    pub(super) bounds: Cuboid<D>,
    spheres: Spheres<D>,
    pub(super) started: Instant,
}

impl<'a, const D: usize> Request<'a, D> {
    pub(super) fn new(
        partition: &'a Partition<'a, D>,
        spacing: &'a dyn Spacing<D>,
        projection: Option<&'a Projection<'a, D>>,
        options: &'a Options<D>,
        monitor: Monitor<'a>,
        ranks: &'a Ranks<'a>,
    ) -> Result<Self, Error> {
        let started = Instant::now();
        options.validate()?;
        let bounds = checked_bounds(partition.domain, options)?;
        sides::check_given(&partition.period, options)?;
        let spheres = Spheres::new(options.candidates, options.seed)?;
        Ok(Self {
            partition,
            spacing,
            projection,
            options,
            monitor,
            ranks,
            bounds,
            spheres,
            started,
        })
    }

    /// Nodes on the boundary and the interfaces for `problem`. The `layout` needs no partition.
    pub(super) fn boundary(
        &self,
        problem: &Problem<'_, D>,
        layout: Layout<'_, D>,
        purpose: FillPurpose,
    ) -> Result<BoundaryNodes<D>, Error> {
        let Self { options, partition, .. } = *self;
        let settings = boundary::Settings {
            seed: options.seed,
            threads: match options.strategy {
                Strategy::Sequential => 1,
                _ => options.threads.unwrap_or_else(parallel::available),
            },
            max_nodes: options.limit().min(MOST_NODES),
            is_draft: purpose == FillPurpose::Trial,
            warns_of_facets: options.has_preset
                && !options.has_projection
                && purpose != FillPurpose::Trial,
            cancelled: &|| problem.monitor.check().is_err(),
        };
        let partition = partition.is_divided().then_some(partition);
        let layout = Layout { partition, ..layout };
        boundary::place(problem.domain, problem.spacing, layout, settings, self.ranks)
    }

    /// The query of the faces of the domain and its regions.
    pub(super) fn faces(&self) -> Boundary<'_, D> {
        Boundary::new(
            self.partition.domain,
            Some(self.partition).filter(|_| self.options.has_regions),
        )
    }

    /// The problem at `scale` times the spacing.
    pub(super) fn problem(&self, scale: f64) -> Problem<'_, D> {
        let period = &self.partition.period;
        Problem {
            domain: self.partition.domain,
            spacing: CheckedSpacing::new(self.spacing, scale, &self.bounds)
                .at_most(sides::ceiling(period)),
            period,
            spheres: &self.spheres,
            lanes: if self.options.portable { Lanes::Portable } else { Lanes::detect() },
            monitor: self.monitor,
        }
    }
}

fn checked_bounds<const D: usize>(
    domain: &dyn Domain<D>,
    options: &Options<D>,
) -> Result<Cuboid<D>, Error> {
    let bounds = domain.bounds();
    if bounds.sides().iter().any(|&side| side <= 0.0) {
        return Err(Error::EmptyDomain);
    }
    let finite =
        options.starts.iter().take_while(|point| point.iter().all(|x| x.is_finite())).count();
    let outside = domain.are_inside(&options.starts[..finite]).iter().position(|inside| !inside);
    if let Some(point) = options.starts.get(outside.unwrap_or(finite)) {
        return Err(Error::StartOutside { point: point.to_vec() });
    }
    bounds.check_range(&options.starts)?;
    bounds.check_range(&options.existing)?;
    let given = options.starts.iter().chain(&options.existing).copied();
    Ok(Cuboid::around(given.chain([bounds.lo, bounds.hi])))
}
