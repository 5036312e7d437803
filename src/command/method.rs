//! The options of a fill that `fill` and `compare` share.

use std::path::Path;

use super::failure::Failure;
use super::host::Host;
use super::input::Input;
use super::problem::Problem;
use super::values::{self, Point};
use crate::{DEFAULT_MAX_NODES, Fill, Kind, Preset};

#[derive(clap::Args)]
pub struct MethodArgs {
    /// Find the scale that gives about N nodes
    #[arg(long, value_name = "N", value_parser = values::count, conflicts_with = "scale")]
    #[arg(help_heading = "Domain and spacing")]
    count: Option<usize>,

    /// rbf-fd: boundary nodes, ghosts and stencils that solve well; other flags override it
    #[arg(long, value_name = "NAME", help_heading = "Nodes")]
    pub preset: Option<Preset>,

    /// Keep this point as a node, and grow from it; it must be inside (repeatable)
    #[arg(long, value_name = "X,Y", value_parser = values::point, allow_hyphen_values = true)]
    #[arg(help_heading = "Nodes")]
    start: Vec<Point>,

    /// Like --start, for every point in a table (repeatable)
    #[arg(long, value_name = "FILE", value_parser = Input::parser(), help_heading = "Nodes")]
    pub start_file: Vec<Input>,

    /// Keep the nodes in this file, inside the domain or not, and fill around them
    #[arg(long, value_name = "FILE", value_parser = Input::parser(), help_heading = "Nodes")]
    pub existing: Option<Input>,

    /// Also place nodes on the boundary, with normals and groups
    #[arg(long, help_heading = "Nodes")]
    pub boundary: bool,

    /// Close holes until no point is farther than h from a node
    #[arg(long, help_heading = "Nodes")]
    maximal: bool,

    /// Candidates on a great circle around each node [default: 12]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Algorithm")]
    candidates: Option<usize>,

    /// The seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Algorithm")]
    pub seed: u64,

    /// Give the same bytes for the same seed on any number of threads
    #[arg(long, help_heading = "Algorithm")]
    pub reproducible: bool,

    /// Use no vector instructions; the nodes are the same
    #[arg(long, help_heading = "Algorithm")]
    portable: bool,

    /// Refuse a job that needs more nodes than this
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Algorithm")]
    #[arg(default_value_t = DEFAULT_MAX_NODES)]
    max_nodes: usize,
}

/// A fill that is ready to be built any number of times, with its files read.
pub struct Method<'a, const D: usize> {
    args: &'a MethodArgs,
    problem: &'a Problem<D>,
    host: &'a dyn Host,
    starts: Vec<[f64; D]>,
    existing: Vec<[f64; D]>,
}

impl MethodArgs {
    pub fn inputs(&self) -> Vec<&Path> {
        self.start_file.iter().chain(&self.existing).filter_map(Input::file).collect()
    }

    pub fn load<'a, const D: usize>(
        &'a self,
        problem: &'a Problem<D>,
        host: &'a dyn Host,
    ) -> Result<Method<'a, D>, Failure> {
        let starts = self.start.iter().map(|point| point.array("--start"));
        let mut starts = starts.collect::<Result<Vec<_>, _>>()?;
        for table in &self.start_file {
            starts.extend(read_nodes(table, "--start")?);
        }
        let existing = self.existing.as_ref().map(|table| read_nodes(table, "--existing"));
        let existing = existing.transpose()?.unwrap_or_default();
        Ok(Method { args: self, problem, host, starts, existing })
    }
}

impl<'a, const D: usize> Method<'a, D> {
    /// How many nodes the user gave. They come first in a fill's result.
    pub fn pinned(&self) -> usize {
        self.starts.len() + self.existing.len()
    }

    /// The fill, which aims at `default_count` nodes if the call says nothing about its size.
    pub fn fill(&self, default_count: usize) -> Fill<'a, D> {
        let Self { args, problem, .. } = self;
        let fill = Fill::new(&problem.domain, problem.spacing())
            .with(args.preset, Fill::preset)
            .existing(self.existing.iter().copied())
            .boundary(args.boundary)
            .regions(problem.regions.iter().map(|(name, shape)| (name, shape)))
            .maximal(args.maximal)
            .with(args.candidates, Fill::candidates)
            .seed(args.seed)
            .reproducible(args.reproducible)
            .portable(args.portable)
            .max_nodes(args.max_nodes)
            .cancel_on(self.host.cancelled());
        let fill = self.starts.iter().copied().fold(fill, Fill::start);
        match (args.count, problem.scale) {
            (None, Some(scale)) => fill.scale(scale),
            (count, _) => fill.count(count.unwrap_or(default_count)),
        }
    }
}

/// The points of a table, but for ghost nodes, which are no part of the domain.
fn read_nodes<const D: usize>(input: &Input, flag: &str) -> Result<Vec<[f64; D]>, Failure> {
    let table = input.points()?;
    let points = table.points().map_err(Failure::of(input.name_or(flag)))?;
    let is_ghost = |row: usize| table.kinds().is_some_and(|kinds| kinds[row] == Kind::Ghost);
    Ok((0..points.len()).filter(|&row| !is_ghost(row)).map(|row| points[row]).collect())
}

/// Lets a chain of builder calls take a flag that may be absent.
pub trait With: Sized {
    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> With for T {}
