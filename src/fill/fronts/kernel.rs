//! Expanding one node: the kernel that every strategy shares.
//!
//! The candidates of p lie on the sphere of radius h(p). A candidate c is accepted if no node is
//! within h(p) of it, it is inside, and no node q is within min(h(c), h(q)) of it.

use super::neighbourhood::{Neighbourhood, UnitFrame};
use super::prefetch::Prefetched;
use crate::fill::candidates::Spheres;
use crate::fill::problem::{Halt, Problem};
use crate::fill::suspects::{HARMLESS_CHANGE, Suspects, is_nonlinear, steep};
use crate::geometry::vector::{add_scaled, distance_squared};
use crate::geometry::{Ball, LENIENCE, Node};
use crate::index::{Guard, Location, Placed};

/// How many spheres a node tries if it finds room that lies outside the domain, or beyond a step in h.
/// That takes most of its free directions, so one sphere would leave wider holes than elsewhere.
pub(super) const SPHERES_AT_BOUNDARY: usize = 3;

/// A range query serves children whose spacing is at most this much greater than their parent's.
pub(super) const MOST_GROWTH: f64 = 0.25;

const MOST_REFUSERS: usize = 16;

/// How often an expansion queries the index. The nodes that it places are the same.
#[derive(Clone, Copy)]
pub(super) enum Queries {
    PerNode,
    /// As in the paper.
    PerCandidate,
}

pub(super) struct Kernel<'a, const D: usize> {
    pub(super) problem: Problem<'a, D>,
    queries: Queries,
    /// The candidates of the next expansion.
    pub(super) spheres: &'a Spheres<D>,
    pub(super) near: Neighbourhood<D>,
    /// By what share the spacing has lately changed from parent to child.
    growth: f64,
    /// Candidates so coarse that the parent's range query does not cover them.
    coarse: Vec<Node<D>>,
    /// The last nodes that refused such a candidate. Beside a step in h they refuse many more, which
    /// spares a range query of all the fine nodes within a coarse spacing.
    refusers: Vec<Node<D>>,
    /// For the first sphere of each node, and for its further ones.
    pub(super) prefetched: [Prefetched<D>; 2],
    /// The nodes placed since the caller last emptied this.
    pub(super) born: Vec<Placed>,
    pub(super) suspects: Suspects,
}

impl<'a, const D: usize> Kernel<'a, D> {
    pub(super) fn new(problem: Problem<'a, D>, queries: Queries) -> Self {
        Self {
            problem,
            queries,
            spheres: problem.spheres,
            near: Neighbourhood::default(),
            growth: 0.0,
            coarse: Vec::new(),
            refusers: Vec::new(),
            prefetched: Default::default(),
            born: Vec::new(),
            suspects: Suspects::default(),
        }
    }

    /// Rounding must not bring a candidate within h of its parent, so it lies this much farther.
    #[inline(always)]
    pub(super) fn blur(&self) -> f64 {
        2.0 * D as f64 * self.problem.spacing.rounding()
    }

    /// Places every acceptable candidate of a node.
    pub(super) fn expand(&mut self, guard: &mut Guard<'_, D>, placed: Placed) -> Result<(), Halt> {
        match self.queries {
            Queries::PerNode => self.problem.lanes.run(
                #[inline(always)]
                || self.try_candidates::<false>(guard, placed),
            ),
            Queries::PerCandidate => self.query_candidates(guard, placed),
        }?;
        while let Some(child) = self.coarse.pop() {
            self.place(guard, child, guard.node_store().h(placed.id))?;
        }
        Ok(())
    }

    /// It is compiled apart, so that the other strategies do not pay for its branches.
    #[inline(never)]
    fn query_candidates(&mut self, guard: &mut Guard<'_, D>, placed: Placed) -> Result<(), Halt> {
        self.try_candidates::<true>(guard, placed)
    }

