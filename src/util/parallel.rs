//! Parallel loops on the threads of a fill's thread pool. No task waits for another before the loop ends.
//!
//! # Loops that evaluate the domain or the spacing
//!
//! - If the points are known in advance, pass them to `are_inside` of the domain or `at_many` of the
//!   spacing. Nothing else is needed.
//! - If each point depends on the last result, write the search for one point at a time, and run many
//!   independent searches with [`map`], on tasks from [`split`] or as many as [`enough_tasks`], or with
//!   [`searches`] on the calling thread. For a Python callable the tasks then run as [`fibers`] that share
//!   its calls. So no task may hold a lock while it evaluates.
//!
//! The generic functions are compiled for every caller in every dimension. So they erase its types at
//! once, and use plain loops, which compile several times faster than chains of iterators.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use super::thread_pool::{StepThreads, Task};
use super::{fibers, serial};

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
}

/// The number of threads that the machine runs at once, or this thread's [`limit`] if that is less.
pub(crate) fn available() -> usize {
    thread::available_parallelism().map_or(1, usize::from).min(LIMIT.get())
}

/// While the result lives, steps that are not told a number of threads take at most these `threads`.
#[cfg(all(feature = "cli", not(test)))]
pub(crate) fn limit(threads: Option<usize>) -> impl Drop {
    struct Outer(usize);

    impl Drop for Outer {
        fn drop(&mut self) {
            LIMIT.set(self.0);
        }
    }

    Outer(LIMIT.replace(threads.unwrap_or(LIMIT.get())))
}

/// Runs `work` on each input, each on its own thread, the first on the caller's. Inputs for which the
/// system refuses a thread are done by the caller afterwards, so none may wait for another to start.
///
/// A panic in any of them resumes in the caller once all have ended.
pub(crate) fn each<I: Send, O: Send>(
    inputs: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> O + Sync,
) -> Vec<O> {
    let slots = Slot::for_each_of(inputs);
    collect(slots.len(), &|task| fork(slots.len(), task), &|number| work(slots[number].take()))
}

/// Computes `work(0)` to `work(count - 1)` on up to `threads` threads, which take the next number
/// as they become free. The outputs are in order.
pub(crate) fn map<O: Send>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> O + Sync,
) -> Vec<O> {
    collect(count, &|task| share(threads, count, task), &work)
}

/// Like [`map`], for work that takes each of the `inputs` as its own.
pub(crate) fn map_owned<I: Send, O: Send>(
    threads: usize,
    inputs: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> O + Sync,
) -> Vec<O> {
    let slots = Slot::for_each_of(inputs);
    map(threads, slots.len(), |number| work(slots[number].take()))
}

/// Like [`map`], for work that gives a list or fails: the lists joined, or else the first error. No later
/// work starts after an error, which may be that memory is running out.
pub(crate) fn try_concat<T: Send, E: Send>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> Result<Vec<T>, E> + Sync,
) -> Result<Vec<T>, E> {
    // Relaxed: it only spares work whose result would be dropped.
    let first_failed = AtomicUsize::new(count);
    let unless_failed = |number| {
        if number > first_failed.load(Ordering::Relaxed) {
            return Ok(Vec::new());
        }
        work(number).inspect_err(|_| _ = first_failed.fetch_min(number, Ordering::Relaxed))
    };
    let mut all = Vec::new();
    for list in map(threads, count, unless_failed) {
        all.append(&mut list?);
    }
    Ok(all)
}

/// The first number below `count` that passes `test`, and how many do. Threads take `piece` numbers at a time.
pub(crate) fn first_and_count(
    threads: usize,
    count: usize,
    piece: usize,
    test: impl Fn(usize) -> bool + Sync,
) -> Option<(usize, usize)> {
    let piece = task_size(piece);
    let found = map(threads, count.div_ceil(piece), |task| {
        let mut passing = (task * piece..count).take(piece).filter(|&number| test(number));
        passing.next().map(|first| (first, 1 + passing.count()))
    });
    found.into_iter().flatten().reduce(|first, next| (first.0, first.1 + next.1))
}

