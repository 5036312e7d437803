//! From a dimension that is known only at run time to the library's code for that dimension.

use super::error::Error;

/// The most dimensions that jobs are compiled for.
pub const MAX_DIMENSION: usize = 6;

/// Evaluates `$work` with the constant `$D` set to `$dimension`. The work is compiled once for each
/// dimension, so what does not depend on it belongs in functions that are not generic.
macro_rules! in_dimension {
    ($dimension:expr, $D:ident => $work:expr) => {
        in_dimension!($dimension, $D => $work, among 1 2 3 4 5 6)
    };
    ($dimension:expr, $D:ident => $work:expr, among $($each:literal)*) => {
        match $dimension {
            $($each => {
                const $D: usize = $each;
                $work
            })*
            other => Err($crate::job::dimension::too_many(other)),
        }
    };
}
pub(super) use in_dimension;

pub(super) fn too_many(dimension: usize) -> Error {
    Error::wrong_call(format!(
        "the domain has {dimension} dimensions; the command covers 1 to {MAX_DIMENSION}, and the \
         library any number"
    ))
}

/// The error for `what`, which has `found` dimensions in a domain of `expected`.
pub(super) fn mismatch(what: &str, found: usize, expected: usize) -> Error {
    crate::Error::DimensionMismatch { what: what.into(), expected, found }.into()
}

/// The `coordinates` of a point, if there are `D` of them.
pub(super) fn point<const D: usize>(coordinates: &[f64]) -> Result<[f64; D], Error> {
    let wrong = |_| mismatch(&format!("the point {coordinates:?}"), coordinates.len(), D);
    coordinates.try_into().map_err(wrong)
}
