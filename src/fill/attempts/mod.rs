//! The loop around a fill. Each attempt checks that the job fits the limits, places the pinned nodes, and fills
//! the interior. It is repeated at another scale if it misses a requested count, and with a larger node store
//! if that runs full.

mod count;

use std::time::Instant;

use super::crowds::{self, Standing};
use super::estimate::{Estimate, SpacingRange};
use super::options::{Options, Schedule, Size};
use super::pinned::Pinned;
use super::problem::{Halt, Problem};
use super::request::{FillPurpose, Request};
use super::sides;
use crate::geometry::{Cuboid, Node};
use crate::{Error, NodeSet};

/// The node store has this many rows for each node of the estimate. Rows cost memory only when used, and
/// a fill that runs out of them starts again with as many times more.
const HEADROOM: usize = 4;
const SPARE_ROWS: usize = 512;

/// One try at filling the domain, at a known scale and with a node store of a fixed size.
pub(super) struct Attempt<'a, const D: usize> {
    pub(super) problem: Problem<'a, D>,
    pub(super) options: &'a Options<D>,
    pub(super) purpose: FillPurpose,
    pub(super) schedule: Schedule,
    /// The box that holds the domain and the `pinned` nodes.
    pub(super) bounds: Cuboid<D>,
    pub(super) pinned: &'a [Node<D>],
    /// Of the first of those, which are the user's.
    pub(super) standings: &'a [Standing],
    /// The estimate's samples that are inside, and the spacing among them if there are any.
    pub(super) samples: &'a [Node<D>],
    pub(super) range: Option<SpacingRange>,
    /// The number of nodes to plan for, and the most that there is room for, on all ranks together.
    pub(super) nodes: usize,
    pub(super) rows: usize,
    /// For how many nodes there must be memory, with the copies of the pinned ones.
    pub(super) held: usize,
    pub(super) started: Instant,
}

/// What an attempt has placed.
pub(super) struct Filled<const D: usize, T> {
    /// All pinned nodes, and then those that this rank has placed.
    pub(super) nodes: NodeSet<D>,
    /// The number of nodes on all ranks together.
    pub(super) count: usize,
    /// In a distributed fill, how the nodes are spread over the ranks.
    pub(super) distribution: Option<T>,
}

impl<const D: usize, T> From<NodeSet<D>> for Filled<D, T> {
    fn from(nodes: NodeSet<D>) -> Self {
        Self { count: nodes.len(), nodes, distribution: None }
    }
}

/// Places all nodes of an attempt.
type Place<'a, const D: usize, T> = dyn Fn(&Attempt<'_, D>) -> Result<Filled<D, T>, Halt> + 'a;

/// Gives `place` as many attempts as the `request` takes.
pub(super) fn run<const D: usize, T>(
    request: &Request<'_, D>,
    estimate: &Estimate<D>,
    place: &Place<'_, D, T>,
) -> Result<Filled<D, T>, Error> {
    let Request { options, monitor, .. } = *request;
    let attempts = Attempts { request, estimate, place };
    let mut filled = match options.size {
        Size::Scale(scale) => attempts.at_scale(scale, 1.0, FillPurpose::Final)?,
        Size::Count(count) => {
            options.afford(count)?;
            // An open surface has no volume to guess from.
            let across = request.bounds.radius() / (count as f64).sqrt();
            let h = || Some(request.spacing.at(request.bounds.centre())).filter(|h| h.is_normal());
            let by_size = || options.surface_only.then(|| across / h().map_or(1.0, f64::abs));
            let guess = estimate.factor_for(count).or_else(by_size).ok_or(Error::EmptyDomain)?;
            let fill = |scale: f64, purpose: FillPurpose| attempts.at_scale(scale, scale, purpose);
            match D - usize::from(options.surface_only) {
                // No scale changes the number of end points.
                0 => fill(guess, FillPurpose::Final)?,
                dimensions => {
                    let has_drafts = D == 3 && options.has_boundary();
                    count::reach(count, guess, dimensions, has_drafts, fill)?
                }
            }
        }
    };
    let nodes = &mut filled.nodes;
    nodes.report.phases.estimate = request.started.elapsed() - nodes.report.total;
    monitor.report(|| nodes.len());
    monitor.check().map(|()| filled)
}

