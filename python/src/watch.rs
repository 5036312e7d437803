//! Running a job on a thread of its own, while the calling thread sees to signals and progress.
//!
//! Python runs signal handlers only on its main thread, and only when asked. So that thread must not
//! be the one that works.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use nodefill::command::fibers::Scheduler;
use nodefill::command::{Failure, STACK_BYTES};
use pyo3::exceptions::{PyRuntimeError, PySystemExit};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::callable::Fibers;
use crate::job::{Failed, Job, lock};

const TICK: Duration = Duration::from_millis(50);

/// After an interrupt, a step that cannot stop within this time is left to end by itself.
const GRACE: Duration = Duration::from_millis(400);

/// Who is told of a job.
#[derive(Clone, Copy, Default)]
pub struct Audience<'a, 'py> {
    /// They are added also if the job fails, which they may explain.
    pub warnings: Option<&'a Bound<'py, PyList>>,
    pub progress: Option<&'a Bound<'py, PyAny>>,
    /// Whether other ranks wait to hear how it ends, so that it cannot be left to itself.
    pub has_ranks: bool,
}

/// What `work` gives, without the interpreter's lock.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    job: Job,
    audience: Audience<'_, '_>,
    work: impl FnOnce(&Job) -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    let (job, (sender, mut outcomes)) = (Arc::new(job), channel());
    enrol(&job)?;
    let (own, mut work) = (Arc::clone(&job), Some(work));
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let mut outcome = None;
        let mut life = || {
            outcome = work.take().map(|work| catch_unwind(AssertUnwindSafe(|| work(&own))));
        };
        if own.callables.is_empty() {
            life()
        } else {
            Fibers.host(&mut life)
        }
        // After an interrupt nobody may be waiting.
        _ = outcome.map(|outcome| sender.send(outcome));
    })?;
    let outcome = wait(py, &job, audience.progress, &mut outcomes).inspect_err(|_| {
        job.brake.cancel();
        let grace = if audience.has_ranks { Duration::MAX } else { GRACE };
        _ = py.detach(move || outcomes.recv_timeout(grace));
    })?;
    _ = py.detach(|| thread.join());
    may_go_on()?;
    if let Some(list) = audience.warnings {
        std::mem::take(&mut *lock(&job.warnings)).iter().try_for_each(|text| list.append(text))?;
    }
    match (job.brake.take_raised(), outcome) {
        (Some(exception), _) => Err(exception),
        (None, Ok(outcome)) => outcome.map_err(Failed::of),
        (None, Err(panic)) => Err(unexpected(&*panic)),
    }
}

/// The job's outcome, or else the exception of a signal handler or of `progress`.
fn wait<T: Send>(
    py: Python<'_>,
    job: &Job,
    progress: Option<&Bound<'_, PyAny>>,
    outcomes: &mut Receiver<T>,
) -> PyResult<T> {
    loop {
        let outcomes = &mut *outcomes;
        let outcome = py.detach(move || outcomes.recv_timeout(TICK));
        py.check_signals()?;
        let news = lock(&job.progress).take();
        if let Some((progress, news)) = progress.zip(news) {
            progress.call1(news)?;
        }
        match outcome {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(unexpected(&"its thread has died")),
        }
    }
}

fn unexpected(panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref().copied()).unwrap_or("it has panicked");
    PyRuntimeError::new_err(format!("a bug in nodefill has ended the job: {text}"))
}

/// Each lives as long as its thread.
static JOBS: Mutex<Vec<Weak<Job>>> = Mutex::new(Vec::new());

/// The thread that shuts the interpreter down. It alone may still start jobs.
static CLOSER: OnceLock<ThreadId> = OnceLock::new();

/// Ends a daemon thread quietly once the interpreter is shutting down.
fn may_go_on() -> PyResult<()> {
    let is_closed = CLOSER.get().is_some_and(|&closer| closer != thread::current().id());
    if is_closed { Err(PySystemExit::new_err(())) } else { Ok(()) }
}

fn enrol(job: &Arc<Job>) -> PyResult<()> {
    let mut jobs = lock(&JOBS);
    may_go_on()?;
    jobs.retain(|job| job.strong_count() > 0);
    jobs.push(Arc::downgrade(job));
    Ok(())
}

/// Cancels all jobs, and waits a while for them to leave Python and to delete their drafts.
pub fn end_all() {
    CLOSER.get_or_init(|| thread::current().id());
    let (jobs, start) = (std::mem::take(&mut *lock(&JOBS)), Instant::now());
    jobs.iter().filter_map(Weak::upgrade).for_each(|job| job.brake.cancel());
    while jobs.iter().any(|job| job.strong_count() > 0) && start.elapsed() < GRACE {
        thread::sleep(TICK / 10);
    }
}
