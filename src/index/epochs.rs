//! An epoch collector that any thread can pin, and that frees all its garbage when it is dropped.
//!
//! Crossbeam's default collector keeps a bag of garbage in each thread, where no other can reach it,
//! and one retired page there keeps alive all the R-trees that it shared. So these handles, and
//! their bags, belong to the collector, and a thread borrows one for each operation.

use std::cell::Cell;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crossbeam_epoch::{Collector, Guard, LocalHandle};
use crossbeam_utils::CachePadded;

use crate::sync::{AtomicBool, Ordering, UnsafeCell, thread_local};

/// How many handles are kept. Any further thread registers one for each operation, which is slower.
const HANDLES: usize = if cfg!(loom) { 1 } else { 256 };

thread_local! {
    /// Where this thread last found a free handle. Threads that meet move apart, and stay so.
    #[allow(clippy::missing_const_for_thread_local, reason = "loom's macro takes no `const`")]
    static LAST_FREE: Cell<usize> = Cell::new(0);
}

/// A handle that one thread after another uses. It is registered by the first.
struct Loan {
    is_taken: AtomicBool,
    handle: UnsafeCell<Option<LocalHandle>>,
}

// SAFETY: a handle points to a record on the heap that is tied to no thread. It is not `Send` because
// it shares unsynchronised counters with its guards, and no guard outlives `Epochs::pinned`.
unsafe impl Send for Loan {}
// SAFETY: only the thread that has set `is_taken` touches the handle, until it clears that again.
unsafe impl Sync for Loan {}

pub(super) struct Epochs {
    loans: Box<[CachePadded<Loan>]>,
    collector: Collector,
}

// A panic under a pin unpins, and only leaves one handle taken for good.
impl UnwindSafe for Epochs {}
impl RefUnwindSafe for Epochs {}

impl Epochs {
    pub(super) fn new() -> Self {
        let loan = |_| Loan { is_taken: AtomicBool::new(false), handle: UnsafeCell::new(None) };
        let loans = (0..HANDLES).map(loan).map(CachePadded::new).collect();
        Self { loans, collector: Collector::new() }
    }

    /// Runs `work` with the calling thread pinned.
    #[inline]
    pub(super) fn pinned(&self, work: impl FnOnce(&Guard)) {
        let run = |handle: &mut Option<LocalHandle>| {
            let handle = handle.get_or_insert_with(|| self.collector.register());
            let guard = handle.pin();
            work(&guard);
            // A model is too short for the collector to get round to it.
            #[cfg(loom)]
            guard.flush();
        };
        let Some(loan) = self.take() else { return run(&mut None) };
        // SAFETY: this thread has taken the loan.
        loan.handle.with_mut(|handle| run(unsafe { &mut *handle }));
        // Release: hands the handle's counters and garbage to the next thread that takes it.
        loan.is_taken.store(false, Ordering::Release);
    }

    #[inline]
    fn take(&self) -> Option<&Loan> {
        let first = LAST_FREE.with(Cell::get);
        // Acquire: pairs with the release by the last thread that had it.
        let takes = |&place: &usize| !self.loans[place].is_taken.swap(true, Ordering::Acquire);
        let place = (first..HANDLES).chain(0..first).find(takes)?;
        LAST_FREE.with(|last| last.set(place));
        Some(&self.loans[place])
    }
}
