//! Range queries and inserts: what one worker does with the shared index. docs/concurrency.md has the protocol.
//!
//! A worker makes a range query, and inserts the candidates that are far enough from the nodes found. The query
//! reads the worker's own [tile](super::tile) if it can, and an insert only joins a private *batch*. So other
//! workers may place a node nearby that this one does not see. Two nodes that end up too close in this way are a
//! *conflict*.
//!
//! - This file has the queries and inserts.
//! - `watch` keeps the tile up to date, from the journals of the cells.
//! - `batch` publishes a batch, and there each strategy deals with conflicts.

mod batch;
mod watch;

use std::ops::Range;

use crossbeam_utils::CachePadded;

use super::cells::{Cells, Located, Location};
use super::contention::Contention;
use super::journal::Journal;
use super::link::Access;
use super::node_store::{Full, NodeStore};
use super::origin::Origin;
use super::tile::{Lookup, MOST_DIMENSIONS, Place, Tile};
use super::two_level::Index;
use crate::geometry::{Ball, LENIENCE, Node, Period};
use crate::sync::{RwLock, RwLockReadGuard};
use crate::util::simd::{CODE_SHIFTS, Lanes, Sifted};
use batch::Pending;
use watch::Watch;

/// The lock of a cell's buckets and journal.
pub(super) type CellLock = CachePadded<RwLock<()>>;

/// How a thread synchronises with the others.
#[derive(Clone, Copy)]
pub(super) enum Protocol<'g> {
    Sequential,
    Locked(&'g [CachePadded<Journal>], &'g [CellLock]),
    LockFree(&'g [CachePadded<Journal>]),
}

impl<'g> Protocol<'g> {
    #[inline]
    fn journal(self, cell: u32) -> Option<&'g Journal> {
        match self {
            Self::Sequential => None,
            Self::Locked(journals, _) | Self::LockFree(journals) => Some(&journals[cell as usize]),
        }
    }
}

/// The state and statistics of one thread, which outlast its guards.
#[derive(Debug, Default)]
pub(crate) struct HandleState {
    /// The thread number that its nodes are labelled with.
    pub(crate) thread: usize,
    /// How many rows of the node store it claims at once. Zero means one.
    pub(crate) block: usize,
    /// Rows that it has claimed and not used.
    pub(crate) spare: Range<u32>,
    /// The rows of the nodes that its batches have refused.
    pub(crate) refused: Vec<u32>,
    /// Its turn in a reproducible fill.
    pub(crate) turn: Option<Turn>,
    pub(crate) placed: usize,
    pub(crate) failed_cas: usize,
    pub(crate) contention: Contention,
    /// The pairs of nodes that its rechecks have found too close.
    pub(crate) conflicts: Vec<(u32, u32)>,
}

/// One cell's work in one round of a reproducible fill. Range queries during a turn return only the
/// nodes of earlier rounds and of the turn itself, so their results do not depend on timing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub(crate) number: u32,
    pub(crate) first_of_round: u32,
}

/// A node in the index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub(crate) id: u32,
    pub(crate) location: Location,
    /// Whether it is known to have a neighbour whose spacing is no greater, as a child that is no finer than its parent has.
    pub(crate) has_finer_neighbour: bool,
}

impl Placed {
    #[inline]
    pub(crate) fn new(id: u32, location: Location) -> Self {
        Self { id, location, has_finer_neighbour: false }
    }
}

impl Turn {
    /// Whether a node of the turn with this `number` is left out.
    fn hides(self, number: u32) -> bool {
        (number >= self.first_of_round) & (number != self.number)
    }
}

/// The nodes that a query has found.
#[derive(Clone, Copy)]
pub(crate) enum Found<'a> {
    /// With their offsets from its centre, each to within one unit along each axis, and the units in a length of one.
    InTile(&'a Sifted, f64),
    InBuckets(&'a [u32]),
}

impl<'a> Found<'a> {
    #[inline]
    pub(crate) fn ids(self) -> &'a [u32] {
        match self {
            Self::InTile(found, _) => &found.rows[0][..found.len],
            Self::InBuckets(ids) => ids,
        }
    }
}

/// What a worker keeps to itself, from one guard to the next.
#[derive(Default)]
pub(super) struct Private<const D: usize> {
    tile: Tile<D>,
    /// The cells that the tile or the batch depends on.
    watches: Vec<Watch>,
    /// The nodes that are inserted and not yet published, and how many of them make a batch.
    pending: Vec<Pending<D>>,
    batch_size: usize,
    /// Whether some of those may be missing from the tile, so that a box that is loaded must look for them.
    has_uncopied: bool,
    /// The cells that queries have reached since the last batch, in ascending order.
    reached: Vec<u32>,
    /// The cells that the last query reached.
    cells: Vec<u32>,
    /// Working lists.
    found: Vec<u32>,
    sources: Vec<u32>,
    runs: Vec<Range<u32>>,
    news: Vec<Node<D>>,
}

