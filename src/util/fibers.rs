//! The hook by which a language binding runs independent searches as fibers (coroutines), so that they can
//! share the calls of a vectorised function.
//!
//! A search such as a bisection evaluates the domain or the spacing at one point, and needs the result to
//! choose the next. That is slow for a Python callable, which takes microseconds for a call and nanoseconds
//! for a point. So the binding installs a [`Scheduler`], which suspends each search at its evaluation, and
//! makes one call for the points of all suspended searches. The results are exactly those of a plain loop,
//! which is what runs if there is no scheduler.
//!
//! The rest of the crate reaches this only through `util::parallel`.

use std::cell::Cell;

/// The most fibers that one thread runs side by side.
pub const WIDTH: usize = 256;

/// The most threads that run fibers in one parallel step. The calls of a vectorised function take turns, so
/// further threads would only divide the same searches into smaller batches, and need more stacks.
pub const MOST_THREADS: usize = 32;

/// Runs fibers.
pub trait Scheduler: Sync {
    /// Runs `life`, the main function of a thread that a fill has started.
    fn host(&self, life: &mut (dyn FnMut() + Send));

    /// Runs `fiber` to its end, and further copies of it while it waits for an evaluation.
    fn interleave(&self, fiber: &dyn Fn());
}

thread_local! {
    /// It is `None` within a fiber, since fibers do not nest.
    static SCHEDULER: Cell<Option<&'static dyn Scheduler>> = const { Cell::new(None) };
}

/// Gives a `scheduler` to this thread for the rest of its life, and to those that it starts for a fill.
pub fn adopt(scheduler: &'static dyn Scheduler) {
    SCHEDULER.set(Some(scheduler));
}

/// Wraps `life`, a new thread's main function, so that it inherits this thread's scheduler.
pub(super) fn inheriting(mut life: impl FnMut() + Send) -> impl FnOnce() + Send {
    let scheduler = SCHEDULER.get();
    move || {
        SCHEDULER.set(scheduler);
        match scheduler {
            Some(scheduler) => scheduler.host(&mut life),
            None => life(),
        }
    }
}

/// Whether this thread can start fibers.
#[inline]
pub(super) fn are_available() -> bool {
    SCHEDULER.get().is_some()
}

/// Runs `fiber`, which takes tasks until there are none. A scheduler interleaves many copies of it.
pub(super) fn run(fiber: &dyn Fn()) {
    struct Restore(&'static dyn Scheduler);
    impl Drop for Restore {
        fn drop(&mut self) {
            adopt(self.0);
        }
    }
    match SCHEDULER.take().map(Restore) {
        Some(taken) => taken.0.interleave(fiber),
        None => fiber(),
    }
}
