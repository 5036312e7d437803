//! Proving a block covered, or finding holes in it, by branch and bound.
//!
//! If h has the Lipschitz bound L, then throughout a box of radius r it is at least its value at the centre less L r.
//! The box is covered if all its corners are within the promised gap, at that spacing, of one node. If its centre is too
//! far from every node, that is a hole. Otherwise the box is halved. The threshold for a hole lies below the promised
//! gap, so every box that is small enough is one or the other.
//!
//! The centre says nothing of the points beyond the domain's boundary or a step in h. A box that either may cross is
//! settled by points on the other side instead: see [`Border`].

use std::array::from_fn;
use std::iter::once;

use super::blocks::SteepBlock;
use super::samples::Samples;
use super::shortlists::{Shortlist, Shortlists};
use super::zones;
use crate::Error;
use crate::fill::coverage::{ROUNDING_MARGIN, SCALE_RATIO};
use crate::fill::problem::Problem;
use crate::fill::step::{LEAST_STEP, STEP_SHARE, has_step};
use crate::fill::suspects::PROMISED_GAP;
use crate::geometry::vector::{between, distance, greater, lesser, norm};
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::geometry::{Ball, Cuboid, Domain, Node, Overlap};
use crate::index::Reader;

/// The boxes after which a block is abandoned. Only a wide region that is within a hair of being a
/// hole takes so many.
const MOST_BOXES: usize = 1 << 23;

/// A point is a dip if its h is less than this share of that of the nearest node. Relaxation is told of
/// such points, since the spacings of the nodes do not show them.
const DIP: f64 = 0.9;

#[derive(Default)]
pub(super) struct Findings<const D: usize> {
    pub(super) holes: Vec<Node<D>>,
    /// The lowest dip that was seen beside each node.
    pub(super) dips: Vec<Node<D>>,
    pub(super) abandoned_at: Option<[f64; D]>,
}

pub(super) struct BranchAndBound<'a, 'i, const D: usize> {
    problem: Problem<'a, D>,
    reader: &'a mut Reader<'i, D>,
    block: SteepBlock<D>,
    /// In spacings: the gap to prove, and that from which a point is a hole.
    gap: f64,
    threshold: f64,
    /// Whether h may jump in the block.
    may_step: bool,
    /// The block, if all of it is known to be in the domain.
    inner: Option<Cuboid<D>>,
    samples: Samples<D>,
    shortlists: Shortlists<D>,
    /// The node beside each of the dips.
    beside: Vec<[f64; D]>,
    boxes: usize,
    findings: Findings<D>,
}

/// A box, as seen from the node that is nearest to its centre.
#[derive(Clone, Copy)]
struct BoxView<const D: usize> {
    bounds: Cuboid<D>,
    centre: [f64; D],
    radius: f64,
    node: Node<D>,
    /// The nodes that may be nearest to any of its points, and their least spacing if h may step.
    list: Shortlist,
    finest_h: f64,
    /// The list was drawn from all nodes in this ball.
    ball: Ball<D>,
    /// From the node to the centre, and to the farthest corner.
    distance: f64,
    farthest: f64,
}

impl<const D: usize> BoxView<D> {
    /// The list leaves out no node that matters within this distance of the centre.
    fn listed(&self) -> f64 {
        self.ball.radius - distance(self.centre, self.ball.centre)
    }

    /// No point of the box is nearer than this to any node, whether that is listed or not.
    fn clearance(&self) -> f64 {
        lesser(self.distance, self.listed()) - self.radius
    }
}

/// The boundary of the domain, or a step up in h, between a box and a node.
///
/// On the node's side, any path from a hole to the node passes a point whose gap is exactly the one to prove. So a
/// box whose gap is wider throughout can be skipped. Any other is halved for as long as the border is near it.
#[derive(Clone, Copy)]
struct Border<const D: usize> {
    towards: Node<D>,
    /// A box of a greater radius is halved in any case.
    resolution: f64,
    /// A point of a greater spacing is beyond the border.
    ceiling: f64,
}

/// Whether `point` is in the `domain`, which holds all of the box `inner`.
#[inline]
fn contains<const D: usize>(
    domain: &dyn Domain<D>,
    inner: &Option<Cuboid<D>>,
    point: [f64; D],
) -> bool {
    inner.as_ref().is_some_and(|inner| inner.contains(point)) || domain.contains(point)
}

/// The corners of a box, unless there are too many dimensions for a proof.
fn corners<const D: usize>(bounds: Cuboid<D>) -> impl Iterator<Item = [f64; D]> {
    zones::corners(bounds).take_while(|_| const { D <= MOST_EXACT_DIMENSIONS })
}

