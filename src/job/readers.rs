//! The types of options. Each checks a [`Value`], and turns it into what a field of the job holds.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use super::dimension::MAX_DIMENSION;
use super::domain::{DomainSpec, Operation};
use super::edit::{Edit, Transform};
use super::function::Condition;
use super::sheet::SheetSpec;
use super::source::{TableSource, has_extension};
use super::spacing::{Grade, SpacingSpec};
use super::value::{Refusal, Value, ValueKind};
use crate::files::{Colour, GEOMETRY_EXTENSIONS};
use crate::geometry::surface::Role;
use crate::util::wording::axis_name;
use crate::{Buckets, Preset, Strategy};

pub(super) struct Reader<T> {
    pub(super) kind: ValueKind,
    pub(super) read: fn(Value) -> Result<T, Refusal>,
}

const fn reader<T>(kind: ValueKind, read: fn(Value) -> Result<T, Refusal>) -> Reader<T> {
    Reader { kind, read }
}

pub(super) const SWITCH: Reader<bool> = reader(ValueKind::Switch, |value| match value {
    Value::Switch(switch) => Ok(switch),
    _ => value.text()?.parse().map_err(|_| "it must be true or false".into()),
});

pub(super) const POSITIVE: Reader<f64> = reader(ValueKind::Number, |value| {
    Ok(Some(value.real()?).filter(|&number| number > 0.0).ok_or("it must be positive")?)
});

/// A whole number from 1, which may be written as `1e6` or `1_000_000`.
pub(super) const COUNT: Reader<usize> = reader(ValueKind::Number, |value| {
    let number = match value.text() {
        Ok(text) => Value::Text(text.replace('_', "").into()).real(),
        Err(_) => value.real(),
    };
    match number {
        Ok(number) if number >= 1.0 && number.fract() == 0.0 => Ok(number as usize),
        Err(Refusal::WrongKind) => Err(Refusal::WrongKind),
        _ => Err("it must be a whole number from 1".into()),
    }
});

pub(super) const WHOLE: Reader<usize> = reader(ValueKind::Number, whole);
pub(super) const SEED: Reader<u64> = reader(ValueKind::Number, whole);

pub(super) const PIXELS: Reader<usize> = reader(ValueKind::Number, |value| {
    let pixels = Some(whole(value)?).filter(|pixels| (300..=8000).contains(pixels));
    Ok(pixels.ok_or("it must be from 300 to 8000")?)
});

pub(super) const PAUSE: Reader<Duration> = reader(ValueKind::Number, |value| {
    let milliseconds = Some(value.real()?).filter(|ms| (0.1..=1000.0).contains(ms));
    Ok(Duration::from_secs_f64(1e-3 * milliseconds.ok_or("it must be from 0.1 to 1000")?))
});

pub(super) const GRADE: Reader<Grade> =
    reader(ValueKind::Numbers, |value| match value.reals()?[..] {
        [near, rate] if near > 0.0 => Ok(Grade { near, rate }),
        _ => Err("give a positive spacing and its rate of growth, as in 0.01,0.2".into()),
    });

pub(super) const NAME: Reader<String> = reader(ValueKind::Word, word);
pub(super) const PRESET: Reader<Preset> = reader(ValueKind::Word, word);
pub(super) const STRATEGY: Reader<Strategy> = reader(ValueKind::Word, word);
pub(super) const BUCKETS: Reader<Buckets> = reader(ValueKind::Word, word);
pub(super) const COLOUR: Reader<Colour> = reader(ValueKind::Word, word);

pub(super) const PATH: Reader<PathBuf> = reader(ValueKind::Path, path);

pub(super) const TABLE: Reader<TableSource> = reader(ValueKind::Table, |value| match value {
    Value::Table(table) => Ok(table),
    _ => path(value).map(TableSource::File),
});

pub(super) const POINTS: Reader<TableSource> = reader(ValueKind::Points, |value| match value {
    Value::Table(table) => Ok(table),
    _ => value.reals().map(TableSource::Point),
});

pub(super) const SPACING: Reader<SpacingSpec> = reader(ValueKind::Spacing, |value| match value {
    Value::Spacing(spacing) => Ok(spacing),
    _ => value.text().map(SpacingSpec::parse),
});

pub(super) const CONDITION: Reader<Condition> = reader(ValueKind::Condition, condition);

