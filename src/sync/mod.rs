//! The atomics, locks and deques of the concurrent code. Under `cfg(loom)` they are replaced by
//! those of the model checker loom, so that the code that ships is the code that is checked.

#[cfg(loom)]
pub(crate) mod crossing;
#[cfg(loom)]
mod deque;
#[cfg(test)]
pub(crate) mod observer;
#[cfg(loom)]
pub(crate) mod witness;

use std::sync::PoisonError;
pub(crate) use std::sync::atomic::Ordering;
#[cfg(not(loom))]
pub(crate) use std::sync::{
    RwLock, RwLockReadGuard, RwLockWriteGuard,
    atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, fence},
};

#[cfg(not(loom))]
pub(crate) use crossbeam_deque::{Stealer, Worker as Deque};
#[cfg(loom)]
pub(crate) use deque::{Deque, Stealer};
#[cfg(loom)]
pub(crate) use loom::sync::{
    RwLock, RwLockReadGuard, RwLockWriteGuard,
    atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, fence},
};
#[cfg(loom)]
pub(crate) use loom::{cell::UnsafeCell, thread_local};
#[cfg(not(loom))]
pub(crate) use std::thread_local;

/// The standard cell, with the methods of loom's.
#[cfg(not(loom))]
pub(crate) struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

#[cfg(not(loom))]
impl<T> UnsafeCell<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(value.into())
    }

    #[inline]
    pub(crate) fn with_mut<R>(&self, work: impl FnOnce(*mut T) -> R) -> R {
        work(self.0.get())
    }
}

/// Takes a read lock. Poison is ignored, because the panic behind it ends the fill anyway.
#[inline]
pub(crate) fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    #[cfg(test)]
    observer::while_blocked(|| lock.try_read());
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

/// Takes a write lock, and ignores poison likewise.
#[inline]
pub(crate) fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    #[cfg(test)]
    observer::while_blocked(|| lock.try_write());
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

/// Lets other threads run, after the given number of failed `attempts` to find work.
pub(crate) fn pause(attempts: u32) {
    #[cfg(test)]
    observer::tell(observer::Event::Idle);
    #[cfg(loom)]
    {
        let _ = attempts;
        loom::thread::yield_now();
    }
    #[cfg(not(loom))]
    match attempts.checked_sub(16) {
        None => std::thread::yield_now(),
        Some(beyond) => std::thread::sleep(std::time::Duration::from_micros(20 << beyond.min(4))),
    }
}

/// The points inside the index between which another thread can act.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// A cell's buckets have been read, for a range query or a search for conflicts.
    Queried,
    /// The node is in the node store, but in no bucket.
    Recorded,
    /// The node has a slot, which its link does not count yet.
    Reserved,
    /// A new page is built, but not yet swapped in.
    Rebuilt,
    /// The new page is swapped in, and the old one is not yet retired.
    Swapped,
    /// The node is in its bucket, but in no journal.
    Published,
    /// A batch is in the journal of a cell, and the recheck is still to come.
    Announced,
    /// The link of a journal has been loaded.
    CaughtUp,
}

/// Marks a step, at which tests can stall the thread. It compiles to nothing otherwise.
#[inline(always)]
#[cfg_attr(not(test), expect(unused_variables))]
pub(crate) fn step(step: Step) {
    #[cfg(test)]
    observer::tell(observer::Event::Step(step));
    #[cfg(loom)]
    crossing::cross();
}
