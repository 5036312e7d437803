//! What the reading of a job's shapes needs from the job: a CAD file takes a run of Gmsh, which the
//! user may watch or interrupt, and which the ranks of a distributed job share.

use std::cell::{Cell, LazyCell};
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::Job;
use super::error::{Error, ErrorKind};
use super::host::Host;
use crate::distributed::Ranks;
use crate::files::read::cad::{Format, Supervisor};
use crate::files::read::{format_of, mesh_of_cad};

/// After this time the user is told what takes so long.
const PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy)]
pub(super) struct Loader<'a> {
    pub(super) host: &'a dyn Host,
    pub(super) ranks: &'a Ranks<'a>,
    pub(super) threads: Option<usize>,
    /// Whether meshes and polygons are samples of a curved shape.
    pub(super) smooth: bool,
    /// Whether a flat CAD model is faces in space, as a patch or a crack in a solid is.
    pub(super) is_in_space: bool,
}

impl<'a> Loader<'a> {
    pub(super) fn of(job: &Job, host: &'a dyn Host, ranks: &'a Ranks<'a>) -> Self {
        Self { host, ranks, threads: job.threads, smooth: job.smooth, is_in_space: false }
    }

    /// The MSH file of the model at `path`, if that is a CAD file. The first rank makes it for all.
    pub(super) fn cad_mesh(&self, path: &Path) -> Result<Option<Vec<u8>>, Error> {
        let Some(format) = Format::of(&format_of(path).0) else {
            return Ok(None);
        };
        let own = if self.ranks.own() == 0 { self.run_gmsh(path)? } else { Vec::new() };
        let unit = match format {
            Format::Brep => "as in the file, which names no unit",
            Format::Step | Format::Iges => "in millimetres",
        };
        self.host.say(&format!("{}: the coordinates are {unit}", path.display()));
        Ok(Some(if self.ranks.is_distributed() { self.ranks.gather(&own)? } else { own }))
    }

    fn run_gmsh(&self, path: &Path) -> Result<Vec<u8>, Error> {
        let Self { host, threads, is_in_space, .. } = *self;
        let (start, has_told) = (Instant::now(), Cell::new(false));
        let meter = LazyCell::new(|| host.meter("faces"));
        let progress = |done, all| {
            if start.elapsed() < PATIENCE {
                return;
            }
            if !has_told.replace(true) {
                host.say(&format!(
                    "{}: Gmsh is meshing it; a folder in NODEFILL_CAD_CACHE keeps the mesh for later jobs",
                    path.display()
                ));
            }
            meter.iter().for_each(|meter| meter(done, all));
        };
        // Relaxed: the flag carries no data.
        let is_cancelled = || host.cancelled().load(Ordering::Relaxed);
        host.before_writing()?;
        let mesh = mesh_of_cad(
            path,
            &Supervisor { is_in_space, threads, is_cancelled: &is_cancelled, progress: &progress },
        );
        host.after_cleaning();
        if is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "interrupted; no file was written"));
        }
        Ok(mesh?)
    }
}
