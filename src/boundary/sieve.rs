//! The nodes so far, and whether there is room for one more.

use std::ops::Range;

use super::context::Context;
use super::interface::Interfaces;
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::{distance, distance_squared, dot, lesser, norm};
use crate::index::{Buckets, ConcurrentIndex};

/// The least distance between any two boundary nodes, in spacings, with a margin for rounding.
const LEAST: f64 = 0.505;

/// Boundary nodes that are asked to be closer than this many spacings could not keep [`LEAST`].
pub(super) const LEAST_FACTOR: f64 = 0.53;

/// The index starts with room for this many nodes, and is rebuilt this many times larger when full.
const FIRST_CAPACITY: usize = 1 << 13;
const GROWTH: usize = 8;

/// The group of a node that the user has pinned.
const PINNED: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct BoundaryNode<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) h: f64,
    pub(super) normal: [f64; D],
    pub(super) group: u32,
}

/// The distances that a new node keeps, as shares of the smaller spacing of a pair.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// Two nodes are alike if the cosine between their normals is above this.
    pub(super) alike: f64,
    pub(super) from_alike: f64,
    pub(super) from_others: f64,
}

impl Room {
    pub(super) const CORNER: Self = Self { alike: 1.0, from_alike: LEAST, from_others: LEAST };
    /// Even spreading keeps the nodes of one curve apart. This keeps out a second, coincident curve.
    pub(super) const CURVE: Self = Self { alike: 0.9, from_alike: 0.65, from_others: LEAST };
    /// Nodes may be closer across a thin wall, so that both its sides get them.
    pub(super) const FACE: Self = Self { alike: -0.3, from_alike: 0.9, from_others: LEAST };
}

/// What a [`Room`] must leave besides, in the spacings of the sieve.
#[derive(Clone)]
struct Floor {
    /// From any node, and from a pinned one.
    from_all: f64,
    from_pinned: f64,
    /// No node is in the way from farther than this.
    reach: f64,
    /// The groups of the surface that is being covered. Two regions have opposite normals on their
    /// interface and share its nodes, so the nodes of other surfaces all count as alike.
    own: Range<u32>,
}

impl Floor {
    #[inline]
    fn is_taken<const D: usize>(
        &self,
        room: Room,
        new: &BoundaryNode<D>,
        old: &BoundaryNode<D>,
    ) -> bool {
        let (squared, h) = (distance_squared(new.point, old.point), new.h.min(old.h));
        squared < (self.reach * h).powi(2) && {
            let is_alike =
                dot(new.normal, old.normal) > room.alike || !self.own.contains(&old.group);
            let share = match (old.group, is_alike) {
                (PINNED, _) => self.from_pinned,
                (_, true) => room.from_alike.max(self.from_all),
                (_, false) => room.from_others.max(self.from_all),
            };
            squared < (share * h).powi(2)
        }
    }
}

/// A set of nodes that answers runs of nearby questions from one short list.
pub(super) struct Sieve<'a, const D: usize> {
    context: &'a Context<'a, D>,
    nodes: Vec<BoundaryNode<D>>,
    pinned: usize,
    floor: Floor,
    /// Of the surfaces after the first, only nodes on these are taken.
    interfaces: Option<&'a Interfaces<'a, D>>,
    /// It holds each node at the nearest point of `frame`, which brings no two farther apart.
    index: ConcurrentIndex<D>,
    frame: Cuboid<D>,
    capacity: usize,
    /// Every node within `radius` of `centre`, with the one last in the way at the end.
    near: Vec<BoundaryNode<D>>,
    centre: [f64; D],
    radius: f64,
    /// If it serves one district: the bounds of that, and the offers that it has left for the seams.
    district: Option<Cuboid<D>>,
    seam: Vec<BoundaryNode<D>>,
}

impl<'a, const D: usize> Sieve<'a, D> {
    pub(super) fn new(context: &'a Context<'a, D>) -> Result<Self, Error> {
        let (frame, capacity) = (context.bounds, FIRST_CAPACITY);
        let index = ConcurrentIndex::new(frame, Buckets::Grid, capacity)?;
        let (nodes, near) = (Vec::new(), Vec::new());
        Ok(Self {
            context,
            nodes,
            pinned: 0,
            floor: Floor { from_all: 0.0, from_pinned: 1.0, reach: 1.0, own: 0..PINNED },
            interfaces: None,
            index,
            frame,
            capacity,
            near,
            centre: frame.lo,
            radius: 0.0,
            district: None,
            seam: Vec::new(),
        })
    }

    /// A sieve that keeps the promise of separation for nodes with at least `factor` times the spacing.
    pub(super) fn at_factor(
        context: &'a Context<'a, D>,
        factor: f64,
        interfaces: Option<&'a Interfaces<'a, D>>,
    ) -> Result<Self, Error> {
        let whole = 1.0 / factor;
        let floor = Floor {
            from_all: LEAST * whole,
            from_pinned: whole,
            reach: whole.max(1.0),
            own: 0..PINNED,
        };
        Ok(Self { floor, interfaces, ..Self::new(context)? })
    }