pub(super) const NAMED_CONDITION: Reader<(String, Condition)> =
    reader(ValueKind::NamedCondition, |value| {
        value.named().and_then(|(name, value)| Ok((name, condition(value)?)))
    });

pub(super) const DOMAIN: Reader<DomainSpec> = reader(ValueKind::Domain, domain);

pub(super) const NAMED_DOMAIN: Reader<(String, DomainSpec)> =
    reader(ValueKind::NamedDomain, named_domain);

pub(super) const TRANSFORM: Reader<Edit> =
    reader(ValueKind::Word, |value| Ok(Edit::Transform(Transform::parse(value.text()?)?)));

pub(super) const PATCH: Reader<Edit> = reader(ValueKind::NamedDomain, |value| {
    let (name, shape) = named_domain(value)?;
    Ok(Edit::Patch(name, shape.into_patch()?))
});

pub(super) const CRACK: Reader<SheetSpec> =
    reader(ValueKind::Sheet, |value| sheet(Role::Crack, value));
pub(super) const EMBED: Reader<SheetSpec> =
    reader(ValueKind::Sheet, |value| sheet(Role::Embedded, value));

pub(super) const AXIS: Reader<usize> = reader(ValueKind::Word, |value| {
    let name = value.text()?.trim().to_ascii_lowercase();
    let axis = (0..MAX_DIMENSION)
        .find(|&axis| name == axis_name(axis) || name == format!("x{}", axis + 1));
    Ok(axis.ok_or("the axes are x, y, z, x4, x5 and x6")?)
});

type Combination = Reader<(Operation, DomainSpec)>;
pub(super) const ADD: Combination =
    reader(ValueKind::Domain, |value| Ok((Operation::Add, operand(value)?)));
pub(super) const SUBTRACT: Combination =
    reader(ValueKind::Domain, |value| Ok((Operation::Subtract, operand(value)?)));
pub(super) const INTERSECT: Combination =
    reader(ValueKind::Domain, |value| Ok((Operation::Intersect, operand(value)?)));

/// A whole number from 0, with all its digits.
fn whole<T: TryFrom<i128>>(value: Value) -> Result<T, Refusal> {
    let number = match value {
        Value::Whole(number) => Some(number),
        Value::Real(number) => (number.fract() == 0.0).then_some(number as i128),
        _ => value.text()?.parse().ok(),
    };
    let number = number.filter(|&number| number >= 0).ok_or("it must be a whole number from 0")?;
    number.try_into().map_err(|_| "it is too large".into())
}

fn word<T: FromStr<Err: Display>>(value: Value) -> Result<T, Refusal> {
    value.text()?.parse().map_err(|error: T::Err| error.to_string().into())
}

fn path(value: Value) -> Result<PathBuf, Refusal> {
    match value {
        Value::Text(path) if path.is_empty() => Err("it must be the name of a file".into()),
        Value::Text(path) => Ok(path.into()),
        _ => Err(Refusal::WrongKind),
    }
}

fn condition(value: Value) -> Result<Condition, Refusal> {
    match value {
        Value::Condition(condition) => Ok(condition),
        _ => Ok(Condition::Formula(value.text()?.into())),
    }
}

fn domain(value: Value) -> Result<DomainSpec, Refusal> {
    match value {
        Value::Domain(domain) => Ok(domain),
        _ => Ok(DomainSpec::parse(value.text()?)?),
    }
}

fn named_domain(value: Value) -> Result<(String, DomainSpec), Refusal> {
    value.named().and_then(|(name, value)| Ok((name, domain(value)?)))
}

fn sheet(role: Role, value: Value) -> Result<SheetSpec, Refusal> {
    match value.text() {
        Ok(text) if !text.contains('=') && has_extension(Path::new(text), GEOMETRY_EXTENSIONS) => {
            Err(format!("a file needs a name for its nodes, as in NAME={text}").into())
        }
        Ok(text) if !text.contains('=') => Ok(SheetSpec { role, name: text.into(), shape: None }),
        _ => named_domain(value).map(|(name, shape)| SheetSpec { role, name, shape: Some(shape) }),
    }
}

/// A domain, perhaps after a name for its boundary.
fn operand(value: Value) -> Result<DomainSpec, Refusal> {
    if value.text().is_ok_and(|text| text.contains('=') && !Path::new(text).is_file()) {
        named_domain(value).map(|(name, shape)| DomainSpec::Labelled(name, Box::new(shape)))
    } else {
        domain(value)
    }
}
