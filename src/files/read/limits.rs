//! Limits on the size of input files and on the memory that reading them takes.
//!
//! A reader checks here before each allocation that grows with the file. So a file that is too
//! large for the machine, or that decompresses to far more than its size, gives an error instead of
//! an abort or an out-of-memory kill.

use std::io::Read;

use crate::files::Error;
use crate::util::memory;

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;
pub(super) const MAX_GEOMETRY_BYTES: u64 = GIB;
pub(super) const MAX_TABLE_BYTES: u64 = 4 * GIB;

/// A file's arrays may be this many times its size. Deflate packs at most 1,032 bytes into one.
const MAX_EXPANSION: u64 = 2000;
/// However small a file is, its arrays may be this large.
const FREE_EXPANSION: u64 = 32 * MIB;

/// The memory that building a polygon takes for each corner, at its peak.
const CORNER_BYTES: usize = 300;

/// Fails unless there is memory for `count` more things of `size` bytes.
pub(super) fn afford(count: usize, size: usize) -> Result<(), Error> {
    let bytes = (count as u64).saturating_mul(size as u64);
    if bytes < MIB {
        return Ok(());
    }
    // The margin covers the allocations that are too small to be checked.
    memory::require(bytes.saturating_add(8 * MIB))
        .map_err(|shortage| Error::too_large_for_memory(shortage.into()))
}

/// Fails unless there is memory to build a polygon with so many `corners` and `parts`.
pub(super) fn afford_polygon(corners: usize, parts: usize) -> Result<(), Error> {
    afford(corners + 8 * parts, CORNER_BYTES)
}

/// Adds `item` to `list`, unless memory is too short for that to grow.
#[inline]
pub(super) fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), Error> {
    if list.len() == list.capacity() {
        afford(list.len(), 2 * size_of::<T>())?;
    }
    list.push(item);
    Ok(())
}

/// An empty list with room for `count` items.
pub(super) fn list_for<T>(count: usize) -> Result<Vec<T>, Error> {
    afford(count, size_of::<T>())?;
    Ok(Vec::with_capacity(count))
}

/// All of `source`, which claims to have `size` bytes, unless that is more than `limit`.
pub(super) fn read_within(source: impl Read, size: u64, limit: u64) -> Result<Vec<u8>, Error> {
    let too_large =
        || Error::content(format!("it is larger than the limit of {} GiB", limit / GIB));
    if size > limit {
        return Err(too_large());
    }
    let (mut bytes, mut source) = (list_for(size as usize)?, source.take(limit + 1));
    // A pipe claims no size, and a damaged archive the wrong one.
    let mut step = size + 1;
    while source.by_ref().take(step).read_to_end(&mut bytes)? as u64 == step {
        step = bytes.len() as u64;
        afford(bytes.len(), 2)?;
    }
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The budget of numbers that the arrays of one file may still decompress to. It keeps the time and
/// memory of reading in proportion to the file's size.
pub(super) struct Allowance {
    whole: u64,
    left: u64,
}

impl Allowance {
    /// For a file of `size` bytes, of a kind that may have `limit`.
    pub(super) fn new(size: usize, limit: u64) -> Self {
        let whole = (size as u64).saturating_mul(MAX_EXPANSION).clamp(FREE_EXPANSION, limit);
        Self { whole, left: whole }
    }

    /// Accounts for `count` numbers, before they are unpacked.
    pub(super) fn spend(&mut self, count: usize) -> Result<(), Error> {
        let bytes = (count as u64).saturating_mul(size_of::<f64>() as u64);
        self.left = self.left.checked_sub(bytes).ok_or_else(|| {
            Error::content(format!(
                "the arrays would unpack to more than {} MiB, the limit for a file of this size",
                self.whole / MIB
            ))
        })?;
        // Each value is held up to three times: as bytes, as a number, and in the result.
        afford(count, 3 * size_of::<f64>())
    }
}
