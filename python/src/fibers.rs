//! Fibers that wait for a vectorised function, so that one call answers many of them.
//!
//! The library asks for one point at a time. Within a fiber, [`ask`] suspends it with its question. Once
//! no fiber can run, each function is called for all its points, and the fibers go on with the answers.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use nodefill::command::interleave::WIDTH;

/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 512 << 10;

/// Each stack takes two of the 65,530 mappings that Linux gives a process.
const MOST_STACKS: usize = 8192;

/// A function of many points.
pub trait Vectorised {
    /// A value for each of `count` points, whose `coordinates` follow one another. It may unwind.
    fn evaluate(&self, coordinates: Vec<f64>, count: usize) -> Vec<f64>;
}

/// What a suspended fiber waits for. Both borrows are held by its call of [`ask`].
struct Question {
    function: *const dyn Vectorised,
    point: *const [f64],
}

thread_local! {
    /// The way out of the fiber that this thread is running, or null.
    static RUNNING: Cell<*const Yielder<f64, Question>> = const { Cell::new(ptr::null()) };
    static SPARE: RefCell<Stacks> = const { RefCell::new(Stacks { idle: Vec::new(), made: 0 }) };
}

/// The value of `function` at `point`.
#[inline]
pub fn ask(function: &(dyn Vectorised + 'static), point: &[f64]) -> f64 {
    // SAFETY: it is set only while the fiber whose stack holds that yielder runs, and this is that fiber.
    let Some(yielder) = (unsafe { RUNNING.replace(ptr::null()).as_ref() }) else {
        return function.evaluate(point.to_vec(), 1)[0];
    };
    let answer = yielder.suspend(Question { function, point });
    RUNNING.set(yielder);
    answer
}

/// Runs foreign code on the thread's own stack, since it may need more than a fiber's, or check which it is on.
#[inline]
pub fn on_own_stack(work: impl FnOnce() -> f64 + Send) -> f64 {
    // SAFETY: as in `ask`.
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

type Fiber = Coroutine<f64, Question, (), DefaultStack>;

#[derive(Default)]
struct Fibers {
    waiting: Vec<(Fiber, Question)>,
}

impl Fibers {
    fn run(&mut self, work: &dyn Fn()) {
        while self.waiting.len() < WIDTH
            && let Some(stack) = SPARE.with_borrow_mut(Stacks::take)
        {
            let body = |yielder: &Yielder<f64, Question>, _| {
                RUNNING.set(yielder);
                work();
                RUNNING.set(ptr::null());
            };
            // SAFETY: `interleave` drops every fiber before it returns, so none outlives `work`.
            let mut fiber = unsafe { Fiber::with_stack_unchecked(stack, body) };
            match fiber.resume(0.0) {
                CoroutineResult::Yield(question) => self.waiting.push((fiber, question)),
                CoroutineResult::Return(()) => {
                    retire(fiber);
                    return self.finish();
                }
            }
        }
        if self.waiting.is_empty() { work() } else { self.finish() }
    }

    /// Answers the fibers until all have ended.
    fn finish(&mut self) {
        while let Some((_, first)) = self.waiting.first() {
            let function = first.function;
            let (mut asking, mut coordinates) =
                (Vec::with_capacity(self.waiting.len()), Vec::new());
            for (number, (_, question)) in self.waiting.iter().enumerate() {
                if ptr::addr_eq(question.function, function) {
                    asking.push(number);
                    // SAFETY: its fiber is suspended in `ask`, which borrows the point.
                    coordinates.extend_from_slice(unsafe { &*question.point });
                }
            }
            // SAFETY: as for the points.
            let answers = unsafe { &*function }.evaluate(coordinates, asking.len());
            // From the back, so that a removal moves only a fiber that has had its turn.
            for (&number, answer) in asking.iter().zip(answers).rev() {
                let (fiber, question) = &mut self.waiting[number];
                match fiber.resume(answer) {
                    CoroutineResult::Yield(next) => *question = next,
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
}

/// Those of all threads. Relaxed: it is only a count.
static STACKS: AtomicUsize = AtomicUsize::new(0);

impl Stacks {
    /// `None` if there are too many, or the system refuses one.
    fn take(&mut self) -> Option<DefaultStack> {
        self.idle.pop().or_else(|| {
            let has_room = STACKS.load(Relaxed) < MOST_STACKS;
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
