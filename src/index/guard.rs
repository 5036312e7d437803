//! Range queries and inserts, and how each strategy keeps threads from placing nodes too close
//! together.
//!
//! A thread makes one range query, and inserts the candidates that are far enough from the nodes
//! found. Between the query and the insert, another thread may insert a node nearby. Two nodes that
//! end up too close in this way are a *conflict*.
//!
//! - **Sequential.** There is no other thread, so nothing needs to be done.
//! - **Locked.** An insert write-locks every cell that the query reached, in ascending order. If
//!   any has changed since the query, it tests the node again, so no conflict arises.
//! - **Lock-free.** The thread publishes its nodes, executes `fence(SeqCst)`, and reloads the links
//!   (the atomic pointers to buckets) that the query read. This is the *recheck*. If a link has
//!   changed, the thread searches around each new node and records every conflict, for the
//!   post-pass to resolve. Of two racing threads, the one whose fence comes second sees the other's
//!   node, so no conflict is missed.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::buckets::Watch;
use super::cells::{Cells, Located, Location};
use super::contention::Contention;
use super::link::Access;
use super::node_store::{Full, NodeStore};
use super::origin::Origin;
use super::two_level::Index;
use crate::geometry::vector::distance_squared;
use crate::geometry::{Ball, LENIENCE, Node};
use crate::sync::{Ordering, RwLock, RwLockWriteGuard, fence};
use crate::util::simd::CODE_SHIFTS;

/// The lock of a cell. The value inside counts the inserts into that cell.
pub(super) type CellLock = CachePadded<RwLock<u64>>;

/// How a thread synchronises with the others. In a `Handle`, `H` is the thread's registration with
/// the epoch collector. A guard needs none, since its `Access` holds the pin.
#[derive(Clone, Copy)]
pub(super) enum Protocol<'g, H = ()> {
    Sequential,
    Locked(&'g [CellLock]),
    LockFree(H),
}

/// The state and statistics of one thread, which outlast its guards.
#[derive(Debug, Default)]
pub(crate) struct HandleState {
    /// The thread number that its nodes are labelled with.
    pub(crate) thread: usize,
    /// How many rows of the node store it claims at once. Zero means one.
    pub(crate) block: usize,
    /// Rows that it has claimed and not used.
    pub(crate) spare: Range<u32>,
    /// Its turn in a reproducible fill.
    pub(crate) turn: Option<Turn>,
    pub(crate) placed: usize,
    pub(crate) failed_cas: usize,
    pub(crate) contention: Contention,
    /// The pairs of nodes that its rechecks have found too close.
    pub(crate) conflicts: Vec<(u32, u32)>,
}

/// One cell's work in one round of a reproducible fill. Range queries during a turn return only the
/// nodes of earlier rounds and of the turn itself, so their results do not depend on timing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) number: u32,
    pub(crate) first_of_round: u32,
}

/// A node in the index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub(crate) id: u32,
    pub(crate) location: Location,
}

/// One thread's access to the index for a short run of range queries and inserts. Under the
/// lock-free protocol the thread's epoch is pinned meanwhile, as with crossbeam's `Guard`.
pub(crate) struct Guard<'g, const D: usize> {
    index: &'g Index<D>,
    access: Access<'g>,
    protocol: Protocol<'g>,
    state: &'g mut HandleState,
    /// Of the last range query: the location of its centre, the cells that it reached, and the
    /// nodes that it found.
    location: Location,
    cells: Vec<u32>,
    found: Vec<u32>,
    /// For the recheck: the links that the query read, whether it left out nodes of concurrent
    /// turns, and the nodes that have been published since.
    watch: Watch<'g, D>,
    passed_over: bool,
    unchecked: Vec<u32>,
    /// For locked inserts: the sum of those cells' insert counts at the time of the query, and the
    /// write locks that an insert holds.
    inserts_seen: u64,
    held: Vec<RwLockWriteGuard<'g, u64>>,
    /// The range queries of a turn that have reached a cell of another rank.
    pub(crate) remote_queries: Vec<Located<D>>,
}

impl<'g, const D: usize> Guard<'g, D> {
    pub(super) fn new(
        index: &'g Index<D>,
        access: Access<'g>,
        protocol: Protocol<'g>,
        state: &'g mut HandleState,
    ) -> Self {
        Self {
            index,
            access,
            protocol,
            state,
            location: Location::in_cell(0),
            cells: Vec::new(),
            found: Vec::with_capacity(512),
            watch: Watch::default(),
            passed_over: false,
            unchecked: Vec::new(),
            inserts_seen: 0,
            held: Vec::new(),
            remote_queries: Vec::new(),
        }
    }

    /// Rechecks the last inserts, and returns how many pages the guard retired.
    pub(super) fn close(mut self) -> usize {
        self.recheck();
        self.state.failed_cas += self.access.lost();
        self.access.retired()
    }

