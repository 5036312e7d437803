//! The bottom level of the index: the containers (*buckets*) in which each cell lists its nodes.
//! This file dispatches queries and inserts to the chosen kind, nested grids or R-trees.

use std::fmt;
use std::str::FromStr;

use crossbeam_utils::CachePadded;

use super::grid::{self, Frame, Tile};
use super::link::{Access, Link, View};
use super::node_store::NodeStore;
use super::rtree::Forest;
use crate::Error;
use crate::geometry::{Ball, Cuboid};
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
    /// Bulk-loaded R-trees, merged geometrically.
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
    Grids(Frame<D>, Lanes, Vec<Tile>),
    RTrees(Vec<CachePadded<Link<Forest<D>>>>),
}

/// The links that a range query has read, with the values that it saw, for the recheck to compare.
/// Only one of the two lists is used, by the kind of bucket.
#[derive(Default)]
pub(super) struct Watch<'g, const D: usize> {
    grid: grid::Scratch<'g, D>,
    forests: Vec<View<'g, Forest<D>>>,
}

impl<'g, const D: usize> Watch<'g, D> {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.grid.views.clear();
        self.forests.clear();
    }

    /// Whether any of the links has changed, other than by the inserts that were given this watch.
    #[inline]
    pub(super) fn is_stale(&self, access: &Access<'g>) -> bool {
        self.grid.views.iter().any(|view| view.is_stale(access))
            || self.forests.iter().any(|view| view.is_stale(access))
    }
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
                let frame = Frame::around(bounds);
                Self::Grids(frame, lanes, spacings.map(|h| Tile::root(&frame, h)).collect())
            }
            Buckets::RTree => Self::RTrees(spacings.map(|_| CachePadded::default()).collect()),
        }
    }

    /// Appends to `found` the nodes of `cell` in `ball`, perhaps with some just beyond it.
    #[inline]
    pub(super) fn gather<'g>(
        &'g self,
        cell: u32,
        ball: Ball<D>,
        store: &NodeStore<D>,
        access: &Access<'g>,
        watch: &mut Watch<'g, D>,
        found: &mut Vec<u32>,
    ) {
        match self {
            Self::Grids(frame, lanes, roots) => {
                roots[cell as usize].gather(ball, frame, *lanes, access, &mut watch.grid, found)
            }
            Self::RTrees(links) => {
                watch.forests.push(links[cell as usize].gather(ball, store, access, found))
            }
        }
        step(Step::Queried);
    }

    /// Publishes in `cell` the node `id`, whose row is already written. `watch` is updated, so that
    /// this insert alone does not make it stale.
    #[inline]
    pub(super) fn insert<'g>(
        &'g self,
        cell: u32,
        id: u32,
        store: &NodeStore<D>,
        access: &Access<'g>,
        watch: Option<&mut Watch<'g, D>>,
    ) {
        step(Step::Recorded);
        match self {
            Self::Grids(frame, _, roots) => {
                let change = roots[cell as usize].insert(id, frame, store, access);
                if let Some(watch) = watch {
                    watch.grid.views.iter_mut().for_each(|view| view.follow(&change));
                }
            }
            Self::RTrees(links) => {
                let change = links[cell as usize].insert(id, store, access);
                if let Some(watch) = watch {
                    watch.forests.iter_mut().for_each(|view| view.follow(&change));
                }
            }
        }
        step(Step::Published);
    }

    /// Frees the buckets in parallel, with one thread for each distinct value in `owners`, which
    /// names the thread that filled each cell. Allocators lock an arena for each allocating thread,
    /// so this avoids contention.
    pub(super) fn free(self, owners: &[usize]) {
        match self {
            Self::Grids(.., roots) => free(roots, owners),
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
