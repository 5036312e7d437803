//! What a job needs from the program that runs it, and what it gives back.

use std::sync::atomic::AtomicBool;

use serde_json::Value;

use super::error::Error;
use super::message::Message;
use crate::files::arrays::NamedArray;
use crate::{Kind, Warning};

/// A progress bar, which takes the units done and the units expected. Dropping it removes it.
pub type Meter<'a> = Box<dyn Fn(usize, usize) + Sync + 'a>;

/// The front end: the console, or a binding to another language.
pub trait Host: Sync {
    /// Takes a result as a table for people to read.
    fn print(&self, result: &str) -> Result<(), Error>;

    /// Takes a remark that only a console needs to show.
    fn say(&self, _message: &str) {}

    fn warn(&self, warning: Message);

    /// A meter that counts `units`, unless nobody would see it.
    fn meter(&self, units: &'static str) -> Option<Meter<'_>>;

    /// Once this is set, the job ends and writes no file.
    fn cancelled(&self) -> &AtomicBool;

    /// Whether the nodes of a fill are used beyond its files.
    fn keeps_nodes(&self) -> bool {
        false
    }

    /// Sees the nodes of a fill before they are used: their coordinates, and the kind of each.
    fn inspect(&self, _coordinates: &[f64], _kind: &dyn Fn(usize) -> Kind) {}

    /// Called before the job puts temporary files on the disk, which it must get the chance to delete.
    fn before_writing(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Undoes one call of `before_writing`, once those files are gone and the job goes on.
    fn after_cleaning(&self) {}
}

impl dyn Host + '_ {
    pub(super) fn warn_of(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.warn(Message::of_warning(warning)));
    }
}

/// What a job has found.
pub struct Outcome {
    /// As in its report.
    pub figures: Value,
    /// The promises that are broken, if it has checked them.
    pub breaches: Option<Vec<String>>,
    /// Turns the nodes of a fill into arrays.
    pub nodes: Option<IntoArrays>,
}

type IntoArrays = Box<dyn FnOnce() -> Vec<NamedArray>>;

impl Outcome {
    pub(super) fn of_fill(figures: Value, nodes: IntoArrays) -> Self {
        Self { figures, breaches: None, nodes: Some(nodes) }
    }
}
