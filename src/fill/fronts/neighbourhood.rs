//! The short list of nodes that one expansion tests its candidates against.
//!
//! Arithmetic in 16 bits settles nearly all candidates, sixteen at a time, by their [closeness](Blocker) to those
//! nodes. A call that is too close for it is made again in double precision.

use std::array::{from_fn, from_mut, from_ref};

use super::kernel::MOST_GROWTH;
use crate::fill::candidates::{Rotation, Spheres, WIDE};
use crate::geometry::vector::greater;
use crate::geometry::{Ball, Domain, Node, Period};
use crate::index::{Found, NodeStore, TILE_DIMENSIONS};
use crate::util::simd::{Blocker, FAN, LANES, Lanes, QUAD, rounded};

/// The step in units, unless a tile has chosen those.
const STEP: f64 = 4096.0;

/// The list of blockers only ever grows, and is overwritten in place, which is far cheaper than pushing.
pub(super) struct Neighbourhood<const D: usize> {
    period: Period<D>,
    centre: [f64; D],
    /// The units in a length of one, and the step in those.
    scale: f64,
    step: f64,
    /// The most by which a closeness is wrong, through all rounding, or differs from one that is measured by the
    /// parent's spacing and not by the step.
    slack: i16,
    /// How many blockers are in use. Any beyond them, to the next multiple of four, block nothing.
    len: usize,
    blockers: Vec<[Blocker<D>; LANES]>,
    /// The children so far. The first `listed` of them are among the blockers.
    children: Vec<Node<D>>,
    listed: usize,
    /// That of the closest blocker, for each direction of the sector last tested.
    closeness: [[i16; FAN]; WIDE],
    /// A bit for each sector of a dense sphere, all clear between calls.
    is_open: Vec<u64>,
}

impl<const D: usize> Neighbourhood<D> {
    pub(super) fn new(period: Period<D>) -> Self {
        Self {
            period,
            centre: [0.0; D],
            scale: 0.0,
            step: 0.0,
            slack: 0,
            len: 0,
            blockers: Vec::new(),
            children: Vec::new(),
            listed: 0,
            is_open: Vec::new(),
            closeness: [[0; FAN]; WIDE],
        }
    }

    /// Starts anew with the nodes that were `found` around the `parent` with this `id`. Its candidates lie `blur`
    /// beyond its spacing, and rounding moves them by no more than that.
    #[inline(always)]
    pub(super) fn load(
        &mut self,
        found: Found<'_>,
        id: u32,
        parent: Node<D>,
        blur: f64,
        store: &NodeStore<D>,
        lanes: Lanes,
    ) {
        self.children.clear();
        (self.centre, self.listed) = (parent.position, 0);
        if const { D <= TILE_DIMENSIONS }
            && let Found::InTile(found, scale) = found
        {
            (self.scale, self.step) = (scale, (parent.h + blur) * scale);
            // In 2-D, a loop whose length seldom changes is cheaper than one that ends as soon as it can.
            self.set_len(found.len.max(if D == 2 { 3 * QUAD } else { 0 }));
            lanes.make_blockers(
                found,
                id,
                0.5 / self.step,
                &mut self.blockers[..self.len.div_ceil(LANES)],
            );
        } else {
            (self.scale, self.step) = (STEP / (parent.h + blur), STEP);
            // No node farther than this blocks a candidate, or conflicts with a child that the query covers.
            let ball = Ball::new(parent.position, (2.0 + MOST_GROWTH) * (parent.h + 2.0 * blur));
            if self.period.crosses(ball) {
                self.load_images(found.ids(), id, ball, store);
            } else {
                self.load_exact(found.ids(), id, store);
            }
        }
        self.slack = 2 * D as i16 + 3 + rounded(2.0 * blur * self.scale) as i16;
    }

