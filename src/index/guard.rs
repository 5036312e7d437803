//! Look, insert, look again: the three ways in which threads keep out of each other's way.
//!
//! A thread looks at a ball once, and inserts nodes on the strength of that look. Another thread may
//! insert there meanwhile.
//!
//! - **Sequential**, there is no other thread.
//! - **Locked**, an insert write-locks every cell that the ball reaches, in ascending order. If any
//!   has changed since the range query it checks the node again, so no conflict arises.
//! - **Lock-free**, the thread publishes its nodes, executes `fence(SeqCst)`, and reads again the
//!   links that it looked at. If one has changed, it looks around each new node and flags every
//!   conflict. Of two racing threads, the one whose fence comes second sees the other's node.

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

/// The lock of a cell, around the number of inserts into it.
pub(super) type CellLock = CachePadded<RwLock<u64>>;

/// How a writer keeps out of the way of the others. Between its guards, a lock-free one holds a
/// handle `H` on the collector.
#[derive(Clone, Copy)]
pub(super) enum Protocol<'g, H = ()> {
    Sequential,
    Locked(&'g [CellLock]),
    LockFree(H),
}

/// What a writer keeps from one guard to the next.
#[derive(Debug, Default)]
pub(crate) struct HandleState {
    /// The number that its nodes are labelled with.
    pub(crate) thread: usize,
    /// How many rows it claims at once, if more than one.
    pub(crate) block: usize,
    /// Rows that it has claimed and not used.
    pub(crate) spare: Range<u32>,
    /// Its turn in a reproducible fill.
    pub(crate) turn: Option<Turn>,
    pub(crate) placed: usize,
    pub(crate) failed_cas: usize,
    pub(crate) contention: Contention,
    /// The conflicts that it has flagged.
    pub(crate) conflicts: Vec<(u32, u32)>,
}

/// One cell's work in one round of a reproducible fill. Its range queries find the nodes of earlier rounds
/// and its own, and so nothing that depends on timing.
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

/// A run of range queries and inserts by one thread.
pub(crate) struct Guard<'g, const D: usize> {
    index: &'g Index<D>,
    access: Access<'g>,
    protocol: Protocol<'g>,
    state: &'g mut HandleState,
    /// The location of the last range query's centre, the cells that it reached, and what it found.
    location: Location,
    cells: Vec<u32>,
    found: Vec<u32>,
    /// Lock-free: the links that it read, whether it passed over nodes of other turns, and the nodes
    /// that are published but not looked at again.
    watch: Watch<'g, D>,
    passed_over: bool,
    unchecked: Vec<u32>,
    /// Locked: the inserts that those cells had had, and their locks during an insert.
    inserts_seen: u64,
    held: Vec<RwLockWriteGuard<'g, u64>>,
    /// The range queries of a turn that have reached a remote cell.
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

    /// Takes the last recheck, and returns how many pages the guard retired.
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

    /// Every node within `radius` of `centre`, which lies at `location`, perhaps with some just beyond.
    /// The previous range query gets its recheck first.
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
            // Buckets tell only the first axes apart, so most of what they give is far beyond the ball.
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

    /// Inserts a node at `distance` from the centre of the last range query, which must have covered all
    /// within the node's own spacing. `None` means that a locked insert found a conflict.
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

    /// Inserts a node whatever lies near it. Only a writer that is alone may do so.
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

    /// The recheck at the nodes published since the first.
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

    /// Replaces `found` by the nodes that are now too close to `node`, which the last range query covered.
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
