//! Who may read and write an [`Index`], and the three ways in which threads share it.
//!
//! Whoever writes to one has borrowed it mutably: as its only [`Handle`], or as a [`SharedIndex`],
//! whose writers all synchronise in one way. That is what makes the accesses in this file sound.

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

use super::buckets::Watch;
use super::cells::Located;
use super::guard::{CellLock, Guard, HandleState, Protocol};
use super::link::Access;
use super::node_store::NodeStore;
use super::two_level::Index;
use crate::geometry::Ball;
use crate::geometry::vector::distance_squared;
use crate::sync::RwLock;
#[cfg(test)]
use crate::sync::observer::{Attachment, Observer};

/// A lock-free writer collects garbage after retiring this many pages. Left to itself, the collector
/// frees 4 pages for each pin, and a guard retires more. Loom's models retire only one or two.
const COLLECT_EVERY: usize = if cfg!(loom) { 1 } else { 32 };

impl<const D: usize> Index<D> {
    /// The only writer, which needs no synchronisation.
    pub(crate) fn alone(&mut self) -> Handle<'_, D> {
        Handle::new(self, Protocol::Sequential)
    }

    /// For writers that guard each cell by a read-write lock.
    pub(crate) fn locked(&mut self) -> SharedIndex<'_, D> {
        let locks = (0..self.cells.len()).map(|_| CachePadded::new(RwLock::new(0))).collect();
        SharedIndex::new(self, Synchronisation::Locks(locks))
    }

    /// For writers that take no locks. What they retire is freed with the shared index at the latest.
    pub(crate) fn lock_free(&mut self) -> SharedIndex<'_, D> {
        SharedIndex::new(self, Synchronisation::Epochs(Collector::new()))
    }

    /// One of any number of threads that only read.
    pub(crate) fn reader(&self) -> Reader<'_, D> {
        // SAFETY: writers borrow the index mutably and lend it to nobody, so there is none.
        let access = unsafe { Access::exclusive() };
        Reader {
            index: self,
            access,
            watch: Watch::default(),
            cells: Vec::new(),
            found: Vec::new(),
            remote_queries: Vec::new(),
        }
    }
}

/// An index that several threads write to at once.
pub(crate) struct SharedIndex<'a, const D: usize> {
    index: &'a Index<D>,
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
            index,
            synchronisation,
            #[cfg(test)]
            observer: Observer::planned(),
        }
    }

    /// A writer for the calling thread.
    pub(crate) fn join(&self) -> Handle<'_, D> {
        let protocol = match &self.synchronisation {
            Synchronisation::Locks(locks) => Protocol::Locked(locks),
            Synchronisation::Epochs(collector) => Protocol::LockFree(collector.register()),
        };
        Handle {
            #[cfg(test)]
            _observed: Some(self.observer.attach()),
            ..Handle::new(self.index, protocol)
        }
    }
}

/// One thread's right to write to an index.
pub(crate) struct Handle<'a, const D: usize> {
    index: &'a Index<D>,
    protocol: Protocol<'a, LocalHandle>,
    /// Pages retired since it last collected garbage.
    retired: usize,
    #[cfg(test)]
    _observed: Option<Attachment>,
}

impl<'a, const D: usize> Handle<'a, D> {
    fn new(index: &'a Index<D>, protocol: Protocol<'a, LocalHandle>) -> Self {
        Self {
            index,
            protocol,
            retired: 0,
            #[cfg(test)]
            _observed: None,
        }
    }

    pub(crate) fn node_store(&self) -> &'a NodeStore<D> {
        &self.index.store
    }

    /// Runs `work` in a guard. A lock-free one pins the epoch throughout, so keep it short.
    pub(crate) fn with_guard<T>(
        &mut self,
        state: &mut HandleState,
        work: impl FnOnce(&mut Guard<'_, D>) -> T,
    ) -> T {
        let mut pinned = None;
        let (access, protocol) = match &self.protocol {
            // SAFETY: this writer is the index's only user, and a guard reads no page after it inserts
            // without a fresh view.
            Protocol::Sequential => (unsafe { Access::exclusive() }, Protocol::Sequential),
            // SAFETY: a locked guard reads a cell's pages only while it holds the lock under which it
            // viewed them, and changes them only under the write lock.
            Protocol::Locked(locks) => (unsafe { Access::exclusive() }, Protocol::Locked(locks)),
            Protocol::LockFree(local) => {
                let epoch = pinned.insert(local.pin());
                // SAFETY: every writer of a shared index pins its collector.
                (unsafe { Access::shared(epoch) }, Protocol::LockFree(()))
            }
        };
        let mut guard = Guard::new(self.index, access, protocol, state);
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
    watch: Watch<'a, D>,
    cells: Vec<u32>,
    found: Vec<u32>,
    /// The queries that have reached a remote cell.
    pub(crate) remote_queries: Vec<Located<D>>,
}

impl<'a, const D: usize> Reader<'a, D> {
    pub(crate) fn index(&self) -> &'a Index<D> {
        self.index
    }

    /// Every node within `radius` of `centre`, perhaps with some just beyond, in no fixed order.
    pub(crate) fn near(&mut self, centre: [f64; D], radius: f64) -> &[u32] {
        let Index { cells, buckets, store, .. } = self.index;
        let (ball, mut location) = (Ball::new(centre, radius), cells.locate(centre));
        cells.near(ball, &mut location, &mut self.cells);
        self.watch.clear();
        self.found.clear();
        for &cell in &self.cells {
            buckets.gather(cell, ball, store, &self.access, &mut self.watch, &mut self.found);
        }
        self.index.leave_out_erased(&mut self.found);
        if self.index.any_remote(&self.cells) {
            self.remote_queries.push((ball, location.cell));
        }
        &self.found
    }

    /// Exactly the nodes within `radius` of `centre`, in no fixed order.
    pub(crate) fn within(&mut self, centre: [f64; D], radius: f64) -> impl Iterator<Item = u32> {
        let store = &self.index.store;
        let is_within =
            move |&id: &u32| distance_squared(store.position(id), centre) <= radius * radius;
        self.near(centre, radius).iter().copied().filter(is_within)
    }
}
