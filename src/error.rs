//! What can go wrong in a fill.

use std::fmt;

use crate::util::memory::Shortage;
use crate::util::wording::{counted, rounded};

/// Why a fill, or the construction of one of its inputs, failed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The spacing is zero, negative, NaN or infinite at a point of the domain.
    #[non_exhaustive]
    BadSpacing {
        /// Where it was evaluated.
        point: Vec<f64>,
        /// What it gave there, scale included.
        value: f64,
    },
    /// The spacing is too small for `f64` coordinates of this size to resolve.
    #[non_exhaustive]
    SpacingBelowResolution {
        /// Where it was evaluated.
        point: Vec<f64>,
        /// What it gave there, scale included.
        value: f64,
        /// The least spacing that these coordinates allow.
        least: f64,
    },
    /// No point of the domain was found within its bounds.
    EmptyDomain,
    /// A start point is not in the domain.
    #[non_exhaustive]
    StartOutside {
        /// The start point.
        point: Vec<f64>,
    },
    /// Two inputs disagree on the number of dimensions.
    #[non_exhaustive]
    DimensionMismatch {
        /// The input that does not fit.
        what: String,
        /// The dimension of the domain.
        expected: usize,
        /// The dimension of that input.
        found: usize,
    },
    /// The fill needs more nodes than the limit allows.
    #[non_exhaustive]
    TooManyNodes {
        /// The estimate, or `None` if the fill ran into the limit.
        estimate: Option<f64>,
        /// The limit in force.
        limit: usize,
    },
    /// The job needs more memory than the machine has free.
    #[non_exhaustive]
    OutOfMemory {
        /// Bytes needed.
        needed: u64,
        /// Bytes available, if known.
        available: Option<u64>,
    },
    /// No scale gives the node count that was asked for.
    #[non_exhaustive]
    CountUnreachable {
        /// The count asked for.
        wanted: usize,
        /// The nearest count that a fill gave.
        nearest: usize,
    },
    /// The fill was cancelled.
    Cancelled,
    /// A distributed fill has failed on another rank, whose own error is the cause, or its exchange has.
    #[non_exhaustive]
    RankFailed {
        /// The first of the ranks that have failed.
        rank: usize,
        /// The message of its error.
        reason: String,
    },
    /// A shape is malformed, or cannot give what was asked of it.
    #[non_exhaustive]
    InvalidGeometry {
        /// What is wrong with it.
        reason: String,
    },
    /// A formula cannot be understood.
    #[non_exhaustive]
    InvalidFormula {
        /// The character at which the fault shows, from 1.
        column: usize,
        /// What is wrong there.
        reason: String,
    },
    /// An option or argument is out of range, or contradicts another.
    #[non_exhaustive]
    InvalidOption {
        /// The option, named as its builder method or parameter.
        name: &'static str,
        /// What is wrong with it.
        reason: String,
    },
}

impl Error {
    pub(crate) fn geometry(reason: impl Into<String>) -> Self {
        Self::InvalidGeometry { reason: reason.into() }
    }

    pub(crate) fn option(name: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { name, reason: reason.into() }
    }
}

impl From<Shortage> for Error {
    fn from(Shortage { needed, available }: Shortage) -> Self {
        Self::OutOfMemory { needed, available }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BadSpacing { point, value } => write!(
                f,
                "the spacing h is {value:?} at the point {:?}; it must be positive and finite",
                rounded(point)
            ),
            Self::SpacingBelowResolution { point, value, least } => write!(
                f,
                "the spacing h is {value:.3e} at the point {:?}, below the resolution of the \
                 coordinates, which allow no less than {least:.1e}",
                rounded(point)
            ),
            Self::EmptyDomain => {
                f.write_str("the domain is empty: no point within its bounds was found inside it")
            }
            Self::StartOutside { point } => {
                write!(f, "the start point {point:?} is outside the domain")
            }
            Self::DimensionMismatch { what, expected, found } => {
                write!(
                    f,
                    "mismatched dimensions: {what} has {found}, but the domain has {expected}"
                )
            }
            Self::TooManyNodes { estimate: Some(estimate), limit } => write!(
                f,
                "the fill needs about {estimate:.2e} nodes, more than the max-nodes limit of {limit}"
            ),
            Self::TooManyNodes { estimate: None, limit } => {
                write!(f, "the fill needs more nodes than the max-nodes limit of {limit}")
            }
            Self::OutOfMemory { needed, available } => {
                write!(f, "the job needs about {} MB of memory", needed / 1_000_000)?;
                match available {
                    Some(bytes) => write!(f, ", but only {} MB are available", bytes / 1_000_000),
                    None => f.write_str(", which could not be allocated"),
                }
            }
            Self::CountUnreachable { wanted, nearest } => {
                write!(
                    f,
                    "no scale gives a count of about {}; the nearest was {nearest}",
                    counted(*wanted, "node")
                )
            }
            Self::Cancelled => f.write_str("the fill was cancelled"),
            Self::RankFailed { rank, reason } => write!(f, "rank {rank}: {reason}"),
            Self::InvalidGeometry { reason } => write!(f, "invalid geometry: {reason}"),
            Self::InvalidFormula { column, reason } => {
                write!(f, "invalid formula at column {column}: {reason}")
            }
            Self::InvalidOption { name, reason } => write!(f, "invalid {name}: {reason}"),
        }
    }
}

impl std::error::Error for Error {}
