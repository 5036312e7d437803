//! The error type for files. It carries the path, the line and column or the byte offset, and the
//! cause.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a file could not be read or written: its path, the place in it, and the cause.
///
/// Its message has all three, as in `part.obj: line 7, column 5: vertex 9 does not exist`.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    path: Option<PathBuf>,
    place: Option<Place>,
    cause: Cause,
    /// What to say after the cause.
    advice: Option<String>,
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A place in text.
    #[non_exhaustive]
    Text {
        /// The line, from 1.
        line: usize,
        /// The character of that line, from 1.
        column: usize,
    },
    /// An offset in binary data, from 0.
    Byte(usize),
}

/// What went wrong with a file.
#[derive(Debug)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system could not read or write it.
    Io(io::Error),
    /// Its extension names no format that can be used here.
    #[non_exhaustive]
    UnknownExtension {
        /// The extensions that do, without their dots.
        known: &'static [&'static str],
    },
    /// Its content is malformed, ambiguous or beyond a limit, for this reason.
    Content(String),
    /// It is well formed, but what it describes cannot be used.
    Invalid(crate::Error),
}

impl Error {
    /// The file, unless the data came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The place of the fault, if it has one.
    pub fn place(&self) -> Option<Place> {
        self.0.place
    }

    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    pub(crate) fn content(reason: impl Into<String>) -> Self {
        Cause::Content(reason.into()).into()
    }

    pub(crate) fn unknown_extension(known: &'static [&'static str]) -> Self {
        Cause::UnknownExtension { known }.into()
    }

    pub(crate) fn too_large_for_memory(error: crate::Error) -> Self {
        Self::from(error).advising("the file is too large to read here")
    }

    /// The error for the whole file, if this is the error for one `part` of it.
    pub(crate) fn within(self, part: &str) -> Self {
        match self.cause() {
            Cause::Invalid(_) => self,
            _ => Self::content(format!("{part}: {self}")),
        }
    }

    /// Adds `advice`, unless the error already has some, which is more specific.
    pub(crate) fn advising(mut self, advice: impl Into<String>) -> Self {
        self.0.advice.get_or_insert_with(|| advice.into());
        self
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn unplaced(mut self) -> Self {
        self.0.place = None;
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.0.path = Some(path.to_owned());
        self
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self(Box::new(Details { path: None, place: None, cause, advice: None }))
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Cause::Io(error).into()
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Cause::Invalid(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = self.path() {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        self.cause().fmt(f)?;
        self.0.advice.iter().try_for_each(|advice| write!(f, "; {advice}"))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text { line, column } => write!(f, "line {line}, column {column}"),
            Self::Byte(offset) => write!(f, "byte {offset}"),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::UnknownExtension { known } => {
                write!(f, "unknown file extension; use one of .{}", known.join(" ."))
            }
            Self::Content(reason) => f.write_str(reason),
            Self::Invalid(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// `error`, with a `context` before its message. It stays the source, so its error number is not lost.
pub(super) fn in_context(context: String, error: io::Error) -> io::Error {
    #[derive(Debug)]
    struct Explained(String, io::Error);

    impl fmt::Display for Explained {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "{}: {}", self.0, self.1)
        }
    }

    impl std::error::Error for Explained {
        fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
            Some(&self.1)
        }
    }

    io::Error::new(error.kind(), Explained(context, error))
}
