//! Parsers for the values of flags.

use std::path::Path;

use super::failure::Failure;

/// The most dimensions that the command is compiled for.
pub const MAX_DIMENSION: usize = 6;

/// Evaluates `$work` with the constant `$D` set to a dimension that is known only at run time.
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
            other => Err($crate::command::values::beyond_dimensions(other)),
        }
    };
}
pub(super) use in_dimension;

pub fn beyond_dimensions(dimension: usize) -> Failure {
    Failure::wrong_call(format!(
        "the domain has {dimension} dimensions; the command covers 1 to {MAX_DIMENSION}, and the \
         library any number"
    ))
}

/// Coordinates with commas between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Point(pub Vec<f64>);

impl Point {
    /// The coordinates, if there are `D` of them; `flag` is where they came from.
    pub fn array<const D: usize>(&self, flag: &str) -> Result<[f64; D], Failure> {
        self.0.as_slice().try_into().map_err(|_| {
            Failure::wrong_call(format!(
                "mismatched dimensions: {flag} {:?} has {}, but the domain has {D}",
                self.0,
                self.0.len()
            ))
        })
    }
}

pub fn point(text: &str) -> Result<Point, String> {
    text.split(',').map(finite).collect::<Result<_, _>>().map(Point)
}

pub fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a finite number"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?).filter(|&number| number > 0.0).ok_or_else(|| "it must be positive".into())
}

/// A whole number from 1, which may be written as `1e6` or `1_000_000`.
pub fn count(text: &str) -> Result<usize, String> {
    let number = finite(&text.replace('_', "")).ok();
    let whole = number.filter(|number| *number >= 1.0 && number.fract() == 0.0);
    whole.map(|number| number as usize).ok_or_else(|| "it must be a whole number from 1".into())
}

/// `NAME=VALUE`.
pub fn named(text: &str) -> Result<(String, String), String> {
    let is_name = |name: &str| !name.trim().is_empty() && !name.ends_with(['<', '>', '!']);
    match text.split_once('=') {
        Some((name, value)) if is_name(name) && !value.starts_with('=') => {
            Ok((name.trim().into(), value.trim().into()))
        }
        _ => Err("it must begin with a name and `=`".into()),
    }
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|known| extension.eq_ignore_ascii_case(known))
}
