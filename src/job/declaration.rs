//! What the front ends know about an option, and the macro that makes a [`Job`] of a list of options.

use super::error::Error;
use super::message::Message;
use super::readers::Reader;
use super::value::{Refusal, Value, ValueKind};
use super::{Job, Task};

/// One option.
pub struct Declaration {
    /// With underscores, as a keyword has them.
    pub name: &'static str,
    pub alias: Option<&'static str>,
    pub help: String,
    /// The section of the help that lists it, or "" for the first.
    pub heading: &'static str,
    /// What the help calls its value.
    pub value_name: &'static str,
    pub kind: ValueKind,
    pub arity: Arity,
    /// Whether a command line must have it.
    pub is_required: bool,
    /// Whether a command line gives it without a flag.
    pub is_positional: bool,
    is_comma_separated: bool,
    tasks: &'static [Task],
    store: Store,
}

/// Reads one value into its field of a job.
type Store = fn(&mut Job, Value) -> Result<(), Refusal>;

/// How many values an option holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arity {
    /// Its default, until it is set.
    One,
    Optional,
    Repeated,
}

/// A field of a [`Job`] whose values are of the type `T`.
pub(super) trait Field<T> {
    const ARITY: Arity;

    fn store(&mut self, value: T);
}

impl<T> Field<T> for T {
    const ARITY: Arity = Arity::One;

    fn store(&mut self, value: T) {
        *self = value;
    }
}

impl<T> Field<T> for Option<T> {
    const ARITY: Arity = Arity::Optional;

    fn store(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T> Field<T> for Vec<T> {
    const ARITY: Arity = Arity::Repeated;

    fn store(&mut self, value: T) {
        self.push(value);
    }
}

impl Declaration {
    /// `help` has the lines of a doc comment.
    pub(super) fn new(
        (tasks, heading): (&'static [Task], &'static str),
        (name, value_name): (&'static str, &'static str),
        (kind, arity): (ValueKind, Arity),
        help: &[&str],
        store: Store,
    ) -> Self {
        Self {
            name,
            alias: None,
            help: help.iter().map(|line| line.trim()).collect::<Vec<_>>().join("\n"),
            heading,
            value_name,
            kind,
            arity,
            is_required: false,
            is_positional: false,
            is_comma_separated: false,
            tasks,
            store,
        }
    }

    /// The kind and the arity of a `field` that a `reader` fills.
    pub(super) fn typed<T, F: Field<T>>(
        reader: Reader<T>,
        _field: fn(&Job) -> &F,
    ) -> (ValueKind, Arity) {
        (reader.kind, F::ARITY)
    }

    pub(super) fn with_default(self, default: &dyn std::fmt::Display) -> Self {
        Self { help: format!("{} [default: {default}]", self.help), ..self }
    }

    /// Gives it another name than that of its field.
    pub(super) fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub(super) fn alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    pub(super) fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(super) fn positional(self) -> Self {
        Self { is_positional: true, ..self }
    }

    /// Lets one text give several values.
    pub(super) fn comma_separated(self) -> Self {
        Self { is_comma_separated: true, ..self }
    }

    /// Its name on a command line, without the leading `--`.
    pub fn flag(&self) -> String {
        self.name.replace('_', "-")
    }

    fn set(&self, job: &mut Job, value: Value) -> Result<(), Error> {
        let shown = value.to_string();
        (self.store)(job, value).map_err(|refusal| {
            let option = Message::with_options(&format!("--{}", self.flag()));
            Error::wrong_call(match refusal {
                Refusal::WrongKind => option + &format!(" cannot be {shown}"),
                Refusal::Invalid(reason) => {
                    Message::from(format!("invalid value {shown} for '")) + option + "': " + &reason
                }
            })
        })
    }
}

impl Task {
    /// Its options, in the order of the help.
    pub fn options(self) -> impl Iterator<Item = &'static Declaration> {
        super::options::DECLARATIONS.iter().filter(move |option| option.tasks.contains(&self))
    }

    /// The option of this `name`, which may have hyphens or underscores.
    pub fn option(self, name: &str) -> Result<&'static Declaration, Error> {
        let keyword = name.replace('-', "_");
        self.options()
            .find(|option| option.name == keyword || option.alias == Some(&keyword))
            .ok_or_else(|| Error::wrong_call(format!("{} has no option {name:?}", self.name())))
    }
}

impl Job {
    /// Gives the option of this `name` a `value`. If it holds several, this adds one.
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Error> {
        let option = self.task.option(name)?;
        let stored = match &value {
            Value::Text(list) if option.is_comma_separated => (list.to_string_lossy().split(','))
                .try_for_each(|entry| option.set(self, Value::Text(entry.into()))),
            _ => option.set(self, value),
        };
        stored.and_then(|()| self.apply_edits(option))
    }
}

/// Declares the struct `Job` with a field for each entry that has a type, and `DECLARATIONS` with all entries.
macro_rules! declare_options {
    ($($tasks:tt $heading:literal {$(
        $(#[doc = $help:literal])+
        $field:ident $(: $type:ty $(= $default:expr)?)?,
        $reader:ident $value_name:literal
        $(, $($adjust:ident $arguments:tt).+)?;
    )*})*) => {
        /// A task, and the values of its options.
        pub struct Job {
            pub(super) task: Task,
            /// The name of the last option that has given a shape.
            pub(super) last_shape: &'static str,
            /// For a check, the scale of the fill that made the nodes, if the front end knows it.
            /// It is the default scale where it fits their h.
            pub fill_scale: Option<f64>,
            /// It is no option, since no command line can give one.
            pub projection: Option<std::sync::Arc<dyn super::Projection>>,
            $($($(pub(super) $field: $type,)?)*)*
        }

        impl Job {
            /// A job with every option at its default.
            pub fn new(task: Task) -> Self {
                Self {
                    task,
                    last_shape: "",
                    fill_scale: None,
                    projection: None,
                    $($($($field: declare_options!(@default $type $(= $default)?),)?)*)*
                }
            }
        }

        pub(super) static DECLARATIONS: std::sync::LazyLock<Vec<Declaration>> =
            std::sync::LazyLock::new(|| vec![$($(
                Declaration::new(
                    (&$tasks, $heading),
                    (stringify!($field), $value_name),
                    Declaration::typed($reader, |job| &job.$field),
                    &[$($help),+],
                    |job, value| {
                        Field::store(&mut job.$field, ($reader.read)(value)?);
                        Ok(())
                    },
                )
                $($(.with_default(&$default))?)?
                $($(.$adjust $arguments)+)?,
            )*)*]);
    };
    (@default $type:ty) => { <$type>::default() };
    (@default $type:ty = $default:expr) => { $default };
}
pub(super) use declare_options;
