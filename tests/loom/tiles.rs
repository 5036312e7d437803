//! Models in which workers query their private tiles and publish in batches. Besides what every race must give, each
//! tile must afterwards catch up to exactly the nodes of the buckets.

use nodefill::internals::{Index, Node};
use nodefill::{Buckets, Cuboid};

use crate::conflicts::{AT_A_CELL_BORDER, IN_ONE_BUCKET};
use crate::model::{Preemptions, explore, together};
use crate::pages::SLOTS;
use crate::scene::{BOTH, ONE_CELL, Reading, Scene, Sharing, TILE_QUERY, warm};

const FEW: Preemptions = Preemptions(2, 4);

const STALE: Scene = Scene { reading: Reading::OldTile, ..AT_A_CELL_BORDER };

/// Each batch has a node in the other's cell, which conflicts with the other's first node.
const TWO_BATCHES: Scene = Scene {
    racers: &[&[([1.5, 1.4], 1.0), ([2.1, 2.6], 1.0)], &[([2.6, 2.6], 1.0), ([1.8, 1.2], 1.0)]],
    ..STALE
};

/// The other's node turns up in the query, in the screening, in the recheck, or not until the next batch.
#[test]
fn a_stale_copy() {
    for buckets in BOTH {
        STALE.race(buckets, Sharing::LockFree, Preemptions(3, 5)).sometimes(&[
            "a refusal",
            "a screened node",
            "a conflict",
            "both flag",
        ]);
    }
}

/// A box may be loaded when the other's node is in its bucket and not yet in the journal, or in neither.
#[test]
fn a_load_against_a_batch() {
    for buckets in BOTH {
        (Scene { reading: Reading::NewTile, ..STALE }.race(buckets, Sharing::LockFree, FEW))
            .sometimes(&["a screened node", "a conflict"]);
    }
}

/// The node is beyond the cells that the loader's first query reaches, but in a box that it loads.
#[test]
fn a_load_from_a_cell_that_is_not_reached() {
    let racers: &[&[_]] = &[&[([0.7, 2.5], 1.0)], &[([1.85, 3.0], 1.0)]];
    let seeds: &[_] = &[([1.0, 2.0], 1.0), ([2.6, 2.0], 1.0)];
    let scene = Scene { reading: Reading::NewTile, seeds, crowd: 0, racers, ..STALE };
    scene.race(Buckets::Grid, Sharing::LockFree, FEW).never("a refusal");
}

#[test]
fn two_batches_at_a_cell_border() {
    for buckets in BOTH {
        TWO_BATCHES.race(buckets, Sharing::LockFree, FEW).sometimes(&[
            "two removals",
            "a screened node",
            "a lost swap",
        ]);
    }
}

/// The second node of a batch is in a cell that the other's query does not leave.
#[test]
fn a_batch_in_two_cells() {
    let racers: &[&[_]] = &[&[([1.5, 1.4], 1.0), ([2.5, 2.6], 1.0)], &[([3.1, 2.6], 1.0)]];
    Scene { racers, ..STALE }
        .race(Buckets::Grid, Sharing::LockFree, FEW)
        .sometimes(&["a conflict", "a refusal"]);
}

#[test]
fn two_locked_batches_at_a_cell_border() {
    TWO_BATCHES
        .race(Buckets::Grid, Sharing::Locked, Preemptions(3, 5))
        .sometimes(&["a screened node"])
        .never("a conflict");
}

/// The page fills up and is replaced in the middle of a batch, while the other loads from it or adds to it.
#[test]
fn a_batch_against_a_bucket_that_grows() {
    let racers: &[&[_]] = &[&[([1.5, 2.0], 1.0), ([2.7, 2.0], 1.0)], &[([2.1, 2.2], 1.0)]];
    let scene = Scene { reading: Reading::NewTile, crowd: SLOTS - 1, racers, ..IN_ONE_BUCKET };
    for buckets in BOTH {
        scene.race(buckets, Sharing::LockFree, Preemptions(2, 3)).sometimes(&[
            "a replaced page",
            "a lost swap",
            "all in conflict",
        ]);
    }
}

/// A turn's tile leaves out the other's node, whether it meets that in a box or in the journal.
#[test]
fn in_a_reproducible_round() {
    for reading in [Reading::NewTile, Reading::OldTile] {
        (Scene { reading, ..STALE }.race(Buckets::Grid, Sharing::Turns, FEW))
            .sometimes(&["a conflict"])
            .never("a refusal");
    }
}

/// Between one worker's query and its batch, the other publishes more batches than the journal keeps. The first of
/// those conflicts with it.
#[test]
fn a_journal_overtakes_its_reader() {
    const BATCHES: usize = 4 * SLOTS + 1;
    const RACERS: [Node; 2] = [([2.0, 2.0], 1.0), ([2.3, 2.0], 1.0)];
    let scene = Scene { crowd: 0, racers: &[&RACERS], ..IN_ONE_BUCKET };
    explore("grid", Preemptions(0, 0), move |_| {
        let mut index =
            Index::new(ONE_CELL, &Cuboid::new([0.0; 2], [8.0; 2]), Buckets::Grid, BATCHES + 1);
        let shared = index.lock_free();
        let (mut slow, mut fast) = (warm(&shared), warm(&shared));
        slow.with_guard(|mut guard| {
            guard.enter_tile([1.9; 2], TILE_QUERY);
            assert_eq!(scene.offer_in_tile(&mut guard, &RACERS[..1]).len(), 1);
            let overtake = || {
                fast.with_guard(|mut guard| {
                    scene.offer(&mut guard, &RACERS[1..]);
                    for number in 1..BATCHES {
                        let far = [7.0, 6.0 + 0.02 * number as f64];
                        guard.range_query(far, 0.0);
                        guard.insert((far, 0.01), 0.0);
                    }
                });
            };
            together([overtake], || ());
        });
        assert_eq!(slow.refused().len(), 1, "a conflict is not seen");
        scene.check_tile(&mut slow);
    });
}

/// A node that is inserted after a query of the buckets is not in the tile, until its box is loaded.
#[test]
fn a_box_is_loaded_before_its_node_is_published() {
    let scene = Scene { crowd: 0, ..IN_ONE_BUCKET };
    explore("grid", Preemptions(0, 0), move |_| {
        let mut index = scene.index(Buckets::Grid);
        let shared = index.lock_free();
        warm(&shared).with_guard(|mut guard| {
            guard.enter_tile([1.9; 2], TILE_QUERY);
            scene.offer(&mut guard, scene.racers[0]);
            assert_eq!(
                scene.offer_in_tile(&mut guard, scene.racers[1]),
                [],
                "a worker misses its own node"
            );
        });
    });
}
