//! The scenario that most models share: threads race to insert a few given nodes, the post-pass
//! runs, and the contents of the index and the flagged conflicts are checked.

use std::cell::{Cell, RefCell};

use nodefill::internals::{Guard, Handle, Index, Node, SharedIndex, pages_alive};
use nodefill::{Buckets, Cuboid};

use crate::model::{Preemptions, Seen, each, explore};

/// At spacing 1, a grid cuts these bounds into four boxes that meet at (4, 4).
const SIDE: f64 = 8.0;

/// The radius of every query in a tile.
pub const TILE_QUERY: f64 = 1.0;

pub const BOTH: [Buckets; 2] = [Buckets::Grid, Buckets::RTree];

pub const ONE_CELL: &[Node] = &[([4.0, 4.0], 1.0)];
/// Their border is x = 2.
pub const TWO_CELLS: &[Node] = &[([1.0, 2.0], 1.0), ([3.0, 2.0], 1.0)];
/// Their corner is (2, 2).
pub const THREE_CELLS: &[Node] = &[([1.4, 1.2], 1.0), ([2.6, 1.2], 1.0), ([2.0, 3.0], 1.0)];

#[derive(Clone, Copy, PartialEq)]
pub enum Sharing {
    LockFree,
    /// Lock-free, and each racer goes on to query elsewhere under the same guard, as workers do.
    QueryingOn,
    /// Lock-free, and each racer is a turn of the same round of a reproducible fill.
    Turns,
    /// Lock-free, and the racers also join and leave the shared index, and so the collector, at once.
    Joining,
    Locked,
    /// Locked, with a range query for each node.
    LockedPerCandidate,
}

/// Where the racers' queries go.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Buckets,
    /// To a tile, which loads its boxes during the race.
    NewTile,
    /// To a tile that was loaded before the race.
    OldTile,
}

#[derive(Clone, Copy)]
pub struct Scene {
    pub reading: Reading,
    /// Whether the sides x = 0 and x = 8 are one place.
    pub is_periodic: bool,
    pub seeds: &'static [Node],
    /// How many nodes lie in the box at the origin beforehand, out of every racer's way.
    pub crowd: usize,
    /// For each thread, the nodes that it inserts as one batch.
    pub racers: &'static [&'static [Node]],
}

/// The nodes that one thread placed: number, node and cell.
pub type Placed = Vec<(u32, Node, u32)>;

/// The shorter way, which may be across the sides. Only periodic scenes have nodes near both.
fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    let along = (a[0] - b[0]).abs();
    along.min(SIDE - along).hypot(a[1] - b[1])
}

fn conflict(a: Node, b: Node) -> bool {
    distance(a.0, b.0) < a.1.min(b.1)
}

fn insert(guard: &mut Guard<'_, '_>, node: Node, distance: f64) -> (u32, Node, u32) {
    let (id, cell) = guard.insert(node, distance);
    (id, node, cell)
}

/// A handle that has pinned once. A first pin also collects garbage, which multiplies the
/// interleavings, and its fences could stand in for one that the index lacks.
pub fn warm<'a>(shared: &'a SharedIndex<'_>) -> Handle<'a> {
    let mut handle = shared.join();
    handle.with_guard(|_| ());
    handle
}

impl Scene {
    fn crowd(self) -> impl Iterator<Item = Node> {
        (0..self.crowd).map(|number| ([0.1 + 0.01 * number as f64, 0.1], 1.0))
    }

    fn racing(self) -> impl Iterator<Item = Node> {
        self.racers.iter().flat_map(|nodes| nodes.iter().copied())
    }

    pub fn index(self, buckets: Buckets) -> Index {
        let bounds = Cuboid::new([0.0; 2], [SIDE; 2]);
        let (axes, rows) =
            (&[0][..usize::from(self.is_periodic)], self.crowd + self.racing().count());
        let mut index = Index::periodic(self.seeds, &bounds, axes, buckets, rows);
        self.crowd().for_each(|node| _ = index.pin(node));
        index
    }

