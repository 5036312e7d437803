//! Proving a block covered, or finding holes in it, by branch and bound.
//!
//! If h has the slope L at most, then throughout a box of radius r it is at least its value at the
//! centre less L r. The box is clear if all its corners are within the promised gap, at that spacing,
//! of one node. If its centre is too far from every node, that is a hole. Otherwise it is halved. The
//! threshold for a hole lies below the promise, so every box that is small enough is one or the other.

use std::array::from_fn;
use std::iter::once;
use std::ops::Range;

use super::blocks::SteepBlock;
use super::zones;
use crate::Error;
use crate::fill::problem::Problem;
use crate::geometry::vector::{between, distance, distance_squared, lesser, norm};
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::geometry::{Ball, Cuboid, Node, Overlap};
use crate::index::{NodeStore, Reader};

/// The boxes after which a block is abandoned. Only a wide region that is within a hair of being a
/// hole takes so many.
const MOST_BOXES: usize = 1 << 23;

/// Where h is this many times finer than the zones of a block, it is left to the zones there. Between
/// any hole and its nearest node lies another, where h is no less than the node's over 2.3.
const MUCH_FINER: f64 = 4.0;

/// A step in h by less than this factor is not looked for.
const LEAST_STEP: f64 = 1.02;

/// A point is a dip if its h is less than this share of that of the nearest node.
const DIP: f64 = 0.9;

#[derive(Default)]
pub(super) struct Findings<const D: usize> {
    pub(super) holes: Vec<Node<D>>,
    /// The lowest dip that was seen beside each node.
    pub(super) dips: Vec<Node<D>>,
    pub(super) abandoned_at: Option<[f64; D]>,
}

pub(super) struct Clearing<'a, 'i, const D: usize> {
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
    /// The square of the distance to each of those from the centre of the box last sighted.
    squares: Vec<f64>,
    /// The node beside each of the dips.
    beside: Vec<[f64; D]>,
    boxes: usize,
    findings: Findings<D>,
}

/// A box, as seen from the node that is nearest to its centre.
#[derive(Clone, Copy)]
struct Sighting<const D: usize> {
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
/// A path on the near side from a hole to a node passes a point whose gap is just that to prove. So
/// boxes whose gap is wider throughout are left, and of the others those are followed that the verge is near.
#[derive(Clone, Copy)]
struct Verge<const D: usize> {
    towards: Node<D>,
    /// A box of a greater radius is halved in any case.
    resolution: f64,
    /// A point of a greater spacing is beyond the verge.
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
    zones::corners(bounds).take_while(|_| D <= MOST_EXACT_DIMENSIONS)
}

impl<'a, 'i, const D: usize> Clearing<'a, 'i, D> {
    pub(super) fn run(
        problem: Problem<'a, D>,
        reader: &'a mut Reader<'i, D>,
        block: SteepBlock<D>,
        is_maximal: bool,
    ) -> Result<Findings<D>, Error> {
        // Many points lie exactly one spacing from a node, and rounding must not make holes of them.
        let (gap, threshold) = if is_maximal { (1.0 + 5e-7, 1.0 + 1e-9) } else { (1.299, 1.2) };
        let mut clearing = Self {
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
        if clearing.problem.domain.overlap(&block.bounds) != Overlap::Outside {
            let near = clearing.list(block.bounds.centre(), block.bounds.radius() + 1.5 * block.h);
            clearing.clear(block.bounds, &near, 0.0)?;
        }
        Ok(clearing.findings)
    }

    fn list(&mut self, centre: [f64; D], radius: f64) -> Listed<D> {
        let first = self.nodes.len();
        for id in self.reader.within(centre, radius) {
            self.nodes.push(self.store.node(id));
        }
        Listed { places: first..self.nodes.len(), ball: Ball::new(centre, radius) }
    }

    /// Lists those of the nodes last sighted, at these `places`, that are within `reach` of the box's centre.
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

    /// Clears `bounds`, given the nodes `near` it, and that h is at least `least` throughout.
    fn clear(&mut self, bounds: Cuboid<D>, near: &Listed<D>, least: f64) -> Result<(), Error> {
        if self.boxes.is_multiple_of(4096) {
            self.problem.monitor.check()?;
        }
        self.boxes += 1;
        if self.boxes > MOST_BOXES {
            self.findings.abandoned_at.get_or_insert(bounds.centre());
            return Ok(());
        }
        let (first, mut near) = (self.nodes.len(), near.clone());
        let mut sighting = self.sight(&bounds, &near);
        let Sighting { centre, radius, node, finest, farthest, .. } = sighting;
        let mut least = least.max(node.h - self.block.slope * farthest);
        let is_clear = farthest <= self.gap * least;
        if (is_clear && !(self.may_step && farthest > self.gap * finest.h))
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
                .filter(|h| is_inside || (h - node.h).abs() <= sighting.distance.min(8.0 * node.h)),
        };
        let needed = self.gap * h.unwrap_or(node.h);
        if near.ball.radius - distance(centre, near.ball.centre) < needed.min(sighting.distance) {
            near = self.list(centre, radius + 1.25 * needed);
            sighting = self.sight(&bounds, &near);
        }
        let is_settled = match h {
            Some(h) if is_inside => self.settle_inside(sighting, h, &mut least)?,
            _ => self.settle_outside(sighting, h)?,
        };
        if !is_settled && !self.is_too_small(&bounds, least) {
            near.places = self.list_again(near.places, sighting.distance + 2.0 * radius);
            for half in bounds.halves(bounds.longest_axis()) {
                self.clear(half, &near, least)?;
            }
        }
        self.nodes.truncate(first);
        Ok(())
    }