/// The halves of `bounds` across its first longest axis. Unlike [`Cuboid::halves`], it keeps them in registers.
#[inline(always)]
fn halves<const D: usize>(bounds: Cuboid<D>, centre: [f64; D]) -> [Cuboid<D>; 2] {
    let (sides, mut lower, mut upper) = (bounds.sides(), bounds, bounds);
    let mut longest = sides.into_iter().fold(0.0, greater);
    for axis in 0..D {
        let is_cut = sides[axis] == longest;
        lower.hi[axis] = if is_cut { centre[axis] } else { bounds.hi[axis] };
        upper.lo[axis] = if is_cut { centre[axis] } else { bounds.lo[axis] };
        longest = if is_cut { f64::INFINITY } else { longest };
    }
    [lower, upper]
}

impl<'a, 'i, const D: usize> BranchAndBound<'a, 'i, D> {
    pub(super) fn run(
        problem: Problem<'a, D>,
        reader: &'a mut Reader<'i, D>,
        block: SteepBlock<D>,
        is_maximal: bool,
    ) -> Result<Findings<D>, Error> {
        // The wider the margin between the two, the sooner the halving ends. But a threshold below 1.2 would
        // make holes of what the fronts leave everywhere.
        let (gap, threshold) =
            if is_maximal { (1.0 + 5e-7, ROUNDING_MARGIN) } else { (PROMISED_GAP - 0.001, 1.2) };
        let overlap = problem.domain.overlap(&block.bounds);
        if overlap == Overlap::Outside {
            return Ok(Findings::default());
        }
        let mut search = Self {
            problem,
            reader,
            block,
            gap,
            threshold,
            may_step: problem
                .spacing
                .slope_within(&block.bounds)
                .is_none_or(|slope| slope == f64::INFINITY),
            inner: (overlap == Overlap::Inside).then_some(block.bounds),
            samples: Samples::default(),
            shortlists: Shortlists::new(),
            beside: Vec::new(),
            boxes: 0,
            findings: Findings::default(),
        };
        // The margin is a little over the gap to prove, so the list seldom has to be made again.
        let reach = block.bounds.radius() + 1.5 * block.h;
        let mut view = search.view_afresh(block.bounds, Shortlist::default(), reach);
        search.prove(&mut view, 0.0)?;
        Ok(search.findings)
    }

    /// Proves a box covered or finds holes in it, given that h is at least `least` throughout.
    #[inline(always)]
    fn prove(&mut self, view: &mut BoxView<D>, least: f64) -> Result<(), Error> {
        if self.boxes.is_multiple_of(4096) {
            self.problem.monitor.check()?;
        }
        self.boxes += 1;
        if self.boxes > MOST_BOXES {
            self.findings.abandoned_at.get_or_insert(view.centre);
            return Ok(());
        }
        let least = greater(view.node.h - self.block.slope * view.farthest, least);
        if view.farthest <= self.gap * lesser(least, view.finest_h)
            || self.is_beside_hole(view.centre)
        {
            return Ok(());
        }
        self.prove_by_centre(view, least)
    }

    /// The same for a box that takes an evaluation of h.
    fn prove_by_centre(&mut self, view: &mut BoxView<D>, mut least: f64) -> Result<(), Error> {
        let BoxView { centre, node, .. } = *view;
        let is_inside = contains(self.problem.domain, &self.inner, centre);
        let h = match self.problem.spacing.at(centre) {
            Err(error) if is_inside => return Err(error),
            // Outside, h may be anything. It counts only if it goes on from the node's as it would inside.
            h => h
                .ok()
                .filter(|h| is_inside || (h - node.h).abs() <= view.distance.min(8.0 * node.h)),
        };
        let needed = self.gap * h.unwrap_or(node.h);
        if view.listed() < lesser(needed, view.distance) {
            *view = self.view_afresh(view.bounds, view.list, view.radius + 1.25 * needed);
        }
        let is_settled = match h {
            Some(h) if is_inside => self.settle_inside(view, h, &mut least)?,
            _ => self.settle_outside(view, h)?,
        };
        if !is_settled && !self.is_too_small(&view.bounds, least) {
            let [lower, upper] = &mut self.problem.lanes.run(
                #[inline(always)]
                || self.view_halves(view),
            );
            self.prove(lower, least)?;
            self.prove(upper, least)?;
        }
        Ok(())
    }

