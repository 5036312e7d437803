//! A job's errors as Python's exceptions.

use nodefill::job::{Error, ErrorKind};
use pyo3::exceptions::{PyException, PyMemoryError, PyOSError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(
    nodefill._core,
    BadSpacing,
    PyValueError,
    "The spacing has a value that cannot be used."
);
create_exception!(nodefill._core, RankFailed, PyValueError, "The job has failed on another rank.");
create_exception!(
    nodefill._core,
    WrongTrace,
    PyException,
    "A traced formula differs from its callable, so the job has to run again without tracing."
);

pub fn exception(error: Error) -> PyErr {
    let message = error.message.with_keywords().to_owned();
    match error.kind {
        ErrorKind::WrongCall | ErrorKind::BadInput | ErrorKind::Cancelled => {
            PyValueError::new_err(message)
        }
        ErrorKind::BadSpacing => BadSpacing::new_err(message),
        ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
        // The number chooses the subclass, such as `FileNotFoundError`, which prints it. Windows
        // takes it from the last argument.
        ErrorKind::System(Some(number)) => {
            let message = message.replace(&format!(" (os error {number})"), "");
            PyOSError::new_err((number, message, None::<&str>, number))
        }
        ErrorKind::System(None) => PyOSError::new_err(message),
        ErrorKind::OtherRank => RankFailed::new_err(message),
    }
}
