//! What a job needs from the program that runs it, and what it gives back.

use std::sync::atomic::AtomicBool;

use serde_json::Value;

use super::failure::Failure;
use crate::Kind;
use crate::files::arrays::NamedArray;

/// Shows that so many of about so many are done. Dropping it ends the show.
pub type Meter<'a> = Box<dyn Fn(usize, usize) + Sync + 'a>;

/// The console, or a binding.
pub trait Host: Sync {
    /// Takes a result that is meant for people.
    fn print(&self, result: &str) -> Result<(), Failure>;

    /// Takes a message that no program needs.
    fn say(&self, _message: &str) {}

    fn warn(&self, warning: &str);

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

    /// From here on there are drafts on the disk.
    fn before_writing(&self) -> Result<(), Failure> {
        Ok(())
    }
}

impl dyn Host + '_ {
    pub(super) fn warn_of(&self, warnings: &[impl ToString]) {
        warnings.iter().for_each(|warning| self.warn(&warning.to_string()));
    }
}

/// What a job has found.
pub struct Outcome {
    /// As in its report.
    pub figures: Value,
    /// The promises that are broken, if it has checked them.
    pub breaches: Option<Vec<String>>,
    /// Turns the nodes of a fill into arrays.
    pub nodes: Option<Box<dyn FnOnce() -> Vec<NamedArray>>>,
}
