//! Runs the program Gmsh on a model, in a scratch folder that is removed afterwards.
//!
//! Gmsh sees only a copy of the model under a fixed name. So the name of the user's file reaches
//! neither it nor its script, and it finds no `.opt` file beside the model.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{self, Path};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::OnceLock;
use std::time::Duration;
use std::{env, thread};

use crate::files::Error;
use crate::files::error::in_context;
use crate::util::parallel;

pub(super) const SCRIPT: &str = include_str!("mesh.geo");

/// The variable that names the program.
const PROGRAM: &str = "NODEFILL_GMSH";

const HOW_TO_GET: &str = "install it with `pip install gmsh`, or name the program in NODEFILL_GMSH";

/// How often to look whether Gmsh has ended, or is to be ended.
const TICK: Duration = Duration::from_millis(20);

/// The starts of the variables by which a Gmsh that links to MPI would take itself for one of our ranks.
const OF_LAUNCHERS: [&str; 3] = ["OMPI_", "PMI_", "PMIX_"];

static FALLBACK: OnceLock<Vec<OsString>> = OnceLock::new();

/// Gives the program and its first arguments that start Gmsh where the PATH has none.
#[cfg(all(feature = "cli", not(test)))]
pub fn set_gmsh_fallback(words: Vec<OsString>) {
    FALLBACK.get_or_init(|| words);
}

/// The caller's hold on a run of Gmsh.
pub(crate) struct Supervisor<'a> {
    /// Whether a model at a constant z is faces in space, and not a shape in the plane.
    pub(crate) is_in_space: bool,
    /// The default is one for each core.
    pub(crate) threads: Option<usize>,
    pub(crate) is_cancelled: &'a dyn Fn() -> bool,
    /// Is called often, with the faces that are done and the number of all, once that is known.
    pub(crate) progress: &'a dyn Fn(usize, usize),
}

impl Supervisor<'_> {
    pub(crate) const NONE: Self =
        Self { is_in_space: false, threads: None, is_cancelled: &|| false, progress: &|_, _| {} };
}

/// The files that the script writes.
pub(super) struct Output {
    pub(super) listing: Vec<u8>,
    /// There is none if the model has nothing to mesh.
    pub(super) mesh: Option<Vec<u8>>,
}

pub(super) fn run(
    model: &[u8],
    extension: &str,
    supervisor: &Supervisor<'_>,
) -> Result<Output, Error> {
    let no_room = |error| in_context("a scratch folder for Gmsh cannot be written".into(), error);
    let scratch = tempfile::Builder::new().prefix("nodefill-").tempdir().map_err(no_room)?;
    let (folder, copy) = (&path::absolute(scratch.path())?, format!("model.{extension}"));
    fs::write(folder.join(&copy), model).map_err(no_room)?;
    let given = format!("model = \"{copy}\"; is_in_space = {};", u8::from(supervisor.is_in_space));
    fs::write(folder.join("mesh.geo"), format!("{given} {SCRIPT}")).map_err(no_room)?;
    let log = File::create(folder.join("log")).map_err(no_room)?;

    let threads = supervisor.threads.unwrap_or_else(parallel::available);
    let status = wait(start(folder, &log, threads)?, folder, supervisor)?;
    if let Some(fault) = fault(status, &read_log(folder)) {
        return Err(Error::content(fault));
    }
    let silent = |_| Error::content("the program that was run as Gmsh wrote nothing");
    let listing = fs::read(folder.join("listing")).map_err(silent)?;
    Ok(Output { listing, mesh: fs::read(folder.join("mesh.msh")).ok() })
}

/// A process that does not outlive its handle.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Both do nothing if it has ended.
        _ = (self.0.kill(), self.0.wait());
    }
}

