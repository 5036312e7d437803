//! R-tree buckets: each cell has a few immutable, bulk-loaded R-trees, and one page of recent
//! inserts.
//!
//! When the page is full, its successor moves those nodes to an unsorted list, and builds a tree
//! from the list once that is long enough. Trees of similar size are merged (the logarithmic
//! method), so a node is bulk-loaded O(log n) times. The new page shares all other trees with the
//! old one.

use std::sync::Arc;

use rstar::{AABB, ParentNode, RStarInsertionStrategy, RTreeNode, RTreeObject, RTreeParams};

use super::link::{Access, Change, Link, SLOTS, View};
use super::node_store::NodeStore;
use crate::geometry::Ball;
use crate::geometry::vector::distance_squared;
use crate::sync::Entries;

/// A loose list of this length becomes a tree.
const MOST_LOOSE: usize = 4 * SLOTS;

/// This many trees of one size are merged.
const MERGE: usize = 6;

/// What a page holds besides its slots.
#[derive(Default)]
pub(super) struct Forest<const D: usize> {
    loose: Vec<Leaf<D>>,
    /// From the largest to the smallest.
    trees: Vec<Arc<rstar::RTree<Leaf<D>, Fanout>>>,
}

#[derive(Clone, Copy)]
struct Leaf<const D: usize> {
    position: [f64; D],
    id: u32,
}

/// A corner of an envelope. rstar needs two dimensions, so one dimension gets a second, always zero.
#[derive(Clone, Copy, Debug, PartialEq)]
struct EnvelopeCorner<const D: usize>([f64; D], f64);

impl<const D: usize> rstar::Point for EnvelopeCorner<D> {
    type Scalar = f64;
    const DIMENSIONS: usize = if D < 2 { 2 } else { D };

    fn generate(generator: impl FnMut(usize) -> f64) -> Self {
        Self(std::array::from_fn(generator), 0.0)
    }

    fn nth(&self, axis: usize) -> f64 {
        if D < 2 && axis >= D { self.1 } else { self.0[axis] }
    }

    fn nth_mut(&mut self, axis: usize) -> &mut f64 {
        self.0.get_mut(axis).unwrap_or(&mut self.1)
    }
}

impl<const D: usize> RTreeObject for Leaf<D> {
    type Envelope = AABB<EnvelopeCorner<D>>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_point(EnvelopeCorner(self.position, 0.0))
    }
}

/// Wide nodes suit queries that return dozens of points.
struct Fanout;

impl RTreeParams for Fanout {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

impl<const D: usize> Forest<D> {
    /// This forest and the `entries` of its full page.
    fn with(&self, entries: Entries<'_>, store: &NodeStore<D>) -> Self {
        let leaves = entries
            .iter()
            .map(|&entry| Leaf { position: store.position(entry as u32), id: entry as u32 });
        let mut loose: Vec<_> = self.loose.iter().copied().chain(leaves).collect();
        let mut trees = self.trees.clone();
        if loose.len() >= MOST_LOOSE {
            while let Some(first) = trees
                .len()
                .checked_sub(MERGE - 1)
                .filter(|&first| trees[first].size() <= loose.len())
            {
                trees.drain(first..).for_each(|tree| loose.extend(tree.iter()));
            }
            trees.push(Arc::new(rstar::RTree::bulk_load_with_params(std::mem::take(&mut loose))));
        }
        Self { loose, trees }
    }
}

impl<const D: usize> Link<Forest<D>> {
    /// Publishes the node `id`, whose row is written. Returns the change that did so.
    pub(super) fn insert<'g>(
        &'g self,
        id: u32,
        store: &NodeStore<D>,
        access: &Access<'g>,
    ) -> Change<'g, Forest<D>> {
        loop {
            let view = self.view(access);
            let change = if view.has_room() {
                view.append(id.into(), access)
            } else {
                let forest =
                    view.rest().map_or_else(Forest::default, |old| old.with(view.entries(), store));
                view.replace(forest, Some(id.into()), access)
            };
            if let Some(change) = change {
                return change;
            }
        }
    }

    /// Appends to `found` every node within `radius` of `centre`, and returns the view that it used.
    pub(super) fn gather<'g>(
        &'g self,
        Ball { centre, radius }: Ball<D>,
        store: &NodeStore<D>,
        access: &Access<'g>,
        found: &mut Vec<u32>,
    ) -> View<'g, Forest<D>> {
        let view = self.view(access);
        let mut query = RangeQuery { centre, radius_squared: radius * radius, found };
        for &entry in view.entries().iter() {
            query.leaf(&Leaf { position: store.position(entry as u32), id: entry as u32 });
        }
        if let Some(forest) = view.rest() {
            forest.loose.iter().for_each(|leaf| query.leaf(leaf));
            forest.trees.iter().for_each(|tree| query.parent(tree.root()));
        }
        view
    }
}

/// A plain recursion, which spares the stack that rstar's iterators keep.
struct RangeQuery<'a, const D: usize> {
    centre: [f64; D],
    radius_squared: f64,
    found: &'a mut Vec<u32>,
}

impl<const D: usize> RangeQuery<'_, D> {
    #[inline]
    fn leaf(&mut self, leaf: &Leaf<D>) {
        if distance_squared(leaf.position, self.centre) <= self.radius_squared {
            self.found.push(leaf.id);
        }
    }

    #[inline]
    fn parent(&mut self, parent: &ParentNode<Leaf<D>>) {
        let (lo, hi) = (parent.envelope().lower().0, parent.envelope().upper().0);
        let nearest = std::array::from_fn(|axis| self.centre[axis].max(lo[axis]).min(hi[axis]));
        if distance_squared(nearest, self.centre) <= self.radius_squared {
            self.children(parent);
        }
    }

    fn children(&mut self, parent: &ParentNode<Leaf<D>>) {
        for child in parent.children() {
            match child {
                RTreeNode::Leaf(leaf) => self.leaf(leaf),
                RTreeNode::Parent(parent) => self.parent(parent),
            }
        }
    }
}
