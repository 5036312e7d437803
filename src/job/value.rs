//! The value of an option as a front end passes it: as text, as numbers, or as an object.

use std::ffi::OsString;
use std::fmt;

use super::domain::DomainSpec;
use super::function::Condition;
use super::source::TableSource;
use super::spacing::SpacingSpec;

/// Every option takes `Text`, as it is typed on a command line, and also what fits its [`ValueKind`].
pub enum Value {
    Text(OsString),
    Switch(bool),
    Whole(i128),
    Real(f64),
    Reals(Vec<f64>),
    Domain(DomainSpec),
    Condition(Condition),
    Spacing(SpacingSpec),
    Table(TableSource),
    Named(String, Box<Self>),
}

/// The sort of value that an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Switch,
    /// `Whole` or `Real`.
    Number,
    Numbers,
    Word,
    Path,
    Domain,
    Condition,
    Spacing,
    /// A table, or as text the coordinates of one point.
    Points,
    /// A table, or as text the path of one.
    Table,
    NamedDomain,
    NamedCondition,
    /// As text the name of a group, or else a named domain.
    Sheet,
}

/// Why an option does not take a value.
pub(super) enum Refusal {
    WrongKind,
    Invalid(String),
}

impl<T: Into<String>> From<T> for Refusal {
    fn from(reason: T) -> Self {
        Self::Invalid(reason.into())
    }
}

impl Value {
    pub(super) fn text(&self) -> Result<&str, Refusal> {
        let Self::Text(text) = self else { return Err(Refusal::WrongKind) };
        Ok(text.to_str().ok_or("it is not UTF-8")?)
    }

    /// A finite number.
    pub(super) fn real(&self) -> Result<f64, Refusal> {
        match *self {
            Self::Whole(number) => Ok(number as f64),
            Self::Real(number) if number.is_finite() => Ok(number),
            Self::Real(_) => Err("it is not a finite number".into()),
            _ => Ok(finite(self.text()?)?),
        }
    }

    /// Finite numbers, which as text have commas between them.
    pub(super) fn reals(&self) -> Result<Vec<f64>, Refusal> {
        match self {
            Self::Reals(numbers) => numbers.iter().map(|&x| Self::Real(x).real()).collect(),
            _ => Ok(coordinates(self.text()?)?),
        }
    }

    /// A name and a value, which as text are `NAME=VALUE`.
    pub(super) fn named(self) -> Result<(String, Self), Refusal> {
        if let Self::Named(name, value) = self {
            return Ok((name, *value));
        }
        // In `x<=1` and `x==1` the sign belongs to a formula, and the name is missing.
        let is_name = |name: &str| !name.trim().is_empty() && !name.ends_with(['<', '>', '!']);
        match self.text()?.split_once('=') {
            Some((name, value)) if is_name(name) && !value.starts_with('=') => {
                Ok((name.trim().into(), Self::Text(value.trim().into())))
            }
            _ => Err("it must begin with a name and `=`".into()),
        }
    }
}

/// How an error message shows it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => write!(f, "'{}'", text.display()),
            Self::Switch(switch) => write!(f, "'{switch}'"),
            Self::Whole(number) => write!(f, "'{number}'"),
            Self::Real(number) => write!(f, "'{number:?}'"),
            Self::Reals(numbers) => write!(f, "'{numbers:?}'"),
            Self::Domain(_) => f.write_str("a domain"),
            Self::Condition(_) => f.write_str("a condition"),
            Self::Spacing(_) => f.write_str("a spacing"),
            Self::Table(_) => f.write_str("a table"),
            Self::Named(name, value) => write!(f, "{value} named {name:?}"),
        }
    }
}

pub(super) fn finite(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{text:?} is not a finite number"))
}

/// Finite numbers with commas between them.
pub(super) fn coordinates(text: &str) -> Result<Vec<f64>, String> {
    text.split(',').map(finite).collect()
}
