//! Writes several files as one transaction. Each goes to a temporary file (a *draft*) first, and
//! all are renamed into place at the end. If one fails, the others are rolled back.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempPath;

use super::destination::{Destination, Undo, withdraw};
use crate::distributed::Ranks;
use crate::files::Error;
use crate::files::error::in_context;
use crate::util::sorting::sort_by_key;

const BUFFER_BYTES: usize = 1 << 18;

/// Files that are written together or not at all.
///
/// Each is staged as a hidden draft beside its destination. [`commit`](Self::commit) renames the
/// drafts; dropping the batch deletes them. A file that is replaced keeps its permissions, and a
/// symbolic link is written through.
///
/// ```
/// use nodefill::files::Batch;
///
/// # let directory = tempfile::tempdir()?;
/// let path = directory.path().join("notes.txt");
/// let mut batch = Batch::new();
/// batch.stage(&path, |out| writeln!(out, "whole"))?;
/// assert!(!path.exists());
/// batch.commit()?;
/// assert!(path.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[must_use = "nothing is written until the batch is committed"]
pub struct Batch<'a> {
    staged: Vec<Staged>,
    /// Old files to delete when the ranks commit together.
    removed: Vec<PathBuf>,
    cancel: Option<&'a AtomicBool>,
}

#[derive(Debug)]
struct Staged {
    /// As the caller spelled it, for messages.
    path: PathBuf,
    destination: Destination,
    draft: TempPath,
}

impl<'a> Batch<'a> {
    /// A batch with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes the one file that `stage` adds to a batch.
    pub(crate) fn single(stage: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        let mut batch = Self::new();
        stage(&mut batch)?;
        batch.commit()
    }

    /// Makes staging and committing fail promptly once `flag` is set.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Tries whether `path` can be written, before a long job and without touching it.
    ///
    /// Returns the file that would be written, with symbolic links resolved.
    pub fn probe(path: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let path = path.as_ref();
        Destination::of(path)
            .and_then(|destination| destination.draft().map(|_| destination.path().into()))
            .map_err(|error| failure(path, error))
    }

    /// Adds a file with what `write` writes. The output is buffered.
    pub fn stage(
        &mut self,
        path: impl AsRef<Path>,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.stage_seekable(path.as_ref(), |out| write(out))
    }

    pub(super) fn stage_seekable(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut BufWriter<Sink<'a>>) -> io::Result<()>,
    ) -> Result<(), Error> {
        let staged = Destination::of(path).and_then(|destination| {
            let (file, draft) = destination.draft()?.into_parts();
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, Sink(file, self.cancel));
            write(&mut out)?;
            out.flush()?;
            Ok(Staged { path: path.into(), destination, draft })
        });
        self.staged.push(staged.map_err(|error| failure(path, error))?);
        Ok(())
    }

    /// Puts every staged file in its place. If one cannot be, the others are put back as they were.
    pub fn commit(self) -> Result<(), Error> {
        undoing_on_failure(|done| self.install(done))
    }

    pub(super) fn remove(&mut self, path: PathBuf) {
        self.removed.push(path);
    }

    /// Commits the batches of all `ranks`, or none.
    ///
    /// Rank 0 removes its old files before any other rank touches one, and installs its new files
    /// last. So whenever a rank is killed, a set of files that has rank 0's piece is complete and
    /// comes from one fill.
    pub(crate) fn commit_together(self, ranks: &Ranks) -> Result<(), Error> {
        undoing_on_failure(|done| {
            ranks.together(|| {
                ranks.agree()?;
                if ranks.own() == 0 {
                    self.withdraw(done)?;
                    ranks.agree()?;
                    ranks.agree()?;
                    self.install(done)
                } else {
                    ranks.agree()?;
                    self.withdraw(done)?;
                    self.install(done)?;
                    Ok(ranks.agree()?)
                }
            })
        })
    }

    /// Moves the files that are to be replaced or removed out of the way.
    fn withdraw(&self, done: &mut Vec<Undo>) -> Result<(), Error> {
        let files = self.staged.iter().map(|staged| &staged.destination);
        let files =
            files.filter(|file| matches!(file, Destination::File { .. })).map(Destination::path);
        for path in files.chain(self.removed.iter().map(PathBuf::as_path)) {
            done.extend(withdraw(path).map_err(|error| failure(path, error))?);
        }
        Ok(())
    }

    fn install(mut self, done: &mut Vec<Undo>) -> Result<(), Error> {
        // What went into a pipe cannot be taken back, and a pipe is the likeliest to fail.
        sort_by_key(&mut self.staged, |staged| {
            matches!(staged.destination, Destination::File { .. })
        });
        for Staged { path, destination, draft } in self.staged {
            let undo = unless_cancelled(self.cancel).and_then(|()| destination.replace_with(draft));
            done.push(undo.map_err(|error| failure(&path, error))?);
        }
        Ok(())
    }
}

/// If `work` fails, undoes what it has listed as done.
fn undoing_on_failure(work: impl FnOnce(&mut Vec<Undo>) -> Result<(), Error>) -> Result<(), Error> {
    let mut done = Vec::new();
    // The first failure is the one to report.
    work(&mut done).inspect_err(|_| done.into_iter().rev().for_each(|undo| _ = undo.run()))
}

/// A draft that takes no more bytes once its batch is cancelled.
pub(super) struct Sink<'a>(File, Option<&'a AtomicBool>);

impl Write for Sink<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        unless_cancelled(self.1)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl Seek for Sink<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

fn unless_cancelled(flag: Option<&AtomicBool>) -> io::Result<()> {
    match flag {
        Some(flag) if flag.load(Ordering::Relaxed) => Err(io::Error::other("cancelled")),
        _ => Ok(()),
    }
}

fn failure(path: &Path, error: io::Error) -> Error {
    Error::from(in_context("cannot be written".into(), error)).in_file(path)
}
