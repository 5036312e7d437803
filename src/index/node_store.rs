//! The position, spacing and origin of every node, in arrays indexed by the node's number. The
//! buckets of the index refer to nodes by these numbers.
//!
//! Threads claim rows in blocks, and write a row before they publish its number in a bucket. The
//! release and acquire of that publication order the row's write before any read, so every access
//! here is relaxed. At the end of a fill, the arrays become those of the node set without a copy.

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::origin::Origin;
use crate::Error;
use crate::geometry::Node;
use crate::sync::{AtomicU32, AtomicU64, Ordering::Relaxed};
use crate::util::pages::{self, Zero};
use crate::util::parallel;

/// The most rows that a node store can have.
pub(crate) const MOST_ROWS: usize = u32::MAX as usize - 1;

/// The node store has no rows left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Full;

/// The contents of a node store, as plain arrays.
pub(crate) struct Columns<const D: usize> {
    pub(crate) positions: Vec<[f64; D]>,
    pub(crate) spacings: Vec<f64>,
    pub(crate) origins: Vec<Origin>,
}

pub(crate) struct NodeStore<const D: usize> {
    positions: Vec<[AtomicU64; D]>,
    spacings: Vec<[AtomicU64; 1]>,
    origins: Vec<AtomicU32>,
    /// Which turn of a reproducible fill placed each node. Empty in other fills.
    turns: Vec<AtomicU32>,
    /// How many rows have been asked for. It exceeds the capacity by at most one claim for each
    /// thread, so 64 bits cannot overflow.
    claimed: CachePadded<AtomicU64>,
}

fn zeroed<T: Zero>(len: usize) -> Result<Vec<T>, Error> {
    let needed = (len as u64).saturating_mul(size_of::<T>() as u64);
    pages::zeroed(len).ok_or(Error::OutOfMemory { needed, available: None })
}

impl<const D: usize> NodeStore<D> {
    pub(crate) fn new(rows: usize, with_turns: bool) -> Result<Self, Error> {
        let rows = rows.min(MOST_ROWS);
        Ok(Self {
            positions: zeroed(rows)?,
            spacings: zeroed(rows)?,
            origins: zeroed(rows)?,
            turns: zeroed(if with_turns { rows } else { 0 })?,
            claimed: CachePadded::new(AtomicU64::new(0)),
        })
    }

    pub(super) fn rows(&self) -> usize {
        self.origins.len()
    }

    /// How many rows are claimed: the nodes, and what is left of each thread's block.
    pub(crate) fn claimed(&self) -> usize {
        self.claimed.load(Relaxed).min(self.rows() as u64) as usize
    }

    /// Claims up to `count` rows, and at least one.
    pub(crate) fn claim(&self, count: usize) -> Result<Range<u32>, Full> {
        let (rows, count) = (self.rows() as u64, count.min(self.rows()) as u64);
        let first = self.claimed.fetch_add(count, Relaxed);
        if first < rows {
            Ok(first as u32..(first + count).min(rows) as u32)
        } else {
            // Reset the count, so that repeated refusals cannot overflow it. It stays at or above
            // the capacity.
            self.claimed.store(rows, Relaxed);
            Err(Full)
        }
    }

    #[inline(always)]
    pub(crate) fn write(&self, id: u32, node: Node<D>, origin: Origin, turn: u32) {
        let row = id as usize;
        self.write_position(id, node.position);
        self.spacings[row][0].store(node.h.to_bits(), Relaxed);
        self.origins[row].store(origin.0, Relaxed);
        if let Some(cell) = self.turns.get(row) {
            cell.store(turn, Relaxed);
        }
    }

    #[inline]
    pub(super) fn write_position(&self, id: u32, position: [f64; D]) {
        for (cell, x) in self.positions[id as usize].iter().zip(position) {
            cell.store(x.to_bits(), Relaxed);
        }
    }