/// Cuts `items`, each of which starts a search, into tasks for [`map`]. A task has `usual` items, or fewer if
/// searches are batched, which takes many tasks. No result may depend on where the cuts fall.
pub(crate) fn split<T>(items: &[T], usual: usize) -> Vec<&[T]> {
    items.chunks(task_size(usual)).collect()
}

/// Into how many tasks of uneven cost to divide a search, so that `threads` stay busy.
pub(crate) fn enough_tasks(threads: usize) -> usize {
    sharing(threads) * if batches_searches() { 2 * fibers::WIDTH } else { 64 }
}

/// Whether searches that are started from here share their calls of the domain and the spacing. It then pays to
/// start many small ones, even some that may turn out to be needless.
#[inline]
pub(crate) fn batches_searches() -> bool {
    fibers::are_available()
}

/// The results of the independent searches `search(0)` to `search(count - 1)`, run on the calling thread.
pub(crate) fn searches<O>(count: usize, search: &dyn Fn(usize) -> O) -> Vec<O> {
    if count < 2 || !batches_searches() {
        return (0..count).map(search).collect();
    }
    let outputs = RefCell::new(Vec::with_capacity(count));
    fibers::run(&|| {
        loop {
            let number = outputs.borrow().len();
            if number == count {
                return;
            }
            outputs.borrow_mut().push(None);
            let output = search(number);
            outputs.borrow_mut()[number] = Some(output);
        }
    });
    outputs.into_inner().into_iter().flatten().collect()
}

pub(crate) fn task_size(usual: usize) -> usize {
    if batches_searches() { usual.div_ceil(fibers::WIDTH) } else { usual }
}

/// How many of the `threads` share the tasks of a loop.
fn sharing(threads: usize) -> usize {
    threads.clamp(1, if batches_searches() { fibers::MOST_THREADS } else { usize::MAX })
}

/// Hands one value from one thread to another. The start and the end of a step keep the two apart, so
/// its lock is never contended.
struct Slot<T>(Mutex<Option<T>>);

impl<T> Slot<T> {
    fn for_each_of(values: impl IntoIterator<Item = T>) -> Vec<Self> {
        let mut slots = Vec::new();
        for value in values {
            slots.push(Self(Mutex::new(Some(value))));
        }
        slots
    }

    fn replace(&self, value: Option<T>) -> Option<T> {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), value)
    }

    fn take(&self) -> T {
        self.replace(None).expect("each task runs once")
    }
}

/// The outputs of `work`, given a way to `run` a task for each number below `count`.
fn collect<O: Send>(
    count: usize,
    run: &dyn Fn(&Task<'_>),
    work: &(dyn Fn(usize) -> O + Sync),
) -> Vec<O> {
    let (mut slots, mut outputs) = (Vec::with_capacity(count), Vec::with_capacity(count));
    while slots.len() < count {
        slots.push(Slot(Mutex::new(None)));
    }
    run(&|number| drop(slots[number].replace(Some(work(number)))));
    for slot in &slots {
        outputs.push(slot.take());
    }
    outputs
}

fn share(threads: usize, count: usize, task: &Task<'_>) {
    // Threads cannot share one task, so it counts as serial time.
    if count == 1 {
        return task(0);
    }
    let next = AtomicUsize::new(0);
    // Relaxed: the counter only hands out numbers; the end of the step publishes the outputs.
    let take_tasks = || {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&number| number < count)
            .for_each(task);
    };
    fork(sharing(threads).min(count), &|_| fibers::run(&take_tasks));
}

/// Runs `task(0)` on the calling thread, and each further number on a thread of its own.
fn fork(count: usize, task: &Task<'_>) {
    match count {
        0 => {}
        1 => serial::excluding(|| task(0)),
        _ => {
            let threads = StepThreads::reserve(count - 1);
            serial::excluding(|| threads.run(count, task));
        }
    }
}