fn start(folder: &Path, log: &File, threads: usize) -> Result<Running, Error> {
    let spawn = |mut command: Command| -> io::Result<Running> {
        command.args(["mesh.geo", "-nt", &threads.to_string(), "-parse_and_exit"]);
        // It reads the user's options from its home.
        command.current_dir(folder).env("GMSH_HOME", folder);
        for (name, _) in env::vars_os() {
            if OF_LAUNCHERS.iter().any(|start| name.to_string_lossy().starts_with(start)) {
                command.env_remove(name);
            }
        }
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log.try_clone()?);
        command.spawn().map(Running)
    };
    if let Some(program) = env::var_os(PROGRAM).filter(|program| !program.is_empty()) {
        return command_at(Path::new(&program)).and_then(spawn).map_err(|error| {
            let program = program.display();
            Error::content(format!("{PROGRAM} names {program}, which cannot be run: {error}"))
        });
    }
    let started = match (command_at(Path::new("gmsh")).and_then(spawn), FALLBACK.get()) {
        (Err(_), Some(words)) if !words.is_empty() => {
            let mut command = Command::new(&words[0]);
            command.args(&words[1..]);
            spawn(command)
        }
        (started, _) => started,
    };
    started.map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            Error::content("a CAD file needs Gmsh, which is not on the PATH").advising(HOW_TO_GET)
        }
        _ => Error::content(format!("Gmsh cannot be run: {error}")).advising(HOW_TO_GET),
    })
}

/// The command for a `program`, which is a path or a name to look for.
///
/// Its PATH is absolute, since it runs in another folder. That starts with the program's own folder,
/// because pip installs Gmsh as a script for the first `python` there.
fn command_at(program: &Path) -> io::Result<Command> {
    let mut folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .flat_map(path::absolute)
        .collect();
    let found = match program.components().count() {
        1 => folders.iter().map(|folder| folder.join(program)).find(|path| path.is_file()),
        _ => Some(path::absolute(program)?),
    };
    folders.splice(..0, found.iter().flat_map(|path| path.parent()).map(Path::to_path_buf));
    let mut command = Command::new(found.as_deref().unwrap_or(program));
    command.envs(env::join_paths(folders).map(|joined| ("PATH", joined)));
    Ok(command)
}

fn wait(
    mut gmsh: Running,
    folder: &Path,
    supervisor: &Supervisor<'_>,
) -> Result<ExitStatus, Error> {
    for tick in 0_u64.. {
        let status = gmsh.0.try_wait()?;
        // Ctrl-C in a terminal reaches Gmsh too, and its end is then no crash. The pause lets the
        // caller notice that.
        if status.is_some_and(|status| !status.success()) {
            thread::sleep(5 * TICK);
        }
        if (supervisor.is_cancelled)() {
            break;
        }
        if let Some(status) = status {
            return Ok(status);
        }
        if tick % 10 == 9 {
            let (done, all) = faces_done(&read_log(folder));
            (supervisor.progress)(done, all);
        }
        thread::sleep(TICK);
    }
    Err(crate::Error::Cancelled.into())
}

fn read_log(folder: &Path) -> String {
    String::from_utf8_lossy(&fs::read(folder.join("log")).unwrap_or_default()).into()
}

/// How many faces have their curved elements, and how many have flat ones. The first step is the slow one.
fn faces_done(log: &str) -> (usize, usize) {
    let faces = || log.lines().filter(|line| line.contains("Meshing surface"));
    let flat = faces().filter(|line| !line.contains(" order ")).count();
    ((faces().count() - flat).saturating_sub(1).min(flat), flat)
}

/// Why the run has failed, if it has. Gmsh goes on after most errors, and may then end with success.
fn fault(status: ExitStatus, log: &str) -> Option<String> {
    let is_fault = |line: &&str| line.starts_with("Error") || line.contains("remain invalid");
    let first =
        log.lines().find(is_fault).map(|line| line.split_once(':').map_or(line, |two| two.1));
    if let Some(message) = first {
        let advice =
            "; its bodies could not be joined, so unite them in the CAD program, or try STEP";
        let advice = if message.contains("Fragments") { advice } else { "" };
        return Some(format!("Gmsh failed on the model: {}{advice}", message.trim()));
    }
    let last = log.lines().rfind(|line| !line.trim().is_empty());
    let said = last.map_or(String::new(), |line| format!(", after it said: {}", line.trim()));
    (!status.success()).then(|| format!("Gmsh ended with {status}{said}"))
}
