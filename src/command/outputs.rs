//! The files that a call writes: refused early if they cannot be, and written together.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::failure::Failure;
use super::host::Host;
use super::values::has_extension;
use crate::distributed::Ranks;
use crate::files::Batch;
use crate::files::write::PieceSet;

/// The paths that a call names.
#[derive(Default)]
pub struct Files<'a> {
    pub inputs: Vec<&'a Path>,
    pub outputs: &'a [PathBuf],
    /// Those that `outputs` may have.
    pub extensions: Vec<&'a str>,
    pub report: Option<&'a Path>,
}

impl Files<'_> {
    /// Refuses what would otherwise fail, or destroy an input, only after the work is done.
    pub fn vet(&self) -> Result<(), Failure> {
        let wrong =
            |path: &Path, fault| Failure::wrong_call(format!("{}: {fault}", path.display()));
        if let Some(path) = self.outputs.iter().find(|path| !has_extension(path, &self.extensions))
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

/// Those of the files [`of_rank`].
pub const RANK_EXTENSIONS: &[&str] = &["npz", "csv", "vtu", "pvtu"];

/// The files that this rank writes or removes for the `paths` of a distributed fill.
pub fn of_rank(paths: &[PathBuf], ranks: &Ranks) -> Result<Vec<PathBuf>, Failure> {
    let mut files = Vec::new();
    for path in paths {
        let set = PieceSet::new(path)?;
        files.push(set.piece(ranks.own()));
        if ranks.own() == 0 {
            files.extend(set.index().map(Path::to_path_buf));
            files.extend(set.found_from(ranks.count()));
        }
    }
    ranks.require_alike(paths.len(), "its outputs differ from those")?;
    Ok(files)
}

/// Writes all that `stage` adds, or nothing.
pub fn write(
    host: &dyn Host,
    stage: impl FnOnce(&mut Batch) -> Result<(), Failure>,
) -> Result<(), Failure> {
    write_together(host, &Ranks::default(), stage)
}

/// The same on all `ranks`.
pub fn write_together(
    host: &dyn Host,
    ranks: &Ranks,
    stage: impl FnOnce(&mut Batch) -> Result<(), Failure>,
) -> Result<(), Failure> {
    host.before_writing()?;
    let interrupted = host.cancelled();
    let mut batch = Batch::new().cancel_on(interrupted);
    let commit = |batch: Batch| {
        if ranks.is_distributed() { batch.commit_together(ranks) } else { batch.commit() }
    };
    match stage(&mut batch).and_then(|()| Ok(commit(batch)?)) {
        Err(_) if interrupted.load(Ordering::Relaxed) => {
            Err(Failure::job("interrupted; no file was written"))
        }
        outcome => outcome,
    }
}
