//! Models in which lock-free threads insert nodes too close together. Each such conflict must be
//! flagged, and the post-pass must resolve it.

use nodefill::Buckets;

use crate::model::Preemptions;
use crate::scene::{BOTH, ONE_CELL, Reading, Scene, Sharing, THREE_CELLS, TWO_CELLS};

const TWO_THREADS: Preemptions = Preemptions(3, 5);
const THREE_THREADS: Preemptions = Preemptions(2, 3);

pub const AT_A_CELL_BORDER: Scene = Scene {
    reading: Reading::Buckets,
    is_periodic: false,
    seeds: TWO_CELLS,
    crowd: 1,
    racers: &[&[([1.8, 2.0], 1.0)], &[([2.2, 2.0], 1.0)]],
};

pub const AT_A_CORNER: Scene = Scene {
    reading: Reading::Buckets,
    is_periodic: false,
    seeds: THREE_CELLS,
    crowd: 0,
    racers: &[&[([1.8, 1.8], 1.0)], &[([2.2, 1.8], 1.0)], &[([2.0, 2.2], 1.0)]],
};

pub const IN_ONE_BUCKET: Scene = Scene { seeds: ONE_CELL, ..AT_A_CELL_BORDER };

#[test]
fn across_a_cell_border() {
    for buckets in BOTH {
        (AT_A_CELL_BORDER.race(buckets, Sharing::LockFree, TWO_THREADS))
            .sometimes(&["a conflict", "both flag", "a refusal", "a node in every cell"])
            .never("a lost swap");
    }
}

/// Here the batch is published at the start of the next range query, and not when the guard ends.
#[test]
fn before_a_further_query() {
    for buckets in BOTH {
        (AT_A_CELL_BORDER.race(buckets, Sharing::QueryingOn, Preemptions(2, 4))).sometimes(&[
            "a conflict",
            "both flag",
            "a refusal",
        ]);
    }
}

#[test]
fn across_a_bucket_border() {
    let scene = Scene { racers: &[&[([3.8, 2.0], 1.0)], &[([4.2, 2.0], 1.0)]], ..IN_ONE_BUCKET };
    scene
        .race(Buckets::Grid, Sharing::LockFree, TWO_THREADS)
        .sometimes(&["a conflict", "a refusal"]);
}

#[test]
fn in_one_bucket() {
    for buckets in BOTH {
        (IN_ONE_BUCKET.race(buckets, Sharing::LockFree, TWO_THREADS)).sometimes(&[
            "a conflict",
            "a refusal",
            "a lost swap",
        ]);
    }
}

#[test]
fn in_an_empty_bucket() {
    for buckets in BOTH {
        (Scene { crowd: 0, ..IN_ONE_BUCKET }.race(buckets, Sharing::LockFree, TWO_THREADS))
            .sometimes(&["a conflict", "a refusal", "a lost swap"]);
    }
}

/// The recheck must tell another thread's insert from the siblings on either side of it.
#[test]
fn between_two_siblings() {
    let racers: &[&[_]] = &[&[([1.5, 2.0], 1.0), ([2.7, 2.0], 1.0)], &[([2.1, 2.2], 1.0)]];
    for buckets in BOTH {
        (Scene { racers, ..IN_ONE_BUCKET }.race(buckets, Sharing::LockFree, Preemptions(2, 4)))
            .sometimes(&["all in conflict", "a lost swap"]);
    }
}

#[test]
fn three_at_a_corner() {
    (AT_A_CORNER.race(Buckets::Grid, Sharing::LockFree, THREE_THREADS))
        .sometimes(&["a node in every cell", "two removals"]);
}

/// The middle node conflicts with both others, and its removal must save the last.
#[test]
fn three_in_a_chain() {
    let scene = Scene {
        reading: Reading::Buckets,
        is_periodic: false,
        seeds: &[([1.3, 2.0], 1.0), ([2.0, 2.0], 1.0), ([2.7, 2.0], 1.0)],
        crowd: 0,
        racers: &[&[([1.3, 2.0], 1.0)], &[([2.0, 2.0], 1.0)], &[([2.7, 2.0], 1.0)]],
    };
    (scene.race(Buckets::RTree, Sharing::LockFree, THREE_THREADS))
        .sometimes(&["all in conflict"])
        .never("two removals");
}

/// In a grid, the fine node makes a tile of the box that the coarse one goes to.
#[test]
fn coarse_against_fine() {
    let racers: &[&[_]] = &[&[([1.9, 1.5], 1.4)], &[([2.1, 1.5], 0.5)]];
    for seeds in [ONE_CELL, TWO_CELLS] {
        for buckets in BOTH {
            (Scene { seeds, crowd: 0, racers, ..IN_ONE_BUCKET }.race(
                buckets,
                Sharing::LockFree,
                Preemptions(2, 4),
            ))
            .sometimes(&["a conflict", "a refusal", "a node in every cell"]);
        }
    }
}

/// Turns of one round ignore each other's nodes, so the outcome is the same in every interleaving.
#[test]
fn in_a_reproducible_round() {
    for buckets in BOTH {
        (AT_A_CELL_BORDER.race(buckets, Sharing::Turns, TWO_THREADS))
            .sometimes(&["a conflict"])
            .never("a refusal");
    }
}
