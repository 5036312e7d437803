//! The compiled part of the Python package: it runs the command's jobs on what Python describes.
//!
//! `nodefill/_core.pyi` has the signatures, and the forms of the descriptions.

mod arrays;
mod callable;
#[allow(unsafe_code)]
mod compiled;
mod descriptions;
#[allow(unsafe_code)]
mod fibers;
mod grid;
mod job;
mod watch;
mod world;

use pyo3::pymodule;

#[pymodule]
mod _core {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use nodefill::command::{self, Command, Failure, Saving};
    use nodefill::distributed::Exchange;
    use pyo3::prelude::*;
    use pyo3::types::{PyDict, PyList};

    use crate::arrays;
    use crate::descriptions::Reader;
    use crate::job::Job;
    use crate::watch::{self, Audience};
    use crate::world::World;

    #[pymodule_export]
    use crate::job::Failed;

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    /// Runs a subcommand. Gives its report as JSON, what it has printed, and the arrays of its nodes.
    #[pyfunction]
    fn run<'py>(
        name: &str,
        flags: Vec<String>,
        objects: &Bound<'py, PyDict>,
        warnings: &Bound<'py, PyList>,
        progress: Option<&Bound<'py, PyAny>>,
        world: Option<World>,
    ) -> PyResult<(String, String, Bound<'py, PyDict>)> {
        let mut job = Job::new(progress.is_some());
        let objects = Reader { job: &mut job }.objects(objects)?;
        let command = Command::embedded(name, &flags, objects).map_err(Failed::of)?;
        let audience = Audience { warnings: Some(warnings), progress, has_ranks: world.is_some() };
        let (figures, printed, nodes) = watch::run(warnings.py(), job, audience, move |job| {
            let outcome = command.run(job, World::as_exchange(&world))?;
            let nodes = outcome.nodes.map_or(Vec::new(), |arrays| arrays());
            Ok((outcome.figures.to_string(), job.printed(), nodes))
        })?;
        Ok((figures, printed, arrays::to_numpy(warnings.py(), nodes)?))
    }

    /// All arrays of a file of nodes.
    #[pyfunction]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyDict>> {
        let read = move |_: &Job| Ok(command::read_arrays(&path)?);
        arrays::to_numpy(py, watch::run(py, Job::new(false), Audience::default(), read)?)
    }

    /// Writes nodes whose arrays fit each other.
    #[pyfunction]
    fn save(
        paths: Vec<PathBuf>,
        dimension: usize,
        nodes: &Bound<'_, PyDict>,
        fields: &Bound<'_, PyDict>,
        picture: (Option<String>, Option<usize>, bool),
        world: Option<World>,
    ) -> PyResult<()> {
        let field = |(name, values): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
            Ok((name.extract()?, arrays::copied(&values)?))
        };
        let (arrays, fields) =
            (arrays::from_numpy(nodes)?, fields.iter().map(field).collect::<PyResult<_>>()?);
        let (colour, width, no_cut_away) = picture;
        let saving = Saving { paths, dimension, arrays, fields, colour, width, no_cut_away };
        let audience = Audience { has_ranks: world.is_some(), ..Audience::default() };
        let write = move |job: &Job| saving.run(job, World::as_exchange(&world));
        watch::run(nodes.py(), Job::new(false), audience, write)
    }

    /// Takes the place of a job that this rank could not start.
    #[pyfunction]
    fn give_up(py: Python<'_>, world: World) {
        py.detach(|| command::give_up(&world, "it could not start"));
    }

    /// Runs the command `nodefill`, and gives its exit code. `connect` gives the world of `--distributed`.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>, connect: Py<PyAny>) -> u8 {
        let connect = || -> Result<Box<dyn Exchange>, Failure> {
            Python::attach(|py| {
                match connect.call0(py).and_then(|world| world.extract::<World>(py)) {
                    Ok(world) => Ok(Box::new(world) as _),
                    Err(error) => Err(Failure::wrong_call(error.value(py).to_string())),
                }
            })
        };
        py.detach(|| command::main_with(words, &connect))
    }

    /// Ends the jobs of other threads, so that none calls into an interpreter that is shutting down.
    #[pyfunction]
    fn end_jobs(py: Python<'_>) {
        py.detach(watch::end_all);
    }
}
