//! Keeping a worker's tile up to date with the cells that it was copied from.
//!
//! Before a worker first reads the buckets of a cell, it notes the end of the cell's journal, and from then on
//! *watches* the cell. A node enters its bucket before the journal. So whatever the worker has not found in the buckets
//! lies beyond its cursor, and it *catches up* by reading on from there.

use std::ops::Range;

use super::Guard;
use crate::geometry::Ball;
use crate::index::journal::{Cursor, Overtaken};
use crate::index::tile::{MOST_DIMENSIONS, Place};

/// The tile is dropped when it depends on more cells than this.
pub(super) const MOST_WATCHES: usize = 64;

pub(super) struct Watch {
    cell: u32,
    cursor: Cursor,
}

/// The bit by which the tile knows the cell of the watch with this `number`. Several may share one.
fn source(number: usize) -> u64 {
    1 << (number % 64)
}

impl<const D: usize> Guard<'_, D> {
    /// The number of the watch on `cell`, and whether that is new. The caller holds the cell's lock, if it has one.
    fn watch(&mut self, cell: u32) -> (usize, bool) {
        let watches = &mut self.own.watches;
        if let Some(number) = watches.iter().position(|watch| watch.cell == cell) {
            return (number, false);
        }
        let Some(journal) = self.protocol.journal(cell) else { return (0, false) };
        watches.push(Watch { cell, cursor: journal.end(&self.access) });
        (watches.len() - 1, true)
    }

    /// Makes the batch depend on `cell`, and brings the tile up to date with it, once in each batch. The batch's nodes
    /// so far are too far from that cell to conflict with its news. The caller holds the cell's lock, if it has one.
    #[inline]
    pub(super) fn reach(&mut self, cell: u32) {
        if self.protocol.journal(cell).is_some()
            && let Err(place) = self.own.reached.binary_search(&cell)
        {
            self.own.reached.insert(place, cell);
            let _ = self.catch_up(cell, &[]);
            self.own.news.clear();
        }
    }

    /// [Reaches](Self::reach) each cell of the last query.
    #[inline(never)]
    pub(super) fn reach_all(&mut self) {
        for number in 0..self.own.cells.len() {
            let cell = self.own.cells[number];
            if !self.own.reached.contains(&cell) {
                let _lock = self.read_lock(cell);
                self.reach(cell);
            }
        }
    }

    /// Adds to `news` and to the tile what the journal of `cell` has gained, apart from the worker's `own` runs. If
    /// that is no longer known, the tile drops the boxes of the cell. The caller holds the cell's lock, if it has one.
    pub(super) fn catch_up(&mut self, cell: u32, own: &[Range<u32>]) -> Result<(), Overtaken> {
        let (Some(journal), (number, false)) = (self.protocol.journal(cell), self.watch(cell))
        else {
            return Ok(());
        };
        let (store, turn, private) = (&self.index.store, self.state.turn, &mut *self.own);
        let outcome = journal.read(&mut private.watches[number].cursor, &self.access, |rows| {
            for id in if own.contains(&rows) { 0..0 } else { rows } {
                let node = store.node(id);
                private.news.push(node);
                if const { D <= MOST_DIMENSIONS } {
                    private.tile.each_spot(node.position, |tile, spot| {
                        let Some(place) = spot else { return };
                        if turn.is_some_and(|turn| turn.hides(store.turn(id))) {
                            tile.contest(place);
                        } else if tile.find(id, place).is_none() {
                            // A box that was loaded after the node entered its bucket has it already.
                            tile.add(id, place);
                        }
                    });
                }
            }
        });
        if outcome.is_err() {
            private.tile.forget(source(number));
            private.has_uncopied = true;
        }
        outcome
    }

    /// Copies the box `at` from the buckets into the tile, for the last query, which is around `centre`.
    #[inline(never)]
    pub(super) fn load(&mut self, at: Place<D>, centre: [f64; D]) {
        let (index, store, (middle, half_width)) =
            (self.index, &self.index.store, self.own.tile.extent(at));
        let period = index.cells.period();
        let ball = Ball::new(period.wrap(middle), (D as f64).sqrt() * half_width);
        let mut location = self.location.moved(period.distance_squared(middle, centre).sqrt());
        index.cells.near(ball, &mut location, &mut self.own.sources);
        self.own.found.clear();
        let mut sources = 0;
        for number in 0..self.own.sources.len() {
            let cell = self.own.sources[number];
            let _lock = self.read_lock(cell);
            sources |= source(self.watch(cell).0);
            index.gather(cell, ball, half_width, &self.access, &mut self.own.found);
        }
        let private = &mut *self.own;
        index.leave_out_erased(&mut private.found);
        private.has_uncopied |= private.tile.make_room();
        if private.has_uncopied {
            private.found.extend(private.pending.iter().map(|pending| pending.id));
        }
        let turn = self.state.turn;
        let is_hidden = |id: u32| turn.is_some_and(|turn| turn.hides(store.turn(id)));
        let position = store.positions();
        if period.crosses(Ball::new(middle, half_width)) {
            private.tile.load(
                at,
                sources,
                &private.found,
                |id| period.nearest(position(id), middle),
                is_hidden,
            );
        } else {
            private.tile.load(at, sources, &private.found, position, is_hidden);
        }
    }
}
