//! Replaces one output file atomically: it resolves the path, creates a temporary file (a *draft*)
//! beside it, renames that into place, and keeps what is needed to undo this. For a pipe or a
//! device, the finished draft is copied instead.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile, TempPath};

use crate::files::error::in_context;

const DRAFT_PREFIX: &str = ".nodefill-";

#[derive(Debug)]
pub(super) enum Destination {
    /// A regular file, which a draft beside it replaces. Symbolic links are resolved.
    File {
        path: PathBuf,
        /// Those of the file that is there already.
        permissions: Option<Permissions>,
    },
    /// A pipe or a device, into which the finished draft is copied.
    Stream(PathBuf),
}

/// What it takes to put a destination back as it was.
pub(super) enum Undo {
    Remove(PathBuf),
    Restore(TempPath, PathBuf),
    Impossible,
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Self::new_file(path),
            other => other?,
        };
        // These may lead to a regular file, but to one that the shell holds open.
        let descriptor =
            ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
        if metadata.is_dir() {
            Err(io::Error::new(ErrorKind::IsADirectory, "it is a directory"))
        } else if descriptor || !metadata.is_file() {
            Ok(Self::Stream(path.into()))
        } else if metadata.permissions().readonly() {
            Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"))
        } else {
            Ok(Self::File { path: path.canonicalize()?, permissions: Some(metadata.permissions()) })
        }
    }

    fn new_file(path: &Path) -> io::Result<Self> {
        let directory = directory_of(path);
        if let Ok(target) = fs::read_link(path) {
            return Self::of(&directory.join(target));
        }
        let whole = path.as_os_str().as_encoded_bytes();
        let name = path.file_name().filter(|name| whole.ends_with(name.as_encoded_bytes()));
        let name = name.ok_or_else(|| io::Error::other("it is not the name of a file"))?;
        let directory = directory
            .canonicalize()
            .map_err(|error| in_context(format!("the directory {}", directory.display()), error))?;
        Ok(Self::File { path: directory.join(name), permissions: None })
    }

    pub(super) fn path(&self) -> &Path {
        let (Self::File { path, .. } | Self::Stream(path)) = self;
        path
    }

    /// An empty file that is deleted when dropped.
    pub(super) fn draft(&self) -> io::Result<NamedTempFile> {
        let Self::File { path, permissions } = self else {
            return NamedTempFile::with_prefix(DRAFT_PREFIX);
        };
        // Give it ordinary permissions. By default a temporary file is private to its owner.
        let draft = Builder::new()
            .prefix(DRAFT_PREFIX)
            .make_in(directory_of(path), |name| File::create_new(name))?;
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set, which is no reason to lose the nodes.
            draft.as_file().set_permissions(permissions.clone()).ok();
        }
        Ok(draft)
    }

    pub(super) fn replace_with(self, draft: TempPath) -> io::Result<Undo> {
        match self {
            Self::Stream(path) => {
                io::copy(&mut File::open(&draft)?, &mut File::options().append(true).open(path)?)?;
                Ok(Undo::Impossible)
            }
            Self::File { path, .. } => {
                let backup = Builder::new()
                    .prefix(DRAFT_PREFIX)
                    .make_in(directory_of(&path), |name| fs::hard_link(&path, name));
                draft.persist(&path)?;
                Ok(match backup {
                    Ok(backup) => Undo::Restore(backup.into_temp_path(), path),
                    Err(error) if error.kind() == ErrorKind::NotFound => Undo::Remove(path),
                    Err(_) => Undo::Impossible,
                })
            }
        }
    }
}

/// Moves the file at `path`, if there is one, out of the way. It is deleted with its [`Undo`].
pub(super) fn withdraw(path: &Path) -> io::Result<Option<Undo>> {
    // Should the process be killed meanwhile, this name tells what the file was.
    let name: String =
        path.file_name().unwrap_or_default().to_string_lossy().chars().take(50).collect();
    let prefix = format!("{DRAFT_PREFIX}{name}-");
    match Builder::new().prefix(&prefix).make_in(directory_of(path), |name| fs::rename(path, name))
    {
        Ok(backup) => Ok(Some(Undo::Restore(backup.into_temp_path(), path.into()))),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error),
    }
}

impl Undo {
    pub(super) fn run(self) -> io::Result<()> {
        match self {
            Self::Remove(path) => fs::remove_file(path),
            Self::Restore(backup, path) => Ok(backup.persist(path)?),
            Self::Impossible => Ok(()),
        }
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
