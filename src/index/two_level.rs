//! The index of one fill: cells above, and buckets below.

use super::buckets::{Buckets, Store};
use super::cells::Cells;
use super::ledger::Ledger;
use crate::Error;
use crate::geometry::{Ball, Cuboid, Node};
use crate::util::simd::Lanes;

/// Cells, their buckets, and the nodes' data.
pub(crate) struct Index<const D: usize> {
    pub(super) cells: Cells<D>,
    pub(super) store: Store<D>,
    pub(super) ledger: Ledger<D>,
    /// For each cell, whether it is another rank's, so that some of its nodes may be missing here. Empty
    /// if none is.
    foreign: Vec<bool>,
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
        Self::of_rank(seeds, Vec::new(), bounds, kind, lanes, ledger)
    }

    /// The same for one rank, which does not fill the `foreign` cells.
    pub(crate) fn of_rank(
        seeds: &[Node<D>],
        foreign: Vec<bool>,
        bounds: &Cuboid<D>,
        kind: Buckets,
        lanes: Lanes,
        ledger: Ledger<D>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(seeds.iter().map(|seed| seed.position).collect())?;
        // A foreign cell starts with a single bucket, since most stay empty.
        let mut spacings = vec![f64::INFINITY; seeds.len()];
        for cell in (0..seeds.len()).filter(|&cell| foreign.get(cell) != Some(&true)) {
            cells.prepare(cell);
            spacings[cell] = seeds[cell].h;
        }
        let store = Store::new(kind, bounds, lanes, spacings.into_iter());
        Ok(Self { cells, store, ledger, foreign, has_erased: false })
    }

    #[inline]
    pub(crate) fn is_foreign(&self, cell: u32) -> bool {
        self.foreign.get(cell as usize) == Some(&true)
    }

    #[inline]
    pub(super) fn any_foreign(&self, cells: &[u32]) -> bool {
        !self.foreign.is_empty() && cells.iter().any(|&cell| self.is_foreign(cell))
    }

    /// Whether `point` is in a cell of this rank.
    pub(crate) fn owns(&self, point: [f64; D]) -> bool {
        self.foreign.is_empty() || !self.is_foreign(self.cells.locate(point).cell)
    }

    /// Whether `ball` may reach a cell of this rank.
    pub(crate) fn owns_near(&self, ball: Ball<D>) -> bool {
        self.owns(ball.centre) || {
            let mut near = Vec::new();
            self.cells.near(ball, &mut self.cells.locate(ball.centre), &mut near);
            near.into_iter().any(|cell| !self.is_foreign(cell))
        }
    }

    /// Whether a node is in a cell of this rank.
    pub(crate) fn owns_node(&self, id: u32) -> bool {
        self.foreign.is_empty() || !self.is_foreign(self.cell_of(id))
    }

    #[inline]
    pub(crate) fn cell_of(&self, id: u32) -> u32 {
        self.cells.of(self.ledger.position(id), self.ledger.origin(id))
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
