//! A thread pool whose threads are started once for a fill, and serve one parallel step after another.
//!
//! A step reserves idle threads of the pool, and starts more only if it finds too few. A reserved thread runs
//! that step's task and no other. So steps can nest, and a task may wait for any other that has begun. In
//! a pool whose waiting threads take up queued tasks, that could deadlock.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

use super::{fibers, memory};

/// The stack of each thread that may run the user's code: the 8 MiB of a main thread, and room for our own
/// frames. Only the pages that are touched take memory.
pub const STACK_BYTES: usize = (8 << 20) + (512 << 10);

/// The address space that a thread takes: its stack, and the arena that glibc's allocator reserves for it.
const THREAD_BYTES: usize = STACK_BYTES + (64 << 20);

pub(super) type Task<'a> = dyn Fn(usize) + Sync + 'a;

thread_local! {
    /// The pool that this thread has made or belongs to.
    static CURRENT: RefCell<Option<Shared>> = const { RefCell::new(None) };
}

/// While this lives, the parallel steps of the thread that made it share their threads. Those have
/// ended once it is dropped.
pub(crate) struct ThreadPool {
    shared: Shared,
    outer: Option<Shared>,
}

impl ThreadPool {
    pub(crate) fn new() -> Self {
        let shared = Shared::default();
        Self { outer: Shared::install(Some(shared.clone())), shared }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        Shared::install(self.outer.take());
        // Every member loses its sender before the first join, so that they all end at once.
        let threads: Vec<_> = self.shared.idle().drain(..).map(|member| member.thread).collect();
        for thread in threads {
            // It has passed on any panic of a task.
            _ = thread.join();
        }
    }
}

/// The part of a pool that all its threads share.
#[derive(Clone, Default)]
struct Shared(Arc<Members>);

#[derive(Default)]
struct Members {
    idle: Mutex<Vec<Member>>,
    started: AtomicUsize,
    most: OnceLock<usize>,
}

impl Shared {
    /// Makes `shared` the pool of this thread, unless the thread is ending, and returns the one before.
    fn install(shared: Option<Self>) -> Option<Self> {
        CURRENT.try_with(|own| own.replace(shared)).ok().flatten()
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Member>> {
        self.0.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts one more thread, and tells whether the address space has room for it.
    fn admits_thread(&self) -> bool {
        // Half of it is kept for the nodes.
        let most = self.0.most.get_or_init(|| memory::room_for_mappings(THREAD_BYTES) / 2);
        // Relaxed: it is only a count.
        self.0.started.fetch_add(1, Relaxed) < *most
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
    /// `None` if there is no room for another thread, or the system refuses it.
    fn start(shared: Shared) -> Option<Self> {
        if !shared.admits_thread() {
            return None;
        }
        let (orders, inbox) = channel();
        let serve = move || {
            Shared::install(Some(shared.clone()));
            while let Ok(Order { task, number, done }) = inbox.recv() {
                _ = done.send(catch_unwind(AssertUnwindSafe(|| task(number))));
            }
        };
        // As for any Rust thread, this variable can ask for more.
        let asked = std::env::var("RUST_MIN_STACK").ok().and_then(|bytes| bytes.parse().ok());
        let builder = thread::Builder::new().stack_size(STACK_BYTES.max(asked.unwrap_or(0)));
        Some(Self { orders, thread: builder.spawn(fibers::inheriting(serve)).ok()? })
    }
}

/// The members that one step has reserved.
pub(super) struct StepThreads {
    shared: Shared,
    members: Vec<Member>,
    /// For a step outside any thread pool. It is dropped after the members are back in it.
    _pool: Option<ThreadPool>,
}

impl StepThreads {
    /// As many as are `wanted`, or as the system allows.
    pub(super) fn reserve(wanted: usize) -> Self {
        let (shared, _pool) = match CURRENT.try_with(|own| own.borrow().clone()) {
            Ok(Some(shared)) => (shared, None),
            _ => {
                let pool = ThreadPool::new();
                (pool.shared.clone(), Some(pool))
            }
        };
        let mut members = Vec::with_capacity(wanted);
        let mut idle = shared.idle();
        members.extend(std::iter::from_fn(|| idle.pop()).take(wanted));
        drop(idle);
        let lacking = wanted - members.len();
        members.extend(std::iter::from_fn(|| Member::start(shared.clone())).take(lacking));
        Self { shared, members, _pool }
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
        self.shared.idle().extend(self.members.drain(..).rev());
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
        assert_eq!(pool.shared.idle().len(), 5);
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
