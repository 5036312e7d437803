//! The compiled part of the Python package: it fills in a job from Python's keywords, and runs it.
//!
//! `nodefill/_core.pyi` has the signatures, and the forms of the descriptions.

mod arrays;
mod callable;
#[allow(unsafe_code)]
mod compiled;
mod descriptions;
mod errors;
#[allow(unsafe_code)]
mod fibers;
mod grid;
mod host;
mod projection;
#[allow(unsafe_code)]
mod shutdown;
mod watch;
mod world;

use pyo3::pymodule;

#[pymodule]
mod _core {
    use std::collections::{BTreeMap, BTreeSet};
    use std::ffi::OsString;
    use std::path::PathBuf;
    use std::sync::Arc;

    use nodefill::command;
    use nodefill::distributed::Exchange;
    use nodefill::job::{self, Arity, Error, Job, Saving, Task};
    use pyo3::exceptions::PyValueError;
    use pyo3::prelude::*;
    use pyo3::types::{PyDict, PyList};

    use crate::arrays;
    use crate::descriptions::Reader;
    use crate::errors::exception;
    use crate::host::PythonHost;
    use crate::projection::Projector;
    use crate::watch::{self, Observers};
    use crate::world::World;

    #[pymodule_export]
    use crate::errors::{BadSpacing, RankFailed, WrongTrace};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");

    fn task_named(name: &str) -> PyResult<Task> {
        Task::named(name).ok_or_else(|| PyValueError::new_err(format!("{name:?} is no task")))
    }

    /// Each option of a task: its name, the kind of its value, and whether it takes several.
    #[pyfunction]
    fn options(task: &str) -> PyResult<Vec<(&'static str, String, bool)>> {
        let options = task_named(task)?.options();
        Ok(options.map(|o| (o.name, format!("{:?}", o.kind), o.arity == Arity::Repeated)).collect())
    }

    /// Runs a task with these `values` of its options. Gives its report as JSON, the table that it has
    /// printed, and the arrays of its nodes.
    #[pyfunction]
    fn run<'py>(
        task: &str,
        values: Vec<(String, Bound<'py, PyAny>)>,
        fill_scale: Option<f64>,
        warnings: &Bound<'py, PyList>,
        progress: Option<&Bound<'py, PyAny>>,
        world: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(String, String, Bound<'py, PyDict>)> {
        let task = task_named(task)?;
        let (mut job, mut host) = (Job::new(task), PythonHost::new(progress.is_some()));
        for (name, value) in values {
            if name == "project" {
                job.projection = Some(Arc::new(Projector::new(value, &host)));
                continue;
            }
            let kind = task.option(&name).map_err(exception)?.kind;
            job.set(&name, Reader { host: &mut host }.value(kind, &value)?).map_err(exception)?;
        }
        job.fill_scale = fill_scale;
        let observers = Observers { warnings: Some(warnings), progress, world };
        let exchange: Option<World> = world.map(|world| world.extract()).transpose()?;
        let (figures, printed, nodes) = watch::run(warnings.py(), host, observers, move |host| {
            let outcome = match &exchange {
                Some(world) => job.run_on(host, world)?,
                None => job.run(host)?,
            };
            let nodes = outcome.nodes.map_or(Vec::new(), |arrays| arrays());
            Ok((outcome.figures.to_string(), host.printed(), nodes))
        })?;
        Ok((figures, printed, arrays::to_numpy(warnings.py(), nodes)?))
    }

    /// The bounds of a `domain`, and whether each of the `points` is inside it.
    #[pyfunction]
    fn probe<'py>(
        domain: &Bound<'py, PyAny>,
        points: &Bound<'py, PyAny>,
        dimension: usize,
    ) -> PyResult<(Vec<f64>, Bound<'py, PyAny>)> {
        let (py, mut host) = (domain.py(), PythonHost::new(false));
        let (domain, points) =
            (Reader { host: &mut host }.domain(domain)?, arrays::copied(points)?);
        let probe = move |host: &PythonHost| domain.probe(&points, dimension, host);
        let (bounds, inside) = watch::run(py, host, Observers::default(), probe)?;
        Ok((bounds, arrays::moved(py, inside, None)?))
    }

    /// All arrays of a file of nodes.
    #[pyfunction]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyDict>> {
        let read = move |_: &PythonHost| Ok(job::read_arrays(&path)?);
        arrays::to_numpy(py, watch::run(py, PythonHost::new(false), Observers::default(), read)?)
    }

    /// Writes nodes whose arrays fit each other.
    #[pyfunction]
    fn save(
        paths: Vec<PathBuf>,
        dimension: usize,
        nodes: &Bound<'_, PyDict>,
        fields: &Bound<'_, PyDict>,
        picture: (Option<String>, Option<usize>, bool),
        world: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let field = |(name, values): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
            Ok((name.extract()?, arrays::copied(&values)?))
        };
        let (arrays, fields) =
            (arrays::from_numpy(nodes)?, fields.iter().map(field).collect::<PyResult<_>>()?);
        let (colour, width, no_cut_away) = picture;
        let saving = Saving { paths, dimension, arrays, fields, colour, width, no_cut_away };
        let exchange: Option<World> = world.map(|world| world.extract()).transpose()?;
        let write =
            move |host: &PythonHost| saving.run(host, exchange.as_ref().map(|world| world as _));
        let observers = Observers { world, ..Observers::default() };
        watch::run(nodes.py(), PythonHost::new(false), observers, write)
    }

    /// Takes the place of a job that this rank could not start.
    #[pyfunction]
    fn give_up(py: Python<'_>, world: World) {
        py.detach(|| job::give_up(&world, "it could not start"));
    }

    /// Fails if a launcher has started more ranks than MPI's world has.
    #[pyfunction]
    fn verify_launch(world_size: usize) -> PyResult<()> {
        job::Launch::verify(world_size).map_err(exception)
    }

    /// The names that the `fields` of a mesh give to the numbers of its groups, of which some are `used`.
    #[pyfunction]
    fn names_of_groups(fields: Vec<(String, u32)>, used: BTreeSet<u32>) -> BTreeMap<u32, String> {
        job::names_of_groups(&fields, &used, false)
    }

    /// Runs the command `nodefill`, and gives its exit code. `connect` gives the world of `--distributed`.
    #[pyfunction]
    fn main(py: Python<'_>, words: Vec<OsString>, connect: Py<PyAny>) -> u8 {
        let connect = || -> Result<Box<dyn Exchange>, Error> {
            Python::attach(|py| {
                match connect.call0(py).and_then(|world| world.extract::<World>(py)) {
                    Ok(world) => Ok(Box::new(world) as _),
                    Err(error) => Err(Error::wrong_call(error.value(py).to_string())),
                }
            })
        };
        py.detach(|| command::main_with(words, &connect))
    }

    /// Gives the `words` that start Gmsh where the PATH has none.
    #[pyfunction]
    fn set_gmsh_fallback(words: Vec<OsString>) {
        job::set_gmsh_fallback(words);
    }

    /// Ends the jobs of other threads, so that none calls into an interpreter that is shutting down.
    #[pyfunction]
    fn end_jobs(py: Python<'_>) {
        py.detach(watch::end_all);
    }
}
