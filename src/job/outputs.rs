//! Checks a job's output paths before the work starts, and at the end writes all of the files or none.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::error::{Error, ErrorKind};
use super::host::Host;
use crate::files::{self, Batch};

/// The paths that a job names.
#[derive(Default)]
pub(super) struct Files<'a> {
    pub(super) inputs: Vec<&'a Path>,
    pub(super) outputs: &'a [PathBuf],
    /// Those that `outputs` may have.
    pub(super) extensions: Vec<&'a str>,
    pub(super) report: Option<&'a Path>,
}

impl Files<'_> {
    /// Refuses what would otherwise fail, or destroy an input, only after the work is done.
    pub(super) fn validate(&self) -> Result<(), Error> {
        let wrong = |path: &Path, fault| Error::wrong_call(format!("{}: {fault}", path.display()));
        let is_known =
            |own: &OsStr| self.extensions.iter().any(|known| own.eq_ignore_ascii_case(known));
        if let Some(path) = self.outputs.iter().find(|path| !path.extension().is_some_and(is_known))
        {
            let known = self.extensions.join(" .");
            return Err(wrong(path, format!("unknown file extension; use one of .{known}")));
        }
        let inputs: Vec<_> = self.inputs.iter().flat_map(|path| path.canonicalize()).collect();
        let mut destinations = Vec::new();
        for path in self.outputs.iter().map(PathBuf::as_path).chain(self.report) {
            if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
                return Err(wrong(path, "this output would overwrite an input".into()));
            }
            let destination = Batch::probe(path)?;
            if destinations.contains(&destination) {
                return Err(wrong(path, "two outputs name this file".into()));
            }
            destinations.push(destination);
        }
        Ok(())
    }
}

/// Adds files to a batch.
pub(super) type Stage<'a> = &'a mut dyn FnMut(&mut Batch) -> Result<(), Error>;

/// Writes all that `stage` adds, or nothing.
pub(super) fn write(host: &dyn Host, stage: Stage<'_>) -> Result<(), Error> {
    write_with(host, stage, &|batch| batch.commit())
}

/// The same, with another way to `commit` the batch.
pub(super) fn write_with(
    host: &dyn Host,
    stage: Stage<'_>,
    commit: &dyn Fn(Batch) -> Result<(), files::Error>,
) -> Result<(), Error> {
    host.before_writing()?;
    let mut batch = Batch::new().cancel_on(host.cancelled());
    match stage(&mut batch).and_then(|()| Ok(commit(batch)?)) {
        // Relaxed: the flag carries no data.
        Err(_) if host.cancelled().load(Ordering::Relaxed) => {
            Err(Error::new(ErrorKind::Cancelled, "interrupted; no file was written"))
        }
        outcome => outcome,
    }
}
