//! Epoch-based memory reclamation for `ConcurrentIndex`: any thread can use it, and dropping it
//! frees all retired pages.
//!
//! Crossbeam's default collector keeps retired objects in thread-local lists, which other threads
//! cannot free, and one retired page there keeps all its R-trees alive. So the index has its own
//! collector and a pool of handles to it, and dropping the pool frees their lists. A thread borrows a
//! handle for each operation.

use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crossbeam_epoch::{Collector, Guard, LocalHandle};
use crossbeam_utils::CachePadded;

use crate::sync::{AtomicBool, Ordering, UnsafeCell, thread_local};

/// How many handles are kept. Any further thread registers one for each operation, which is slower.
const HANDLES: usize = if cfg!(loom) { 1 } else { 256 };

thread_local! {
    /// Where this thread last found a free handle. It tries there first, so threads that have
    /// collided once keep to different handles.
    #[allow(clippy::missing_const_for_thread_local, reason = "loom's macro takes no `const`")]
    static LAST_FREE: Cell<usize> = Cell::new(0);
}

/// A handle that threads borrow one at a time. The first registers it with the collector.
struct PooledHandle {
    is_taken: AtomicBool,
    handle: UnsafeCell<Option<LocalHandle>>,
}

// SAFETY: a handle points to a record on the heap that is tied to no thread. It is not `Send` because
// it shares unsynchronised counters with its guards, and no guard outlives `Epochs::pinned`.
unsafe impl Send for PooledHandle {}
// SAFETY: only the thread that has set `is_taken` touches the handle, until it clears that again.
unsafe impl Sync for PooledHandle {}

pub(super) struct Epochs {
    handles: Box<[CachePadded<PooledHandle>]>,
    collector: Collector,
}

// A panic under a pin unpins, and only leaves one handle taken for good.
impl UnwindSafe for Epochs {}
impl RefUnwindSafe for Epochs {}

impl Epochs {
    pub(super) fn new() -> Self {
        let pooled =
            |_| PooledHandle { is_taken: AtomicBool::new(false), handle: UnsafeCell::new(None) };
        let handles = (0..HANDLES).map(pooled).map(CachePadded::new).collect();
        Self { handles, collector: Collector::new() }
    }

    /// Runs `work` with the calling thread pinned.
    #[inline]
    pub(super) fn pinned(&self, work: impl FnOnce(&Guard)) {
        let run = |handle: &mut Option<LocalHandle>| {
            let handle = handle.get_or_insert_with(|| self.collector.register());
            let guard = handle.pin();
            work(&guard);
            // A loom model ends before the collector would run by itself.
            #[cfg(loom)]
            guard.flush();
        };
        let Some(pooled) = self.take() else { return run(&mut None) };
        // SAFETY: this thread has set `is_taken`.
        pooled.handle.with_mut(|handle| run(unsafe { &mut *handle }));
        // Release: hands the handle's counters and garbage to the next thread that takes it.
        pooled.is_taken.store(false, Ordering::Release);
    }

    #[inline]
    fn take(&self) -> Option<&PooledHandle> {
        let first = LAST_FREE.with(Cell::get);
        // Acquire: pairs with the release by the last thread that had it.
        let takes = |&place: &usize| !self.handles[place].is_taken.swap(true, Ordering::Acquire);
        let place = (first..HANDLES).chain(0..first).find(takes)?;
        LAST_FREE.with(|last| last.set(place));
        Some(&self.handles[place])
    }
}
