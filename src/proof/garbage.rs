//! Measures the memory held by pages that the lock-free index has replaced but not yet freed, with
//! and without a thread that stalls while its epoch is pinned.

use super::{BOTH, empty_index};
use crate::Buckets;
use crate::geometry::{Ball, Node};
use crate::index::{Handle, HandleState, Location};

/// Nodes along a side of the square, and inserts under one guard.
const SIDE: usize = 256;

const SPACING: f64 = 1.0 / SIDE as f64;

fn insert_rows(handle: &mut Handle<'_, 2>, rows: std::ops::Range<usize>) {
    for row in rows {
        handle.with_guard(&mut HandleState::default(), |guard| {
            guard.range_query(Ball::new([0.0; 2], 0.0), Location::in_cell(0));
            for column in 0..SIDE {
                // Packed so that a grid's boxes outgrow their first page.
                let position = [column, row].map(|step| 0.6 * SPACING * step as f64);
                guard.insert(Node { position, h: SPACING }, 0.0).unwrap();
            }
        });
    }
}

/// Bytes for each node that are allocated when the last node is in, less those that the buckets need.
/// Another thread stays pinned while the first `stalled` rows go in.
fn garbage(buckets: Buckets, stalled: usize) -> f64 {
    let held = |insert: &mut dyn FnMut()| allocation_counter::measure(insert).bytes_current as f64;
    let new = || empty_index(&[Node { position: [0.5; 2], h: SPACING }], buckets, SIDE * SIDE);
    let (mut plain, mut index) = (new(), new());
    let needed = held(&mut || insert_rows(&mut plain.alone(), 0..SIDE));
    let shared = index.lock_free();
    let (mut sleeper, mut worker) = (shared.join(), shared.join());
    let allocated = held(&mut || {
        sleeper.with_guard(&mut HandleState::default(), |_| insert_rows(&mut worker, 0..stalled));
        insert_rows(&mut worker, stalled..SIDE);
    });
    let garbage = (allocated - needed) / (SIDE * SIDE) as f64;
    println!("{buckets}, {stalled} of {SIDE} rows during a stall: {garbage:.2} bytes a node");
    garbage
}

#[test]
fn collection_keeps_up_with_inserts() {
    for buckets in BOTH {
        assert!(garbage(buckets, 0) < 4.0, "garbage piles up");
    }
}

#[test]
fn a_stalled_thread_pins_garbage_in_proportion_to_the_inserts() {
    assert!((4.0..15.0).contains(&garbage(Buckets::Grid, SIDE)));
    assert!((4.0..400.0).contains(&garbage(Buckets::RTree, SIDE)));
}

#[test]
fn garbage_is_freed_once_the_thread_moves_on() {
    for buckets in BOTH {
        assert!(garbage(buckets, SIDE / 2) < 4.0, "garbage piles up");
    }
}