    /// Views `bounds` with all nodes that are within `reach` of its centre, in place of the list `old`.
    #[inline(never)]
    fn view_afresh(&mut self, bounds: Cuboid<D>, old: Shortlist, reach: f64) -> BoxView<D> {
        let ball = Ball::new(bounds.centre(), reach);
        let list = self.problem.lanes.run(
            #[inline(always)]
            || {
                self.shortlists
                    .list(old, ball.centre, |nodes| self.reader.gather(ball.centre, reach, nodes))
            },
        );
        self.view_of(bounds, list, ball)
    }

    #[inline(always)]
    fn view_halves(&mut self, view: &BoxView<D>) -> [BoxView<D>; 2] {
        let [lower, upper] = halves(view.bounds, view.centre);
        let reach = view.distance + 2.0 * view.radius;
        let lists = self.shortlists.narrow(view.list, reach, [lower.centre(), upper.centre()]);
        [self.view_of(lower, lists[0], view.ball), self.view_of(upper, lists[1], view.ball)]
    }

    #[inline(always)]
    fn view_of(&self, bounds: Cuboid<D>, list: Shortlist, ball: Ball<D>) -> BoxView<D> {
        let (centre, radius) = (bounds.centre(), bounds.radius());
        let far = Node { position: [f64::INFINITY; D], h: self.block.h };
        let node = self.shortlists.nearest(list).unwrap_or(far);
        let finest_h = if self.may_step { list.finest_h } else { f64::INFINITY };
        let offset = |axis: usize| (centre[axis] - node.position[axis]).abs();
        let farthest = norm::<D>(from_fn(|axis| offset(axis) + (bounds.hi[axis] - centre[axis])));
        let distance = distance(node.position, centre);
        BoxView { bounds, centre, radius, node, list, finest_h, ball, distance, farthest }
    }

    /// Whether a box is covered or a hole, if its centre is in the domain and has the spacing `h`. It may
    /// improve `least`.
    fn settle_inside(&mut self, view: &BoxView<D>, h: f64, least: &mut f64) -> Result<bool, Error> {
        let BoxView { centre, radius, node, distance, farthest, .. } = *view;
        let point = Node { position: centre, h };
        if distance > self.threshold * h {
            self.findings.holes.push(point);
            return Ok(true);
        }
        if h < DIP * node.h {
            self.note_dip(point, node);
        }
        let change = self.block.slope * radius;
        // A bound that h falls below was taken from beyond a step.
        *least = if h < *least { h - change } else { greater(h - change, *least) };
        if SCALE_RATIO * (h + change) < self.block.h {
            return Ok(true);
        }
        let is_covered = farthest <= self.gap * *least;
        if !(is_covered && self.step_would_matter(view, h)) {
            return Ok(is_covered);
        }
        self.settle_at_step(view, h, least)
    }

    /// Whether a box is settled that is covered unless h steps down in it. The fine side of a step may reach into the
    /// box, as the domain does into one outside it.
    #[inline(never)]
    fn settle_at_step(
        &mut self,
        view: &BoxView<D>,
        h: f64,
        least: &mut f64,
    ) -> Result<bool, Error> {
        let BoxView { bounds, centre, radius, list, finest_h, .. } = *view;
        let (change, clearance) = (self.block.slope * radius, view.clearance());
        if let Some(corner) = self.first_within(corners(bounds), *least / (1.0 + LEAST_STEP))?
            && clearance <= self.gap * (corner.h + 2.0 * change)
        {
            *least = 0.0;
            return Ok(self.settle_by(corner, view));
        }
        if clearance > self.gap * finest_h || SCALE_RATIO * finest_h < self.block.h {
            return Ok(true);
        }
        let (finest, point) = (self.shortlists.finest(list), Node { position: centre, h });
        if !has_step(&self.problem, [finest, point], STEP_SHARE * (h - finest.h))? {
            return Ok(true);
        }
        // A point is on the fine side if its h is nearer to that of the fine node.
        let border =
            Border { towards: finest, resolution: 0.2 * finest.h, ceiling: 0.5 * (h + finest.h) };
        self.settle_beside(border, view)
    }

    /// Whether a step down from `h` to the spacing of the finest node nearby is possible, and would uncover the box.
    fn step_would_matter(&self, &BoxView { finest_h, farthest, .. }: &BoxView<D>, h: f64) -> bool {
        farthest > self.gap * finest_h && h > (1.0 + LEAST_STEP) * finest_h
    }