    /// Marks a node as removed. No other thread may read its row meanwhile.
    pub(super) fn erase(&self, id: u32) {
        self.spacings[id as usize][0].store(0, Relaxed);
    }

    #[inline]
    pub(crate) fn position(&self, id: u32) -> [f64; D] {
        self.positions()(id)
    }

    /// [`position`](Self::position), for loops: it keeps the column's address in a register.
    #[inline(always)]
    pub(crate) fn positions(&self) -> impl Fn(u32) -> [f64; D] {
        let rows = &self.positions[..];
        move |id| rows[id as usize].each_ref().map(|cell| f64::from_bits(cell.load(Relaxed)))
    }

    /// The spacing at a node, or zero for a row that is unused or whose node is removed.
    #[inline]
    pub(crate) fn h(&self, id: u32) -> f64 {
        f64::from_bits(self.spacings[id as usize][0].load(Relaxed))
    }

    #[inline]
    pub(crate) fn node(&self, id: u32) -> Node<D> {
        Node { position: self.position(id), h: self.h(id) }
    }

    #[inline]
    pub(crate) fn origin(&self, id: u32) -> Origin {
        Origin(self.origins[id as usize].load(Relaxed))
    }

    /// The turn that placed a node, or zero if none did.
    #[inline]
    pub(crate) fn turn(&self, id: u32) -> u32 {
        self.turns.get(id as usize).map_or(0, |turn| turn.load(Relaxed))
    }

    /// A copy of the `runs` of rows, in that order, labelled as if one thread had placed them all.
    pub(crate) fn reordered(&self, runs: &[Range<u32>], threads: usize) -> Result<Self, Error> {
        let copy = Self::new(runs.iter().map(ExactSizeIterator::len).sum(), false)?;
        let starts: Vec<_> =
            runs.iter().map(|run| copy.claim(run.len()).map_or(0, |rows| rows.start)).collect();
        let share = copy.rows().div_ceil(threads);
        parallel::each(0..threads, |thread| {
            let own =
                runs.iter().zip(&starts).filter(|&(_, &start)| start as usize / share == thread);
            for (run, &start) in own {
                for (from, to) in run.clone().zip(start..) {
                    copy.write(
                        to,
                        self.node(from),
                        Origin::new(self.origin(from).cell() as u32, 0),
                        0,
                    );
                }
            }
        });
        Ok(copy)
    }

    /// The claimed rows without the unused ones, which `gaps` lists in ascending order. The last
    /// rows move into their places.
    pub(crate) fn into_columns(mut self, gaps: &[u32]) -> Columns<D> {
        let claimed = self.claimed();
        self.positions.truncate(claimed);
        self.spacings.truncate(claimed);
        self.origins.truncate(claimed);
        // These conversions keep their allocations, and compile to nothing.
        let float = |cell: AtomicU64| f64::from_bits(cell.into_inner());
        let mut positions: Vec<_> = self.positions.into_iter().map(|row| row.map(float)).collect();
        let mut spacings: Vec<_> = self.spacings.into_iter().map(|[cell]| float(cell)).collect();
        let mut origins: Vec<_> =
            self.origins.into_iter().map(|cell| Origin(cell.into_inner())).collect();
        for &gap in gaps.iter().rev() {
            positions.swap_remove(gap as usize);
            spacings.swap_remove(gap as usize);
            origins.swap_remove(gap as usize);
        }
        positions.shrink_to_fit();
        spacings.shrink_to_fit();
        origins.shrink_to_fit();
        Columns { positions, spacings, origins }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_claims_wrap_the_count_of_rows() {
        let store = NodeStore::<1>::new(10, false).unwrap();
        assert_eq!(store.claim(4), Ok(0..4));
        assert_eq!(store.claim(usize::MAX), Ok(4..10));
        for count in [1, usize::MAX - 12, 1, usize::MAX, 1] {
            assert_eq!(store.claim(count), Err(Full));
            assert_eq!(store.claimed.load(Relaxed), 10);
        }
    }
}
