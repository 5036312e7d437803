//! Expanding one node: the kernel that every strategy shares.
//!
//! The candidates of p lie on the sphere of radius h(p). A candidate c is accepted if no node is
//! within h(p) of it, it is inside, and no node q is within min(h(c), h(q)) of it.

use std::hint::black_box;
use std::mem::take;

use super::neighbourhood::Neighbourhood;
use super::prefetch::Prefetched;
use crate::fill::candidates::{Rotation, Spheres};
use crate::fill::problem::{Halt, Problem};
use crate::fill::suspects::{HARMLESS_CHANGE, Suspects, is_nonlinear, steep};
use crate::geometry::vector::{add_scaled, distance_squared, greater, lesser};
use crate::geometry::{Ball, LENIENCE, Node};
use crate::index::{Guard, Placed};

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

/// The node that is being expanded, and what its candidates have shown so far.
struct Expansion<const D: usize> {
    placed: Placed,
    parent: Node<D>,
    /// The distance to the candidates.
    step: f64,
    /// The greatest spacing of a child that the parent's range query covers.
    covered: f64,
    /// How many spheres it has tried.
    attempt: usize,
    /// Whether a candidate had room, but was outside the domain.
    at_boundary: bool,
    /// Whether the parent may be finer than all its neighbours.
    is_lowest: bool,
    /// The candidate whose spacing differs most from the parent's, and by what share.
    steepest: (Node<D>, f64),
}

pub(super) struct Kernel<'a, const D: usize> {
    pub(super) problem: Problem<'a, D>,
    queries: Queries,
    /// Rounding must not bring a candidate within h of its parent, so it lies this much farther.
    pub(super) blur: f64,
    /// The candidates of the next expansion.
    pub(super) spheres: &'a Spheres<D>,
    pub(super) near: Neighbourhood<D>,
    /// The sectors of the present sphere that may have a free direction.
    pub(super) open: Vec<usize>,
    /// By what share the spacing has lately changed from parent to child.
    growth: f64,
    /// Candidates so coarse that the parent's range query does not cover them.
    coarse: Vec<Node<D>>,
    /// The last nodes that refused such a candidate. Beside a step in h they refuse many more, which
    /// spares a range query of all the fine nodes within a coarse spacing.
    refusers: Vec<Node<D>>,
    pub(super) prefetched: Prefetched<D>,
    /// The nodes placed since the caller last emptied this, and whether each is in another cell than its parent.
    pub(super) born: Vec<(Placed, bool)>,
    pub(super) suspects: Suspects,
}

impl<'a, const D: usize> Kernel<'a, D> {
    pub(super) fn new(problem: Problem<'a, D>, queries: Queries) -> Self {
        Self {
            problem,
            queries,
            blur: 2.0 * D as f64 * problem.spacing.rounding(),
            spheres: problem.spheres,
            near: Neighbourhood::new(*problem.period),
            open: Vec::new(),
            growth: 0.0,
            coarse: Vec::new(),
            refusers: Vec::new(),
            prefetched: Prefetched::default(),
            born: Vec::new(),
            suspects: Suspects::default(),
        }
    }

