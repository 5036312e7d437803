//! Models of the locked strategies. They must neither deadlock, which loom would report, nor place
//! two nodes too close together.

use crate::conflicts::{AT_A_CELL_BORDER, AT_A_CORNER, IN_ONE_BUCKET};
use crate::model::{ANY, Preemptions};
use crate::scene::{BOTH, Scene, Sharing};

fn check(scene: Scene, preemptions: Preemptions) {
    for buckets in BOTH {
        scene.race(buckets, Sharing::Locked, preemptions).sometimes(&["a refusal"]);
    }
}

#[test]
fn at_a_cell_border() {
    check(AT_A_CELL_BORDER, Preemptions(4, ANY));
}

#[test]
fn three_at_a_corner() {
    check(AT_A_CORNER, Preemptions(2, 4));
}

/// A locked insert frees the old page at once.
#[test]
fn at_a_full_page() {
    check(Scene { crowd: 15, ..IN_ONE_BUCKET }, Preemptions(ANY, ANY));
}

/// One thread's candidates lie on both sides of a border, and the other's node conflicts with each.
#[test]
fn with_a_query_for_each_candidate() {
    let racers: &[&[_]] = &[&[([1.5, 2.0], 1.0), ([2.7, 2.0], 1.0)], &[([2.1, 2.2], 1.0)]];
    let scene = Scene { racers, ..AT_A_CELL_BORDER };
    for buckets in BOTH {
        (scene.race(buckets, Sharing::LockedPerCandidate, Preemptions(4, ANY)))
            .sometimes(&["a refusal", "a node in every cell"])
            .never("a conflict");
    }
}