    fn sight(&mut self, bounds: &Cuboid<D>, near: &Listed<D>) -> Sighting<D> {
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
        Sighting { bounds: *bounds, centre, radius, node, finest, distance, farthest, clearance }
    }

    /// Whether a box is clear or a hole, if its centre is in the domain and has the spacing `h`. It may
    /// improve `least`.
    fn settle_inside(
        &mut self,
        sighting: Sighting<D>,
        h: f64,
        least: &mut f64,
    ) -> Result<bool, Error> {
        let Sighting { bounds, centre, radius, node, finest, distance, farthest, clearance } =
            sighting;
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
        if MUCH_FINER * (h + change) < self.block.h {
            return Ok(true);
        }
        let is_clear = farthest <= self.gap * *least;
        if !(is_clear
            && self.may_step
            && farthest > self.gap * finest.h
            && h > LEAST_STEP * finest.h)
        {
            return Ok(is_clear);
        }
        // The fine side of a step may reach into the box, as the domain does into one outside it.
        if let Some(corner) = self.first_within(corners(bounds), *least / LEAST_STEP)?
            && clearance <= self.gap * (corner.h + 2.0 * change)
        {
            *least = 0.0;
            return Ok(self.settle_by(corner, sighting));
        }
        if clearance > self.gap * finest.h
            || MUCH_FINER * finest.h < self.block.h
            || !self.steps_between(finest, point)?
        {
            return Ok(true);
        }
        let verge =
            Verge { towards: finest, resolution: 0.2 * finest.h, ceiling: 0.5 * (h + finest.h) };
        self.settle_beside(verge, sighting)
    }

    /// Whether most of the change in h from `fine` to `coarse` falls in one short stretch.
    fn steps_between(&self, mut fine: Node<D>, mut coarse: Node<D>) -> Result<bool, Error> {
        let rise = coarse.h - fine.h;
        for _ in 0..4 {
            let position = between(fine.position, coarse.position, 0.5);
            if !self.problem.domain.contains(position) {
                return Ok(true);
            }
            let middle = self.problem.node_at(position)?;
            *if 2.0 * middle.h < fine.h + coarse.h { &mut fine } else { &mut coarse } = middle;
            if coarse.h - fine.h < 0.6 * rise {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same for a box with its centre outside, which the domain may yet reach into. `continued` is
    /// the spacing there, if that counts.
    fn settle_outside(
        &mut self,
        sighting: Sighting<D>,
        continued: Option<f64>,
    ) -> Result<bool, Error> {
        let Sighting { bounds, radius, node, finest, farthest, clearance, .. } = sighting;
        let h = continued.unwrap_or(node.h).max(node.h / MUCH_FINER);
        let change = self.block.slope * radius;
        if clearance > self.gap * (h + change)
            || continued.is_some_and(|h| farthest <= self.gap * (h - change).min(finest.h))
            || self.problem.domain.overlap(&bounds) == Overlap::Outside
        {
            return Ok(true);
        }
        // Where h is level, corners of the domain are the business of the search around nodes.
        let is_level = continued.is_some_and(|h| (h - node.h).abs() < 0.05 * node.h);
        let share = if is_level { 0.3 } else { f64::min(0.3, 0.025 * 2_f64.powi(D as i32 - 1)) };
        self.settle_beside(
            Verge { towards: node, resolution: share * h, ceiling: f64::INFINITY },
            sighting,
        )
    }

    /// Whether a box beyond a `verge` is settled: that does not reach into it, or a point just within
    /// settles it. A flat verge reaches in at a corner, and a pointed one from the direction of the node.
    fn settle_beside(&mut self, verge: Verge<D>, sighting: Sighting<D>) -> Result<bool, Error> {
        let Sighting { bounds, centre, radius, finest, farthest, .. } = sighting;
        if radius > verge.resolution {
            return Ok(false);
        }
        let probes = |towards: Node<D>| {
            let share = radius / distance(centre, towards.position);
            let inward =
                |radii: f64| once(between(centre, towards.position, (radii * share).min(1.0)));
            inward(3.0).chain(corners(bounds)).chain(inward(6.0))
        };
        let Some(mut point) = self.first_within(probes(verge.towards), verge.ceiling)? else {
            return Ok(true);
        };
        // Where a step meets the boundary, both of its sides may reach in.
        if self.may_step && farthest > self.gap * finest.h && point.h > LEAST_STEP * finest.h {
            point = self.first_within(probes(finest), 0.5 * (point.h + finest.h))?.unwrap_or(point);
        }
        Ok(self.settle_by(point, sighting))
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

    /// Whether a `point` in or beside a box is a hole, or has a spacing that shows the box clear.
    fn settle_by(&mut self, point: Node<D>, sighting: Sighting<D>) -> bool {
        let Sighting { centre, radius, node, farthest, .. } = sighting;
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

    /// Whether `point` is so near a recent hole that a node there will cover it. The block is cleared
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

    /// Whether halving has to end. In many dimensions a proof would take too many boxes, so there
    /// they only probe.
    fn is_too_small(&self, bounds: &Cuboid<D>, h: f64) -> bool {
        let share = if D > MOST_EXACT_DIMENSIONS { 0.1 * D as f64 } else { 1e-8 };
        let least =
            (share * h.max(self.block.h / MUCH_FINER)).max(8.0 * self.problem.spacing.rounding());
        bounds.sides()[bounds.longest_axis()] <= least
    }
}
