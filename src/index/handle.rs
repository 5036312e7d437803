//! How threads get access to an [`Index`]: one alone, several with locks, several lock-free, or any
//! number that only read.
//!
//! As in crossbeam-epoch, a thread keeps a [`Handle`], from which it gets a short-lived [`Guard`]
//! for its queries and inserts. Writing needs a mutable borrow of the index, held either by a
//! single handle or by a [`SharedIndex`], whose handles all follow the same protocol. So the borrow
//! checker rules out a mix of protocols, and the `unsafe` blocks here rely on that.

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

use super::cells::Located;
use super::guard::{CellLock, Guard, HandleState, Private, Protocol};
use super::journal::Journal;
use super::link::Access;
use super::node_store::NodeStore;
use super::two_level::Index;
use crate::geometry::vector::distance_squared;
use crate::geometry::{Ball, Domain, Node};
use crate::sync::RwLock;
#[cfg(test)]
use crate::sync::observer::{Attachment, Observer};

/// A lock-free handle collects garbage after retiring this many pages. Left to itself, the
/// collector frees 4 pages for each pin, and a guard retires more. Loom's models retire only one or
/// two.
const COLLECT_EVERY: usize = if cfg!(loom) { 1 } else { 32 };

impl<const D: usize> Index<D> {
    /// A handle for a single thread, which needs no synchronisation.
    pub(crate) fn alone(&mut self) -> Handle<'_, D> {
        Handle::new(self, Protocol::Sequential, None)
    }

    /// Shares the index between threads that take a read-write lock for each cell.
    pub(crate) fn locked(&mut self) -> SharedIndex<'_, D> {
        let locks = (0..self.cells.len()).map(|_| CachePadded::new(RwLock::new(()))).collect();
        SharedIndex::new(self, Synchronisation::Locks(locks))
    }

    /// Shares the index between threads that take no locks. The pages that they retire are freed,
    /// at the latest, when the result is dropped.
    pub(crate) fn lock_free(&mut self) -> SharedIndex<'_, D> {
        SharedIndex::new(self, Synchronisation::Epochs(Collector::new()))
    }

    /// Read-only access, which any number of threads may have at once.
    pub(crate) fn reader(&self) -> Reader<'_, D> {
        // SAFETY: handles need a mutable borrow of the index, so none exists while it is borrowed
        // here.
        let access = unsafe { Access::exclusive() };
        Reader {
            index: self,
            access,
            cells: Vec::new(),
            found: Vec::new(),
            remote_queries: Vec::new(),
        }
    }
}

/// An index that several threads write to at once.
pub(crate) struct SharedIndex<'a, const D: usize> {
    index: &'a Index<D>,
    journals: Vec<CachePadded<Journal>>,
    synchronisation: Synchronisation,
    #[cfg(test)]
    observer: Observer,
}

enum Synchronisation {
    Locks(Vec<CellLock>),
    Epochs(Collector),
}

impl<'a, const D: usize> SharedIndex<'a, D> {
    fn new(index: &'a mut Index<D>, synchronisation: Synchronisation) -> Self {
        Self {
            journals: (0..index.cells.len()).map(|_| CachePadded::default()).collect(),
            index,
            synchronisation,
            #[cfg(test)]
            observer: Observer::planned(),
        }
    }

    /// A handle for the calling thread.
    pub(crate) fn join(&self) -> Handle<'_, D> {
        let (protocol, epochs) = match &self.synchronisation {
            Synchronisation::Locks(locks) => (Protocol::Locked(&self.journals, locks), None),
            Synchronisation::Epochs(collector) => {
                (Protocol::LockFree(&self.journals), Some(collector.register()))
            }
        };
        Handle {
            #[cfg(test)]
            _observed: Some(self.observer.attach()),
            ..Handle::new(self.index, protocol, epochs)
        }
    }
}

/// One thread's write access to an index.
pub(crate) struct Handle<'a, const D: usize> {
    index: &'a Index<D>,
    protocol: Protocol<'a>,
    /// Its registration with the collector, under the lock-free protocol.
    epochs: Option<LocalHandle>,
    own: Private<D>,
    /// Pages retired since it last collected garbage.
    retired: usize,
    #[cfg(test)]
    _observed: Option<Attachment>,
}

