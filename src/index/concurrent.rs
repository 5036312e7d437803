//! [`ConcurrentIndex`]: the lock-free buckets of the fill's index, as a point set that users can
//! insert into and query from many threads.

use std::cell::Cell;
use std::fmt;

use super::buckets::{BucketStore, Buckets};
use super::epochs::Epochs;
use super::link::Access;
use super::node_store::{MOST_ROWS, NodeStore};
use crate::Error;
use crate::geometry::vector::{dot, sub};
use crate::geometry::{Ball, Cuboid, Domain, Node};
use crate::util::simd::Lanes;

thread_local! {
    /// The list of a thread's last query, kept for its allocation unless that is large.
    static FOUND: Cell<Vec<u32>> = const { Cell::new(Vec::new()) };
}

const MOST_KEPT: usize = 1024;

/// A set of points that any number of threads insert into and query at once, without locks.
///
/// These are the buckets of one cell of a lock-free fill. A query finds every point whose insert
/// returned before the query began, and no point twice. A thread that stalls delays no other.
/// Dropping the index frees all its memory at once.
///
/// ```
/// use nodefill::index::ConcurrentIndex;
/// use nodefill::{Buckets, Cuboid};
///
/// let index = ConcurrentIndex::new(Cuboid::new([0.0, 0.0], [1.0, 1.0]), Buckets::Grid, 1000)?;
/// std::thread::scope(|scope| {
///     for x in [0.2, 0.3, 0.9] {
///         let index = &index;
///         scope.spawn(move || index.insert([x, 0.5], 0.1).unwrap());
///     }
/// });
/// let mut near = Vec::new();
/// index.for_each_within([0.25, 0.5], 0.1, |_, point| near.push(point));
/// assert_eq!(near.len(), 2);
/// # Ok::<(), nodefill::Error>(())
/// ```
pub struct ConcurrentIndex<const D: usize> {
    bounds: Cuboid<D>,
    buckets: BucketStore<D>,
    store: NodeStore<D>,
    epochs: Epochs,
}

impl<const D: usize> ConcurrentIndex<D> {
    /// An empty index for up to `capacity` points within `bounds`. Unused capacity costs address
    /// space, not memory.
    ///
    /// # Errors
    /// If the bounds are empty or not finite, or the capacity cannot be had.
    pub fn new(bounds: Cuboid<D>, buckets: Buckets, capacity: usize) -> Result<Self, Error> {
        if !bounds.sides().iter().all(|side| (0.0..f64::INFINITY).contains(side)) {
            return Err(Error::option("bounds", format!("{bounds:?} is empty or not finite")));
        }
        if capacity > MOST_ROWS {
            return Err(Error::option("capacity", format!("{capacity} is more than {MOST_ROWS}")));
        }
        let buckets =
            BucketStore::new(buckets, &bounds, Lanes::detect(), [f64::INFINITY].into_iter())
                .for_scattered_queries();
        Ok(Self { bounds, buckets, store: NodeStore::new(capacity, false)?, epochs: Epochs::new() })
    }

    /// Adds `point`, and returns its number; they count from zero. `spacing` is about how far apart
    /// the points near it will be. It sizes the grid, so it affects speed and memory only.
    ///
    /// # Errors
    /// If the point is outside the bounds, the spacing is not positive and finite, or the index is full.
    pub fn insert(&self, point: [f64; D], spacing: f64) -> Result<usize, Error> {
        if !self.bounds.contains(point) {
            return Err(Error::option(
                "point",
                format!("{point:?} is outside the bounds of the index"),
            ));
        }
        if !(spacing > 0.0 && spacing.is_finite()) {
            return Err(Error::BadSpacing { point: point.to_vec(), value: spacing });
        }
        let rows = self
            .store
            .claim(1)
            .map_err(|_| Error::TooManyNodes { estimate: None, limit: self.store.rows() })?;
        self.store.write_position(rows.start, point);
        let node = Node { position: point, h: spacing };
        self.pinned(|access| self.buckets.insert(0, rows.start, node, &self.store, access));
        Ok(rows.start as usize)
    }

    /// Calls `visit` with the number and position of each point at most `radius` from `centre`, in
    /// no particular order.
    pub fn for_each_within(
        &self,
        centre: [f64; D],
        radius: f64,
        mut visit: impl FnMut(usize, [f64; D]),
    ) {
        if radius.is_nan() || radius < 0.0 {
            return;
        }
        let (ball, mut found) =
            (Ball::new(centre, radius), FOUND.try_with(Cell::take).unwrap_or_default());
        self.pinned(|access| self.buckets.gather(0, ball, &self.store, access, &mut found));
        for id in found.drain(..) {
            let position = self.store.position(id);
            if is_within(sub(position, centre), radius) {
                visit(id as usize, position);
            }
        }
        if found.capacity() <= MOST_KEPT {
            // It fails only while the thread ends.
            let _ = FOUND.try_with(|kept| kept.set(found));
        }
    }

    /// How many points have been inserted, or are being inserted.
    pub fn len(&self) -> usize {
        self.store.claimed()
    }

    /// Whether no insert has begun.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn pinned(&self, work: impl FnOnce(&Access<'_>)) {
        self.epochs.pinned(|guard| {
            // SAFETY: the index reaches its links only through this function, and so only under guards of
            // its own collector.
            let access = unsafe { Access::shared(guard) };
            work(&access);
            // Left to itself, the collector would make one operation free hundreds of pages.
            if access.retired() > 0 {
                guard.flush();
            }
        });
    }
}

/// Whether `offset` is no longer than `radius`, also where their squares overflow or vanish.
fn is_within<const D: usize>(offset: [f64; D], radius: f64) -> bool {
    if (radius * radius).is_normal() {
        dot(offset, offset) <= radius * radius
    } else {
        offset.into_iter().fold(0.0, f64::hypot) <= radius
    }
}

impl<const D: usize> fmt::Debug for ConcurrentIndex<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ConcurrentIndex")
            .field("bounds", &self.bounds)
            .field("len", &self.len())
            .finish_non_exhaustive()
    }
}
