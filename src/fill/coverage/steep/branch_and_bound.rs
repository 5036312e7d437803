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
use std::ops::Range;

use super::blocks::SteepBlock;
use super::zones;
use crate::Error;
use crate::fill::coverage::{ROUNDING_MARGIN, SCALE_RATIO};
use crate::fill::problem::Problem;
use crate::fill::step::{LEAST_STEP, STEP_SHARE, has_step};
use crate::fill::suspects::PROMISED_GAP;
use crate::geometry::vector::{between, distance, distance_squared, lesser, norm};
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::geometry::{Ball, Cuboid, Node, Overlap};
use crate::index::{NodeStore, Reader};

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
    store: &'i NodeStore<D>,
    reader: &'a mut Reader<'i, D>,
    block: SteepBlock<D>,
    /// In spacings: the gap to prove, and that from which a point is a hole.
    gap: f64,
    threshold: f64,
    /// Whether h may jump in the block.
    may_step: bool,
    /// For each box on the way down, the nodes that may be nearest to one of its points.
    nodes: Vec<Node<D>>,
    /// The square of the distance to each of those from the centre of the box last viewed.
    squares: Vec<f64>,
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
    /// Of those that may be nearest to any of its points.
    finest: Node<D>,
    /// From the node to the centre, and to the farthest corner.
    distance: f64,
    farthest: f64,
    /// No point of the box is nearer than this to any node, whether that is listed or not.
    clearance: f64,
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

/// The nodes that may be nearest to a point of a box, out of all those in a ball.
#[derive(Clone)]
struct Listed<const D: usize> {
    places: Range<usize>,
    ball: Ball<D>,
}

