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

use nodefill::job::fibers::Scheduler;
use nodefill::job::{Error, STACK_BYTES};
use pyo3::exceptions::{PyRuntimeError, PySystemExit};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::callable::Fibers;
use crate::errors::exception;
use crate::host::{PythonHost, lock};
use crate::shutdown::{self, call_method};

const TICK: Duration = Duration::from_millis(50);

/// After an interrupt, a step that cannot stop within this time is left to end by itself.
const GRACE: Duration = Duration::from_millis(400);

/// The Python objects that follow a job.
#[derive(Clone, Copy, Default)]
pub struct Observers<'a, 'py> {
    /// They are added also if the job fails, which they may explain.
    pub warnings: Option<&'a Bound<'py, PyList>>,
    pub progress: Option<&'a Bound<'py, PyAny>>,
    /// The `World` of `_world.py`, if the job is distributed.
    pub world: Option<&'a Bound<'py, PyAny>>,
}

/// What `work` gives, without the interpreter's lock.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    host: PythonHost,
    observers: Observers<'_, '_>,
    work: impl FnOnce(&PythonHost) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (host, (sender, mut outcomes)) = (Arc::new(host), channel());
    enrol(&host)?;
    let (own, mut work) = (Arc::clone(&host), Some(work));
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
    let outcome = wait(py, &host, observers, &mut outcomes).inspect_err(|_| {
        host.brake.cancel();
        // The job of a rank must take its last step together with the others, so those have to stop too.
        observers.world.iter().for_each(|world| _ = call_method(world, "raise_alarm", ()));
        let grace = if observers.world.is_some() { Duration::MAX } else { GRACE };
        _ = py.detach(move || outcomes.recv_timeout(grace));
        // A second Ctrl-C during that wait would otherwise strike before the ranks have agreed on the outcome.
        _ = py.check_signals();
    })?;
    _ = py.detach(|| thread.join());
    may_go_on()?;
    if let Some(list) = observers.warnings {
        std::mem::take(&mut *lock(&host.warnings)).iter().try_for_each(|text| list.append(text))?;
    }
    match (host.brake.take_raised(), outcome) {
        (Some(raised), _) => Err(raised),
        (None, Ok(outcome)) => outcome.map_err(exception),
        (None, Err(panic)) => Err(unexpected(&*panic)),
    }
}

/// The job's outcome, or else the exception of a signal handler, of `progress`, or of another rank's alarm.
fn wait<T: Send>(
    py: Python<'_>,
    host: &PythonHost,
    observers: Observers<'_, '_>,
    outcomes: &mut Receiver<T>,
) -> PyResult<T> {
    loop {
        let outcomes = &mut *outcomes;
        let outcome = py.detach(move || outcomes.recv_timeout(TICK));
        py.check_signals()?;
        let news = lock(&host.progress).take();
        if let Some((progress, news)) = observers.progress.zip(news) {
            shutdown::call(progress, news)?;
        }
        match outcome {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => {
                observers.world.map(|world| call_method(world, "heed_alarm", ())).transpose()?;
            }
            Err(RecvTimeoutError::Disconnected) => return Err(unexpected(&"its thread has died")),
        }
    }
}

fn unexpected(panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or(panic.downcast_ref().copied()).unwrap_or("it has panicked");
    PyRuntimeError::new_err(format!("a bug in nodefill has ended the job: {text}"))
}

/// The host of each job, which lives as long as the job's thread.
static JOBS: Mutex<Vec<Weak<PythonHost>>> = Mutex::new(Vec::new());

/// The thread that shuts the interpreter down. It alone may still start jobs.
static CLOSER: OnceLock<ThreadId> = OnceLock::new();

/// Ends a daemon thread quietly once the interpreter is shutting down.
fn may_go_on() -> PyResult<()> {
    let is_closed = CLOSER.get().is_some_and(|&closer| closer != thread::current().id());
    if is_closed { Err(PySystemExit::new_err(())) } else { Ok(()) }
}

fn enrol(host: &Arc<PythonHost>) -> PyResult<()> {
    let mut jobs = lock(&JOBS);
    may_go_on()?;
    jobs.retain(|job| job.strong_count() > 0);
    jobs.push(Arc::downgrade(host));
    Ok(())
}

/// Cancels all jobs, and waits a while for them to leave Python and to delete their drafts.
pub fn end_all() {
    CLOSER.get_or_init(|| thread::current().id());
    let (jobs, start) = (std::mem::take(&mut *lock(&JOBS)), Instant::now());
    jobs.iter().filter_map(Weak::upgrade).for_each(|host| host.brake.cancel());
    while jobs.iter().any(|job| job.strong_count() > 0) && start.elapsed() < GRACE {
        thread::sleep(TICK / 10);
    }
}
