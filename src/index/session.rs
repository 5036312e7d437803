//! Look, insert, look again: all that the three strategies do differently.
//!
//! A thread looks at a ball once, and inserts nodes on the strength of that look. Another thread may
//! insert there meanwhile.
//!
//! - **Alone**, there is no other thread.
//! - **Locked**, an insert write-locks every cell that the ball reaches, in ascending order. If any
//!   has changed since the look it checks the node again, so no conflict arises.
//! - **Lock-free**, the thread publishes its nodes, executes `fence(SeqCst)`, and reads again the
//!   links that it looked at. If one has changed, it looks around each new node and flags every
//!   conflict. Of two racing threads, the one whose fence comes second sees the other's node.

use super::buckets::Watch;
use super::cells::{Cells, Spot};
use super::ledger::{Full, Ledger, Node};
use super::link::Access;
use super::origin::Origin;
use super::team::{Account, CellLock, Index};
use crate::sync::{self, Ordering, RwLockWriteGuard, fence};

#[derive(Clone, Copy)]
pub(super) enum Discipline<'g> {
    Alone,
    Locked(&'g [CellLock]),
    LockFree,
}

/// A node in the index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub(crate) id: u32,
    pub(crate) spot: Spot,
}

/// A run of looks and inserts by one thread.
pub(crate) struct Session<'g, const D: usize> {
    index: &'g Index<D>,
    access: Access<'g>,
    discipline: Discipline<'g>,
    account: &'g mut Account,
    /// The spot of the last look's centre, the cells that it reached, and what it found.
    spot: Spot,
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
}

impl<'g, const D: usize> Session<'g, D> {
    pub(super) fn new(
        index: &'g Index<D>,
        access: Access<'g>,
        discipline: Discipline<'g>,
        account: &'g mut Account,
    ) -> Self {
        Self {
            index,
            access,
            discipline,
            account,
            spot: Spot::in_cell(0),
            cells: Vec::new(),
            found: Vec::with_capacity(512),
            watch: Watch::default(),
            passed_over: false,
            unchecked: Vec::new(),
            inserts_seen: 0,
            held: Vec::new(),
        }
    }

    /// Takes the last second look, and returns how many pages the session retired.
    pub(super) fn close(mut self) -> usize {
        self.look_again();
        self.account.failed_cas += self.access.lost();
        self.access.retired()
    }

    pub(crate) fn cells(&self) -> &'g Cells<D> {
        &self.index.cells
    }

    pub(crate) fn ledger(&self) -> &'g Ledger<D> {
        &self.index.ledger
    }

    /// Every node within `radius` of `centre`, which lies at `spot`, perhaps with some just beyond.
    /// The previous look gets its second look first.
    #[inline]
    pub(crate) fn look(&mut self, centre: [f64; D], radius: f64, spot: Spot) -> &[u32] {
        self.look_again();
        let Index { cells, store, ledger, .. } = self.index;
        self.spot = spot;
        cells.near((centre, radius), &mut self.spot, &mut self.cells);
        self.watch.clear();
        self.found.clear();
        self.inserts_seen = 0;
        for &cell in &self.cells {
            let lock = match self.discipline {
                Discipline::Locked(locks) => Some(sync::read(&locks[cell as usize])),
                Discipline::Alone | Discipline::LockFree => None,
            };
            store.gather(
                (cell, (centre, radius)),
                ledger,
                &self.access,
                &mut self.watch,
                &mut self.found,
            );
            self.inserts_seen += lock.map_or(0, |inserts| *inserts);
        }
        self.index.leave_out_erased(&mut self.found);
        if let Some(turn) = self.account.turn {
            let hidden = |&id: &u32| {
                (ledger.turn(id) >= turn.first_of_round) & (ledger.turn(id) != turn.number)
            };
            self.passed_over = self.found.iter().any(hidden);
            if self.passed_over {
                self.found.retain(|id| !hidden(id));
            }
        }
        &self.found
    }

    /// Inserts a node at `distance` from the centre of the last look, which must have covered all
    /// within the node's own spacing. `None` means that a locked insert found a conflict.
    #[inline]
    pub(crate) fn insert(&mut self, node: Node<D>, distance: f64) -> Result<Option<Placed>, Full> {
        let spot = self.index.cells.beside(node.position, distance, self.spot, &self.cells);
        let id = match self.discipline {
            Discipline::Locked(locks) => self.insert_locked(node, spot.cell, locks)?,
            Discipline::Alone | Discipline::LockFree => Some(self.publish(node, spot.cell)?),
        };
        Ok(id.map(|id| Placed { id, spot }))
    }

    /// Inserts a node whatever lies near it. Only a member that is alone may do so.
    pub(crate) fn pin(&mut self, node: Node<D>) -> Result<Placed, Full> {
        assert!(
            matches!(self.discipline, Discipline::Alone),
            "nodes are pinned before threads start"
        );
        let spot = self.index.cells.locate(node.position);
        Ok(Placed { id: self.publish(node, spot.cell)?, spot })
    }

    #[inline]
    fn publish(&mut self, node: Node<D>, cell: u32) -> Result<u32, Full> {
        let Index { store, ledger, .. } = self.index;
        let account = &mut *self.account;
        if account.spare.is_empty() {
            account.spare = ledger.claim(account.block.max(1))?;
        }
        let id = account.spare.start;
        account.spare.start += 1;
        account.placed += 1;
        ledger.write(
            id,
            node,
            Origin::new(cell, account.thread),
            account.turn.map_or(0, |turn| turn.number),
        );
        let lock_free = matches!(self.discipline, Discipline::LockFree);
        store.insert((cell, id), ledger, &self.access, lock_free.then_some(&mut self.watch));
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
            self.held.push(sync::write(&locks[near as usize]));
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

    /// The second look at the nodes published since the first.
    #[inline]
    fn look_again(&mut self) {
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
            self.conflicts_of(self.ledger().node(id));
            self.account
                .conflicts
                .extend(self.found.iter().filter(|&&other| other != id).map(|&other| (id, other)));
        }
    }

    /// Replaces `found` by the nodes that are now too close to `node`, which the last look covered.
    fn conflicts_of(&mut self, node: Node<D>) -> &[u32] {
        let Index { store, ledger, .. } = self.index;
        self.watch.clear();
        self.found.clear();
        for &cell in &self.cells {
            store.gather(
                (cell, (node.position, node.h)),
                ledger,
                &self.access,
                &mut self.watch,
                &mut self.found,
            );
        }
        self.found.retain(|&other| node.conflicts_with(&ledger.node(other)));
        &self.found
    }
}