    /// Checks what a range query has found, by rules that hold whenever it ran.
    fn check_query(self, found: &[(u32, Node)], centre: [f64; 2], radius: f64) {
        for (place, &(id, node)) in found.iter().enumerate() {
            let is_whole = self.crowd().chain(self.racing()).any(|known| known == node);
            assert!(is_whole, "a half-written node is read: {node:?}");
            assert!(found[..place].iter().all(|&(other, _)| other != id), "an insert is doubled");
        }
        for old in self.crowd().filter(|old| distance(old.0, centre) <= radius) {
            assert!(found.iter().any(|&(_, node)| node == old), "an insert is lost: {old:?}");
        }
    }

    /// Queries the crowd and its surroundings, and returns how many nodes it found.
    pub fn read(self, guard: &mut Guard<'_, '_>) -> usize {
        let found = guard.range_query([1.0; 2], 2.9);
        self.check_query(&found, [1.0; 2], 2.9);
        found.len()
    }

    /// Makes one range query, and inserts those of the `nodes` that conflict with nothing found.
    pub fn offer(self, guard: &mut Guard<'_, '_>, nodes: &[Node]) -> Placed {
        self.offer_from(guard, nodes[0].0, nodes)
    }

    /// The same, with a range query that starts in the cell of `parent`.
    fn offer_from(self, guard: &mut Guard<'_, '_>, parent: [f64; 2], nodes: &[Node]) -> Placed {
        let centre = nodes[0].0;
        let radius = nodes.iter().map(|node| distance(node.0, centre) + node.1).fold(0.0, f64::max);
        let found = guard.range_query_from(parent, centre, radius);
        self.check_query(&found, centre, radius);
        let free = nodes.iter().filter(|&&node| found.iter().all(|old| !conflict(node, old.1)));
        free.map(|&node| insert(guard, node, distance(node.0, centre))).collect()
    }

    /// Makes a query in the tile for each of the `nodes`, and inserts it if there is room. They make one batch.
    pub fn offer_in_tile(self, guard: &mut Guard<'_, '_>, nodes: &[Node]) -> Placed {
        let offer = |&node: &Node| {
            let found = guard.tile_query(node.0, TILE_QUERY);
            self.check_query(&found, node.0, TILE_QUERY);
            found.iter().all(|old| !conflict(node, old.1)).then(|| insert(guard, node, 0.0))
        };
        nodes.iter().filter_map(offer).collect()
    }

    /// Checks that the tile of a `handle` has the same nodes as the buckets, where the racers have been.
    pub fn check_tile(self, handle: &mut Handle<'_>) {
        handle.with_guard(|mut guard| {
            for (centre, _) in self.racing() {
                let ids = |mut found: Vec<(u32, Node)>| {
                    self.check_query(&found, centre, TILE_QUERY);
                    found.retain(|other| distance(other.1.0, centre) <= TILE_QUERY);
                    found.sort_by_key(|other| other.0);
                    found
                };
                let copied = ids(guard.tile_query(centre, TILE_QUERY));
                assert_eq!(
                    copied,
                    ids(guard.range_query(centre, TILE_QUERY)),
                    "a tile stays stale"
                );
            }
        });
    }

    /// Checks that the index holds the crowd and the `placed` nodes, each once, and no others.
    pub fn check_contents(self, index: &Index, placed: &[(u32, Node, u32)]) {
        let found = index.near([0.0; 2], 2.0 * SIDE);
        self.check_query(&found, [0.0; 2], 2.0 * SIDE);
        for &(id, node, _) in placed {
            assert!(found.contains(&(id, node)), "an insert is lost: {node:?}");
        }
        assert_eq!(found.len(), self.crowd + placed.len(), "a node is there that should not be");
    }

    /// Explores the race, and the post-pass after it.
    pub fn race(self, buckets: Buckets, sharing: Sharing, preemptions: Preemptions) -> Seen {
        explore(&buckets.to_string(), preemptions, move |seen| {
            let mut index = self.index(buckets);
            let pages_before = pages_alive();
            let (placed, flags) = self.insert_at_once(&mut index, sharing, seen);
            let replaced = pages_before.iter().zip(pages_alive()).any(|(&was, is)| was && !is);
            seen.note("a replaced page", replaced);
            seen.note("a refusal", placed.len() < self.racing().count());
            seen.note("a conflict", !flags.is_empty());
            seen.note("both flag", flags.iter().any(|&(a, b)| flags.contains(&(b, a))));
            let in_cell = |cell| placed.iter().any(|placed| placed.2 == cell);
            seen.note("a node in every cell", (0..self.seeds.len() as u32).all(in_cell));

            self.check_contents(&index, &placed);
            check_flags(&placed, &flags);
            let removed = index.resolve(&flags);
            seen.note("two removals", removed.len() == 2);
            seen.note("all in conflict", flags.len() > 1 && placed.len() == self.racing().count());
            let (gone, kept): (Placed, Placed) =
                placed.iter().partition(|(id, ..)| removed.contains(id));
            self.check_contents(&index, &kept);
            check_post_pass(&gone, &kept);
        })
    }

