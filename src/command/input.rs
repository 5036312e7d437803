//! A file to read, or what a binding has in its place.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PathBufValueParser, TypedValueParser};

use super::failure::Failure;
use crate::files::read::pieces;
use crate::files::{self, Table};

#[derive(Clone)]
pub enum Input {
    File(PathBuf),
    /// The bytes of a file with this extension.
    Memory(Arc<[u8]>, String),
}

impl Input {
    pub(super) fn parser() -> impl TypedValueParser<Value = Self> {
        PathBufValueParser::new().map(Self::File)
    }

    pub(super) fn file(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What `from_file` or `from_bytes` makes of it.
    pub(super) fn read<'a, T>(
        &'a self,
        from_file: fn(&'a Path) -> Result<T, files::Error>,
        from_bytes: fn(&[u8], &str) -> Result<T, files::Error>,
    ) -> Result<T, Failure> {
        Ok(match self {
            Self::File(path) => from_file(path)?,
            // The user has never seen those bytes.
            Self::Memory(bytes, extension) => from_bytes(bytes, extension).map_err(|error| {
                let Failure { blame, message } = error.unplaced().into();
                Failure { blame, message: message.replace("the file", "the object") }
            })?,
        })
    }

    pub(super) fn points(&self) -> Result<Table, Failure> {
        self.read(files::read_points, files::parse_points)
    }

    /// The tables that the `inputs` and any pieces of theirs hold, each with its name.
    pub(super) fn all_points(inputs: &[Self]) -> Result<Vec<(String, Table)>, Failure> {
        let (mut tables, mut paths) = (Vec::new(), Vec::new());
        for input in inputs {
            match input.file() {
                Some(path) => paths.extend(pieces::files_meant_by(path)?),
                None => tables.push(("nodes".into(), input.points()?)),
            }
        }
        let named = |(path, table): (&Path, _)| (path.display().to_string(), table);
        tables.extend(pieces::read_pieces(&paths)?.into_iter().map(named));
        Ok(tables)
    }

    /// What to call it in a message, given the `flag` that it came with.
    pub(super) fn name_or(&self, flag: &str) -> String {
        self.file().map_or_else(|| flag.into(), |path| path.display().to_string())
    }
}
