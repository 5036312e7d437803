//! Failures as statuses and messages. No panic gets past [`LastError::record`].

use std::any::Any;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nodefill::job::{Error, ErrorKind};

use crate::traps;

const OK: c_int = 0;
pub const WRONG_CALL: c_int = 1;
const BUG: c_int = 7;

fn status_of(kind: ErrorKind) -> c_int {
    match kind {
        ErrorKind::WrongCall => WRONG_CALL,
        ErrorKind::BadInput | ErrorKind::BadSpacing => 2,
        ErrorKind::OutOfMemory => 3,
        ErrorKind::System(_) => 4,
        ErrorKind::Cancelled => 5,
        ErrorKind::OtherRank => 6,
    }
}

/// No lock here guards anything that a panic could leave half done.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A name from a file may have a zero byte, at which C would end it.
pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// The messages of an object's failures, the latest last. None is freed before the object, as a thread may be reading it.
#[derive(Default)]
pub struct LastError(Mutex<Vec<CString>>);

impl LastError {
    /// Does `work`, and gives its status.
    pub fn record(&self, work: impl FnOnce() -> Result<(), Error>) -> c_int {
        let _traps = traps::Held::new();
        let (status, message) = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(())) => return OK,
            Ok(Err(error)) => (status_of(error.kind), error.to_string()),
            Err(panic) => {
                (BUG, format!("a bug in nodefill has ended the call: {}", text_of(&*panic)))
            }
        };
        let (mut all, message) = (lock(&self.0), c_string(&message));
        let known = all.iter().rposition(|old| *old == message).map(|place| all.remove(place));
        all.push(known.unwrap_or(message));
        status
    }

    pub fn as_ptr(&self) -> *const c_char {
        lock(&self.0).last().map_or(c"".as_ptr(), |message| message.as_ptr())
    }
}

fn text_of(panic: &(dyn Any + Send)) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref().copied()).unwrap_or("it has panicked")
}
