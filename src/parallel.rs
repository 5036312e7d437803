//! Scoped threads for the data-parallel steps. Nothing here takes a lock.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// The number of threads that the machine runs at once.
pub(crate) fn available() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Runs `work` on each input, each on its own thread, the first on the caller's.
///
/// A panic in any of them resumes in the caller once all have ended.
pub(crate) fn each<I: Send, O: Send>(
    inputs: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> O + Sync,
) -> Vec<O> {
    let mut inputs = inputs.into_iter();
    let Some(first) = inputs.next() else {
        return Vec::new();
    };
    let work = &work;
    thread::scope(|scope| {
        let others: Vec<_> = inputs.map(|input| scope.spawn(move || work(input))).collect();
        let mut outputs = vec![work(first)];
        outputs.extend(
            others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic))),
        );
        outputs
    })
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
    let mut outputs: Vec<_> = shares.into_iter().flatten().collect();
    outputs.sort_by_key(|&(number, _)| number);
    outputs.into_iter().map(|(_, output)| output).collect()
}