    #[inline(always)]
    fn try_candidates<const PER_CANDIDATE: bool>(
        &mut self,
        guard: &mut Guard<'_, D>,
        placed: Placed,
    ) -> Result<(), Halt> {
        let (Problem { domain, spacing, lanes, .. }, spheres) = (self.problem, self.spheres);
        let store = guard.node_store();
        let parent = store.node(placed.id);
        let blur = self.blur();
        let step = parent.h + blur;
        let covered = parent.h * (1.0 + self.growth);
        let per_h = parent.h.recip();
        let frame = UnitFrame::new(parent, step);
        let around = Ball::new(parent.position, step + covered + blur);
        if !PER_CANDIDATE {
            self.near.load(
                guard.range_query(around.centre, around.radius, placed.location),
                store,
                &frame,
            );
        }

        let (mut at_boundary, mut is_lowest, mut steepest) = (false, true, 0.0);
        let mut steepest_child = parent;
        for attempt in 0..SPHERES_AT_BOUNDARY {
            for sector in spheres.around(parent.position, attempt) {
                let blockers = if PER_CANDIDATE { &[] } else { self.near.blockers() };
                let mut free = lanes.free(&sector.fans, blockers);
                while let Some(&(direction, shadow)) =
                    sector.directions.get(free.trailing_zeros() as usize)
                {
                    free &= free - 1;
                    let position = add_scaled(parent.position, step, direction);
                    if PER_CANDIDATE {
                        let ball = Ball::new(position, covered + 2.0 * blur);
                        let location = placed.location.moved(step + blur);
                        if let Some(h) = self.query(guard, ball, location, parent.h, &frame) {
                            is_lowest &= parent.h < h;
                            continue;
                        }
                    }
                    let known = self.prefetched[attempt.min(1)].get(position);
                    if !known.map_or_else(|| domain.contains(position), |h| h.is_some()) {
                        at_boundary = at_boundary || !self.near.any_within(position, parent.h);
                        continue;
                    }
                    if self.near.any_within(position, parent.h) {
                        continue;
                    }
                    let h = if let Some(Some(h)) = known { h } else { spacing.at(position)? };
                    let child = Node { position, h };
                    let change = (child.h * per_h - 1.0).abs();
                    if change > steepest {
                        (steepest, steepest_child) = (change, child);
                    }
                    self.note_growth(change);
                    if child.h > covered {
                        self.coarse.push(child);
                    } else if (child.h <= parent.h || !self.near.conflicts_with(&child, store))
                        && let Some(placed) = guard.insert(child, step + blur)?
                    {
                        self.born.push(placed);
                        self.near.add(placed.id, position, &frame);
                        free &= if PER_CANDIDATE { !0 } else { !shadow };
                        is_lowest &= parent.h < child.h;
                    }
                }
            }
            if !at_boundary && self.coarse.is_empty() {
                break;
            }
        }

        // Only what the range query is sure to have found may count, or the outcome would depend on timing.
        let reach = parent.h + covered;
        let (steep, may_step) = (steep(D, at_boundary), steepest > HARMLESS_CHANGE);
        let is_varying = self.growth > steep;
        if PER_CANDIDATE && (is_varying || may_step || is_lowest) {
            self.query(guard, around, placed.location, 0.0, &frame);
        }
        let slope = if is_varying || may_step {
            0.5 * self.near.variation(parent, reach, store)
        } else {
            0.0
        };
        if is_varying && slope > steep {
            self.suspects.cells.push(placed.id);
        } else if at_boundary {
            self.suspects.at_boundary.push(placed.id);
        }
        if is_nonlinear(&self.problem, [parent, steepest_child], steepest, slope)? {
            self.suspects.steep.push((placed.id, slope.max(steepest)));
        }
        if is_lowest && self.near.are_all_coarser(parent, reach, store) {
            self.suspects.minima.push(placed.id);
        }
        Ok(())
    }

    /// Looks at `ball`, which holds the parent. Returns the spacing of a node within `clear` of its centre,
    /// or else makes what it found the neighbourhood.
    #[inline(never)]
    fn query(
        &mut self,
        guard: &mut Guard<'_, D>,
        Ball { centre, radius }: Ball<D>,
        location: Location,
        clear: f64,
        frame: &UnitFrame<D>,
    ) -> Option<f64> {
        self.problem.lanes.run(
            #[inline(always)]
            || {
                let (store, limit) = (guard.node_store(), (clear * LENIENCE).powi(2));
                let found = guard.range_query(centre, radius, location);
                let blocks = |&&id: &&u32| distance_squared(store.position(id), centre) < limit;
                let blocker = found.iter().find(blocks);
                if blocker.is_none() {
                    self.near.load(found, store, frame);
                }
                blocker.map(|&id| store.h(id))
            },
        )
    }

    /// Places a point of the domain that has no parent, unless it conflicts with a node.
    pub(super) fn offer(&mut self, guard: &mut Guard<'_, D>, dart: Node<D>) -> Result<(), Halt> {
        self.place(guard, dart, 0.0)
    }

    /// Places `node` after a range query of its own, if it also keeps `least` from every other.
    fn place(&mut self, guard: &mut Guard<'_, D>, node: Node<D>, least: f64) -> Result<(), Halt> {
        let refuses = |other: &Node<D>| {
            node.conflicts_with(other)
                || distance_squared(node.position, other.position) < (least * LENIENCE).powi(2)
        };
        if self.refusers.iter().any(refuses) {
            return Ok(());
        }
        let (store, location) = (guard.node_store(), guard.cells().locate(node.position));
        let found =
            guard.range_query(node.position, node.h, location).iter().map(|&id| store.node(id));
        if let Some(refuser) = found.filter(refuses).max_by(|a, b| a.h.total_cmp(&b.h)) {
            self.refusers.truncate(MOST_REFUSERS - 1);
            self.refusers.insert(0, refuser);
        } else {
            self.born.extend(guard.insert(node, 0.0)?);
        }
        Ok(())
    }

    #[inline]
    fn note_growth(&mut self, change: f64) {
        let change = (1.3 * change).min(MOST_GROWTH);
        // The offset keeps the decay out of the slow subnormal range.
        self.growth = change.max(0.995 * self.growth + 1e-9);
    }
}
