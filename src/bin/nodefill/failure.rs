//! Why the command ends without success, and with which exit code.

use std::fmt;
use std::process::ExitCode;

use nodefill::files::{self, Cause};

#[derive(Debug)]
pub enum Failure {
    /// The call was sound, but the job could not be done.
    Job(String),
    /// The call itself has to change.
    WrongCall(String),
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Job(_) => ExitCode::from(1),
            Self::WrongCall(_) => ExitCode::from(2),
        }
    }

    /// Turns an error into a failure that names the flag or file that led to it.
    pub fn of<E: Into<Self>>(source: impl fmt::Display) -> impl FnOnce(E) -> Self {
        move |error| match error.into() {
            Self::Job(message) => Self::Job(format!("{source}: {message}")),
            Self::WrongCall(message) => Self::WrongCall(format!("{source}: {message}")),
        }
    }

    fn new(wrong_call: bool, error: &dyn fmt::Display) -> Self {
        if wrong_call { Self::WrongCall(error.to_string()) } else { Self::Job(error.to_string()) }
    }
}

fn blames_the_call(error: &nodefill::Error) -> bool {
    use nodefill::Error::{DimensionMismatch, InvalidFormula, InvalidOption};
    matches!(error, DimensionMismatch { .. } | InvalidFormula { .. } | InvalidOption { .. })
}

impl From<nodefill::Error> for Failure {
    fn from(error: nodefill::Error) -> Self {
        Self::new(blames_the_call(&error), &error)
    }
}

impl From<files::Error> for Failure {
    fn from(error: files::Error) -> Self {
        Self::new(matches!(error.cause(), Cause::UnknownExtension { .. }), &error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Job(message) | Self::WrongCall(message)) = self;
        f.write_str(message)
    }
}