    /// Like [`Self::settle_inside`], for a box with its centre outside, which the domain may yet reach into. `continued` is
    /// the spacing there, if that counts.
    #[inline(never)]
    fn settle_outside(&mut self, view: &BoxView<D>, continued: Option<f64>) -> Result<bool, Error> {
        let BoxView { bounds, radius, node, finest_h, farthest, .. } = *view;
        let h = continued.unwrap_or(node.h).max(node.h / SCALE_RATIO);
        let change = self.block.slope * radius;
        if view.clearance() > self.gap * (h + change)
            || continued.is_some_and(|h| farthest <= self.gap * (h - change).min(finest_h))
            || self.problem.domain.overlap(&bounds) == Overlap::Outside
        {
            return Ok(true);
        }
        // Where h is level, the search of Voronoi cells finds the corners of the domain, so coarse boxes will do.
        // Elsewhere they are as fine as the dimension lets us afford.
        let is_level = continued.is_some_and(|h| (h - node.h).abs() < 0.05 * node.h);
        let share = if is_level { 0.3 } else { f64::min(0.3, 0.025 * 2_f64.powi(D as i32 - 1)) };
        self.settle_beside(
            Border { towards: node, resolution: share * h, ceiling: f64::INFINITY },
            view,
        )
    }

    /// Whether a box beyond a `border` is settled: that does not reach into it, or a point just within
    /// settles it. A flat border reaches in at a corner, and a pointed one from the direction of the node.
    fn settle_beside(&mut self, border: Border<D>, view: &BoxView<D>) -> Result<bool, Error> {
        let BoxView { bounds, centre, radius, list, .. } = *view;
        if radius > border.resolution {
            return Ok(false);
        }
        let probes = |towards: Node<D>| {
            let share = radius / distance(centre, towards.position);
            let inward =
                |radii: f64| once(between(centre, towards.position, (radii * share).min(1.0)));
            inward(3.0).chain(corners(bounds)).chain(inward(6.0))
        };
        let Some(mut point) = self.first_within(probes(border.towards), border.ceiling)? else {
            return Ok(true);
        };
        // Where a step meets the boundary, both of its sides may reach in.
        if self.step_would_matter(view, point.h) {
            let finest = self.shortlists.finest(list);
            point = self.first_within(probes(finest), 0.5 * (point.h + finest.h))?.unwrap_or(point);
        }
        Ok(self.settle_by(point, view))
    }

    /// The first of `positions` that is in the domain, with a spacing of at most `ceiling`.
    fn first_within(
        &mut self,
        positions: impl Iterator<Item = [f64; D]>,
        ceiling: f64,
    ) -> Result<Option<Node<D>>, Error> {
        let Self { problem, inner, samples, .. } = self;
        for position in positions {
            let sample = || {
                contains(problem.domain, inner, position)
                    .then(|| problem.spacing.at(position))
                    .transpose()
            };
            if let Some(h) = samples.at(position, sample)?.filter(|&h| h <= ceiling) {
                return Ok(Some(Node { position, h }));
            }
        }
        Ok(None)
    }

    /// Whether a `point` in or beside a box is a hole, or has a spacing that shows the box covered.
    fn settle_by(&mut self, point: Node<D>, view: &BoxView<D>) -> bool {
        let BoxView { centre, radius, node, farthest, .. } = *view;
        let reach = self.threshold * point.h;
        if distance(point.position, node.position) > reach
            && self.reader.within(point.position, reach).next().is_none()
        {
            self.findings.holes.push(point);
            return true;
        }
        if point.h < DIP * node.h {
            self.note_dip(point, node);
        }
        let change = self.block.slope * (distance(point.position, centre) + radius);
        farthest <= self.gap * (point.h - change)
    }

    /// Whether `point` is so near a recent hole that a node there will cover it. The block is searched
    /// again once there is one, and the rim of a hole would take boxes without end.
    fn is_beside_hole(&self, point: [f64; D]) -> bool {
        let mut recent = self.findings.holes.iter().rev().take(16);
        recent.any(|hole| distance(hole.position, point) < hole.h)
    }

    fn note_dip(&mut self, point: Node<D>, node: Node<D>) {
        let dips = &mut self.findings.dips;
        match self.beside.iter().rposition(|&known| known == node.position) {
            Some(place) if point.h < dips[place].h => dips[place] = point,
            Some(_) => {}
            None => {
                self.beside.push(node.position);
                dips.push(point);
            }
        }
    }

    /// Whether halving has to end. Up to four dimensions that is well below the margin of a maximal fill. In more, a
    /// proof would take too many boxes, so their centres only sample the block.
    #[inline]
    fn is_too_small(&self, bounds: &Cuboid<D>, h: f64) -> bool {
        let share = if D > MOST_EXACT_DIMENSIONS { 0.1 * D as f64 } else { 1e-8 };
        let least = greater(
            share * greater(h, self.block.h / SCALE_RATIO),
            8.0 * self.problem.spacing.rounding(),
        );
        bounds.sides().into_iter().fold(0.0, greater) <= least
    }
}
