//! Builds the k-d tree by median splits along the widest axis, with the two halves on separate
//! threads.

use super::{Entry, Extent, KdTree};
use crate::Error;
use crate::geometry::vector::{greater, lesser};
use crate::util::{pages, parallel};

/// A leaf holds at most this many points, and at least half as many unless it is the root.
const LEAF: usize = 16;

/// Fewer points than this are not worth a thread.
const LEAST_SHARE: usize = 4096;

impl<const D: usize> KdTree<D> {
    /// Builds the same tree as [`new`](Self::new), on up to `threads` threads.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_threads(points: &[[f64; D]], threads: usize) -> Result<Self, Error> {
        check(points, threads)?;
        let mut entries = pages::committed(points.len(), threads);
        entries.extend(points.iter().zip(0..u32::MAX).map(|(&point, node)| Entry { point, node }));
        let leaves = points.len().div_ceil(LEAF).next_power_of_two();
        let mut extents = pages::committed(2 * leaves - 1, threads);
        extents.resize(2 * leaves - 1, Extent::around(&[]));
        split(&mut entries, &mut extents, threads);
        Ok(Self { entries, extents })
    }
}

fn check<const D: usize>(points: &[[f64; D]], threads: usize) -> Result<(), Error> {
    if D == 0 {
        return Err(Error::option("points", "they have no coordinates"));
    }
    if u32::try_from(points.len()).is_err() {
        let reason = format!("there are {}, and a tree holds at most {}", points.len(), u32::MAX);
        return Err(Error::option("points", reason));
    }
    let is_bad = |node: usize| !points[node].iter().all(|x| x.is_finite());
    match parallel::first_and_count(threads, points.len(), 16 * LEAST_SHARE, is_bad) {
        Some((node, _)) => {
            Err(Error::option("points", format!("point {node} is not finite: {:?}", points[node])))
        }
        None => Ok(()),
    }
}

/// Orders `entries` into the subtree whose extents are `extents`.
fn split<const D: usize>(entries: &mut [Entry<D>], extents: &mut [Extent<D>], threads: usize) {
    let (extent, below) = extents.split_at_mut(1);
    extent[0] = Extent::around(entries);
    if below.is_empty() {
        return;
    }
    let (axis, half) = (extent[0].widest_axis(), entries.len() / 2);
    entries.select_nth_unstable_by_key(half, |entry| entry.sort_key_along(axis));
    // Of equal points the earliest is the nearest, and lies on the left. A query that began on the right would visit them all.
    let are_equal = extent[0].lo[axis] == extent[0].hi[axis];
    extent[0].split = if are_equal { f64::INFINITY } else { entries[half].point[axis] };
    extent[0].axis = axis as u32;
    let (left, right) = entries.split_at_mut(half);
    let (left_extents, right_extents) = below.split_at_mut(below.len() / 2);
    if threads > 1 && half >= LEAST_SHARE {
        let share = threads.div_ceil(2);
        parallel::each([(left, left_extents), (right, right_extents)], |(entries, extents)| {
            split(entries, extents, share);
        });
    } else {
        split(left, left_extents, 1);
        split(right, right_extents, 1);
    }
}

impl<const D: usize> Entry<D> {
    /// An integer that orders entries by one coordinate and then by number, without a branch.
    #[inline]
    fn sort_key_along(&self, axis: usize) -> i128 {
        // Adding zero turns -0 into 0. Negative floats order backwards, so their bits are flipped.
        let bits = (self.point[axis] + 0.0).to_bits() as i64;
        let ordered = bits ^ ((bits >> 63) & i64::MAX);
        i128::from(ordered) << 64 | i128::from(self.node)
    }
}

impl<const D: usize> Extent<D> {
    fn around(entries: &[Entry<D>]) -> Self {
        let (mut lo, mut hi) = ([f64::INFINITY; D], [f64::NEG_INFINITY; D]);
        let mut least_node = u32::MAX;
        for &Entry { point, node } in entries {
            for axis in 0..D {
                lo[axis] = lesser(lo[axis], point[axis]);
                hi[axis] = greater(hi[axis], point[axis]);
            }
            least_node = least_node.min(node);
        }
        Self { lo, hi, least_node, axis: 0, split: 0.0 }
    }

    fn widest_axis(&self) -> usize {
        let width = |axis: usize| self.hi[axis] - self.lo[axis];
        (1..D).fold(0, |widest, axis| if width(axis) > width(widest) { axis } else { widest })
    }
}