/// The corners of a box, unless there are too many dimensions for a proof.
fn corners<const D: usize>(bounds: Cuboid<D>) -> impl Iterator<Item = [f64; D]> {
    zones::corners(bounds).take_while(|_| const { D <= MOST_EXACT_DIMENSIONS })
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
        let mut search = Self {
            problem,
            store: reader.index().node_store(),
            reader,
            block,
            gap,
            threshold,
            may_step: problem
                .spacing
                .slope_within(&block.bounds)
                .is_none_or(|slope| slope == f64::INFINITY),
            nodes: Vec::new(),
            squares: Vec::new(),
            beside: Vec::new(),
            boxes: 0,
            findings: Findings::default(),
        };
        if search.problem.domain.overlap(&block.bounds) != Overlap::Outside {
            // The margin is a little over the gap to prove, so the list seldom has to be made again.
            let near = search.list(block.bounds.centre(), block.bounds.radius() + 1.5 * block.h);
            search.prove(block.bounds, &near, 0.0)?;
        }
        Ok(search.findings)
    }

    fn list(&mut self, centre: [f64; D], radius: f64) -> Listed<D> {
        let first = self.nodes.len();
        for id in self.reader.within(centre, radius) {
            self.nodes.push(self.store.node(id));
        }
        Listed { places: first..self.nodes.len(), ball: Ball::new(centre, radius) }
    }

    /// Lists those of the nodes last viewed, at these `places`, that are within `reach` of the box's centre.
    fn list_again(&mut self, places: Range<usize>, reach: f64) -> Range<usize> {
        let start = self.nodes.len();
        self.nodes.extend_from_within(places);
        // A branch here would be mispredicted all the time.
        let (copies, mut kept) = (&mut self.nodes[start..], 0);
        for (place, &squared) in self.squares.iter().enumerate() {
            copies[kept] = copies[place];
            kept += usize::from(squared <= reach * reach);
        }
        self.nodes.truncate(start + kept);
        start..start + kept
    }

    /// Proves `bounds` covered or finds holes in it, given the nodes `near` it, and that h is at least `least` throughout.
    fn prove(&mut self, bounds: Cuboid<D>, near: &Listed<D>, least: f64) -> Result<(), Error> {
        if self.boxes.is_multiple_of(4096) {
            self.problem.monitor.check()?;
        }
        self.boxes += 1;
        if self.boxes > MOST_BOXES {
            self.findings.abandoned_at.get_or_insert(bounds.centre());
            return Ok(());
        }
        let (first, mut near) = (self.nodes.len(), near.clone());
        let mut view = self.view_of(&bounds, &near);
        let BoxView { centre, radius, node, finest, farthest, .. } = view;
        let mut least = least.max(node.h - self.block.slope * farthest);
        let is_covered = farthest <= self.gap * least;
        if (is_covered && !(self.may_step && farthest > self.gap * finest.h))
            || self.is_beside_hole(centre)
        {
            return Ok(());
        }
        let is_inside = self.problem.domain.contains(centre);
        let h = match self.problem.spacing.at(centre) {
            Err(error) if is_inside => return Err(error),
            // Outside, h may be anything. It counts only if it goes on from the node's as it would inside.
            h => h
                .ok()
                .filter(|h| is_inside || (h - node.h).abs() <= view.distance.min(8.0 * node.h)),
        };
        let needed = self.gap * h.unwrap_or(node.h);
        if near.ball.radius - distance(centre, near.ball.centre) < needed.min(view.distance) {
            near = self.list(centre, radius + 1.25 * needed);
            view = self.view_of(&bounds, &near);
        }
        let is_settled = match h {
            Some(h) if is_inside => self.settle_inside(view, h, &mut least)?,
            _ => self.settle_outside(view, h)?,
        };
        if !is_settled && !self.is_too_small(&bounds, least) {
            near.places = self.list_again(near.places, view.distance + 2.0 * radius);
            for half in bounds.halves(bounds.longest_axis()) {
                self.prove(half, &near, least)?;
            }
        }
        self.nodes.truncate(first);
        Ok(())
    }

    fn view_of(&mut self, bounds: &Cuboid<D>, near: &Listed<D>) -> BoxView<D> {
        let (centre, nodes) = (bounds.centre(), &self.nodes[near.places.clone()]);
        let (mut least, mut least_h) = (f64::INFINITY, f64::INFINITY);
        self.squares.resize(nodes.len(), 0.0);
        for (other, squared) in nodes.iter().zip(&mut self.squares) {
            *squared = distance_squared(other.position, centre);
            (least, least_h) = (lesser(*squared, least), lesser(other.h, least_h));
        }
        let mut node = Node { position: [f64::INFINITY; D], h: self.block.h };
        let (mut finest, mut to_finest) = (Node { h: f64::INFINITY, ..node }, f64::INFINITY);
        // The nodes come in no fixed order, so that must not settle a tie.
        for (other, &squared) in nodes.iter().zip(&self.squares) {
            if squared == least && other.position < node.position {
                node = *other;
            }
            if self.may_step
                && other.h == least_h
                && (squared, other.position) < (to_finest, finest.position)
            {
                (finest, to_finest) = (*other, squared);
            }
        }
        let offset = |axis: usize| (centre[axis] - node.position[axis]).abs();
        let farthest = norm::<D>(from_fn(|axis| offset(axis) + (bounds.hi[axis] - centre[axis])));
        let listed = near.ball.radius - distance(centre, near.ball.centre);
        let (radius, distance) = (bounds.radius(), least.sqrt());
        let clearance = distance.min(listed) - radius;
        BoxView { bounds: *bounds, centre, radius, node, finest, distance, farthest, clearance }
    }

    /// Whether a box is covered or a hole, if its centre is in the domain and has the spacing `h`. It may
    /// improve `least`.
    fn settle_inside(&mut self, view: BoxView<D>, h: f64, least: &mut f64) -> Result<bool, Error> {
        let BoxView { bounds, centre, radius, node, finest, distance, farthest, clearance } = view;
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
        *least = if h < *least { h - change } else { least.max(h - change) };
        if SCALE_RATIO * (h + change) < self.block.h {
            return Ok(true);
        }
        let is_covered = farthest <= self.gap * *least;
        if !(is_covered && self.step_would_matter(view, h)) {
            return Ok(is_covered);
        }
        // The fine side of a step may reach into the box, as the domain does into one outside it.
        if let Some(corner) = self.first_within(corners(bounds), *least / (1.0 + LEAST_STEP))?
            && clearance <= self.gap * (corner.h + 2.0 * change)
        {
            *least = 0.0;
            return Ok(self.settle_by(corner, view));
        }
        if clearance > self.gap * finest.h
            || SCALE_RATIO * finest.h < self.block.h
            || !has_step(&self.problem, [finest, point], STEP_SHARE * (h - finest.h))?
        {
            return Ok(true);
        }
        // A point is on the fine side if its h is nearer to that of the fine node.
        let border =
            Border { towards: finest, resolution: 0.2 * finest.h, ceiling: 0.5 * (h + finest.h) };
        self.settle_beside(border, view)
    }

    /// Whether a step down from `h` to the spacing of the finest node nearby is possible, and would uncover the box.
    fn step_would_matter(&self, BoxView { finest, farthest, .. }: BoxView<D>, h: f64) -> bool {
        self.may_step && farthest > self.gap * finest.h && h > (1.0 + LEAST_STEP) * finest.h
    }

    /// Like [`Self::settle_inside`], for a box with its centre outside, which the domain may yet reach into. `continued` is
    /// the spacing there, if that counts.
    fn settle_outside(&mut self, view: BoxView<D>, continued: Option<f64>) -> Result<bool, Error> {
        let BoxView { bounds, radius, node, finest, farthest, clearance, .. } = view;
        let h = continued.unwrap_or(node.h).max(node.h / SCALE_RATIO);
        let change = self.block.slope * radius;
        if clearance > self.gap * (h + change)
            || continued.is_some_and(|h| farthest <= self.gap * (h - change).min(finest.h))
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
    fn settle_beside(&mut self, border: Border<D>, view: BoxView<D>) -> Result<bool, Error> {
        let BoxView { bounds, centre, radius, finest, .. } = view;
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
            point = self.first_within(probes(finest), 0.5 * (point.h + finest.h))?.unwrap_or(point);
        }
        Ok(self.settle_by(point, view))
    }

    /// The first of `positions` that is in the domain, with a spacing of at most `ceiling`.
    fn first_within(
        &self,
        positions: impl Iterator<Item = [f64; D]>,
        ceiling: f64,
    ) -> Result<Option<Node<D>>, Error> {
        for position in positions.filter(|&position| self.problem.domain.contains(position)) {
            let point = self.problem.node_at(position)?;
            if point.h <= ceiling {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// Whether a `point` in or beside a box is a hole, or has a spacing that shows the box covered.
    fn settle_by(&mut self, point: Node<D>, view: BoxView<D>) -> bool {
        let BoxView { centre, radius, node, farthest, .. } = view;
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
    fn is_too_small(&self, bounds: &Cuboid<D>, h: f64) -> bool {
        let share = if D > MOST_EXACT_DIMENSIONS { 0.1 * D as f64 } else { 1e-8 };
        let least =
            (share * h.max(self.block.h / SCALE_RATIO)).max(8.0 * self.problem.spacing.rounding());
        bounds.sides()[bounds.longest_axis()] <= least
    }
}