    #[inline(always)]
    fn load_exact(&mut self, ids: &[u32], parent: u32, store: &NodeStore<D>) {
        self.set_len(ids.len());
        let (position, centre, scale) = (store.positions(), self.centre, self.scale);
        let (blockers, rest) = self.blockers.as_flattened_mut().split_at_mut(ids.len());
        for (blocker, &id) in blockers.iter_mut().zip(ids) {
            let position = position(id);
            let near =
                Blocker::at(from_fn(|axis| (position[axis] - centre[axis]) * scale), 0.5 / STEP);
            *blocker = if id == parent { Blocker::NONE } else { near };
        }
        rest[..QUAD].fill(Blocker::NONE);
    }

    /// The same for their images in `ball`. Those of the parent are too far to matter.
    #[inline(never)]
    fn load_images(&mut self, ids: &[u32], parent: u32, ball: Ball<D>, store: &NodeStore<D>) {
        self.set_len(0);
        self.blockers[0].fill(Blocker::NONE);
        for &id in ids.iter().filter(|&&id| id != parent) {
            for image in self.period.images(store.position(id), &ball.bounds()) {
                if ball.contains(image) {
                    self.add_blocker(image);
                }
            }
        }
    }

    #[inline(always)]
    fn add_blocker(&mut self, position: [f64; D]) {
        let offset = from_fn(|axis| (position[axis] - self.centre[axis]) * self.scale);
        self.set_len(self.len + 1);
        let added = &mut self.blockers.as_flattened_mut()[self.len - 1..][..QUAD];
        added.fill(Blocker::NONE);
        added[0] = Blocker::at(offset, 0.5 / self.step);
    }

    #[inline(always)]
    fn set_len(&mut self, len: usize) {
        self.len = len;
        if len + QUAD > LANES * self.blockers.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.blockers.resize(self.len / QUAD + 2, [Blocker::NONE; LANES]);
    }

    #[inline(always)]
    pub(super) fn add_child(&mut self, child: Node<D>) {
        self.children.push(child);
    }

    /// Makes blockers of all children so far, for a further sector or rotation.
    #[inline(always)]
    pub(super) fn list_children(&mut self) {
        while let Some(child) = self.children.get(self.listed) {
            self.add_blocker(child.position);
            self.listed += 1;
        }
    }

    /// The numbers of the sectors that may have a free direction, in ascending order.
    ///
    /// The patches of a dense sphere only find those sectors. Trying the candidates patch by patch would pack the
    /// nodes less closely.
    #[inline(always)]
    pub(super) fn open_sectors(
        &mut self,
        spheres: &Spheres<D>,
        rotation: &Rotation<D>,
        lanes: Lanes,
        open: &mut Vec<usize>,
    ) {
        open.clear();
        if !spheres.is_dense() {
            return open.extend(0..spheres.sectors.len());
        }
        self.is_open.resize(spheres.sectors.len().div_ceil(64), 0);
        // A node blocks a cap of directions, and so each patch whose centre lies in a cap that is narrower by the
        // patch's radius r. That is so if the closeness to the centre over cos r exceeds tan r steps.
        let (blockers, doubled) = (
            &self.blockers.as_flattened().as_chunks().0[..self.len.div_ceil(QUAD)],
            rounded(2.0 * self.step),
        );
        for (group, (centres, tangents)) in
            rotation.centres.iter().zip(&spheres.tangents).enumerate()
        {
            let limit =
                |tangent: i16| ((i32::from(tangent) * doubled) >> 15) as i16 + 2 * self.slack;
            let limits = from_fn(|fan| from_fn(|lane| limit(tangents[fan][lane])));
            let mut unblocked = lanes.free(centres, blockers, &limits, &mut self.closeness);
            while unblocked != 0 {
                let patch = group * WIDE * FAN + unblocked.trailing_zeros() as usize;
                unblocked &= unblocked - 1;
                let Some(sectors) = spheres.patches.get(patch) else { break };
                let (fan, closeness) =
                    (from_ref(&rotation.patches[patch]), from_mut(&mut self.closeness[0]));
                let mut free = lanes.free(fan, blockers, &[[self.slack; FAN]], closeness);
                while let Some(&sector) = sectors.get(free.trailing_zeros() as usize) {
                    self.is_open[sector / 64] |= 1 << (sector % 64);
                    free &= free - 1;
                }
            }
        }
        for (word, bits) in self.is_open.iter_mut().enumerate() {
            while *bits != 0 {
                open.push(64 * word + bits.trailing_zeros() as usize);
                *bits &= *bits - 1;
            }
        }
    }

