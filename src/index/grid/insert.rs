//! The insert into grid buckets. It descends to the node's box and appends there. If the box's page
//! is full, it lengthens the box's list or subdivides the box.

use super::{BITS, CODE_BITS, Frame, Grid, MOST_BOXES, Older, Rest, WIDTH, box_number};
use crate::geometry::Node;
use crate::index::link::{Access, Link, SLOTS, View};
use crate::index::node_store::NodeStore;
use crate::util::simd::CODE_SHIFTS;

/// A box with this many nodes splits, whatever their spacings say, unless it is too small to.
const CROWD: usize = 16 * SLOTS;

impl Grid {
    /// Publishes the `node` with the number `id`, whose position is in the `store`.
    #[inline]
    pub(in crate::index) fn insert<const D: usize>(
        &self,
        id: u32,
        node: Node<D>,
        frame: &Frame<D>,
        store: &NodeStore<D>,
        access: &Access<'_>,
    ) {
        let place = frame.place(node.position);
        Insertion { frame, store, id, h: node.h, boxes: 1, place }.insert(
            &self.links,
            self.per_axis,
            access,
        );
    }
}

/// A node on its way down to its box.
#[derive(Clone, Copy)]
struct Insertion<'a, const D: usize> {
    frame: &'a Frame<D>,
    store: &'a NodeStore<D>,
    id: u32,
    /// The spacing by which to subdivide a box that is empty or full.
    h: f64,
    /// How many boxes like the current one would span the frame.
    boxes: i64,
    /// The node's place in the current box.
    place: [i64; D],
}

impl<const D: usize> Insertion<'_, D> {
    #[inline(always)]
    fn insert<'g>(mut self, links: &'g [Link<Rest>], per_axis: i64, access: &Access<'g>) {
        let mut link = &links[self.enter(per_axis)];
        loop {
            let view = link.view(access);
            if view.has_room() {
                if view.append(self.entry(), access) {
                    return;
                }
            } else if let Some(Rest::Grid(grid)) = view.rest() {
                link = &grid.links[self.enter(grid.per_axis)];
            } else if self.renew(view, access) {
                return;
            }
        }
    }

    /// Moves into a box of a grid, and returns its number.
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

    /// Replaces a missing or full page by one that also holds this node, or else by a grid. Returns
    /// whether the node is published, which it is not by a new grid.
    #[inline(never)]
    fn renew<'g>(self, view: View<'g, Rest>, access: &Access<'g>) -> bool {
        let older = match view.rest() {
            None => Older::default(),
            Some(Rest::Older(older)) => older.with(&view.entries()),
            Some(_) => Older::default().with(&view.entries()),
        };
        let crowded = older.entries.len() >= CROWD;
        if crowded && self.boxes >= MOST_BOXES {
            return view.replace(Rest::Older(older.into_shared()), Some(self.entry()), access);
        }
        let per_axis = self.frame.cuts(self.boxes, self.h).max(1 + i64::from(crowded));
        if per_axis == 1 {
            let rest = if older.entries.is_empty() { Rest::Nothing } else { Rest::Older(older) };
            return view.replace(rest, Some(self.entry()), access);
        }
        // Only boxes of the smallest size have shared runs, and those are never subdivided. So
        // `entries` lists all the nodes of this one.
        let mut grid = Grid::new::<D>(per_axis);
        Link::prepare(&mut grid.links, |links, private| {
            for id in older.entries.iter().map(|&entry| entry as u32) {
                let in_frame = self.frame.place(self.store.position(id));
                let place = in_frame.map(|x| x.wrapping_mul(self.boxes) & (WIDTH - 1));
                Self { id, h: f64::INFINITY, place, ..self }.insert(links, per_axis, private);
            }
        });
        view.replace(Rest::Grid(grid), None, access);
        false
    }
}