impl<'a, const D: usize> Handle<'a, D> {
    fn new(index: &'a Index<D>, protocol: Protocol<'a>, epochs: Option<LocalHandle>) -> Self {
        Self {
            index,
            protocol,
            epochs,
            own: Private::new(index.cells.period()),
            retired: 0,
            #[cfg(test)]
            _observed: None,
        }
    }

    pub(crate) fn node_store(&self) -> &'a NodeStore<D> {
        &self.index.store
    }

    /// Runs `work` with a guard. Keep it short: a lock-free guard pins the epoch throughout, and no
    /// page that is retired meanwhile can be freed.
    pub(crate) fn with_guard<T>(
        &mut self,
        state: &mut HandleState,
        work: impl FnOnce(&mut Guard<'_, D>) -> T,
    ) -> T {
        let pinned = self.epochs.as_ref().map(LocalHandle::pin);
        let access = match &pinned {
            // SAFETY: every handle of a lock-free shared index pins the same collector.
            Some(epoch) => unsafe { Access::shared(epoch) },
            // SAFETY: a sequential handle is the index's only user. A locked guard reads a cell's pages only while it
            // holds the lock under which it viewed them, and changes them only under the write lock. Neither reads a
            // page after it inserts without a fresh view.
            None => unsafe { Access::exclusive() },
        };
        let mut guard = Guard::new(self.index, access, self.protocol, state, &mut self.own);
        let result = work(&mut guard);
        self.retired += guard.close();
        if let Some(epoch) = pinned.filter(|_| self.retired >= COLLECT_EVERY) {
            epoch.flush();
            self.retired = 0;
        }
        result
    }
}

/// Queries on an index that nobody writes to.
pub(crate) struct Reader<'a, const D: usize> {
    index: &'a Index<D>,
    access: Access<'a>,
    cells: Vec<u32>,
    found: Vec<u32>,
    /// The queries that have reached a cell of another rank.
    pub(crate) remote_queries: Vec<Located<D>>,
}

impl<'a, const D: usize> Reader<'a, D> {
    pub(crate) fn index(&self) -> &'a Index<D> {
        self.index
    }

    /// Every node within `radius` of `centre`, perhaps with some just beyond, in no fixed order.
    pub(crate) fn near(&mut self, centre: [f64; D], radius: f64) -> &[u32] {
        let cells = &self.index.cells;
        let (ball, mut location) = (Ball::new(centre, radius), cells.locate(centre));
        cells.near(ball, &mut location, &mut self.cells);
        self.found.clear();
        for &cell in &self.cells {
            self.index.gather(cell, ball, radius, &self.access, &mut self.found);
        }
        self.index.leave_out_erased(&mut self.found);
        if self.index.any_remote(&self.cells) {
            self.remote_queries.push((ball, location.cell));
        }
        &self.found
    }

    /// Exactly the nodes within `radius` of `centre`, in no fixed order.
    pub(crate) fn within(&mut self, centre: [f64; D], radius: f64) -> impl Iterator<Item = u32> {
        let (store, period) = (&self.index.store, self.index.cells.period());
        let is_within =
            move |&id: &u32| period.distance_squared(store.position(id), centre) <= radius * radius;
        self.near(centre, radius).iter().copied().filter(is_within)
    }

    /// Appends to `nodes` those nodes, and across periodic sides each of their images that is as near.
    pub(crate) fn gather(&mut self, centre: [f64; D], radius: f64, nodes: &mut Vec<Node<D>>) {
        let (store, period, ball) =
            (&self.index.store, self.index.cells.period(), Ball::new(centre, radius));
        let is_within = |node: &Node<D>| distance_squared(node.position, centre) <= radius * radius;
        let near = self.near(centre, radius).iter().map(|&id| store.node(id));
        if !period.crosses(ball) {
            return nodes.extend(near.filter(is_within));
        }
        for Node { position, h } in near {
            let images = period.images(position, &ball.bounds());
            nodes.extend(images.map(|position| Node { position, h }).filter(is_within));
        }
    }
}
