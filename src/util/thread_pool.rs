//! Threads that are started once, and serve one parallel step after another.
//!
//! A step hires idle members of the calling thread's thread pool, and starts more only if it finds too few.
//! A hired member does that step's task and no other. So steps can nest, and a task may wait for any
//! other that has begun. In a pool whose waiting threads take up queued tasks, that could deadlock.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::interleave;

pub(super) type Task<'a> = dyn Fn(usize) + Sync + 'a;

thread_local! {
    /// The bench of the thread pool that this thread leads or belongs to.
    static BENCH: RefCell<Option<Bench>> = const { RefCell::new(None) };
}

/// While this lives, the parallel steps of the thread that made it share their threads. Those have
/// ended once it is dropped.
pub(crate) struct ThreadPool {
    bench: Bench,
    outer: Option<Bench>,
}

impl ThreadPool {
    pub(crate) fn new() -> Self {
        let bench = Bench::default();
        Self { outer: Bench::install(Some(bench.clone())), bench }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        Bench::install(self.outer.take());
        // Every member loses its sender before the first join, so that they all end at once.
        let threads: Vec<_> = self.bench.idle().drain(..).map(|member| member.thread).collect();
        for thread in threads {
            // It has passed on any panic of a task.
            _ = thread.join();
        }
    }
}

/// The idle members of a thread pool.
#[derive(Clone, Default)]
struct Bench(Arc<Mutex<Vec<Member>>>);

impl Bench {
    /// Makes `bench` that of this thread, unless the thread is ending, and returns the one before.
    fn install(bench: Option<Self>) -> Option<Self> {
        BENCH.try_with(|own| own.replace(bench)).ok().flatten()
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Member>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Member {
    orders: Sender<Order>,
    thread: JoinHandle<()>,
}

struct Order {
    /// Valid only until `done` is dropped.
    task: &'static Task<'static>,
    number: usize,
    done: Sender<thread::Result<()>>,
}

impl Member {
    /// `None` if the system refuses a thread.
    fn start(bench: Bench) -> Option<Self> {
        let (orders, inbox) = channel();
        let serve = move || {
            Bench::install(Some(bench.clone()));
            while let Ok(Order { task, number, done }) = inbox.recv() {
                _ = done.send(catch_unwind(AssertUnwindSafe(|| task(number))));
            }
        };
        Some(Self {
            orders,
            thread: thread::Builder::new().spawn(interleave::inheriting(serve)).ok()?,
        })
    }
}

/// The members that one step has hired.
pub(super) struct StepThreads {
    bench: Bench,
    members: Vec<Member>,
    /// For a step outside any thread pool. It is dropped after the members are back on its bench.
    _pool: Option<ThreadPool>,
}

impl StepThreads {
    /// As many as are `wanted`, or as the system allows.
    pub(super) fn reserve(wanted: usize) -> Self {
        let (bench, _pool) = match BENCH.try_with(|own| own.borrow().clone()) {
            Ok(Some(bench)) => (bench, None),
            _ => {
                let pool = ThreadPool::new();
                (pool.bench.clone(), Some(pool))
            }
        };
        let mut members = Vec::with_capacity(wanted);
        let mut idle = bench.idle();
        members.extend(std::iter::from_fn(|| idle.pop()).take(wanted));
        drop(idle);
        let lacking = wanted - members.len();
        members.extend(std::iter::from_fn(|| Member::start(bench.clone())).take(lacking));
        Self { bench, members, _pool }
    }

    /// Runs `task` for each number below `count`: the first on the calling thread, one on each member,
    /// and any others on the calling thread afterwards. A panic resumes here once all have ended.
    pub(super) fn run(&self, count: usize, task: &Task<'_>) {
        let (done, outcomes) = channel();
        let mut step = Step { done: Some(done), outcomes };
        // SAFETY: only the lifetime changes. The reference goes into orders alone, each beside a sender
        // that is dropped after its last use. This function neither returns nor unwinds before all those
        // senders are gone, since `step` waits for that when it is dropped.
        let lent = unsafe { std::mem::transmute::<&Task<'_>, &'static Task<'static>>(task) };
        for (number, member) in (1..count).zip(&self.members) {
            let done = step.done.clone().expect("the step has not ended");
            let sent = member.orders.send(Order { task: lent, number, done });
            assert!(sent.is_ok(), "a member lives as long as its sender");
        }
        task(0);
        step.end().unwrap_or_else(|panic| resume_unwind(panic));
        (1 + self.members.len()..count).for_each(task);
    }
}

impl Drop for StepThreads {
    fn drop(&mut self) {
        // In this order each gets the same number in the next step, and finds its own memory again.
        self.bench.idle().extend(self.members.drain(..).rev());
    }
}

/// The orders of one step that are under way.
struct Step {
    done: Option<Sender<thread::Result<()>>>,
    outcomes: Receiver<thread::Result<()>>,
}

impl Step {
    /// Waits until no order is left, and gives the first panic.
    fn end(&mut self) -> thread::Result<()> {
        self.done = None;
        // No panic's payload is dropped before the wait is over, since that could panic in turn.
        let outcomes: Vec<_> = self.outcomes.iter().collect();
        outcomes.into_iter().collect()
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        _ = self.end();
    }
}

#[cfg(all(test, not(loom)))]
mod tests {
    use std::collections::HashSet;
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::util::parallel;

    fn threads(count: usize) -> Vec<thread::ThreadId> {
        parallel::each(0..count, |_| thread::current().id())
    }

    #[test]
    fn each_number_keeps_its_thread_from_step_to_step() {
        let _pool = ThreadPool::new();
        let first = threads(5);
        assert_eq!(first.iter().collect::<HashSet<_>>().len(), 5);
        assert_eq!(threads(3), first[..3]);
        assert_eq!(threads(7)[..5], first);
    }

    #[test]
    fn nested_steps_all_run_at_once_and_share_the_pool() {
        let (pool, barrier) = (ThreadPool::new(), Barrier::new(6));
        for _ in 0..3 {
            parallel::each(0..2, |_| parallel::each(0..3, |_| barrier.wait()));
        }
        assert_eq!(pool.bench.idle().len(), 5);
    }

    #[test]
    fn a_panic_waits_for_the_other_tasks_and_leaves_the_pool_whole() {
        let _pool = ThreadPool::new();
        let before = threads(3);
        for culprit in 0..3 {
            let (barrier, ended) = (Barrier::new(3), AtomicUsize::new(0));
            let task = |number: usize| {
                barrier.wait();
                if number == culprit {
                    resume_unwind(Box::new(number));
                }
                (0..100).for_each(|_| thread::yield_now());
                ended.fetch_add(1, Relaxed);
            };
            let panic = catch_unwind(|| parallel::each(0..3, task)).unwrap_err();
            assert_eq!((panic.downcast_ref(), ended.load(Relaxed)), (Some(&culprit), 2));
        }
        assert_eq!(threads(3), before);
    }

    #[test]
    fn the_caller_does_the_tasks_that_got_no_thread() {
        let done = Mutex::new(Vec::new());
        StepThreads::reserve(1)
            .run(4, &|number| done.lock().unwrap().push((number, thread::current().id())));
        let mut done = done.into_inner().unwrap();
        done.sort_by_key(|&(number, _)| number);
        let is_callers = |(number, thread)| (number, thread == thread::current().id());
        let expected = [(0, true), (1, false), (2, true), (3, true)];
        assert_eq!(done.into_iter().map(is_callers).collect::<Vec<_>>(), expected);
    }
}
