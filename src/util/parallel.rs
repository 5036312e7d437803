//! Scoped threads for the data-parallel steps. Nothing here takes a lock.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// The number of threads that the machine runs at once.
pub(crate) fn available() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on each input, each on its own thread, the first on the caller's. Inputs for which the
/// system refuses a thread are done by the caller afterwards, so none may wait for another to start.
///
/// A panic in any of them resumes in the caller once all have ended.
pub(crate) fn each<I: Send, O: Send>(
    inputs: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> O + Sync,
) -> Vec<O> {
    let mut tasks: Vec<_> = inputs
        .into_iter()
        .map(|input| Task { input: Some(input), work: &work, output: None })
        .collect();
    run_all(tasks.iter_mut().map(|task| task as &mut dyn Runnable).collect());
    tasks.into_iter().filter_map(|task| task.output).collect()
}

/// Computes `work(0)` to `work(count - 1)` on up to `threads` threads, which take the next number
/// as they become free. The outputs are in order.
pub(crate) fn map<O: Send>(
    threads: usize,
    count: usize,
    work: impl Fn(usize) -> O + Sync,
) -> Vec<O> {
    let next = AtomicUsize::new(0);
    let shares = each(0..threads.max(1).min(count), |_| {
        // Relaxed: the counter only hands out numbers; the join publishes the outputs.
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&number| number < count)
            .map(|number| (number, work(number)))
            .collect::<Vec<_>>()
    });
    let mut outputs: Vec<_> = (0..count).map(|_| None).collect();
    for (number, output) in shares.into_iter().flatten() {
        outputs[number] = Some(output);
    }
    outputs.into_iter().flatten().collect()
}

/// A task with its types erased, so that the code for threads is compiled once.
trait Runnable: Send {
    /// Does nothing the second time.
    fn run(&mut self);
}

struct Task<'a, I, O> {
    input: Option<I>,
    work: &'a (dyn Fn(I) -> O + Sync),
    output: Option<O>,
}

impl<I: Send, O: Send> Runnable for Task<'_, I, O> {
    fn run(&mut self) {
        if let Some(input) = self.input.take() {
            self.output = Some((self.work)(input));
        }
    }
}

fn run_all(mut tasks: Vec<&mut dyn Runnable>) {
    if let [first, others @ ..] = &mut tasks[..] {
        thread::scope(|scope| {
            let spawned = others
                .iter_mut()
                .map(|task| thread::Builder::new().spawn_scoped(scope, || task.run()));
            let threads: Vec<_> = spawned.map_while(Result::ok).collect();
            first.run();
            for thread in threads {
                thread.join().unwrap_or_else(|panic| resume_unwind(panic));
            }
        });
    }
    tasks.into_iter().for_each(Runnable::run);
}
