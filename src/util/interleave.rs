//! Interleaving independent tasks on one thread, so that their questions to a domain or a spacing can be
//! answered together.
//!
//! A vectorised function, as in Python, takes microseconds for a call and nanoseconds for a point. Its
//! binding gives the thread a [`Scheduler`], which runs tasks as fibers. A fiber that asks for a point is
//! suspended, and once all wait, one call answers them. Every answer is the function's own, so a step that
//! does not interleave is slower and no less exact.
//!
//! `parallel::map` interleaves its tasks by itself. A step whose questions depend on each other asks ahead:
//! it interleaves all that it may come to ask, and then runs as it always does. Without a scheduler all
//! of this is a plain loop. No task may hold a lock while it asks.

use std::cell::{Cell, RefCell};

/// The number of questions that is worth gathering for one call.
pub const WIDTH: usize = 256;

/// Runs fibers.
pub trait Scheduler: Sync {
    /// Runs the whole `life` of a thread that a fill has started.
    fn host(&self, life: &mut (dyn FnMut() + Send));

    /// Runs `fiber` to its end, and further copies beside it while it waits for an answer.
    fn interleave(&self, fiber: &dyn Fn());
}

thread_local! {
    /// It is `None` within a fiber, whose questions are gathered already.
    static SCHEDULER: Cell<Option<&'static dyn Scheduler>> = const { Cell::new(None) };
}

/// Gives a `scheduler` to this thread for the rest of its life, and to those that it starts for a fill.
pub fn adopt(scheduler: &'static dyn Scheduler) {
    SCHEDULER.set(Some(scheduler));
}

/// The `life` of a new thread, under the scheduler of this one.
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

/// Whether it pays to ask ahead.
#[inline]
pub(crate) fn is_on() -> bool {
    SCHEDULER.get().is_some()
}

/// The size of a parallel task, which is `usual` unless it takes many tasks to keep the fibers busy.
pub(crate) fn piece(usual: usize) -> usize {
    if is_on() { usual.div_ceil(WIDTH) } else { usual }
}

/// Runs `fiber`, which takes tasks until there are none, once or many times side by side.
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

/// `work(0)` to `work(count - 1)`, on this thread.
pub(crate) fn map<O>(count: usize, work: &dyn Fn(usize) -> O) -> Vec<O> {
    if count < 2 || !is_on() {
        return (0..count).map(work).collect();
    }
    let outputs = RefCell::new(Vec::with_capacity(count));
    run(&|| {
        loop {
            let number = outputs.borrow().len();
            if number == count {
                return;
            }
            outputs.borrow_mut().push(None);
            let output = work(number);
            outputs.borrow_mut()[number] = Some(output);
        }
    });
    outputs.into_inner().into_iter().flatten().collect()
}
