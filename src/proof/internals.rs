//! Thin public wrappers, in two dimensions, around the private index, post-pass and work queues, so
//! that the loom models in `tests/loom` can run them.

#![allow(missing_docs, missing_debug_implementations)]

use crate::fill::conflicts;
pub use crate::fill::fronts::model::{Line, fill_line};
use crate::fill::fronts::pool;
use crate::geometry::vector::distance;
use crate::index::{self, HandleState, NodeStore};
pub use crate::sync::crossing::open_crossing;
pub use crate::sync::witness::{forget_pages, pages_alive};
use crate::util::simd::Lanes;
use crate::{Ball, Buckets, Cuboid, geometry};

/// A position and its spacing.
pub type Node = ([f64; 2], f64);

fn inner((position, h): Node) -> geometry::Node<2> {
    geometry::Node { position, h }
}

fn with_nodes(ids: &[u32], store: &NodeStore<2>) -> Vec<(u32, Node)> {
    ids.iter().map(|&id| (id, (store.position(id), store.h(id)))).collect()
}

pub struct Index(index::Index<2>);

impl Index {
    pub fn new(seeds: &[Node], bounds: &Cuboid<2>, buckets: Buckets, rows: usize) -> Self {
        Self::periodic(seeds, bounds, &[], buckets, rows)
    }

    pub fn periodic(
        seeds: &[Node],
        bounds: &Cuboid<2>,
        axes: &[usize],
        buckets: Buckets,
        rows: usize,
    ) -> Self {
        let seeds: Vec<_> = seeds.iter().copied().map(inner).collect();
        let (store, period) =
            (NodeStore::new(rows, true).unwrap(), geometry::Period::new(bounds, axes, 1e-14));
        Self(
            index::Index::of_rank(
                &seeds,
                Vec::new(),
                bounds,
                period,
                buckets,
                Lanes::detect(),
                store,
            )
            .unwrap(),
        )
    }

    pub fn pin(&mut self, node: Node) -> u32 {
        let pin = |guard: &mut index::Guard<'_, 2>| guard.insert_pinned(inner(node));
        self.0.alone().with_guard(&mut HandleState::default(), pin).unwrap().id
    }

    pub fn lock_free(&mut self) -> SharedIndex<'_> {
        SharedIndex(self.0.lock_free())
    }

    pub fn locked(&mut self) -> SharedIndex<'_> {
        SharedIndex(self.0.locked())
    }

    pub fn near(&self, centre: [f64; 2], radius: f64) -> Vec<(u32, Node)> {
        with_nodes(self.0.reader().near(centre, radius), self.0.node_store())
    }

    /// Runs the post-pass, and returns the nodes that it removed.
    pub fn resolve(&mut self, conflicts: &[(u32, u32)]) -> Vec<u32> {
        conflicts::resolve(&mut self.0, conflicts).erased
    }
}

pub struct SharedIndex<'a>(index::SharedIndex<'a, 2>);

impl SharedIndex<'_> {
    pub fn join(&self) -> Handle<'_> {
        Handle(self.0.join(), HandleState::default())
    }
}

pub struct Handle<'a>(index::Handle<'a, 2>, HandleState);

impl Handle<'_> {
    pub fn with_guard<T>(&mut self, work: impl FnOnce(Guard<'_, '_>) -> T) -> T {
        self.0.with_guard(&mut self.1, |guard| work(Guard(guard)))
    }

    pub fn take_turn(&mut self, number: u32, first_of_round: u32) {
        self.1.turn = Some(index::Turn { number, first_of_round });
    }

    pub fn conflicts(&self) -> &[(u32, u32)] {
        &self.1.conflicts
    }

    pub fn refused(&self) -> &[u32] {
        &self.1.refused
    }

    pub fn failed_cas(&self) -> usize {
        self.1.failed_cas
    }
}

pub struct Guard<'s, 'g>(&'s mut index::Guard<'g, 2>);

impl Guard<'_, '_> {
    pub fn range_query(&mut self, centre: [f64; 2], radius: f64) -> Vec<(u32, Node)> {
        self.range_query_from(centre, centre, radius)
    }

    /// A range query that starts in the cell of `parent`, as that of one candidate does.
    pub fn range_query_from(
        &mut self,
        parent: [f64; 2],
        centre: [f64; 2],
        radius: f64,
    ) -> Vec<(u32, Node)> {
        let location = self.0.cells().locate(parent).moved(distance(parent, centre));
        let store = self.0.node_store();
        with_nodes(self.0.range_query(Ball::new(centre, radius), location), store)
    }

    /// Lays a tile whose boxes suit queries of this `radius`, and have a corner at `centre`.
    pub fn enter_tile(&mut self, centre: [f64; 2], radius: f64) {
        self.0.enter_tile(Ball::new(centre, radius));
    }

    /// A query that the tile must answer.
    pub fn tile_query(&mut self, centre: [f64; 2], radius: f64) -> Vec<(u32, Node)> {
        self.0.front_query(
            Ball::new(centre, radius),
            self.0.cells().locate(centre),
            Lanes::detect(),
        );
        assert!(
            matches!(self.0.found(), index::Found::InTile(..)),
            "the tile does not suit the query"
        );
        with_nodes(self.0.found().ids(), self.0.node_store())
    }

    pub fn publish(&mut self) {
        self.0.publish();
    }

    /// The number and the cell of the node.
    pub fn insert(&mut self, node: Node, distance: f64) -> (u32, u32) {
        let placed = self.0.insert(inner(node), distance).unwrap();
        (placed.id, placed.location.cell)
    }
}

/// A pool whose jobs and batches are numbers.
pub struct Pool(pool::Pool<usize>);

pub struct Deques(pool::Deques<usize>);

impl Pool {
    pub fn new(jobs: usize, workers: usize) -> (Self, Vec<Deques>) {
        let (pool, all_deques) = pool::Pool::new(jobs, workers);
        (Self(pool), all_deques.into_iter().map(Deques).collect())
    }

    /// Calls `work` with each job or batch, and whether it was stolen.
    pub fn serve<E>(
        &self,
        deques: &Deques,
        mut work: impl FnMut(usize, bool) -> Result<(), E>,
    ) -> Result<(), E> {
        self.0.serve(&deques.0, |piece| match piece {
            pool::Work::Job(number) | pool::Work::Own(number) => work(number, false),
            pool::Work::Stolen(number) => work(number, true),
        })
    }
}

impl Deques {
    pub fn push_front(&self, batch: usize) {
        self.0.front.push(batch);
    }

    pub fn push_later(&self, batch: usize) {
        self.0.later.push(batch);
    }
}
