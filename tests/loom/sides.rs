//! Races across a periodic side. Each racer's node is at the far end of the domain from the other's.

use nodefill::Buckets;

use crate::model::Preemptions;
use crate::scene::{BOTH, ONE_CELL, Reading, Scene, Sharing};

const FEW: Preemptions = Preemptions(2, 4);

/// The border between its two cells is the side.
const ACROSS: Scene = Scene {
    reading: Reading::Buckets,
    is_periodic: true,
    seeds: &[([1.0, 2.0], 1.0), ([7.0, 2.0], 1.0)],
    crowd: 0,
    racers: &[&[([0.2, 2.0], 1.0)], &[([7.8, 2.0], 1.0)]],
};

#[test]
fn in_the_buckets() {
    for buckets in BOTH {
        ACROSS.race(buckets, Sharing::LockFree, FEW).sometimes(&[
            "a refusal",
            "a conflict",
            "a node in every cell",
        ]);
    }
}

/// The seeds are nearer to each other within the period than across its side.
#[test]
fn at_the_far_border_of_two_cells() {
    let scene = Scene { seeds: &[([3.0, 2.0], 1.0), ([5.0, 2.0], 1.0)], ..ACROSS };
    scene.race(Buckets::Grid, Sharing::LockFree, FEW).sometimes(&["a refusal", "a conflict"]);
}

#[test]
fn in_tiles() {
    for reading in [Reading::OldTile, Reading::NewTile] {
        (Scene { reading, ..ACROSS }.race(Buckets::Grid, Sharing::LockFree, FEW)).sometimes(&[
            "a refusal",
            "a screened node",
            "a conflict",
        ]);
    }
}

#[test]
fn within_one_cell() {
    (Scene { reading: Reading::OldTile, seeds: ONE_CELL, ..ACROSS }.race(
        Buckets::Grid,
        Sharing::LockFree,
        FEW,
    ))
    .sometimes(&["a screened node", "a conflict"]);
}

#[test]
fn under_locks() {
    ACROSS.race(Buckets::Grid, Sharing::Locked, FEW).sometimes(&["a refusal"]).never("a conflict");
}
