//! Takes the lock of a cell, and records how often and how long the thread had to wait, for the
//! fill's report.

use std::time::{Duration, Instant};

use crate::sync::{self, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// How often and how long one thread has waited for locks. The clock is read only if it has to
/// wait.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Contention {
    pub(crate) locks: usize,
    pub(crate) blocked: Duration,
}

impl Contention {
    #[inline]
    pub(super) fn read<'a, T>(&mut self, lock: &'a RwLock<T>) -> RwLockReadGuard<'a, T> {
        lock.try_read().ok().unwrap_or_else(|| self.wait(|| sync::read(lock)))
    }

    #[inline]
    pub(super) fn write<'a, T>(&mut self, lock: &'a RwLock<T>) -> RwLockWriteGuard<'a, T> {
        lock.try_write().ok().unwrap_or_else(|| self.wait(|| sync::write(lock)))
    }

    #[cold]
    fn wait<G>(&mut self, take: impl FnOnce() -> G) -> G {
        let start = Instant::now();
        let guard = take();
        self.locks += 1;
        self.blocked += start.elapsed();
        guard
    }
}
