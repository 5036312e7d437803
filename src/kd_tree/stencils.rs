//! Stencils: the K nearest neighbours of every point, computed for all points at once and in
//! parallel.

use std::cmp;
use std::sync::atomic::{AtomicU32, Ordering};

use super::sweep::Sweep;
use super::{KdTree, Subtree};
use crate::Error;
use crate::util::simd::Lanes;
use crate::util::{memory, pages, parallel};

type RowOf<'a> = dyn Fn(u32) -> Option<usize> + Sync + 'a;

/// The K nearest nodes of every node: itself first, then the others by distance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stencils {
    pub(crate) size: usize,
    pub(crate) nodes: Vec<u32>,
    /// In a periodic domain, the shift of each member along each axis. Otherwise it is empty.
    pub(crate) shifts: Vec<i8>,
}

impl Stencils {
    /// K, the number of nodes in each stencil.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The stencil of `node`.
    ///
    /// # Panics
    /// If there is no such node.
    #[inline]
    pub fn of(&self, node: usize) -> &[u32] {
        &self.nodes[node * self.size..][..self.size]
    }

    /// The stencil of each node in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u32]> {
        self.nodes.chunks_exact(self.size.max(1))
    }

    /// All stencils, as an N by K matrix in row-major order.
    pub fn as_slice(&self) -> &[u32] {
        &self.nodes
    }

    /// The shifts of one `row`, if it has any.
    pub(crate) fn shifts_of(&self, row: usize) -> &[i8] {
        let width = self.shifts.len() / self.iter().len();
        &self.shifts[row * width..][..width]
    }

    /// The shifts of all members, if it has any.
    pub(crate) fn all_shifts<const D: usize>(&self) -> Option<&[[i8; D]]> {
        (!self.shifts.is_empty()).then(|| self.shifts.as_chunks().0)
    }

    /// Those of the [row](Self::row_of) that starts with `node`.
    pub(crate) fn shifts_from<const D: usize>(&self, node: usize) -> Option<&[[i8; D]]> {
        Some(&self.all_shifts()?[self.row_of(node)? * self.size..][..self.size])
    }

    /// The row that starts with `node`, if the rows are in the order of their first members.
    pub(crate) fn row_of(&self, node: usize) -> Option<usize> {
        let (mut from, mut to) = (0, self.iter().len());
        while from < to {
            let middle = from.midpoint(to);
            match (self.of(middle)[0] as usize).cmp(&node) {
                cmp::Ordering::Less => from = middle + 1,
                cmp::Ordering::Equal => return Some(middle),
                cmp::Ordering::Greater => to = middle,
            }
        }
        None
    }

    pub(crate) fn replace(&mut self, row: usize, members: &[u32], shifts: &[i8]) {
        self.nodes[row * self.size..][..self.size].copy_from_slice(members);
        self.shifts[row * shifts.len()..][..shifts.len()].copy_from_slice(shifts);
    }

    pub(crate) fn push(&mut self, members: &[u32], shifts: &[i8]) {
        self.size = members.len();
        self.nodes.extend(members);
        self.shifts.extend(shifts);
    }

    /// Those rows whose first members are `wanted`, in the order of those.
    pub(crate) fn sorted(&self, wanted: &dyn Fn(u32) -> bool) -> Self {
        let mut rows: Vec<_> =
            self.iter().map(|row| row[0]).zip(0..).filter(|row| wanted(row.0)).collect();
        rows.sort_unstable();
        let mut sorted = Self::default();
        rows.into_iter().for_each(|(_, row)| sorted.push(self.of(row), self.shifts_of(row)));
        sorted
    }

    /// The same stencils after node `old[i]` has become node `i`, and node `i` node `new[i]`.
    pub(crate) fn renumbered(
        &self,
        old: &[u32],
        new: &[u32],
        threads: usize,
    ) -> Result<Self, Error> {
        let mut nodes = zeroed(old.len(), self.size)?;
        let share = old.len().div_ceil(threads.max(1));
        parallel::each(
            nodes.chunks_mut(share * self.size).zip(old.chunks(share)),
            |(rows, old)| {
                for (row, &node) in rows.chunks_exact_mut(self.size).zip(old) {
                    for (slot, &member) in row.iter_mut().zip(self.of(node as usize)) {
                        *slot = new[member as usize];
                    }
                }
            },
        );
        let mut shifts = Vec::with_capacity(self.shifts.len());
        old.iter().for_each(|&node| shifts.extend(self.shifts_of(node as usize)));
        Ok(Self { size: self.size, nodes, shifts })
    }
}

impl<const D: usize> KdTree<D> {
    /// The `size` nearest points of every point, found on up to `threads` threads. Nearby points
    /// share the search, so this is much faster than [`k_nearest`](Self::k_nearest) for each.
    ///
    /// ```
    /// use nodefill::index::KdTree;
    ///
    /// let stencils = KdTree::new(&[[0.0], [1.0], [3.0]])?.stencils(2, 1)?;
    /// assert_eq!(stencils.as_slice(), [0, 1, 1, 0, 2, 1]);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `size` is 0 or exceeds the number of points, or the result would not fit in memory.
    pub fn stencils(&self, size: usize, threads: usize) -> Result<Stencils, Error> {
        self.stencils_of(self.len(), &|node| Some(node as usize), size, threads)
    }

    /// The same for only `count` of the points: those to which `row_of` gives a row of the result.
    pub(crate) fn stencils_of(
        &self,
        count: usize,
        row_of: &RowOf<'_>,
        size: usize,
        threads: usize,
    ) -> Result<Stencils, Error> {
        if size == 0 || size > self.len() {
            let most = self.len();
            let reason =
                format!("its size is {size}, but must be from 1 to the node count, {most}");
            return Err(Error::option("stencil", reason));
        }
        // Atomics, because the rows of one leaf are scattered. The join publishes them.
        let rows: Vec<_> = zeroed(count, size)?.into_iter().map(AtomicU32::new).collect();
        let tasks = self.tasks();
        parallel::map(threads, tasks.len(), |task| {
            Lanes::detect().run(
                #[inline(always)]
                || self.write_rows(tasks[task], row_of, size, &rows),
            )
        });
        Ok(Stencils {
            size,
            nodes: rows.into_iter().map(AtomicU32::into_inner).collect(),
            shifts: Vec::new(),
        })
    }

    #[inline(always)]
    fn write_rows(&self, subtree: Subtree, row_of: &RowOf<'_>, size: usize, rows: &[AtomicU32]) {
        let mut sweep = Sweep::new(self, size);
        for group in sweep.groups(subtree) {
            sweep.enter(group);
            for entry in self.entries(group) {
                let Some(row) = row_of(entry.node) else { continue };
                let nearest = sweep.nearest(entry.point);
                // A copy of the point with a lower number would otherwise come first.
                let own = nearest.iter().position(|found| found.node == entry.node as usize);
                nearest[..=own.unwrap_or(size - 1)].rotate_right(1);
                nearest[0].node = entry.node as usize;
                for (slot, found) in rows[row * size..][..size].iter().zip(nearest) {
                    slot.store(found.node as u32, Ordering::Relaxed);
                }
            }
        }
    }
}

fn zeroed(rows: usize, size: usize) -> Result<Vec<u32>, Error> {
    memory::check((rows as u64).saturating_mul(size as u64).saturating_mul(4))?;
    let zeros = vec![0; rows * size];
    pages::prefer_huge(&zeros);
    Ok(zeros)
}
