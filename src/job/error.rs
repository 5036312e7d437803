//! Why a job has failed: a kind for programs, and a message for people.

use std::fmt;

use super::message::Message;
use crate::files::{self, Cause};

#[derive(Debug)]
pub struct Error {
    pub kind: ErrorKind,
    pub message: Message,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// An option is unknown, has a value that it does not take, or contradicts another.
    WrongCall,
    /// The options are sound, but the job cannot be done with these inputs.
    BadInput,
    /// The spacing has a value at which no node can be placed.
    BadSpacing,
    OutOfMemory,
    /// The operating system has refused something, with this error number if it gave one.
    System(Option<i32>),
    Cancelled,
    /// Another rank of a distributed job has failed.
    OtherRank,
}

impl Error {
    pub fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn wrong_call(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::WrongCall, message)
    }

    /// `what` the operating system's `error` has kept from being done.
    pub fn system(what: impl Into<Message>, error: &std::io::Error) -> Self {
        Self::new(ErrorKind::System(error.raw_os_error()), what.into() + format!(": {error}"))
    }

    /// Puts the option or file that has led to it before its message.
    pub(super) fn within(self, source: Message) -> Self {
        Self { kind: self.kind, message: source + ": " + self.message }
    }

    /// For `map_err`: the same for an option's `flag`.
    pub(super) fn in_option(flag: &'static str) -> impl FnOnce(Self) -> Self {
        move |error| error.within(Message::with_options(flag))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(f)
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        use crate::Error::*;
        let kind = match error {
            DimensionMismatch { .. } | InvalidFormula { .. } | InvalidOption { .. } => {
                ErrorKind::WrongCall
            }
            BadSpacing { .. } | SpacingBelowResolution { .. } => ErrorKind::BadSpacing,
            OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Cancelled => ErrorKind::Cancelled,
            RankFailed { .. } => ErrorKind::OtherRank,
            _ => ErrorKind::BadInput,
        };
        Self { kind, message: Message::of_error(&error) }
    }
}

impl From<files::Error> for Error {
    fn from(error: files::Error) -> Self {
        let kind = match error.cause() {
            Cause::UnknownExtension { .. } => ErrorKind::WrongCall,
            Cause::Io(error) => ErrorKind::System(error_number(error)),
            Cause::Invalid(crate::Error::OutOfMemory { .. }) => ErrorKind::OutOfMemory,
            Cause::Invalid(crate::Error::RankFailed { .. }) => ErrorKind::OtherRank,
            _ => ErrorKind::BadInput,
        };
        Self::new(kind, error.to_string())
    }
}

/// The number that the operating system gave to `error`, or to the error that caused it.
fn error_number(error: &(dyn std::error::Error + 'static)) -> Option<i32> {
    match error.downcast_ref::<std::io::Error>() {
        Some(error) => error.raw_os_error().or_else(|| error_number(error.get_ref()?)),
        None => error_number(error.source()?),
    }
}
