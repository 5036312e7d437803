//! A writer that reports its first I/O error and silently discards all output after it.
//!
//! The NPZ writer needs this. A zip archive that is dropped after a failure tries to finish itself,
//! and prints a second error if that fails too.

use std::io::{self, Seek, SeekFrom, Write};

/// Wraps `out`, which is dropped at its first failure.
pub(super) struct Fused<W> {
    out: Option<W>,
    position: u64,
    len: u64,
}

impl<W> Fused<W> {
    /// `out` is empty.
    pub(super) fn new(out: W) -> Self {
        Self { out: Some(out), position: 0, len: 0 }
    }

    /// Fails if any operation has failed, in case its error was ignored.
    pub(super) fn close(self) -> io::Result<()> {
        self.out.map(drop).ok_or_else(|| io::Error::other("a part of it was refused"))
    }

    fn attempt(&mut self, step: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        self.out.as_mut().map_or(Ok(()), step).inspect_err(|_| self.out = None)
    }
}

impl<W: Write> Write for Fused<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|out| out.write_all(bytes))?;
        self.position += bytes.len() as u64;
        self.len = self.len.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(W::flush)
    }
}

impl<W: Seek> Seek for Fused<W> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.attempt(|out| out.seek(to).map(drop))?;
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(by) => self.position.saturating_add_signed(by),
            SeekFrom::End(by) => self.len.saturating_add_signed(by),
        };
        Ok(self.position)
    }
}
