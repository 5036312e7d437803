//! The index of one fill. It has two levels: the Voronoi cells of the seeds, which never change,
//! and within each cell the buckets that nodes are inserted into.

use super::buckets::{BucketStore, Buckets};
use super::cells::Cells;
use super::link::Access;
use super::node_store::NodeStore;
use crate::Error;
use crate::geometry::{Ball, Cuboid, Node, Period};
use crate::util::simd::Lanes;

/// Cells, their buckets, and the nodes' data.
pub(crate) struct Index<const D: usize> {
    pub(super) cells: Cells<D>,
    pub(super) buckets: BucketStore<D>,
    pub(super) store: NodeStore<D>,
    /// For each cell, whether it is remote: it belongs to another rank, so some of its nodes may be
    /// missing here. Empty on a single process.
    remote: Vec<bool>,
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
        store: NodeStore<D>,
    ) -> Result<Self, Error> {
        Self::of_rank(seeds, Vec::new(), bounds, Period::NONE, kind, lanes, store)
    }

    /// The same with a `period`, and for one rank, which does not fill the `remote` cells.
    pub(crate) fn of_rank(
        seeds: &[Node<D>],
        remote: Vec<bool>,
        bounds: &Cuboid<D>,
        period: Period<D>,
        kind: Buckets,
        lanes: Lanes,
        store: NodeStore<D>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(seeds.iter().map(|seed| seed.position).collect(), period)?;
        // A remote cell starts with a single bucket, since most stay empty.
        let mut spacings = vec![f64::INFINITY; seeds.len()];
        for cell in (0..seeds.len()).filter(|&cell| remote.get(cell) != Some(&true)) {
            cells.prepare(cell);
            spacings[cell] = seeds[cell].h;
        }
        let buckets = BucketStore::new(kind, bounds, lanes, spacings.into_iter());
        Ok(Self { cells, buckets, store, remote, has_erased: false })
    }

    /// Appends to `found` the nodes of `cell` that are in `ball` or have an image there, each once, and perhaps some just
    /// beyond. It may leave out those that are over `half_width` from the centre along an axis.
    #[inline(always)]
    pub(super) fn gather(
        &self,
        cell: u32,
        ball: Ball<D>,
        half_width: f64,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        if self.cells.period().crosses(Ball::new(ball.centre, half_width)) {
            self.gather_across_sides(cell, ball, half_width, access, found);
        } else {
            self.buckets.gather_clipped(cell, ball, half_width, &self.store, access, found);
        }
    }

    #[inline(never)]
    fn gather_across_sides(
        &self,
        cell: u32,
        ball: Ball<D>,
        half_width: f64,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        let (first, period) = (found.len(), self.cells.period());
        for Ball { centre, .. } in period.copies(Ball::new(ball.centre, half_width)) {
            if period.depth(centre) >= -half_width {
                self.buckets.gather_clipped(
                    cell,
                    Ball { centre, ..ball },
                    half_width,
                    &self.store,
                    access,
                    found,
                );
            }
        }
        found[first..].sort_unstable();
        found.dedup();
    }

    #[inline]
    pub(crate) fn is_remote(&self, cell: u32) -> bool {
        self.remote.get(cell as usize) == Some(&true)
    }

    #[inline]
    pub(super) fn any_remote(&self, cells: &[u32]) -> bool {
        !self.remote.is_empty() && cells.iter().any(|&cell| self.is_remote(cell))
    }

    /// Whether `point` is in a cell of this rank.
    pub(crate) fn owns(&self, point: [f64; D]) -> bool {
        self.remote.is_empty() || !self.is_remote(self.cells.locate(point).cell)
    }

    /// Whether `ball` may reach a cell of this rank.
    pub(crate) fn owns_near(&self, ball: Ball<D>) -> bool {
        self.owns(ball.centre) || {
            let mut near = Vec::new();
            self.cells.near(ball, &mut self.cells.locate(ball.centre), &mut near);
            near.into_iter().any(|cell| !self.is_remote(cell))
        }
    }

    /// Whether a node is in a cell of this rank.
    pub(crate) fn owns_node(&self, id: u32) -> bool {
        self.remote.is_empty() || !self.is_remote(self.cell_of(id))
    }

    #[inline]
    pub(crate) fn cell_of(&self, id: u32) -> u32 {
        self.cells.of(self.store.position(id), self.store.origin(id))
    }

    pub(crate) fn cells(&self) -> &Cells<D> {
        &self.cells
    }

    pub(crate) fn node_store(&self) -> &NodeStore<D> {
        &self.store
    }

    /// Removes a node: no later range query finds it.
    pub(crate) fn erase(&mut self, id: u32) {
        self.store.erase(id);
        self.has_erased = true;
    }

    #[inline]
    pub(super) fn leave_out_erased(&self, found: &mut Vec<u32>) {
        if self.has_erased {
            found.retain(|&id| self.store.h(id) > 0.0);
        }
    }

    /// Frees the buckets, and returns the nodes.
    pub(crate) fn into_node_store(self) -> NodeStore<D> {
        let mut owners = vec![0; self.cells.len()];
        // Guess from a sample of nodes which thread allocated each cell's buckets. The earliest
        // node decides, since later ones often come from stolen work.
        let rows = self.store.claimed();
        for id in (0..rows as u32).step_by(1 + rows / (16 * owners.len())).rev() {
            let origin = self.store.origin(id);
            owners[origin.cell()] = origin.thread();
        }
        self.buckets.free(&owners);
        self.store
    }
}
