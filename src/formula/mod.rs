//! Compiles formulas typed as text, such as `0.01 + 0.1 * hypot(x, y)`, for use as spacings and
//! domains.
//!
//! The text is split into tokens, parsed into a simplified expression graph, and flattened into a
//! program. The same program runs on floats, to evaluate a point, and on intervals, to bound the
//! formula's values and its Lipschitz constant in a box.

mod angle;
mod domain;
mod graph;
mod inside_grid;
mod interval;
mod lipschitz;
mod names;
mod op;
mod parse;
mod program;
mod token;

use std::array::from_fn;
use std::fmt;
use std::str::FromStr;

use crate::{Cuboid, Error, Spacing};
pub use domain::FormulaDomain;
use lipschitz::Bounds;
use program::{Program, Value};

/// How many coordinates have a name.
const VARIABLES: usize = 6;

/// A function of a point, compiled from text.
///
/// It is a [`Spacing`], and if it is a condition, [`within`](Self::within) makes a domain of it.
///
/// - Variables: `x y z x4 x5 x6`. Constants: `pi tau e`.
/// - Operators, loosest first: `or`, `and`, `not`, `< <= > >= == !=`, `+ -`, `* / %`, a sign, `^`.
///   So `-x^2` is `-(x^2)`. Comparisons chain, as in `1 < x < 2`, and give 1 or 0.
/// - Functions: `sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp ln log2
///   log10 sqrt cbrt pow hypot abs sign floor ceil round trunc mod min max clamp if`.
///
/// An undefined value (NaN) makes the result undefined, unless `if`, `and` or `or` does not need it.
///
/// ```
/// use nodefill::{Formula, Spacing};
///
/// let h = Formula::<2>::parse("0.25 + x^2 * (y > 0)")?;
/// assert_eq!(h.at([0.5, 1.0]), 0.5);
///
/// let typo = Formula::<2>::parse("1 + sqr(x)").unwrap_err();
/// assert!(typo.to_string().ends_with("column 5: unknown name `sqr`; did you mean `sqrt`?"));
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct Formula<const D: usize> {
    text: String,
    program: Program,
}

impl<const D: usize> Formula<D> {
    /// Compiles `text`, which may be 100,000 characters long and nested 200 deep.
    ///
    /// # Errors
    /// [`Error::InvalidFormula`] with the column of the fault, or [`Error::DimensionMismatch`] for
    /// a variable beyond `D`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let program = parse::compile(text, D)?;
        Ok(Self { text: text.to_owned(), program })
    }

    /// The value, if the formula has no variables.
    pub fn constant(&self) -> Option<f64> {
        self.program.constant()
    }

    /// The points of `bounds` at which this condition holds.
    ///
    /// ```
    /// use nodefill::{Cuboid, Domain, Formula};
    ///
    /// let bounds = Cuboid::new([-1.0, -1.0], [1.0, 1.0]);
    /// let ring = Formula::parse("0.5 < hypot(x, y) < 1")?.within(bounds)?;
    /// assert!(ring.contains([0.7, 0.0]) && !ring.contains([0.1, 0.0]));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidFormula`] if the formula gives a number, not true or false.
    pub fn within(self, bounds: Cuboid<D>) -> Result<FormulaDomain<D>, Error> {
        if self.program.is_condition() {
            Ok(FormulaDomain::new(self, bounds))
        } else {
            let reason = "a domain needs a condition, but this is a number; add a comparison, \
                          such as `< 0`";
            Err(invalid(self.text.chars().count() + 1, reason))
        }
    }

    #[inline]
    fn evaluate<T: Value>(&self, point: [T; D]) -> T {
        self.program.run(&from_fn(|axis| point.get(axis).copied().unwrap_or(T::from(0.0))))
    }
}

fn invalid(column: usize, reason: impl Into<String>) -> Error {
    Error::InvalidFormula { column, reason: reason.into() }
}

impl<const D: usize> Spacing<D> for Formula<D> {
    fn at(&self, point: [f64; D]) -> f64 {
        self.evaluate(point)
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        let point = from_fn(|axis| Bounds::variable(axis, block.lo[axis], block.hi[axis]));
        Some(self.evaluate(point).lipschitz_bound())
    }
}

impl<const D: usize> FromStr for Formula<D> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text)
    }
}

impl<const D: usize> fmt::Display for Formula<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<const D: usize> fmt::Debug for Formula<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Formula").field(&self.text).finish()
    }
}