    /// A sieve for the district within `bounds`, in which the nodes so far are pinned.
    pub(super) fn of_district(&self, bounds: Cuboid<D>) -> Result<Self, Error> {
        let (floor, interfaces, district) = (self.floor.clone(), self.interfaces, Some(bounds));
        let mut sieve = Self { floor, interfaces, district, ..Self::new(self.context)? };
        for &node in &self.nodes {
            if sieve.depth(node.point) > -self.floor.reach * node.h {
                sieve.add(node)?;
            }
        }
        sieve.pinned = sieve.nodes.len();
        Ok(sieve)
    }

    pub(super) fn district(&self) -> Option<Cuboid<D>> {
        self.district
    }

    /// How far `point` is from the nearest side of the district, which is negative beyond it.
    #[inline]
    pub(super) fn depth(&self, point: [f64; D]) -> f64 {
        let Some(Cuboid { lo, hi }) = self.district else { return f64::INFINITY };
        let sides = (0..D).flat_map(|axis| [point[axis] - lo[axis], hi[axis] - point[axis]]);
        sides.fold(f64::INFINITY, lesser)
    }

    /// Goes on with the surface that has these `groups`.
    pub(super) fn turn_to(&mut self, groups: &Range<u32>) {
        self.floor.own = groups.clone();
    }

    /// The least distance between two nodes, in spacings.
    pub(super) fn least_distance(&self) -> f64 {
        self.floor.from_all
    }

    /// Makes all nodes keep a whole spacing from `point`. Call it before any is added.
    pub(super) fn pin(&mut self, point: [f64; D]) -> Result<(), Error> {
        let h = self.context.spacing.at(point).unwrap_or_else(|_| norm(self.frame.sides()));
        self.pinned += 1;
        self.add(BoundaryNode { point, h, normal: [0.0; D], group: PINNED })
    }

    /// Prepares for questions that look no farther than `radius` from `centre`.
    pub(super) fn focus(&mut self, centre: [f64; D], radius: f64) {
        if !self.has_in_focus(centre, radius) {
            self.gather(centre, radius);
        }
    }

    #[inline]
    fn has_in_focus(&self, centre: [f64; D], radius: f64) -> bool {
        let spare = self.radius - radius;
        (0.0..8.0 * radius).contains(&spare)
            && distance_squared(centre, self.centre) <= spare * spare
    }

    fn gather(&mut self, centre: [f64; D], radius: f64) {
        self.near.clear();
        let (near, nodes) = (&mut self.near, &self.nodes);
        self.index.for_each_within(self.frame.clamp(centre), radius, |id, _| near.push(nodes[id]));
        (self.centre, self.radius) = (centre, radius);
    }

    /// The nodes within `radius` of `centre`, and some beyond, in no fixed order.
    pub(super) fn around(&mut self, centre: [f64; D], radius: f64) -> &[BoundaryNode<D>] {
        if !self.has_in_focus(centre, radius) {
            self.gather(centre, radius * if D <= 3 { 2.5 } else { 1.5 });
        }
        &self.near
    }

    #[inline]
    pub(super) fn has_room(&mut self, node: &BoundaryNode<D>, room: Room) -> bool {
        if self.near.last().is_some_and(|last| self.floor.is_taken(room, node, last)) {
            return false;
        }
        self.around(node.point, self.floor.reach * node.h);
        let is_taken = |old| self.floor.is_taken(room, node, old);
        let Some(in_the_way) = self.near.iter().rposition(is_taken) else {
            return true;
        };
        self.near[in_the_way..].rotate_left(1);
        false
    }

    /// Adds `node` if there is room for it, and tells whether there was.
    pub(super) fn offer(&mut self, node: BoundaryNode<D>, room: Room) -> Result<bool, Error> {
        let interfaces = self.interfaces.filter(|_| self.floor.own.start > 0);
        if !self.has_room(&node, room) || interfaces.is_some_and(|all| !all.pass_through(&node)) {
            return Ok(false);
        }
        if self.depth(node.point) < 0.5 * self.floor.reach * node.h {
            self.seam.push(node);
            return Ok(false);
        }
        self.accept(node).map(|()| true)
    }

    /// Adds a `node` that is known to have room, unless there are too many.
    pub(super) fn accept(&mut self, node: BoundaryNode<D>) -> Result<(), Error> {
        let limit = self.context.settings.max_nodes;
        if self.nodes().len() >= limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
        self.add(node)
    }

    pub(super) fn add(&mut self, node: BoundaryNode<D>) -> Result<(), Error> {
        let mut first_new = self.nodes.len();
        if first_new == self.capacity {
            self.capacity *= GROWTH;
            self.index = ConcurrentIndex::new(self.frame, Buckets::Grid, self.capacity)?;
            first_new = 0;
        }
        self.nodes.push(node);
        for node in &self.nodes[first_new..] {
            self.index.insert(self.frame.clamp(node.point), node.h)?;
        }
        if distance(node.point, self.centre) <= self.radius {
            self.near.push(node);
        }
        Ok(())
    }

    /// The nodes that are not pinned, in the order in which they came.
    pub(super) fn nodes(&self) -> &[BoundaryNode<D>] {
        &self.nodes[self.pinned..]
    }

    pub(super) fn into_nodes(mut self) -> Vec<BoundaryNode<D>> {
        self.nodes.drain(..self.pinned);
        self.nodes
    }

    /// The nodes that a district has placed, and those that it has left for the seams.
    pub(super) fn into_parts(mut self) -> [Vec<BoundaryNode<D>>; 2] {
        let seam = std::mem::take(&mut self.seam);
        [self.into_nodes(), seam]
    }
}
