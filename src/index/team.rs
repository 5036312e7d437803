//! The index of one fill, and the three ways in which threads share it.
//!
//! Whoever writes to an [`Index`] has borrowed it mutably, as one [`Member`] or as a [`Team`] of
//! members that all keep to one discipline. That is what makes the accesses in this file sound.

use std::ops::Range;

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

use super::buckets::{Buckets, Store, Watch};
use super::cells::Cells;
use super::ledger::{Ledger, Node};
use super::link::Access;
use super::session::{Discipline, Session};
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::distance_squared;
use crate::simd::Lanes;
use crate::sync::RwLock;
#[cfg(test)]
use crate::sync::observer::{Attachment, Observer};

/// A lock-free member collects garbage after retiring this many pages. Left to itself, the collector
/// frees 4 pages for each pin, and a session retires more. Loom's models retire only one or two.
const COLLECT_EVERY: usize = if cfg!(loom) { 1 } else { 32 };

/// Cells, their buckets, and the nodes' data.
pub(crate) struct Index<const D: usize> {
    pub(super) cells: Cells<D>,
    pub(super) store: Store<D>,
    pub(super) ledger: Ledger<D>,
    /// Whether some bucket still lists a node that was removed.
    has_erased: bool,
}

impl<const D: usize> Index<D> {
    /// An empty index for nodes within `bounds`, with a cell around each of the `seeds`.
    pub(crate) fn new(
        seeds: &[Node<D>],
        bounds: &Cuboid<D>,
        (kind, lanes): (Buckets, Lanes),
        ledger: Ledger<D>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(seeds.iter().map(|seed| seed.position).collect())?;
        let store = Store::new(kind, bounds, lanes, seeds.iter().map(|seed| seed.h));
        Ok(Self { cells, store, ledger, has_erased: false })
    }

    pub(crate) fn cells(&self) -> &Cells<D> {
        &self.cells
    }

    pub(crate) fn ledger(&self) -> &Ledger<D> {
        &self.ledger
    }

    /// Removes a node: no later look finds it.
    pub(crate) fn erase(&mut self, id: u32) {
        self.ledger.erase(id);
        self.has_erased = true;
    }

    #[inline]
    pub(super) fn leave_out_erased(&self, found: &mut Vec<u32>) {
        if self.has_erased {
            found.retain(|&id| self.ledger.h(id) > 0.0);
        }
    }

    /// Frees the buckets.
    pub(crate) fn into_ledger(self) -> Ledger<D> {
        let mut owners = vec![0; self.cells.len()];
        // The earliest sample of a cell counts, since later nodes are often a thief's.
        let rows = self.ledger.claimed();
        for id in (0..rows as u32).step_by(1 + rows / (16 * owners.len())).rev() {
            let origin = self.ledger.origin(id);
            owners[origin.cell()] = origin.thread();
        }
        self.store.free(&owners);
        self.ledger
    }

    /// The only user of the index, who needs no synchronisation.
    pub(crate) fn alone(&mut self) -> Member<'_, D> {
        Member::new(self, Means::Alone)
    }

    /// Users who guard each cell by a read-write lock.
    pub(crate) fn locked(&mut self) -> Team<'_, D> {
        let locks = (0..self.cells.len()).map(|_| CachePadded::new(RwLock::new(0))).collect();
        Team::new(self, TeamMeans::Locks(locks))
    }

    /// Users who take no locks. What they retire is freed with the team at the latest.
    pub(crate) fn lock_free(&mut self) -> Team<'_, D> {
        Team::new(self, TeamMeans::Epochs(Collector::new()))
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
        }
    }
}

/// The lock of a cell, around the number of inserts into it.
pub(super) type CellLock = CachePadded<RwLock<u64>>;

/// Threads that write to one index at once.
pub(crate) struct Team<'a, const D: usize> {
    index: &'a Index<D>,
    means: TeamMeans,
    #[cfg(test)]
    observer: Observer,
}

enum TeamMeans {
    Locks(Vec<CellLock>),
    Epochs(Collector),
}

