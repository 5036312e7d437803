//! What surrounds the placing of nodes: the boundary before it, and its repetition, at another scale
//! to reach a count or with a larger ledger if that runs full.

use std::time::Instant;

use super::estimate::count::{self, FillPurpose};
use super::estimate::{Estimate, SpacingRange};
use super::options::{Options, Schedule, Size};
use super::pinned::Pinned;
use super::problem::{Halt, Problem};
use super::request::Request;
use crate::geometry::{Cuboid, Node};
use crate::util::memory;
use crate::{Error, NodeSet};

/// The ledger has this many rows for each node of the estimate. Rows cost memory only when used, and
/// a fill that runs out of them starts again with as many times more.
const HEADROOM: usize = 4;
const SPARE_ROWS: usize = 512;

/// One try at filling the domain, at a known scale and with a ledger of a fixed size.
pub(super) struct Attempt<'a, const D: usize> {
    pub(super) problem: Problem<'a, D>,
    pub(super) options: &'a Options<D>,
    pub(super) purpose: FillPurpose,
    pub(super) schedule: Schedule,
    /// The box that holds the domain and the `pinned` nodes.
    pub(super) bounds: Cuboid<D>,
    pub(super) pinned: &'a [Node<D>],
    /// The estimate's samples that are inside, and the spacing among them if there are any.
    pub(super) samples: &'a [Node<D>],
    pub(super) range: Option<SpacingRange>,
    /// The number of nodes to plan for, and the most that there is room for.
    pub(super) nodes: usize,
    pub(super) rows: usize,
    pub(super) started: Instant,
}

/// Places all nodes of an attempt.
type Place<'a, const D: usize> = dyn Fn(&Attempt<'_, D>) -> Result<NodeSet<D>, Halt> + 'a;

/// Gives `place` as many attempts as the `request` takes.
pub(super) fn run<const D: usize>(
    request: &Request<'_, D>,
    estimate: &Estimate<D>,
    place: &Place<'_, D>,
) -> Result<NodeSet<D>, Error> {
    let Request { options, monitor, .. } = *request;
    let attempts = Attempts { request, estimate, place };
    let mut nodes = match options.size {
        Size::Scale(scale) => attempts.at_scale(scale, 1.0, FillPurpose::Final)?,
        Size::Count(count) => {
            memory::check(count as u64 * options.bytes_per_node())?;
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
    nodes.report.phases.estimate = request.started.elapsed() - nodes.report.total;
    monitor.report(|| nodes.len());
    monitor.check().map(|()| nodes)
}

struct Attempts<'a, const D: usize> {
    request: &'a Request<'a, D>,
    estimate: &'a Estimate<D>,
    place: &'a Place<'a, D>,
}

impl<const D: usize> Attempts<'_, D> {
    /// `factor` is the spacing at this `scale` over the one that was sampled.
    fn at_scale(&self, scale: f64, factor: f64, purpose: FillPurpose) -> Result<NodeSet<D>, Error> {
        let start = Instant::now();
        let (options, limit) = (self.request.options, self.request.options.limit());
        let mut problem = self.request.problem(scale);
        if purpose == FillPurpose::Trial {
            problem.monitor = problem.monitor.muted();
        }
        let range = self.estimate.spacing_range(&problem)?;
        if !options.surface_only && self.estimate.exceeds(factor, limit) {
            return Err(Error::TooManyNodes { estimate: Some(self.estimate.nodes(factor)), limit });
        }
        let pinned = Pinned::place(&problem, self.request, purpose)?;
        let mut nodes = if options.surface_only {
            pinned.alone()
        } else {
            self.until_room_suffices(
                problem,
                purpose,
                &pinned.nodes,
                range,
                self.estimate.nodes(factor),
            )?
        };
        if nodes.is_empty() {
            return Err(Error::EmptyDomain);
        }
        if nodes.len() > limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
        pinned.label(&mut nodes);
        (nodes.report.scale, nodes.report.total) = (scale, start.elapsed());
        Ok(nodes)
    }

    /// Places about `interior` nodes around the `pinned` ones.
    fn until_room_suffices(
        &self,
        mut problem: Problem<'_, D>,
        purpose: FillPurpose,
        pinned: &[Node<D>],
        range: Option<SpacingRange>,
        interior: f64,
    ) -> Result<NodeSet<D>, Error> {
        let Request { options, bounds, .. } = *self.request;
        let limit = options.limit();
        let first_estimate = (interior as usize).saturating_add(pinned.len()).clamp(1, limit);
        let mut estimate = first_estimate;
        loop {
            memory::check(estimate as u64 * options.bytes_per_node())?;
            problem.monitor.estimate = estimate;
            // Whether a ledger runs full depends on timing, so reproducible cells must not follow that.
            let nodes = if options.reproducible { first_estimate } else { estimate };
            // Beyond the limit there are rows only for the gaps that threads leave.
            let most_rows = limit + limit / 8 + SPARE_ROWS;
            let rows = (HEADROOM * estimate + SPARE_ROWS).min(most_rows);
            let attempt = Attempt {
                problem,
                options,
                purpose,
                schedule: options.schedule(nodes),
                bounds,
                pinned,
                samples: &self.estimate.hits,
                range,
                nodes,
                rows,
                started: Instant::now(),
            };
            match (self.place)(&attempt) {
                Ok(nodes) => return Ok(nodes),
                Err(Halt::Failed(error)) => return Err(*error),
                Err(Halt::Full) if rows < most_rows => estimate = rows.min(limit),
                Err(Halt::Full) => return Err(Error::TooManyNodes { estimate: None, limit }),
            }
        }
    }
}
