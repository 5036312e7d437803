//! Fibers (coroutines) that let many sequential searches share the calls of a vectorised function.
//!
//! A search evaluates one point at a time. Within a fiber, [`evaluate`] suspends the search with its point. Once
//! all fibers are suspended, each function is called for all its points, and the fibers resume with the values.
//!
//! The user's code never runs on a fiber's small stack, but always on that of the thread.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use nodefill::job::fibers::{MOST_THREADS, WIDTH};
use nodefill::job::room_for_mappings;

/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 512 << 10;

/// Enough for two jobs on all the threads that run fibers. Each stack takes two of the 65,530 mappings that
/// Linux gives a process.
const MOST_STACKS: usize = 2 * MOST_THREADS * WIDTH;

/// A function of many points.
pub trait Vectorised: Sync {
    /// A value for each of `count` points, whose `coordinates` follow one another. It may unwind.
    fn evaluate(&self, coordinates: Vec<f64>, count: usize) -> Vec<f64>;
}

/// What a suspended fiber waits for. The borrows are held by its call of [`evaluate`].
struct Request {
    function: *const dyn Vectorised,
    coordinates: *const [f64],
    values: *mut [f64],
}

thread_local! {
    /// The way out of the fiber that this thread is running, or null.
    static RUNNING: Cell<*const Yielder<(), Request>> = const { Cell::new(ptr::null()) };
    static SPARE: RefCell<Stacks> = RefCell::new(Stacks::new());
}

/// Writes the `values` of `function` at the points with these `coordinates`. A few points wait for those of other
/// fibers, and many get a call of their own.
#[inline]
pub fn evaluate(function: &(dyn Vectorised + 'static), coordinates: &[f64], values: &mut [f64]) {
    // SAFETY: it is set only while the fiber whose stack holds that yielder runs, and this is that fiber.
    match unsafe { RUNNING.get().as_ref() } {
        Some(yielder) if values.len() < WIDTH => {
            RUNNING.set(ptr::null());
            yielder.suspend(Request { function, coordinates, values });
            RUNNING.set(yielder);
        }
        _ => on_own_stack(|| {
            values.copy_from_slice(&function.evaluate(coordinates.to_vec(), values.len()))
        }),
    }
}

/// Runs foreign code on the thread's own stack, since it may need more than a fiber's, or check which it is on.
#[inline]
pub fn on_own_stack<T>(work: impl FnOnce() -> T + Send) -> T {
    // SAFETY: as in `evaluate`.
    let Some(yielder) = (unsafe { RUNNING.replace(ptr::null()).as_ref() }) else { return work() };
    let value = yielder.on_parent_stack(work);
    RUNNING.set(yielder);
    value
}

/// Runs copies of `work` side by side. A new one starts whenever all others wait, until one has ended.
pub fn interleave(work: &dyn Fn()) {
    let mut fibers = Fibers::default();
    let outcome = catch_unwind(AssertUnwindSafe(|| fibers.run(work)));
    RUNNING.set(ptr::null());
    // After a panic some are suspended. They unwind here, while `work` is still borrowed.
    drop(fibers);
    outcome.unwrap_or_else(|panic| resume_unwind(panic));
}

type Fiber = Coroutine<(), Request, (), DefaultStack>;

#[derive(Default)]
struct Fibers {
    waiting: Vec<(Fiber, Request)>,
}

impl Fibers {
    fn run(&mut self, work: &dyn Fn()) {
        while self.waiting.len() < WIDTH
            && let Some(stack) = SPARE.with_borrow_mut(Stacks::take)
        {
            let body = |yielder: &Yielder<(), Request>, _| {
                RUNNING.set(yielder);
                work();
                RUNNING.set(ptr::null());
            };
            // SAFETY: `interleave` drops every fiber before it returns, so none outlives `work`.
            let mut fiber = unsafe { Fiber::with_stack_unchecked(stack, body) };
            match fiber.resume(()) {
                CoroutineResult::Yield(request) => self.waiting.push((fiber, request)),
                CoroutineResult::Return(()) => {
                    retire(fiber);
                    return self.finish();
                }
            }
        }
        if self.waiting.is_empty() { work() } else { self.finish() }
    }

    /// Serves the requests of the fibers until all have ended.
    fn finish(&mut self) {
        while let Some((_, first)) = self.waiting.first() {
            let function = first.function;
            let (mut served, mut coordinates, mut count) =
                (Vec::with_capacity(self.waiting.len()), Vec::new(), 0);
            for (number, (_, request)) in self.waiting.iter().enumerate() {
                if ptr::addr_eq(request.function, function) {
                    served.push(number);
                    count += request.values.len();
                    // SAFETY: its fiber is suspended in `evaluate`, which borrows the coordinates.
                    coordinates.extend_from_slice(unsafe { &*request.coordinates });
                }
            }
            // SAFETY: as for the coordinates.
            let values = unsafe { &*function }.evaluate(coordinates, count);
            // From the back, so that a removal moves only a fiber that has had its turn.
            for &number in served.iter().rev() {
                let (fiber, request) = &mut self.waiting[number];
                // SAFETY: as above, and that borrow is exclusive and unused until the fiber resumes.
                let own = unsafe { &mut *request.values };
                count -= own.len();
                own.copy_from_slice(&values[count..][..own.len()]);
                match fiber.resume(()) {
                    CoroutineResult::Yield(next) => *request = next,
                    CoroutineResult::Return(()) => retire(self.waiting.swap_remove(number).0),
                }
            }
        }
    }
}

fn retire(fiber: Fiber) {
    SPARE.with_borrow_mut(|stacks| stacks.idle.push(fiber.into_stack()));
}

/// The stacks of one thread.
struct Stacks {
    idle: Vec<DefaultStack>,
    made: usize,
    /// The limit on those of all threads.
    most: usize,
}

/// Those of all threads. Relaxed: it is only a count.
static STACKS: AtomicUsize = AtomicUsize::new(0);

impl Stacks {
    fn new() -> Self {
        // Under a limit on the address space, most of it is needed for threads and nodes.
        let most = MOST_STACKS.min(room_for_mappings(STACK_BYTES) / 8);
        Self { idle: Vec::new(), made: 0, most }
    }

    /// `None` if there are too many, or the system refuses one.
    fn take(&mut self) -> Option<DefaultStack> {
        self.idle.pop().or_else(|| {
            let has_room = STACKS.load(Relaxed) < self.most;
            let stack = has_room.then(|| DefaultStack::new(STACK_BYTES).ok())??;
            STACKS.fetch_add(1, Relaxed);
            self.made += 1;
            Some(stack)
        })
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        STACKS.fetch_sub(self.made, Relaxed);
    }
}
