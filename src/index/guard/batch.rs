//! Publishing a worker's batch of new nodes, and how each strategy deals with conflicts.
//!
//! - **Sequential.** The nodes enter their buckets. There is no other thread, so that is all.
//! - **Locked.** The worker write-locks every cell that the batch's queries have reached, in ascending order. It
//!   *screens* the batch: it catches up with those cells, and refuses the nodes that conflict with another. The rest
//!   enter their buckets, and then the journals of their cells.
//! - **Lock-free.** The same without locks, so another batch can slip in after the screening. Therefore the worker
//!   then executes `fence(SeqCst)` and catches up again. This is the *recheck*. It records every conflict, for the
//!   post-pass to resolve. Of two racing workers, the one whose fence comes second sees the other's batch, so no
//!   conflict is missed. A turn of a reproducible fill does not screen, since that would depend on timing.

use std::mem::take;
use std::ops::Range;

use super::watch::MOST_WATCHES;
use super::{CellLock, Guard, Protocol};
use crate::geometry::vector::distance_squared;
use crate::geometry::{Ball, Cuboid, Domain, Node};
use crate::index::tile::MOST_DIMENSIONS;
use crate::sync::{Ordering, fence};

/// A batch is published once it has more nodes than its size, which grows by one each time, up to this.
pub(super) const MOST_BATCH_SIZE: usize = 64;

/// If another worker's node turns up within this many spacings of a batch, the size falls to zero. Workers that are
/// side by side then see each other's nodes after every expansion, which keeps conflicts rare.
const SIDE_BY_SIDE: f64 = 4.0;

/// A node of the batch.
pub(super) struct Pending<const D: usize> {
    pub(super) id: u32,
    pub(super) cell: u32,
    pub(super) node: Node<D>,
    /// Whether it may conflict with a node that its query did not return.
    pub(super) is_contested: bool,
}

impl<'g, const D: usize> Guard<'g, D> {
    /// Makes the nodes that were inserted since the last call visible to all threads.
    #[inline]
    pub(crate) fn publish(&mut self) {
        if !self.own.pending.is_empty() {
            self.publish_batch();
        }
        let private = &mut *self.own;
        private.reached.clear();
        private.has_uncopied = false;
        if private.watches.len() > MOST_WATCHES {
            private.tile.forget(u64::MAX);
        }
        if private.tile.is_empty() {
            private.watches.clear();
        }
    }

    #[inline(never)]
    fn publish_batch(&mut self) {
        self.own.batch_size = (self.own.batch_size + 1).min(MOST_BATCH_SIZE);
        let mut runs = take(&mut self.own.runs);
        match self.protocol {
            Protocol::Sequential => self.fill_buckets(),
            Protocol::Locked(_, locks) => self.publish_locked(locks, &mut runs),
            Protocol::LockFree(_) => self.publish_lock_free(&mut runs),
        }
        runs.clear();
        self.own.runs = runs;
        self.state.placed += self.own.pending.len();
        self.own.pending.clear();
    }

    fn publish_lock_free(&mut self, runs: &mut Vec<Range<u32>>) {
        if self.state.turn.is_none() {
            self.screen();
        }
        self.fill_buckets();
        self.announce(runs);
        // SeqCst: orders our announcements before our loads of the journals. Release and acquire alone would
        // let two threads each load before the other's store lands, and both miss the conflict.
        fence(Ordering::SeqCst);
        if !self.contest(runs) && self.state.turn.is_none() {
            return;
        }
        for number in 0..self.own.pending.len() {
            let Pending { id, node, is_contested, .. } = self.own.pending[number];
            if is_contested {
                self.find_conflicts(node);
                let others = self.own.found.iter().filter(|&&other| other != id);
                self.state.conflicts.extend(others.map(|&other| (id, other)));
            }
        }
    }

