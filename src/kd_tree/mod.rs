//! A static k-d tree, for exact nearest-neighbour and radius queries on a finished list of points.
//!
//! Every split is at the median, so the tree is complete and needs no pointers: a [`Subtree`] is
//! found by index arithmetic. Ties are broken by a point's number in the list, in the splits as in
//! the results. Each subtree stores its lowest number, so a search skips ties that cannot win, and a
//! million copies of one point cost no more than a million distinct points.

mod balls;
mod build;
mod cones;
mod query;
mod shortlist;
mod stencils;
mod sweep;

use std::fmt;

use crate::Error;
use crate::geometry::vector::greater;
use crate::util::parallel;
pub(crate) use cones::Cones;
pub use query::Neighbour;
pub use stencils::Stencils;

/// How many leaves a thread takes at a time.
const LEAVES_PER_TASK: usize = 128;

/// Exact nearest-neighbour and radius queries on a fixed list of points.
///
/// Points are named by their place in that list. Of two at the same distance the earlier counts as
/// nearer, so no result depends on the number of threads.
///
/// ```
/// use nodefill::index::KdTree;
///
/// let tree = KdTree::new(&[[0.0, 0.0], [1.0, 0.0], [0.0, 2.0]])?;
/// assert_eq!(tree.nearest([0.9, 0.1]).map(|found| found.node), Some(1));
///
/// let mut found = Vec::new();
/// tree.k_nearest([0.0, 1.5], 2, &mut found);
/// assert_eq!((found[0].node, found[0].distance()), (2, 0.5));
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct KdTree<const D: usize> {
    /// The points, with those of each leaf stored together.
    entries: Vec<Entry<D>>,
    /// One for each subtree, in pre-order.
    extents: Vec<Extent<D>>,
}

impl<const D: usize> KdTree<D> {
    /// Builds the tree on all cores. It keeps its own copy of the points.
    ///
    /// # Errors
    /// If a coordinate is NaN or infinite, or there are more than `u32::MAX` points.
    pub fn new(points: &[[f64; D]]) -> Result<Self, Error> {
        Self::with_threads(points, parallel::available())
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The numbers of all points, in an order that keeps near points close.
    pub(crate) fn order(&self) -> impl Iterator<Item = u32> {
        self.order_of(self.root())
    }

    /// The same for the points of `subtree`.
    pub(crate) fn order_of(&self, subtree: Subtree) -> impl Iterator<Item = u32> {
        self.entries(subtree).iter().map(|entry| entry.node)
    }

    /// The list that it was built from.
    pub(crate) fn points(&self) -> Vec<[f64; D]> {
        let mut points = vec![[0.0; D]; self.len()];
        self.entries.iter().for_each(|entry| points[entry.node as usize] = entry.point);
        points
    }

    /// All points, in subtrees of a size for one thread to take. They follow the [`order`](Self::order).
    pub(crate) fn tasks(&self) -> Vec<Subtree> {
        self.root().pieces(LEAVES_PER_TASK)
    }

    fn root(&self) -> Subtree {
        Subtree { index: 0, leaves: self.extents.len().div_ceil(2), start: 0, len: self.len() }
    }

    fn entries(&self, subtree: Subtree) -> &[Entry<D>] {
        &self.entries[subtree.start..][..subtree.len]
    }
}

impl<const D: usize> fmt::Debug for KdTree<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KdTree").field("len", &self.len()).finish_non_exhaustive()
    }
}

#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    point: [f64; D],
    node: u32,
}

/// The tight box around the points of a subtree, and the least of their numbers.
#[derive(Clone, Copy)]
struct Extent<const D: usize> {
    lo: [f64; D],
    hi: [f64; D],
    least_node: u32,
    /// Unless it is a leaf, its two children are separated at the coordinate `split` along `axis`.
    /// `split` is infinite if all its points are equal.
    axis: u32,
    split: f64,
}

impl<const D: usize> Extent<D> {
    /// The squared distance to the box from `lo` to `hi`. Rounding is monotonic, so this never
    /// exceeds the computed squared distance between a point of one box and a point of the other.
    #[inline]
    fn gap_squared(&self, lo: [f64; D], hi: [f64; D]) -> f64 {
        let gap =
            |axis: usize| greater(greater(self.lo[axis] - hi[axis], lo[axis] - self.hi[axis]), 0.0);
        (0..D).map(|axis| gap(axis) * gap(axis)).sum()
    }
}

/// Where a subtree's extent and entries are.
#[derive(Clone, Copy)]
pub(crate) struct Subtree {
    index: usize,
    /// A power of two.
    leaves: usize,
    start: usize,
    len: usize,
}

impl Subtree {
    /// The largest subtrees of this one that have at most `leaves` leaves, in order.
    pub(crate) fn pieces(self, leaves: usize) -> Vec<Self> {
        let mut pieces = vec![self];
        while pieces[0].leaves > leaves {
            pieces = pieces.into_iter().filter_map(Self::children).flatten().collect();
        }
        pieces
    }

    #[inline]
    fn children(self) -> Option<[Self; 2]> {
        let (leaves, half) = (self.leaves / 2, self.len / 2);
        let left = Self { index: self.index + 1, leaves, start: self.start, len: half };
        let right = Self {
            index: self.index + self.leaves,
            leaves,
            start: self.start + half,
            len: self.len - half,
        };
        (leaves > 0).then_some([left, right])
    }
}
