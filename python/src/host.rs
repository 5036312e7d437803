//! The host of a job in Python: what the job's threads share with the thread that waits for them.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nodefill::Kind;
use nodefill::job::{Error, Host, Message, Meter};
use pyo3::PyErr;

use crate::callable::Callable;

/// No lock here guards anything that a panic could leave half done.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The ways to stop a job. The flag is Relaxed throughout, since it carries no data.
#[derive(Default)]
pub struct Brake {
    cancelled: AtomicBool,
    /// The first exception on any of its threads.
    raised: Mutex<Option<PyErr>>,
}

impl Brake {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Unwinds if the job is cancelled. A domain or a spacing has no other way to fail.
    pub fn check(&self) {
        if self.cancelled.load(Relaxed) {
            resume_unwind(Box::new(()));
        }
    }

    /// Ends the job with this `exception`, unless another came first.
    pub fn raise(&self, exception: PyErr) -> ! {
        lock(&self.raised).get_or_insert(exception);
        self.cancel();
        resume_unwind(Box::new(()))
    }

    pub fn take_raised(&self) -> Option<PyErr> {
        lock(&self.raised).take()
    }
}

#[derive(Default)]
pub struct PythonHost {
    pub brake: Arc<Brake>,
    /// Held during each call into Python, so that callables need not be safe for threads.
    pub turn: Arc<Mutex<()>>,
    pub callables: Vec<Arc<Callable>>,
    is_watched: bool,
    /// The units done, the units expected, and what they count.
    pub progress: Mutex<Option<(usize, usize, &'static str)>>,
    pub warnings: Mutex<Vec<String>>,
    printed: Mutex<String>,
}

impl PythonHost {
    /// It reports its progress if that `is_watched`.
    pub fn new(is_watched: bool) -> Self {
        Self { is_watched, ..Self::default() }
    }

    pub fn printed(&self) -> String {
        lock(&self.printed).clone()
    }
}

impl Host for PythonHost {
    fn print(&self, result: &str) -> Result<(), Error> {
        lock(&self.printed).push_str(result);
        Ok(())
    }

    fn warn(&self, warning: Message) {
        lock(&self.warnings).push(warning.with_keywords().into());
    }

    fn meter(&self, units: &'static str) -> Option<Meter<'_>> {
        let note = move |done, all| *lock(&self.progress) = Some((done, all, units));
        self.is_watched.then(|| Box::new(note) as Meter<'_>)
    }

    fn cancelled(&self) -> &AtomicBool {
        &self.brake.cancelled
    }

    fn keeps_nodes(&self) -> bool {
        true
    }

    fn inspect(&self, coordinates: &[f64], kind: &dyn Fn(usize) -> Kind) {
        self.callables.iter().for_each(|callable| callable.verify(coordinates, kind));
    }
}
