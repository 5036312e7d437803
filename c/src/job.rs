//! `nodefill_job`: a typed job with its callbacks, and the host that runs it.
//!
//! Everything in it is behind a lock or is atomic, since a callback or another thread may use it during a fill.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use nodefill::job::{self, Error, Host, Message, Meter, NamedArray, Task, Value};

use crate::arrays::{Strings, View};
use crate::callbacks::{Brake, Callback, OfProgress};
use crate::inputs;
use crate::nodes::Nodes;
use crate::status::{LastError, lock};
use crate::world::{Communicator, give_up};

pub struct Job {
    pub error: LastError,
    pub brake: Arc<Brake>,
    settings: Mutex<Settings>,
    warnings: Mutex<Strings>,
}

struct Settings {
    options: job::Job,
    progress: Option<Callback<OfProgress>>,
    /// The errors of the calls that set nothing. The next fill repeats them as warnings, in case nobody has looked.
    refusals: Vec<String>,
}

impl Job {
    pub fn new() -> Self {
        let settings =
            Settings { options: job::Job::new(Task::Fill), progress: None, refusals: Vec::new() };
        let (error, brake, warnings) = Default::default();
        Self { error, brake, settings: Mutex::new(settings), warnings }
    }

    fn settings(&self) -> Result<MutexGuard<'_, Settings>, Error> {
        self.settings.try_lock().or_else(|fault| match fault {
            TryLockError::Poisoned(poisoned) => Ok(poisoned.into_inner()),
            TryLockError::WouldBlock => {
                Err(Error::wrong_call("the job is in use by a fill or by another thread"))
            }
        })
    }

    /// Sets the option that is `given` by its name, unless the caller's pointers have led to an error.
    pub fn set(&self, given: Result<(String, Value), Error>) -> Result<(), Error> {
        let Settings { options, refusals, .. } = &mut *self.settings()?;
        let outcome = given.and_then(|(option, value)| options.set(&option, value));
        outcome.inspect_err(|error| refusals.push(format!("an option was not set: {error}")))
    }

    pub fn set_progress(&self, progress: Callback<OfProgress>) -> Result<(), Error> {
        self.settings()?.progress = Some(progress);
        Ok(())
    }

    /// Runs it, alone or on the ranks of a `communicator`.
    pub fn fill(&self, communicator: Option<Communicator>) -> Result<Nodes, Error> {
        let settings =
            self.settings().inspect_err(|error| give_up(communicator, &error.to_string()));
        let Settings { options, progress, refusals } = &mut *settings?;
        let host = CHost {
            cancelled: &self.brake.cancelled,
            progress: progress.as_ref().map(Mutex::new),
            warnings: Mutex::new(std::mem::take(refusals)),
        };
        let run = || match communicator.map(Communicator::connect).transpose()? {
            Some(world) => options.run_on(&host, &world),
            None if options.is_distributed() => {
                Err(Error::wrong_call("a distributed fill needs nodefill_fill_mpi"))
            }
            None => options.run(&host),
        };
        let outcome = catch_unwind(AssertUnwindSafe(run));
        *lock(&self.warnings) = Strings::new(&*lock(&host.warnings));
        match (outcome, self.brake.release()) {
            // A stop that comes after the files are written is too late.
            (Ok(Ok(outcome)), _) => Ok(Nodes::new(outcome, communicator)),
            (_, Some(stop)) => Err(stop),
            (Ok(Err(error)), _) => Err(error),
            (Err(panic), _) if panic.is::<nodefill::Error>() => {
                Err(nodefill::Error::Cancelled.into())
            }
            (Err(panic), _) => resume_unwind(panic),
        }
    }

    pub fn warnings(&self) -> View {
        lock(&self.warnings).view(c"warnings")
    }
}

/// The value that `arrays` stand for in the `option`, perhaps after a `name`.
pub fn value_of_arrays(
    option: &str,
    name: Option<String>,
    arrays: Vec<NamedArray>,
) -> Result<Value, Error> {
    let within = |error: Error| Error::new(error.kind, format!("{option}: {error}"));
    let declaration = Task::Fill.option(option)?;
    match (inputs::value(declaration.kind, arrays).map_err(within)?, name) {
        (Value::Domain(shape), Some(name)) if declaration.kind == job::ValueKind::Domain => {
            Ok(Value::Domain(job::DomainSpec::Labelled(name, Box::new(shape))))
        }
        (value @ Value::Domain(_), Some(name)) => Ok(Value::Named(name, Box::new(value))),
        (_, Some(_)) => Err(within(Error::wrong_call("it takes no name"))),
        (Value::Domain(_), None) if declaration.kind != job::ValueKind::Domain => {
            Err(within(Error::wrong_call("it needs a name")))
        }
        (value, None) => Ok(value),
    }
}

pub struct CHost<'a> {
    cancelled: &'a AtomicBool,
    /// Its lock is held during each call.
    progress: Option<Mutex<&'a Callback<OfProgress>>>,
    warnings: Mutex<Vec<String>>,
}

impl CHost<'_> {
    /// For work that nobody watches or cancels.
    pub fn plain() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { cancelled: &NEVER, progress: None, warnings: Mutex::default() }
    }
}

impl Host for CHost<'_> {
    /// A fill prints nothing.
    fn print(&self, _: &str) -> Result<(), Error> {
        Ok(())
    }

    fn warn(&self, warning: Message) {
        lock(&self.warnings).push(warning.to_string());
    }

    fn meter(&self, units: &'static str) -> Option<Meter<'_>> {
        let progress = self.progress.as_ref().filter(|_| units == "nodes")?;
        // A worker does not wait for another's call. The last report comes when all have ended.
        Some(Box::new(move |placed, expected| {
            _ = progress.try_lock().map(|own| own.report(placed, expected))
        }))
    }

    fn cancelled(&self) -> &AtomicBool {
        self.cancelled
    }

    fn keeps_nodes(&self) -> bool {
        true
    }
}
