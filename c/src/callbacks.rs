//! The caller's functions as a spacing, an inside test and a meter, and the stop that any of them can call for.

use std::ffi::{c_int, c_void};
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nodefill::job::{Error, ErrorKind, Function};

use crate::status::lock;

/// It writes a `T` for each point.
pub type OfPoints<T> = unsafe extern "C" fn(*const f64, usize, usize, *mut T, *mut c_void) -> c_int;
pub type OfProgress = unsafe extern "C" fn(usize, usize, *mut c_void) -> c_int;

/// The ways to stop a fill. The flag is Relaxed throughout, since it carries no data.
#[derive(Default)]
pub struct Brake {
    pub cancelled: AtomicBool,
    /// The first callback that has stopped it, and its result.
    cause: Mutex<Option<(&'static str, c_int)>>,
}

impl Brake {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Makes the job ready for another fill. Gives the error for the last one, if a callback has stopped that.
    pub fn release(&self) -> Option<Error> {
        self.cancelled.store(false, Relaxed);
        lock(&self.cause).take().map(|(name, result)| {
            Error::new(
                ErrorKind::Cancelled,
                format!("the {name} callback returned {result}, which stopped the fill"),
            )
        })
    }

    /// Makes a `call` unless the fill is stopped. Tells whether the fill goes on.
    fn allows(&self, name: &'static str, call: impl FnOnce() -> c_int) -> bool {
        if self.cancelled.load(Relaxed) {
            return false;
        }
        let result = call();
        if result != 0 {
            lock(&self.cause).get_or_insert((name, result));
            self.cancel();
        }
        result == 0
    }
}

pub struct Callback<F> {
    name: &'static str,
    function: F,
    data: *mut c_void,
    brake: Arc<Brake>,
}

// SAFETY: `data` is only ever passed to `function`, and the header says on which threads that happens.
unsafe impl<F: Send> Send for Callback<F> {}
// SAFETY: as above.
unsafe impl<F: Sync> Sync for Callback<F> {}

impl<F> Callback<F> {
    /// # Safety
    /// During any fill of the job, `function` may be called with `data` as the header describes.
    pub unsafe fn new(
        name: &'static str,
        function: F,
        data: *mut c_void,
        brake: &Arc<Brake>,
    ) -> Self {
        Self { name, function, data, brake: Arc::clone(brake) }
    }
}

impl Callback<OfProgress> {
    /// The caller sees to it that no two calls overlap.
    pub fn report(&self, placed: usize, expected: usize) {
        // SAFETY: see `new`.
        self.brake.allows(self.name, || unsafe { (self.function)(placed, expected, self.data) });
    }
}

impl<T> Callback<OfPoints<T>> {
    /// Unwinds if the fill is stopped, since a domain or a spacing has no other way to fail. No frame of C is in between.
    fn evaluate(&self, coordinates: &[f64], values: &mut [T]) {
        let (count, dimension) = (values.len(), coordinates.len() / values.len());
        // SAFETY: see `new`. The two slices have room for `count` points and values.
        let call = || unsafe {
            (self.function)(coordinates.as_ptr(), count, dimension, values.as_mut_ptr(), self.data)
        };
        if !self.brake.allows(self.name, call) {
            resume_unwind(Box::new(nodefill::Error::Cancelled));
        }
    }
}

/// What a callback writes for a point.
pub trait Answer: Copy + Into<f64> + 'static {
    /// What it counts as if it writes nothing: no spacing, and outside.
    const MISSING: Self;
}

impl Answer for f64 {
    const MISSING: Self = f64::NAN;
}

impl Answer for c_int {
    const MISSING: Self = 0;
}

impl<T: Answer> Function for Callback<OfPoints<T>> {
    fn prepare(&self, _: &[f64], _: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    fn at(&self, point: &[f64]) -> f64 {
        let mut answer = [T::MISSING];
        self.evaluate(point, &mut answer);
        answer[0].into()
    }

    fn at_many(&self, coordinates: &[f64], values: &mut [f64]) {
        let mut answers = vec![T::MISSING; values.len()];
        self.evaluate(coordinates, &mut answers);
        values.iter_mut().zip(answers).for_each(|(value, answer)| *value = answer.into());
    }

    fn prefers_batches(&self) -> bool {
        true
    }
}