struct Attempts<'a, const D: usize, T> {
    request: &'a Request<'a, D>,
    estimate: &'a Estimate<D>,
    place: &'a Place<'a, D, T>,
}

impl<const D: usize, T> Attempts<'_, D, T> {
    /// `factor` is the spacing at this `scale` over the one that was sampled.
    fn at_scale(
        &self,
        scale: f64,
        factor: f64,
        purpose: FillPurpose,
    ) -> Result<Filled<D, T>, Error> {
        let start = Instant::now();
        let (options, limit) = (self.request.options, self.request.options.limit());
        let mut problem = self.request.problem(scale);
        if purpose == FillPurpose::Trial {
            problem.monitor = problem.monitor.muted();
        }
        let range = self.estimate.spacing_range(&problem)?;
        if !options.surface_only {
            self.estimate.admit(&problem, factor, limit)?;
        }
        if purpose == FillPurpose::Final && problem.period.is_some() {
            let least = range.map_or(self.request.bounds.radius(), |range| range.least);
            sides::check_match(&problem, self.request.partition, least)?;
        }
        let pinned = Pinned::place(&problem, self.request, purpose)?;
        let mut filled = if options.surface_only {
            pinned.alone().into()
        } else {
            self.until_room_suffices(
                problem,
                purpose,
                &pinned.nodes,
                range,
                self.estimate.nodes(factor),
            )?
        };
        if filled.count == 0 {
            return Err(Error::EmptyDomain);
        }
        if filled.count > limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
        if purpose == FillPurpose::Final {
            let NodeSet { positions, spacings, .. } = &filled.nodes;
            sides::check_spacings(
                problem.period,
                positions.iter().zip(spacings).map(|(&position, &h)| Node { position, h }),
            )?;
        }
        filled.nodes.period = *problem.period;
        pinned.label(&mut filled.nodes, options);
        (filled.nodes.report.scale, filled.nodes.report.total) = (scale, start.elapsed());
        Ok(filled)
    }

    /// Places about `interior` nodes around the `pinned` ones.
    fn until_room_suffices(
        &self,
        mut problem: Problem<'_, D>,
        purpose: FillPurpose,
        pinned: &[Node<D>],
        range: Option<SpacingRange>,
        interior: f64,
    ) -> Result<Filled<D, T>, Error> {
        let Request { options, ranks, mut bounds, .. } = *self.request;
        if options.has_projection {
            bounds = bounds.hull(&Cuboid::around(pinned.iter().map(|node| node.position)));
        }
        let limit = options.limit();
        let first_estimate = (interior as usize).saturating_add(pinned.len()).clamp(1, limit);
        let mut estimate = first_estimate;
        let given = &pinned[..options.starts.len() + options.existing.len()];
        let standings = crowds::find(given, options.schedule(given.len()).threads)?;
        // A rank gets its share of the rows, and any one may come to hold nearly all nodes.
        let ceiling = limit.saturating_mul(ranks.count());
        loop {
            // Every rank holds all pinned nodes, and starting from one takes as much again.
            let held = estimate.saturating_add(pinned.len().saturating_mul(2 * ranks.count() - 1));
            options.afford(held)?;
            problem.monitor.estimate = estimate.div_ceil(ranks.count());
            // Whether a node store runs full depends on timing, so reproducible cells must not follow that.
            let nodes = if options.reproducible { first_estimate } else { estimate };
            // Beyond the limit there are rows only for the gaps that threads leave.
            let most_rows = ceiling + ceiling / 8 + SPARE_ROWS;
            let rows = (HEADROOM * estimate + SPARE_ROWS).min(most_rows);
            let attempt = Attempt {
                problem,
                options,
                purpose,
                schedule: options.schedule(nodes / ranks.count()),
                bounds,
                pinned,
                standings: &standings,
                samples: &self.estimate.hits,
                range,
                nodes,
                rows,
                held,
                started: Instant::now(),
            };
            match (self.place)(&attempt) {
                Ok(filled) => return Ok(filled),
                Err(Halt::Full) => ranks.restart()?,
                Err(Halt::Failed(_)) if ranks.must_restart() => {}
                Err(Halt::Failed(error)) => return Err(*error),
            }
            if rows == most_rows {
                return Err(Error::TooManyNodes { estimate: None, limit });
            }
            estimate = rows.min(ceiling);
        }
    }
}