    /// Places every acceptable candidate of each of the `parents`.
    pub(super) fn expand(
        &mut self,
        guard: &mut Guard<'_, D>,
        parents: &[Placed],
    ) -> Result<(), Halt> {
        let store = guard.node_store();
        // These loads overlap, where each expansion would wait for its own.
        black_box(
            parents
                .iter()
                .map(|placed| store.position(placed.id)[0] + store.h(placed.id))
                .sum::<f64>(),
        );
        self.problem.lanes.run(
            #[inline(always)]
            || {
                for &placed in parents {
                    self.expand_one(guard, placed, store.node(placed.id))?;
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn expand_one(
        &mut self,
        guard: &mut Guard<'_, D>,
        placed: Placed,
        parent: Node<D>,
    ) -> Result<(), Halt> {
        if parent.h == 0.0 {
            // Its batch has refused it.
            return Ok(());
        }
        let (spheres, lanes) = (self.spheres, self.problem.lanes);
        let (step, covered) = (parent.h + self.blur, parent.h * (1.0 + self.growth));
        let ball = self.ball(parent.position, step, covered);
        let now = &mut Expansion {
            placed,
            parent,
            step,
            covered,
            attempt: 0,
            at_boundary: false,
            is_lowest: !placed.has_finer_neighbour,
            steepest: (parent, 0.0),
        };
        if let Queries::PerNode = self.queries {
            guard.front_query(ball, placed.location, lanes);
            if cfg!(any(loom, debug_assertions)) {
                assert!(
                    guard.found().ids().contains(&placed.id),
                    "a node is expanded by a worker that cannot see it"
                );
            }
            self.near.load(guard.found(), placed.id, parent, self.blur, guard.node_store(), lanes);
            // The default sphere, in up to three dimensions.
            if const { D <= 3 } && spheres.sectors.len() == 1 {
                self.try_sector(guard, now, spheres.rotation(parent.position, 0), 0, false)?;
                now.attempt = 1;
            }
        }
        if (now.attempt == 0) | now.at_boundary | !self.coarse.is_empty() {
            self.try_spheres(guard, now)?;
        }
        if now.at_boundary
            | now.is_lowest
            | (now.steepest.1 > HARMLESS_CHANGE)
            | (self.growth > steep(D, false))
        {
            self.note_suspect(guard, now)?;
        }
        while let Some(child) = self.coarse.pop() {
            self.place(guard, child, parent.h, Some(placed.location.cell))?;
        }
        Ok(())
    }

    /// The ball in which a node can block a candidate, or conflict with a child that is not coarse.
    #[inline(always)]
    fn ball(&self, centre: [f64; D], step: f64, covered: f64) -> Ball<D> {
        Ball::new(centre, step + covered + self.blur)
    }

    /// Tries the next sphere, and any further ones that the node needs.
    #[inline(never)]
    fn try_spheres(
        &mut self,
        guard: &mut Guard<'_, D>,
        now: &mut Expansion<D>,
    ) -> Result<(), Halt> {
        let (spheres, lanes, mut open) = (self.spheres, self.problem.lanes, take(&mut self.open));
        while now.attempt < SPHERES_AT_BOUNDARY {
            let rotation = spheres.rotation(now.parent.position, now.attempt);
            match self.queries {
                Queries::PerNode => lanes.run(
                    #[inline(always)]
                    || {
                        self.near.open_sectors(spheres, rotation, lanes, &mut open);
                        for &sector in &open {
                            self.near.list_children();
                            self.try_sector(guard, now, rotation, sector, spheres.is_dense())?;
                        }
                        Ok(())
                    },
                ),
                Queries::PerCandidate => self.query_candidates(guard, now, rotation),
            }?;
            now.attempt += 1;
            if !now.at_boundary && self.coarse.is_empty() {
                break;
            }
        }
        self.open = open;
        Ok(())
    }

    #[inline(always)]
    fn try_sector(
        &mut self,
        guard: &mut Guard<'_, D>,
        now: &mut Expansion<D>,
        rotation: &Rotation<D>,
        sector: usize,
        is_dense: bool,
    ) -> Result<(), Halt> {
        let mut free = self.near.free(rotation, sector, is_dense, self.problem.lanes);
        let directions = &self.spheres.sectors[sector][..];
        while let Some(&(direction, shadow)) = directions.get(free.trailing_zeros() as usize) {
            let number = free.trailing_zeros() as usize;
            free &= free - 1;
            let (near, position) =
                (&self.near, add_scaled(now.parent.position, now.step, rotation.turn(direction)));
            let blocks = is_within(position, now.parent.h);
            if near.newest_children().iter().any(&blocks)
                || (!near.is_clear(number)
                    && near.any(position, guard.found(), guard.node_store(), blocks))
            {
                continue;
            }
            let Some(child) = self.evaluate(now, position)? else { continue };
            let (near, conflicts) =
                (&self.near, move |other: &Node<D>| child.conflicts_with(other));
            // It is unpredictable whether the child is coarser than its parent, so that is asked last.
            let has_conflict = if near.is_clear_by(number, 1.0 + now.steepest.1) {
                near.newest_children().iter().any(conflicts)
            } else {
                child.h > now.parent.h
                    && near.any(position, guard.found(), guard.node_store(), conflicts)
            };
            if !has_conflict {
                self.accept(guard, now, child)?;
                self.near.add_child(child);
                free &= !shadow;
            }
        }
        Ok(())
    }

    /// Tries a sphere as the paper does, with a query for each candidate, and publishes each child at once.
    #[inline(never)]
    fn query_candidates(
        &mut self,
        guard: &mut Guard<'_, D>,
        now: &mut Expansion<D>,
        rotation: &Rotation<D>,
    ) -> Result<(), Halt> {
        let store = guard.node_store();
        for &(direction, _) in self.spheres.sectors.iter().flatten() {
            let position = add_scaled(now.parent.position, now.step, rotation.turn(direction));
            let ball = Ball::new(position, now.covered + 2.0 * self.blur);
            let found = guard.range_query(ball, now.placed.location.moved(now.step + self.blur));
            let period = self.problem.period;
            let mut others = found.iter().map(|&id| period.nearest_node(store.node(id), position));
            if let Some(blocker) = others.clone().find(is_within(position, now.parent.h)) {
                now.is_lowest &= now.parent.h < blocker.h;
            } else if let Some(child) = self.evaluate(now, position)?
                && (child.h <= now.parent.h || !others.any(|other| child.conflicts_with(&other)))
            {
                self.accept(guard, now, child)?;
                guard.publish();
            }
        }
        Ok(())
    }

    /// The node at a candidate's `position`, unless that is outside or the node is coarse.
    #[inline(always)]
    fn evaluate(
        &mut self,
        now: &mut Expansion<D>,
        position: [f64; D],
    ) -> Result<Option<Node<D>>, Halt> {
        let known = self.prefetched.get(position, now.attempt > 0);
        if !known.map_or_else(|| self.problem.domain.contains(position), |h| h.is_some()) {
            now.at_boundary = true;
            return Ok(None);
        }
        let h = if let Some(Some(h)) = known { h } else { self.problem.spacing.at(position)? };
        let (child, change) = (Node { position, h }, (h * now.parent.h.recip() - 1.0).abs());
        if change > now.steepest.1 {
            now.steepest = (child, change);
        }
        // The offset keeps the decay out of the slow subnormal range.
        self.growth = greater(lesser(1.3 * change, MOST_GROWTH), 0.995 * self.growth + 1e-9);
        if h > now.covered {
            self.coarse.push(child);
            return Ok(None);
        }
        Ok(Some(child))
    }

    #[inline(always)]
    fn accept(
        &mut self,
        guard: &mut Guard<'_, D>,
        now: &mut Expansion<D>,
        child: Node<D>,
    ) -> Result<(), Halt> {
        let born = Placed {
            has_finer_neighbour: now.parent.h <= child.h,
            ..guard.insert(child, now.step + self.blur)?
        };
        self.born.push((born, born.location.cell != now.placed.location.cell));
        now.is_lowest &= now.parent.h < child.h;
        Ok(())
    }

    /// Notes the parent for the search for holes, if it has seen a reason.
    #[inline(never)]
    fn note_suspect(&mut self, guard: &mut Guard<'_, D>, now: &Expansion<D>) -> Result<(), Halt> {
        let Expansion { placed, parent, at_boundary, is_lowest, steepest: (child, change), .. } =
            *now;
        let (steep, store) = (steep(D, at_boundary), guard.node_store());
        let (is_varying, may_step) = (self.growth > steep, change > HARMLESS_CHANGE);
        if matches!(self.queries, Queries::PerCandidate) && (is_varying || may_step || is_lowest) {
            guard.range_query(self.ball(parent.position, now.step, now.covered), placed.location);
        }
        // Only what the range query is sure to have found may count, or the outcome would depend on timing.
        let (reach, found) = (parent.h + now.covered, guard.found());
        let slope = if is_varying || may_step {
            0.5 * self.near.variation(parent, reach, found, store)
        } else {
            0.0
        };
        if is_varying && slope > steep {
            self.suspects.cells.push(placed.id);
        } else if at_boundary {
            self.suspects.at_boundary.push(placed.id);
        }
        if is_nonlinear(&self.problem, [parent, child], change, slope)? {
            self.suspects.steep.push((placed.id, slope.max(change)));
        }
        if is_lowest && self.near.are_all_coarser(parent, reach, found, store) {
            self.suspects.minima.push(placed.id);
        }
        Ok(())
    }

    /// Places a point of the domain that has no parent, unless it conflicts with a node.
    pub(super) fn offer(&mut self, guard: &mut Guard<'_, D>, dart: Node<D>) -> Result<(), Halt> {
        guard.leave_tile();
        self.place(guard, dart, 0.0, None)
    }

    /// Places `node` after a range query of its own, if it also keeps `least` from every other.
    /// `home` is the cell of its parent.
    #[inline(never)]
    fn place(
        &mut self,
        guard: &mut Guard<'_, D>,
        node: Node<D>,
        least: f64,
        home: Option<u32>,
    ) -> Result<(), Halt> {
        let period = self.problem.period;
        let node = Node { position: period.wrap(node.position), ..node };
        let refuses = |other: &Node<D>| {
            let other = &period.nearest_node(*other, node.position);
            node.conflicts_with(other) || is_within(node.position, least)(other)
        };
        if self.refusers.iter().any(refuses) {
            return Ok(());
        }
        let (store, location) = (guard.node_store(), guard.cells().locate(node.position));
        let found = guard
            .range_query(Ball::new(node.position, node.h), location)
            .iter()
            .map(|&id| store.node(id));
        if let Some(refuser) = found.filter(refuses).max_by(|a, b| a.h.total_cmp(&b.h)) {
            self.refusers.truncate(MOST_REFUSERS - 1);
            self.refusers.insert(0, refuser);
        } else {
            let born = guard.insert(node, 0.0)?;
            self.born.push((born, home.is_some_and(|home| home != born.location.cell)));
        }
        Ok(())
    }
}

/// Tests whether a node is within `h` of `position`.
#[inline(always)]
fn is_within<const D: usize>(position: [f64; D], h: f64) -> impl Fn(&Node<D>) -> bool {
    move |other| distance_squared(other.position, position) < (h * LENIENCE).powi(2)
}
