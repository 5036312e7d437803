//! From a job's options to the library's builder, as far as the tasks `fill` and `compare` share them.

use super::Job;
use super::error::Error;
use super::host::Host;
use super::problem::Problem;
use super::source::GivenPoints;
use crate::Fill;

/// The nodes that the user gives, as their coordinates.
pub(super) struct GivenNodes {
    starts: Vec<f64>,
    existing: GivenPoints,
    dimension: usize,
}

impl GivenNodes {
    pub(super) fn read(job: &Job, dimension: usize) -> Result<Self, Error> {
        let mut starts = Vec::new();
        for source in job.start.iter().chain(&job.start_file) {
            starts.append(&mut source.points(dimension, "--start")?.coordinates);
        }
        let existing = job.existing.as_ref().map(|source| source.points(dimension, "--existing"));
        Ok(Self { starts, existing: existing.transpose()?.unwrap_or_default(), dimension })
    }

    /// They come first in a fill's result.
    pub(super) fn count(&self) -> usize {
        (self.starts.len() + self.existing.coordinates.len()) / self.dimension
    }
}

/// The fill of `problem`. It aims at `default_count` nodes if the job says nothing about its size.
#[inline(never)]
pub(super) fn fill<'a, const D: usize>(
    job: &Job,
    problem: &'a Problem<D>,
    given: &GivenNodes,
    default_count: usize,
    host: &'a dyn Host,
) -> Fill<'a, D> {
    let fill = Fill::new(&problem.domain, problem.spacing())
        .with(job.preset, Fill::preset)
        .boundary(job.boundary)
        .regions(problem.regions.iter().map(|(name, shape)| (name, shape)))
        .periodic(job.periodic.iter().copied())
        .existing_rows(given.existing.rows.clone())
        .maximal(job.maximal)
        .with(job.candidates, Fill::candidates)
        .seed(job.seed)
        .reproducible(job.reproducible)
        .portable(job.portable)
        .max_nodes(job.max_nodes)
        .cancel_on(host.cancelled());
    let mut fill = given.starts.as_chunks().0.iter().copied().fold(fill, Fill::start);
    let GivenPoints { coordinates, is_on_boundary, normals, .. } = &given.existing;
    let mut normals = normals.as_chunks().0.iter().copied();
    for (&point, &is_on_boundary) in coordinates.as_chunks().0.iter().zip(is_on_boundary) {
        fill = if is_on_boundary {
            fill.existing_with_normals([point].into_iter().zip(normals.next()))
        } else {
            fill.existing([point])
        };
    }
    match (job.count, job.fixed_scale()) {
        (None, Some(scale)) => fill.scale(scale),
        (count, _) => fill.count(count.unwrap_or(default_count)),
    }
}

/// Lets a chain of builder calls take an option that may be absent.
pub(super) trait With: Sized {
    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> With for T {}