    pub(crate) fn cells(&self) -> &'g Cells<D> {
        &self.index.cells
    }

    pub(crate) fn node_store(&self) -> &'g NodeStore<D> {
        &self.index.store
    }

    /// Every node within `radius` of `centre`, which lies at `location`, and perhaps some just
    /// beyond. The nodes inserted since the previous query are rechecked first.
    #[inline]
    pub(crate) fn range_query(
        &mut self,
        centre: [f64; D],
        radius: f64,
        location: Location,
    ) -> &[u32] {
        self.recheck();
        let Index { cells, buckets, store, .. } = self.index;
        self.location = location;
        let ball = Ball::new(centre, radius);
        cells.near(ball, &mut self.location, &mut self.cells);
        self.watch.clear();
        self.found.clear();
        self.inserts_seen = 0;
        for &cell in &self.cells {
            let lock = match self.protocol {
                Protocol::Locked(locks) => Some(self.state.contention.read(&locks[cell as usize])),
                Protocol::Sequential | Protocol::LockFree(()) => None,
            };
            buckets.gather(cell, ball, store, &self.access, &mut self.watch, &mut self.found);
            self.inserts_seen += lock.map_or(0, |inserts| *inserts);
        }
        self.index.leave_out_erased(&mut self.found);
        if const { D > CODE_SHIFTS.len() } {
            // Grid entries encode only the first few axes, so most nodes that pass their filter are
            // far outside the ball.
            let limit = (radius / LENIENCE).powi(2);
            self.found.retain(|&id| distance_squared(store.position(id), centre) <= limit);
        }
        if let Some(turn) = self.state.turn {
            let hidden = |&id: &u32| {
                (store.turn(id) >= turn.first_of_round) & (store.turn(id) != turn.number)
            };
            self.passed_over = self.found.iter().any(hidden);
            if self.passed_over {
                self.found.retain(|id| !hidden(id));
            }
            if self.index.any_remote(&self.cells) {
                self.remote_queries.push((ball, self.location.cell));
            }
        }
        &self.found
    }

    /// Inserts a node at `distance` from the centre of the last range query. That query must have
    /// covered the ball of radius `node.h` around the node. `None` means that a locked insert found
    /// a conflict, and inserted nothing.
    #[inline]
    pub(crate) fn insert(&mut self, node: Node<D>, distance: f64) -> Result<Option<Placed>, Full> {
        let location = self.index.cells.beside(node.position, distance, self.location, &self.cells);
        let id = match self.protocol {
            Protocol::Locked(locks) => self.insert_locked(node, location.cell, locks)?,
            Protocol::Sequential | Protocol::LockFree(()) => {
                Some(self.publish(node, location.cell)?)
            }
        };
        Ok(id.map(|id| Placed { id, location }))
    }

    /// Inserts a node without regard to its neighbours. Only the sequential protocol allows this.
    pub(crate) fn insert_pinned(&mut self, node: Node<D>) -> Result<Placed, Full> {
        assert!(
            matches!(self.protocol, Protocol::Sequential),
            "nodes are pinned before threads start"
        );
        let location = self.index.cells.locate(node.position);
        Ok(Placed { id: self.publish(node, location.cell)?, location })
    }

    #[inline]
    fn publish(&mut self, node: Node<D>, cell: u32) -> Result<u32, Full> {
        let Index { buckets, store, .. } = self.index;
        let state = &mut *self.state;
        if state.spare.is_empty() {
            state.spare = store.claim(state.block.max(1))?;
        }
        let id = state.spare.start;
        state.spare.start += 1;
        state.placed += 1;
        store.write(
            id,
            node,
            Origin::new(cell, state.thread),
            state.turn.map_or(0, |turn| turn.number),
        );
        let lock_free = matches!(self.protocol, Protocol::LockFree(()));
        buckets.insert(cell, id, store, &self.access, lock_free.then_some(&mut self.watch));
        if lock_free {
            self.unchecked.push(id);
        }
        Ok(id)
    }

    fn insert_locked(
        &mut self,
        node: Node<D>,
        cell: u32,
        locks: &'g [CellLock],
    ) -> Result<Option<u32>, Full> {
        for &near in &self.cells {
            self.held.push(self.state.contention.write(&locks[near as usize]));
        }
        // The counts only grow, so an equal sum means that none has changed.
        let changed = self.held.iter().map(|inserts| **inserts).sum::<u64>() != self.inserts_seen;
        let outcome = if changed && !self.conflicts_of(node).is_empty() {
            Ok(None)
        } else {
            *self.held[self.cells.partition_point(|&near| near < cell)] += 1;
            self.inserts_seen += 1;
            self.publish(node, cell).map(Some)
        };
        self.held.clear();
        outcome
    }

    /// Finds the conflicts of the nodes that were published since the last range query.
    #[inline]
    fn recheck(&mut self) {
        if self.unchecked.is_empty() {
            return;
        }
        // SeqCst: orders our publishing before our loads. Release and acquire alone would let two
        // threads each load before the other's store lands, and both miss the conflict.
        fence(Ordering::SeqCst);
        if self.passed_over || self.watch.is_stale(&self.access) {
            self.flag_conflicts();
        }
        self.unchecked.clear();
    }

    #[cold]
    fn flag_conflicts(&mut self) {
        while let Some(id) = self.unchecked.pop() {
            self.conflicts_of(self.node_store().node(id));
            self.state
                .conflicts
                .extend(self.found.iter().filter(|&&other| other != id).map(|&other| (id, other)));
        }
    }

    /// Replaces `found` by the nodes that are now too close to `node`. It searches the cells that
    /// the last range query reached.
    fn conflicts_of(&mut self, node: Node<D>) -> &[u32] {
        let Index { buckets, store, .. } = self.index;
        self.watch.clear();
        self.found.clear();
        for &cell in &self.cells {
            buckets.gather(
                cell,
                Ball::new(node.position, node.h),
                store,
                &self.access,
                &mut self.watch,
                &mut self.found,
            );
        }
        self.found.retain(|&other| node.conflicts_with(&store.node(other)));
        &self.found
    }
}