    fn insert_at_once(
        self,
        index: &mut Index,
        sharing: Sharing,
        seen: &mut Seen,
    ) -> (Placed, Vec<(u32, u32)>) {
        let is_locked = matches!(sharing, Sharing::Locked | Sharing::LockedPerCandidate);
        let shared = if is_locked { index.locked() } else { index.lock_free() };
        let mut racers: Vec<_> = (self.racers.iter())
            .map(|_| ((sharing != Sharing::Joining).then(|| warm(&shared)), Placed::new()))
            .collect();
        for (((handle, _), nodes), turn) in racers.iter_mut().zip(self.racers).zip(1..) {
            let Some(handle) = handle else { continue };
            if sharing == Sharing::Turns {
                handle.take_turn(turn, 1);
            }
            if self.reading != Reading::Buckets {
                handle.with_guard(|mut guard| {
                    guard.enter_tile([1.9; 2], TILE_QUERY);
                    for node in nodes.iter().filter(|_| self.reading == Reading::OldTile) {
                        guard.tile_query(node.0, TILE_QUERY);
                    }
                });
            }
        }
        let (flags, lost, refused) = (RefCell::new(Vec::new()), Cell::new(0), Cell::new(false));
        each(racers.iter_mut().zip(self.racers), |((warmed, placed), nodes)| {
            let mut joined = None;
            let handle = warmed.as_mut().unwrap_or_else(|| joined.insert(shared.join()));
            *placed = handle.with_guard(|mut guard| {
                if self.reading != Reading::Buckets {
                    return self.offer_in_tile(&mut guard, nodes);
                }
                let per_query =
                    if sharing == Sharing::LockedPerCandidate { 1 } else { nodes.len() };
                let offer = |some| self.offer_from(&mut guard, nodes[0].0, some);
                let placed = nodes.chunks(per_query).flat_map(offer).collect();
                if sharing == Sharing::QueryingOn {
                    assert_eq!(guard.range_query([SIDE - 1.0; 2], 0.5), []);
                }
                placed
            });
            placed.retain(|(id, ..)| !handle.refused().contains(id));
            refused.set(refused.get() || !handle.refused().is_empty());
            flags.borrow_mut().extend(handle.conflicts());
            lost.set(lost.get() + handle.failed_cas());
        });
        if self.reading != Reading::Buckets && sharing != Sharing::Turns {
            racers
                .iter_mut()
                .flat_map(|(handle, _)| handle)
                .for_each(|handle| self.check_tile(handle));
        }
        seen.note("a screened node", refused.get());
        seen.note("a lost swap", lost.get() > 0);
        (racers.into_iter().flat_map(|(_, placed)| placed).collect(), flags.into_inner())
    }
}

fn check_flags(placed: &Placed, flags: &[(u32, u32)]) {
    let node = |id| placed.iter().find(|placed| placed.0 == id).expect("an old node is flagged").1;
    for &(a, b) in flags {
        assert!(a != b && conflict(node(a), node(b)), "a flag has no conflict");
    }
    for (place, &(a, ..)) in placed.iter().enumerate() {
        for &(b, ..) in placed[..place].iter().filter(|other| conflict(node(a), other.1)) {
            assert!(
                flags.contains(&(a, b)) || flags.contains(&(b, a)),
                "a conflict is not flagged"
            );
        }
    }
}

fn check_post_pass(gone: &Placed, kept: &Placed) {
    let rivals = |&(id, node, _): &(u32, Node, u32)| {
        kept.iter().filter(move |other| other.0 != id && conflict(node, other.1))
    };
    assert!(kept.iter().all(|node| rivals(node).count() == 0), "a conflict survives the post-pass");
    for node in gone {
        let yields = rivals(node).any(|rival| rival.1.1 <= node.1.1);
        assert!(yields, "a node is removed for no finer or equal one that stays");
    }
}
