//! The locked strategy: no deadlock, which loom would report, and no conflict.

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
    check(AT_A_CELL_BORDER, Preemptions(ANY, ANY));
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
