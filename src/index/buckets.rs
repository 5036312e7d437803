//! The bottom level of the index: the containers (*buckets*) in which each cell lists its nodes.
//! This file dispatches queries and inserts to the chosen kind, nested grids or R-trees.

use std::fmt;
use std::str::FromStr;

use crossbeam_utils::CachePadded;

use super::grid::{Frame, Grid};
use super::link::{Access, Link};
use super::node_store::NodeStore;
use super::rtree::RTree;
use crate::Error;
use crate::geometry::{Ball, Cuboid, Node};
use crate::sync::{Step, step};
use crate::util::parallel;
use crate::util::simd::Lanes;

/// How a cell keeps its nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Buckets {
    /// Nested grids that adapt to the local spacing.
    #[default]
    Grid,
    /// An R-tree, whose changed paths are copied.
    RTree,
}

impl fmt::Display for Buckets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Grid => "grid",
            Self::RTree => "rtree",
        })
    }
}

impl FromStr for Buckets {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Grid, Self::RTree].into_iter().find(|kind| kind.to_string() == name);
        known.ok_or_else(|| Error::option("buckets", format!("{name:?} is neither grid nor rtree")))
    }
}

/// The buckets of all cells.
pub(super) enum BucketStore<const D: usize> {
    Grids(Frame<D>, Vec<Grid>),
    RTrees(Vec<CachePadded<Link<RTree<D>>>>),
}

impl<const D: usize> BucketStore<D> {
    /// Empty buckets for nodes within `bounds`, for cells whose nodes have about these `spacings`.
    pub(super) fn new(
        kind: Buckets,
        bounds: &Cuboid<D>,
        lanes: Lanes,
        spacings: impl Iterator<Item = f64>,
    ) -> Self {
        match kind {
            Buckets::Grid => {
                let frame = Frame::around(bounds, lanes);
                Self::Grids(frame, spacings.map(|h| Grid::root(&frame, h)).collect())
            }
            Buckets::RTree => Self::RTrees(spacings.map(|_| CachePadded::default()).collect()),
        }
    }

    /// The same buckets, for queries that do not lie near one another.
    pub(super) fn for_scattered_queries(mut self) -> Self {
        if let Self::Grids(frame, _) = &mut self {
            frame.is_cold = true;
        }
        self
    }

    /// Appends to `found` the nodes of `cell` in `ball`, perhaps with some just beyond it.
    #[inline]
    pub(super) fn gather(
        &self,
        cell: u32,
        ball: Ball<D>,
        store: &NodeStore<D>,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        self.gather_clipped(cell, ball, ball.radius, store, access, found);
    }

    /// The same, but it may leave out the nodes that are over `half_width` from the centre along an axis.
    #[inline]
    pub(super) fn gather_clipped(
        &self,
        cell: u32,
        ball: Ball<D>,
        half_width: f64,
        store: &NodeStore<D>,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        match self {
            Self::Grids(frame, roots) => {
                roots[cell as usize].gather(ball, half_width, frame, access, found)
            }
            Self::RTrees(links) => links[cell as usize].gather(ball, store, access, found),
        }
        step(Step::Queried);
    }

    /// Publishes in `cell` the `node` with the number `id`, whose position is already in the `store`.
    #[inline]
    pub(super) fn insert(
        &self,
        cell: u32,
        id: u32,
        node: Node<D>,
        store: &NodeStore<D>,
        access: &Access<'_>,
    ) {
        step(Step::Recorded);
        match self {
            Self::Grids(frame, roots) => {
                roots[cell as usize].insert(id, node, frame, store, access)
            }
            Self::RTrees(links) => links[cell as usize].insert(id, store, access),
        }
        step(Step::Published);
    }

    /// Frees the buckets in parallel, with one thread for each distinct value in `owners`, which
    /// names the thread that filled each cell. Allocators lock an arena for each allocating thread,
    /// so this avoids contention.
    pub(super) fn free(self, owners: &[usize]) {
        match self {
            Self::Grids(_, roots) => free(roots, owners),
            Self::RTrees(links) => free(links, owners),
        }
    }
}

fn free<T: Send>(cells: Vec<T>, owners: &[usize]) {
    let mut shares: Vec<Vec<T>> = Vec::new();
    for (cell, &owner) in cells.into_iter().zip(owners) {
        shares.resize_with(shares.len().max(owner + 1), Vec::new);
        shares[owner].push(cell);
    }
    shares.retain(|share| !share.is_empty());
    parallel::each(shares, drop);
}
