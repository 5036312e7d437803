//! The insert into grid buckets. It descends to the node's box and appends there. If the box's page
//! is full, it lengthens the box's list or subdivides the box.

use super::{BITS, CODE_BITS, Frame, MOST_BOXES, Older, Rest, Tile, WIDTH, box_number};
use crate::index::link::{Access, Change, Link, SLOTS, View};
use crate::index::node_store::NodeStore;
use crate::util::simd::CODE_SHIFTS;

/// A box with this many nodes splits, whatever their spacings say, unless it is too small to.
const CROWD: usize = 16 * SLOTS;

impl Tile {
    /// Publishes the node `id`, whose row is written. Returns the change that did so.
    #[inline]
    pub(in crate::index) fn insert<'g, const D: usize>(
        &'g self,
        id: u32,
        frame: &Frame<D>,
        store: &NodeStore<D>,
        access: &Access<'g>,
    ) -> Change<'g, Rest> {
        Insertion::new(frame, store, id, 1).insert(&self.links, self.per_axis, access)
    }
}

/// A node on its way down to its box.
struct Insertion<'a, const D: usize> {
    frame: &'a Frame<D>,
    store: &'a NodeStore<D>,
    id: u32,
    /// How many boxes like the current one would span the frame.
    boxes: i64,
    /// The node's place in the current box.
    place: [i64; D],
}

impl<'a, const D: usize> Insertion<'a, D> {
    #[inline]
    fn new(frame: &'a Frame<D>, store: &'a NodeStore<D>, id: u32, boxes: i64) -> Self {
        let place = frame.place(store.position(id)).map(|x| x.wrapping_mul(boxes) & (WIDTH - 1));
        Self { frame, store, id, boxes, place }
    }

    #[inline]
    fn insert<'g>(
        mut self,
        links: &'g [Link<Rest>],
        per_axis: i64,
        access: &Access<'g>,
    ) -> Change<'g, Rest> {
        let mut link = &links[self.enter(per_axis)];
        loop {
            let view = link.view(access);
            let change = if view.has_room() {
                view.append(self.entry(), access)
            } else if let Some(Rest::Tile(tile)) = view.rest() {
                link = &tile.links[self.enter(tile.per_axis)];
                continue;
            } else {
                self.renew(view, access)
            };
            if let Some(change) = change {
                return change;
            }
        }
    }

    /// Moves into a box of a tile, and returns its number.
    #[inline]
    fn enter(&mut self, per_axis: i64) -> usize {
        let scaled = self.place.map(|x| x * per_axis);
        self.place = scaled.map(|x| x & (WIDTH - 1));
        self.boxes *= per_axis;
        box_number(scaled.map(|x| x >> BITS), per_axis)
    }

    #[inline]
    fn entry(&self) -> u64 {
        let codes =
            self.place.iter().zip(CODE_SHIFTS).map(|(x, shift)| ((x >> CODE_BITS) as u64) << shift);
        codes.fold(u64::from(self.id), |entry, code| entry | code)
    }

    /// Replaces a missing or full page by one that also holds this node, or else by a tile. A tile
    /// does not hold the node yet, so the result is then `None` and the caller tries again.
    fn renew<'g>(&self, view: View<'g, Rest>, access: &Access<'g>) -> Option<Change<'g, Rest>> {
        let older = match view.rest() {
            Some(Rest::Older(older)) => older.with(view.entries().iter()),
            _ => Older::default().with(view.entries().iter()),
        };
        let crowded = older.entries.len() >= CROWD;
        if crowded && self.boxes >= MOST_BOXES {
            return view.replace(Rest::Older(older.into_shared()), Some(self.entry()), access);
        }
        // Only boxes of the smallest size have shared runs, and those are never subdivided. So if
        // this box is, `entries` lists all its nodes.
        let ids = || older.entries.iter().map(|&entry| entry as u32);
        let finest = ids()
            .map(|id| self.store.h(id))
            .filter(|&h| h > 0.0)
            .fold(self.store.h(self.id), f64::min);
        let per_axis = self.frame.cuts(self.boxes, finest).max(1 + i64::from(crowded));
        if per_axis == 1 {
            let rest = if older.entries.is_empty() { Rest::Nothing } else { Rest::Older(older) };
            return view.replace(rest, Some(self.entry()), access);
        }
        let mut tile = Tile::new::<D>(per_axis);
        Link::prepare(&mut tile.links, |links, private| {
            for id in ids().filter(|&id| self.store.h(id) > 0.0) {
                Insertion::new(self.frame, self.store, id, self.boxes)
                    .insert(links, per_axis, private);
            }
        });
        view.replace(Rest::Tile(tile), None, access);
        None
    }
}