    /// A bit for each direction of the sector with this `number` that is not surely blocked, and perhaps higher ones.
    #[inline(always)]
    pub(super) fn free(
        &mut self,
        rotation: &Rotation<D>,
        number: usize,
        is_dense: bool,
        lanes: Lanes,
    ) -> u64 {
        let blockers = &self.blockers.as_flattened().as_chunks().0[..self.len.div_ceil(QUAD)];
        if const { D <= 2 } || (const { D == 3 } && is_dense) {
            let (fan, closeness) =
                (from_ref(&rotation.fans[number]), from_mut(&mut self.closeness[0]));
            lanes.free(fan, blockers, &[[self.slack; FAN]], closeness)
        } else {
            lanes.free(
                &rotation.fans.as_chunks().0[number],
                blockers,
                &[[self.slack; FAN]; WIDE],
                &mut self.closeness,
            )
        }
    }

    /// Whether the candidate with this `number` in the sector last tested is surely a step or more from every blocker.
    #[inline(always)]
    pub(super) fn is_clear(&self, number: usize) -> bool {
        self.closeness.as_flattened()[number] < -self.slack
    }

    /// The same for any distance of at most `ratio` steps, and at most 1.25.
    #[inline(always)]
    pub(super) fn is_clear_by(&self, number: usize, ratio: f64) -> bool {
        f64::from(i32::from(self.closeness.as_flattened()[number]) + 2 * i32::from(self.slack))
            < 0.5 * self.step * (1.0 - ratio * ratio)
    }

    /// The children that are not among the blockers.
    #[inline(always)]
    pub(super) fn newest_children(&self) -> &[Node<D>] {
        &self.children[self.listed..]
    }

    /// The children, and the nodes that were `found` before them.
    #[inline(always)]
    fn nodes(&self, found: Found<'_>, store: &NodeStore<D>) -> impl Iterator<Item = Node<D>> {
        found.ids().iter().map(|&id| store.node(id)).chain(self.children.iter().copied())
    }

    /// Whether any node passes the `test`, by its image that is nearest to `point`.
    #[inline(never)]
    pub(super) fn any(
        &self,
        point: [f64; D],
        found: Found<'_>,
        store: &NodeStore<D>,
        test: impl Fn(&Node<D>) -> bool,
    ) -> bool {
        self.nodes(found, store)
            .fold(false, |any, other| any | test(&self.period.nearest_node(other, point)))
    }

    /// The greatest share by which the spacing of a node within `reach` of `node` differs from its own.
    pub(super) fn variation(
        &self,
        node: Node<D>,
        reach: f64,
        found: Found<'_>,
        store: &NodeStore<D>,
    ) -> f64 {
        let difference = |other: Node<D>| {
            let is_near =
                self.period.distance_squared(other.position, node.position) <= reach * reach;
            f64::from_bits((other.h - node.h).abs().to_bits() * u64::from(is_near))
        };
        self.nodes(found, store).map(difference).fold(0.0, greater) / node.h
    }

    /// Whether every other node within `reach` of `node` that was `found` has a greater spacing.
    pub(super) fn are_all_coarser(
        &self,
        node: Node<D>,
        reach: f64,
        found: Found<'_>,
        store: &NodeStore<D>,
    ) -> bool {
        let is_as_fine = |&id: &u32| {
            let squared = self.period.distance_squared(store.position(id), node.position);
            (squared > 0.0) & (squared <= reach * reach) & (store.h(id) <= node.h)
        };
        !found.ids().iter().any(is_as_fine)
    }
}