    fn publish_locked(&mut self, locks: &'g [CellLock], runs: &mut Vec<Range<u32>>) {
        let mut lock = |cell: u32| self.state.contention.write(&locks[cell as usize]);
        // Mostly there is one, and then nothing is allocated.
        let _first = lock(self.own.reached[0]);
        let _others: Vec<_> = self.own.reached[1..].iter().map(|&cell| lock(cell)).collect();
        self.screen();
        self.fill_buckets();
        self.announce(runs);
        for number in 0..self.own.reached.len() {
            let _ = self.catch_up(self.own.reached[number], runs);
        }
    }

    /// Takes out of the batch the nodes that conflict with one that another worker has published meanwhile.
    fn screen(&mut self) {
        if self.contest(&[]) {
            let mut pending = take(&mut self.own.pending);
            pending
                .retain_mut(|pending| !(take(&mut pending.is_contested) && self.refuses(pending)));
            self.own.pending = pending;
        }
    }

    fn refuses(&mut self, &Pending { id, node, .. }: &Pending<D>) -> bool {
        self.find_conflicts(node);
        if self.own.found.is_empty() {
            return false;
        }
        self.index.store.erase(id);
        if const { D <= MOST_DIMENSIONS } {
            self.own.tile.each_spot(node.position, |tile, spot| tile.remove(id, spot));
        }
        self.state.refused.push(id);
        self.refused.push(node);
        true
    }

    fn fill_buckets(&self) {
        let (buckets, store) = (&self.index.buckets, &self.index.store);
        for &Pending { id, cell, node, .. } in &self.own.pending {
            buckets.insert(cell, id, node, store, &self.access);
        }
    }

    /// Lists the batch's `runs` of rows, and appends each to the journals of its nodes' cells.
    fn announce(&self, runs: &mut Vec<Range<u32>>) {
        for run in self.own.pending.chunk_by(|a, b| a.id + 1 == b.id) {
            let rows = run[0].id..run[0].id + run.len() as u32;
            for &cell in
                self.own.reached.iter().filter(|&&cell| run.iter().any(|node| node.cell == cell))
            {
                self.protocol
                    .journal(cell)
                    .into_iter()
                    .for_each(|journal| journal.append(&rows, &self.access));
            }
            runs.push(rows);
        }
    }

    /// Catches up with the cells that the batch's queries have reached, and marks the nodes that may conflict with
    /// the news, in which the worker's `own` runs do not count. Returns whether there were any news.
    fn contest(&mut self, own: &[Range<u32>]) -> bool {
        let mut is_overtaken = false;
        for number in 0..self.own.reached.len() {
            is_overtaken |= self.catch_up(self.own.reached[number], own).is_err();
        }
        let private = &mut *self.own;
        if is_overtaken {
            private.pending.iter_mut().for_each(|pending| pending.is_contested = true);
        }
        if private.news.is_empty() {
            return is_overtaken;
        }
        let most_h = private.pending.iter().fold(0.0, |most, pending| pending.node.h.max(most));
        let positions = private.pending.iter().map(|pending| pending.node.position);
        let bounds = Cuboid::around(positions).grown(SIDE_BY_SIDE * most_h);
        let period = self.index.cells.period();
        let is_near =
            |other: &Node<D>| bounds.contains(period.nearest(other.position, bounds.centre()));
        for other in private.news.drain(..).filter(is_near) {
            for Pending { node, is_contested, .. } in &mut private.pending {
                let other = period.nearest_node(other, node.position);
                if distance_squared(node.position, other.position) < (SIDE_BY_SIDE * node.h).powi(2)
                {
                    private.batch_size = 0;
                    *is_contested |= node.conflicts_with(&other);
                }
            }
        }
        true
    }

    /// Replaces `found` by the published nodes that are too close to `node`.
    #[cold]
    fn find_conflicts(&mut self, node: Node<D>) {
        let (index, private, ball) = (self.index, &mut *self.own, Ball::new(node.position, node.h));
        private.found.clear();
        for &cell in &private.reached {
            index.gather(cell, ball, ball.radius, &self.access, &mut private.found);
        }
        let beside =
            |other: u32| index.cells.period().nearest_node(index.store.node(other), node.position);
        private.found.retain(|&other| node.conflicts_with(&beside(other)));
    }
}
