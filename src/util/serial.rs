//! Measuring a fill's serial time, as in Amdahl's law: all the time that is spent outside parallel steps.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    /// The time that this thread has spent in parallel steps.
    static PARALLEL: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Runs a `step` that threads could share, however many do.
pub(crate) fn excluding<T>(step: impl FnOnce() -> T) -> T {
    let (before, start) = (PARALLEL.get(), Instant::now());
    let outcome = step();
    // This replaces what any steps within it have added.
    PARALLEL.set(before + start.elapsed());
    outcome
}

/// A stopwatch for one thread, which stands still during parallel steps.
pub(crate) struct Stopwatch {
    start: Instant,
    parallel: Duration,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self { start: Instant::now(), parallel: PARALLEL.get() }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.start.elapsed().saturating_sub(PARALLEL.get() - self.parallel)
    }
}
