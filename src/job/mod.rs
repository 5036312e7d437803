//! One typed description of a job, which every front end (the command, Python, C) fills in and runs.
//!
//! A [`Job`] is a [`Task`] and the values of its options: the domain, the spacing, how to place the nodes,
//! and the files to write. The module `options` declares each option once. A front end lists them with
//! [`Task::options`], passes what its user gave to [`Job::set`], and calls [`Job::run`] with a [`Host`] for
//! warnings and progress. It gets an [`Outcome`], or an [`Error`] whose [`ErrorKind`] says what went wrong.
//!
//! **This is no part of the library's API.** It is public only because the Python package and the C interface
//! are other crates, and it changes with those.

#![allow(missing_docs, missing_debug_implementations)]

mod builder;
mod check;
mod compare;
mod declaration;
mod dimension;
mod distributed;
mod domain;
mod edit;
mod error;
mod fill;
mod function;
mod groups;
mod host;
mod launch;
mod loader;
mod message;
mod options;
mod outputs;
mod parametric;
mod probe;
mod problem;
mod readers;
mod report;
mod saving;
mod sheet;
mod source;
mod spacing;
mod value;

pub use crate::files::arrays::{Elements, NamedArray};
pub use crate::files::read::cad::set_gmsh_fallback;
pub use crate::files::read::{MeshArrays, names_of_groups, read_arrays};
pub use crate::util::fibers;
pub use crate::util::memory::room_for_mappings;
pub use crate::util::thread_pool::STACK_BYTES;
pub use declaration::{Arity, Declaration};
pub use dimension::MAX_DIMENSION;
use dimension::in_dimension;
pub use distributed::give_up;
pub use domain::{DomainSpec, Operation};
pub use edit::Transform;
pub use error::{Error, ErrorKind};
pub use function::{Condition, Function, Projection};
pub use host::{Host, Meter, Outcome};
pub use launch::Launch;
use loader::Loader;
pub use message::Message;
pub use options::Job;
use outputs::Files;
pub use parametric::Interpolant;
use problem::Problem;
pub use saving::Saving;
pub use source::{GeometrySource, TableSource};
pub use spacing::SpacingSpec;
pub use value::{Value, ValueKind};

use crate::distributed::Ranks;
use crate::files::{NodeFormat, PICTURE_EXTENSIONS};
use crate::util::parallel;

/// Fails unless the process can have so many more `bytes`.
pub fn afford(bytes: u64) -> Result<(), Error> {
    Ok(crate::util::memory::check(bytes).map_err(crate::Error::from)?)
}

/// What a job does. Each is a subcommand, and a function in Python.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Fill,
    Check,
    Compare,
}

impl Task {
    pub const ALL: [Self; 3] = [Self::Fill, Self::Check, Self::Compare];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fill => "fill",
            Self::Check => "check",
            Self::Compare => "compare",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|task| task.name() == name)
    }
}

impl Job {
    /// Runs the job in this process alone.
    pub fn run(&self, host: &dyn Host) -> Result<Outcome, Error> {
        self.validate()?;
        self.files().validate()?;
        let (ranks, _limit) = (Ranks::default(), parallel::limit(self.threads));
        let loader = Loader::of(self, host, &ranks);
        let domain = self.load_domain(loader)?;
        in_dimension!(domain.dimension, D => {
            let problem = Problem::<D>::new(self, domain, loader)?;
            match self.task {
                Task::Fill => fill::run(self, &problem, host),
                Task::Check => check::run(self, &problem, host),
                Task::Compare => compare::run(self, &problem, host),
            }
        })
    }

    /// Whether the user wants the ranks of MPI to run this job together.
    pub fn is_distributed(&self) -> bool {
        self.distributed
    }

    pub fn writes_files(&self) -> bool {
        !self.files().outputs.is_empty() || self.report.is_some()
    }

    /// Refuses options that contradict each other, or that need another one.
    fn validate(&self) -> Result<(), Error> {
        let has_table = matches!(self.spacing, Some(SpacingSpec::Table(_)));
        let faults = [
            (
                self.count.is_some() && self.scale.is_some(),
                "'--scale' cannot be used with '--count'",
            ),
            (
                self.ghosts.is_some() && !self.ghosts_for.is_empty(),
                "'--ghosts-for' cannot be used with '--ghosts'",
            ),
            (
                self.grade.is_none() && !self.grade_from.is_empty(),
                "--grade-from needs an option that was not provided: --grade",
            ),
            (
                self.max_slope.is_some() && !has_table && !self.follows_shape(),
                "--max-slope needs a table as --spacing, or --per-circle or --across",
            ),
            (self.task == Task::Check && self.nodes.is_empty(), "there are no nodes to check"),
        ];
        match faults.into_iter().find(|&(is_found, _)| is_found) {
            Some((_, fault)) => Err(Error::wrong_call(Message::with_options(fault))),
            None => Ok(()),
        }
    }

    /// All files that it reads or writes.
    fn files(&self) -> Files<'_> {
        let operands = self.combinations.iter().map(|(_, shape)| shape);
        let shapes = self
            .domain
            .iter()
            .chain(operands)
            .chain(self.region.iter().map(|r| &r.1))
            .chain(self.sheets.iter().flat_map(|sheet| &sheet.shape));
        let tables = (self.nodes.iter().chain(&self.start_file).chain(&self.existing))
            .chain(self.spacing.iter().filter_map(SpacingSpec::table));
        let inputs = shapes.flat_map(DomainSpec::files).chain(tables.filter_map(TableSource::file));
        let (outputs, extensions) = match self.task {
            Task::Fill => (&self.out, [NodeFormat::EXTENSIONS, PICTURE_EXTENSIONS].concat()),
            Task::Check | Task::Compare => (&self.plots, PICTURE_EXTENSIONS.into()),
        };
        Files { inputs: inputs.collect(), outputs, extensions, report: self.report.as_deref() }
    }
}