impl<const D: usize> Private<D> {
    pub(super) fn new(period: &Period<D>) -> Self {
        Self { tile: Tile::new(*period), ..Self::default() }
    }
}

/// One thread's access to the index for a short run of range queries and inserts. Under the
/// lock-free protocol the thread's epoch is pinned meanwhile, as with crossbeam's `Guard`.
pub(crate) struct Guard<'g, const D: usize> {
    index: &'g Index<D>,
    access: Access<'g>,
    protocol: Protocol<'g>,
    state: &'g mut HandleState,
    own: &'g mut Private<D>,
    /// Of the last range query: the location of its centre, and whether it may have left out nodes of
    /// concurrent turns.
    location: Location,
    is_contested: bool,
    is_from_tile: bool,
    /// The nodes that its batches have refused. Their rows read as those of removed nodes.
    pub(crate) refused: Vec<Node<D>>,
    /// The range queries of a turn that have reached a cell of another rank.
    pub(crate) remote_queries: Vec<Located<D>>,
}

impl<'g, const D: usize> Guard<'g, D> {
    pub(super) fn new(
        index: &'g Index<D>,
        access: Access<'g>,
        protocol: Protocol<'g>,
        state: &'g mut HandleState,
        own: &'g mut Private<D>,
    ) -> Self {
        Self {
            index,
            access,
            protocol,
            state,
            own,
            location: Location::in_cell(0),
            is_contested: false,
            is_from_tile: false,
            refused: Vec::new(),
            remote_queries: Vec::new(),
        }
    }

    /// Publishes the last batch, and returns how many pages the guard retired.
    pub(super) fn close(mut self) -> usize {
        self.publish();
        self.state.failed_cas += self.access.lost();
        self.access.retired()
    }