impl<'a, const D: usize> Team<'a, D> {
    fn new(index: &'a mut Index<D>, means: TeamMeans) -> Self {
        Self {
            index,
            means,
            #[cfg(test)]
            observer: Observer::planned(),
        }
    }

    /// A member for the calling thread.
    pub(crate) fn join(&self) -> Member<'_, D> {
        let means = match &self.means {
            TeamMeans::Locks(locks) => Means::Locks(locks),
            TeamMeans::Epochs(collector) => Means::Epochs(collector.register()),
        };
        Member {
            #[cfg(test)]
            _observed: Some(self.observer.attach()),
            ..Member::new(self.index, means)
        }
    }
}

/// One thread's right to write to an index.
pub(crate) struct Member<'a, const D: usize> {
    index: &'a Index<D>,
    means: Means<'a>,
    /// Pages retired since it last collected garbage.
    retired: usize,
    #[cfg(test)]
    _observed: Option<Attachment>,
}

enum Means<'a> {
    Alone,
    Locks(&'a [CellLock]),
    Epochs(LocalHandle),
}

/// What a thread keeps from one session to the next.
#[derive(Debug, Default)]
pub(crate) struct Account {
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
    /// The conflicts that it has flagged.
    pub(crate) conflicts: Vec<(u32, u32)>,
}

/// One cell's work in one round of a reproducible fill. Its looks find the nodes of earlier rounds
/// and its own, and so nothing that depends on timing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) number: u32,
    pub(crate) first_of_round: u32,
}

impl<'a, const D: usize> Member<'a, D> {
    fn new(index: &'a Index<D>, means: Means<'a>) -> Self {
        Self {
            index,
            means,
            retired: 0,
            #[cfg(test)]
            _observed: None,
        }
    }

    pub(crate) fn ledger(&self) -> &'a Ledger<D> {
        &self.index.ledger
    }

    /// Runs `work` in a session. A lock-free one pins the epoch throughout, so keep it short.
    pub(crate) fn session<T>(
        &mut self,
        account: &mut Account,
        work: impl FnOnce(&mut Session<'_, D>) -> T,
    ) -> T {
        let mut pinned = None;
        let (access, discipline) = match &self.means {
            // SAFETY: this member is the index's only user, and a session reads no page after it inserts
            // without a fresh view.
            Means::Alone => (unsafe { Access::exclusive() }, Discipline::Alone),
            // SAFETY: a locked session reads a cell's pages only while it holds the lock under which it
            // viewed them, and changes them only under the write lock.
            Means::Locks(locks) => (unsafe { Access::exclusive() }, Discipline::Locked(locks)),
            Means::Epochs(handle) => {
                let guard = pinned.insert(handle.pin());
                // SAFETY: every member of this team pins the team's collector.
                (unsafe { Access::shared(guard) }, Discipline::LockFree)
            }
        };
        let mut session = Session::new(self.index, access, discipline, account);
        let result = work(&mut session);
        self.retired += session.close();
        if let Some(guard) = pinned.filter(|_| self.retired >= COLLECT_EVERY) {
            guard.flush();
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
}

impl<const D: usize> Reader<'_, D> {
    /// Every node within `radius` of `centre`, perhaps with some just beyond, in no fixed order.
    pub(crate) fn near(&mut self, centre: [f64; D], radius: f64) -> &[u32] {
        let Index { cells, store, ledger, .. } = self.index;
        cells.near((centre, radius), &mut cells.locate(centre), &mut self.cells);
        self.watch.clear();
        self.found.clear();
        for &cell in &self.cells {
            store.gather(
                (cell, (centre, radius)),
                ledger,
                &self.access,
                &mut self.watch,
                &mut self.found,
            );
        }
        self.index.leave_out_erased(&mut self.found);
        &self.found
    }

    /// Exactly the nodes within `radius` of `centre`, in no fixed order.
    pub(crate) fn within(&mut self, centre: [f64; D], radius: f64) -> impl Iterator<Item = u32> {
        let ledger = &self.index.ledger;
        let is_within =
            move |&id: &u32| distance_squared(ledger.position(id), centre) <= radius * radius;
        self.near(centre, radius).iter().copied().filter(is_within)
    }
}
