//! The index of one fill: cells above, and buckets below.

use super::buckets::{Buckets, Store};
use super::cells::Cells;
use super::ledger::Ledger;
use crate::Error;
use crate::geometry::{Cuboid, Node};
use crate::util::simd::Lanes;

/// Cells, their buckets, and the nodes' data.
pub(crate) struct Index<const D: usize> {
    pub(super) cells: Cells<D>,
    pub(super) store: Store<D>,
    pub(super) ledger: Ledger<D>,
    /// Whether some bucket still lists a node that was removed.
    has_erased: bool,
}

impl<const D: usize> Index<D> {
    /// An empty index for nodes within `bounds`, with a cell around each of the `seeds`.
    pub(crate) fn new(
        seeds: &[Node<D>],
        bounds: &Cuboid<D>,
        kind: Buckets,
        lanes: Lanes,
        ledger: Ledger<D>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(seeds.iter().map(|seed| seed.position).collect())?;
        let store = Store::new(kind, bounds, lanes, seeds.iter().map(|seed| seed.h));
        Ok(Self { cells, store, ledger, has_erased: false })
    }

    pub(crate) fn cells(&self) -> &Cells<D> {
        &self.cells
    }

    pub(crate) fn ledger(&self) -> &Ledger<D> {
        &self.ledger
    }

    /// Removes a node: no later look finds it.
    pub(crate) fn erase(&mut self, id: u32) {
        self.ledger.erase(id);
        self.has_erased = true;
    }

    #[inline]
    pub(super) fn leave_out_erased(&self, found: &mut Vec<u32>) {
        if self.has_erased {
            found.retain(|&id| self.ledger.h(id) > 0.0);
        }
    }

    /// Frees the buckets.
    pub(crate) fn into_ledger(self) -> Ledger<D> {
        let mut owners = vec![0; self.cells.len()];
        // The earliest sample of a cell counts, since later nodes are often a thief's.
        let rows = self.ledger.claimed();
        for id in (0..rows as u32).step_by(1 + rows / (16 * owners.len())).rev() {
            let origin = self.ledger.origin(id);
            owners[origin.cell()] = origin.thread();
        }
        self.store.free(&owners);
        self.ledger
    }
}
