//! The width of the halo: which nodes we send to neighbouring ranks as they are placed, and which range
//! queries of those ranks are then sure to be complete.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::geometry::{Ball, Node};
use crate::index::Located;

/// A node is sent to the ranks whose cells are within this many of its spacings. One is enough to show every
/// conflict. The range queries of fronts reach a little over two, and those for holes mostly under three.
const REACH: f64 = 3.0;

/// For each cell, the bits of the least spacing among its nodes, which order as the spacings do. They are
/// relaxed, since the end of a parallel step lies between any write and a read that counts.
pub(super) struct HaloWidth(Vec<AtomicU64>);

impl HaloWidth {
    pub(super) fn new(cells: usize) -> Self {
        Self((0..cells).map(|_| AtomicU64::new(f64::INFINITY.to_bits())).collect())
    }

    /// The ball whose ranks get a `node` of `cell`. It must be called for every node of this rank's cells.
    #[inline]
    pub(super) fn of<const D: usize>(&self, node: Node<D>, cell: u32) -> Located<D> {
        let least = &self.0[cell as usize];
        if node.h.to_bits() < least.load(Relaxed) {
            least.fetch_min(node.h.to_bits(), Relaxed);
        }
        (Ball::new(node.position, REACH * node.h), cell)
    }

    /// Whether every node of the `cells` has gone to each rank that is within this `distance` of it.
    pub(super) fn covers(&self, cells: &[u32], distance: f64) -> bool {
        let least = |cell: u32| f64::from_bits(self.0[cell as usize].load(Relaxed));
        cells.iter().all(|&cell| distance <= REACH * least(cell))
    }
}