    pub(crate) fn cells(&self) -> &'g Cells<D> {
        &self.index.cells
    }

    pub(crate) fn node_store(&self) -> &'g NodeStore<D> {
        &self.index.store
    }

    /// Drops the tile, for work elsewhere or in another turn.
    pub(crate) fn leave_tile(&mut self) {
        self.own.tile.reset();
        self.publish();
    }

    /// Gives the tile boxes for a query of this `ball` at once, and lets batches grow to their full size, as a long front would.
    #[cfg(loom)]
    pub(crate) fn enter_tile(&mut self, ball: Ball<D>) {
        self.leave_tile();
        self.own.tile.lay(ball);
        self.own.batch_size = batch::MOST_BATCH_SIZE;
    }

    /// [Finds](Self::found) every node in `ball`, whose centre lies at `location`, and perhaps some just beyond. It is for a run
    /// of queries that lie close together, and reads the tile if it can. So it may lack the newest nodes of other threads.
    #[inline(always)]
    pub(crate) fn front_query(&mut self, ball: Ball<D>, location: Location, lanes: Lanes) {
        if const { D <= MOST_DIMENSIONS }
            && let Some(fitted) = self.own.tile.fit(ball)
        {
            self.query_tile(ball, location, fitted, lanes);
        } else {
            self.query_buckets(ball, location);
        }
    }

    /// `ball` has this `centre` and `radius` in the tile's units.
    #[inline(always)]
    fn query_tile(
        &mut self,
        ball: Ball<D>,
        location: Location,
        (centre, radius): (Place<D>, i32),
        lanes: Lanes,
    ) {
        if self.own.pending.len() > self.own.batch_size {
            self.publish();
        }
        self.aim(ball, location);
        if !matches!(self.protocol, Protocol::Sequential) && !self.has_reached_one_cell() {
            self.reach_all();
        }
        match self.own.tile.gather(centre, radius, lanes) {
            Lookup::Found(is_contested) => {
                (self.is_contested, self.is_from_tile) = (is_contested, true)
            }
            lookup => self.complete_query(lookup, ball, (centre, radius), lanes),
        }
    }

    /// Goes on with a query of `ball` that the tile could not answer at once. `fitted` is that ball in the tile's units.
    #[inline(never)]
    fn complete_query(
        &mut self,
        mut lookup: Lookup<D>,
        ball: Ball<D>,
        fitted: (Place<D>, i32),
        lanes: Lanes,
    ) {
        loop {
            match lookup {
                Lookup::Found(is_contested) => {
                    return (self.is_contested, self.is_from_tile) = (is_contested, true);
                }
                Lookup::Missing(at) => self.load(at, ball.centre),
                Lookup::Crowded => return self.search_buckets(ball),
            }
            lookup = lanes.run(
                #[inline(always)]
                || self.own.tile.gather(fitted.0, fitted.1, lanes),
            );
        }
    }

    /// The same from the buckets. It publishes the batch first.
    #[inline]
    pub(crate) fn range_query(&mut self, ball: Ball<D>, location: Location) -> &[u32] {
        self.query_buckets(ball, location);
        &self.own.found
    }

    #[inline(never)]
    fn query_buckets(&mut self, ball: Ball<D>, location: Location) {
        self.aim(ball, location);
        self.search_buckets(ball);
    }

    #[inline]
    fn search_buckets(&mut self, ball: Ball<D>) {
        let is_reached = self.own.pending.is_empty() && self.has_reached_one_cell();
        if !is_reached {
            self.publish();
        }
        let (store, period) = (&self.index.store, self.index.cells.period());
        self.is_from_tile = false;
        self.own.found.clear();
        for number in 0..self.own.cells.len() {
            let cell = self.own.cells[number];
            let _lock = self.read_lock(cell);
            if !is_reached {
                self.reach(cell);
            }
            self.index.gather(cell, ball, ball.radius, &self.access, &mut self.own.found);
        }
        let found = &mut self.own.found;
        self.index.leave_out_erased(found);
        if const { D > CODE_SHIFTS.len() } {
            // Grid entries encode only the first few axes, so most nodes that pass their filter are
            // far outside the ball.
            let limit = (ball.radius / LENIENCE).powi(2);
            found.retain(|&id| period.distance_squared(store.position(id), ball.centre) <= limit);
        }
        if let Some(turn) = self.state.turn {
            let all = found.len();
            found.retain(|&id| !turn.hides(store.turn(id)));
            self.is_contested = found.len() < all;
        }
    }

    /// What the last query found, without the nodes that were inserted since.
    #[inline(always)]
    pub(crate) fn found(&self) -> Found<'_> {
        match self.own.tile.found() {
            Some((found, scale)) if self.is_from_tile => Found::InTile(found, scale),
            _ => Found::InBuckets(&self.own.found),
        }
    }

    /// Whether all queries since the last batch, with the last, have kept to one and the same cell.
    #[inline(always)]
    fn has_reached_one_cell(&self) -> bool {
        matches!((&self.own.cells[..], &self.own.reached[..]), ([one], [known]) if one == known)
    }

    /// Begins a query: finds the cells that its `ball` reaches.
    #[inline(always)]
    fn aim(&mut self, ball: Ball<D>, location: Location) {
        self.location = location;
        self.index.cells.near(ball, &mut self.location, &mut self.own.cells);
        if self.index.any_remote(&self.own.cells) && self.state.turn.is_some() {
            self.remote_queries.push((ball, self.location.cell));
        }
    }

    #[inline]
    fn read_lock(&mut self, cell: u32) -> Option<RwLockReadGuard<'g, ()>> {
        let Protocol::Locked(_, locks) = self.protocol else { return None };
        Some(self.state.contention.read(&locks[cell as usize]))
    }

    /// Inserts a node at `distance` from the centre of the last query. That query must have covered the ball of
    /// radius `node.h` around the node, and no batch may have been published since. A node beyond a periodic side
    /// enters at the opposite one.
    #[inline(always)]
    pub(crate) fn insert(&mut self, node: Node<D>, distance: f64) -> Result<Placed, Full> {
        let node = Node { position: self.index.cells.period().wrap(node.position), ..node };
        let location =
            self.index.cells.beside(node.position, distance, self.location, &self.own.cells);
        Ok(Placed::new(self.record(node, location.cell)?, location))
    }

    /// Publishes a node without regard to its neighbours. Only the sequential protocol allows this.
    pub(crate) fn insert_pinned(&mut self, node: Node<D>) -> Result<Placed, Full> {
        assert!(
            matches!(self.protocol, Protocol::Sequential),
            "nodes are pinned before threads start"
        );
        let location = self.index.cells.locate(node.position);
        let id = self.record(node, location.cell)?;
        self.publish();
        Ok(Placed::new(id, location))
    }

    /// Writes the node's row, and adds it to the batch and the tile.
    #[inline(always)]
    fn record(&mut self, node: Node<D>, cell: u32) -> Result<u32, Full> {
        let (store, state) = (&self.index.store, &mut *self.state);
        if state.spare.is_empty() {
            state.spare = store.claim(state.block.max(1))?;
        }
        let id = state.spare.start;
        state.spare.start += 1;
        store.write(
            id,
            node,
            Origin::new(cell, state.thread),
            state.turn.map_or(0, |turn| turn.number),
        );
        self.own.pending.push(Pending { id, cell, node, is_contested: self.is_contested });
        if const { D <= MOST_DIMENSIONS } {
            self.own.tile.each_spot(
                node.position,
                #[inline(always)]
                |tile, spot| match spot {
                    Some(place) => tile.add(id, place),
                    None => self.own.has_uncopied = true,
                },
            );
        }
        Ok(id)
    }
}
