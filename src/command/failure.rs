//! Why a job ends without success.

use std::fmt;

use crate::Error;
use crate::files::{self, Cause};

#[derive(Debug)]
pub struct Failure {
    pub blame: Blame,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// The call itself has to change.
    Call,
    /// The call was sound, but the job could not be done.
    Job,
    Memory,
    /// The operating system has refused.
    System,
    /// Another rank has failed.
    Rank,
}

impl Failure {
    pub fn wrong_call(message: impl Into<String>) -> Self {
        Self { blame: Blame::Call, message: message.into() }
    }

    pub fn job(message: impl Into<String>) -> Self {
        Self { blame: Blame::Job, message: message.into() }
    }

    pub(super) fn exit_code(&self) -> u8 {
        if self.blame == Blame::Call { 2 } else { 1 }
    }

    /// Turns an error into a failure that names the flag or file that led to it.
    pub(super) fn of<E: Into<Self>>(source: impl fmt::Display) -> impl FnOnce(E) -> Self {
        move |error| {
            let Self { blame, message } = error.into();
            Self { blame, message: format!("{source}: {message}") }
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let blame = match error {
            Error::DimensionMismatch { .. }
            | Error::InvalidFormula { .. }
            | Error::InvalidOption { .. } => Blame::Call,
            Error::OutOfMemory { .. } => Blame::Memory,
            Error::RankFailed { .. } => Blame::Rank,
            _ => Blame::Job,
        };
        Self { blame, message: error.to_string() }
    }
}

impl From<files::Error> for Failure {
    fn from(error: files::Error) -> Self {
        let blame = match error.cause() {
            Cause::UnknownExtension { .. } => Blame::Call,
            Cause::Io(_) => Blame::System,
            Cause::Invalid(Error::OutOfMemory { .. }) => Blame::Memory,
            Cause::Invalid(Error::RankFailed { .. }) => Blame::Rank,
            _ => Blame::Job,
        };
        Self { blame, message: error.to_string() }
    }
}
