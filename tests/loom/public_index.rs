//! Models of `ConcurrentIndex`, through its public methods. Under loom it keeps only one handle on
//! its epoch collector, so the models cover both reusing that handle and finding it taken.

use std::cell::RefCell;

use nodefill::index::ConcurrentIndex;
use nodefill::internals::pages_alive;
use nodefill::{Buckets, Cuboid};

use crate::model::{Preemptions, each, explore, together};
use crate::pages::SLOTS;
use crate::scene::BOTH;

fn point(number: usize) -> [f64; 2] {
    [0.1 + 0.01 * number as f64, 0.5]
}

/// An index with the first `crowd` points in one page, and room for `room` more.
fn index(buckets: Buckets, crowd: usize, room: usize) -> ConcurrentIndex<2> {
    let bounds = Cuboid::new([0.0; 2], [1.0; 2]);
    let index = ConcurrentIndex::new(bounds, buckets, crowd + room).unwrap();
    (0..crowd).for_each(|number| assert_eq!(index.insert(point(number), 1.0).unwrap(), number));
    index
}

/// All that a query finds, by number.
fn contents(index: &ConcurrentIndex<2>) -> Vec<(usize, [f64; 2])> {
    let mut found = Vec::new();
    index.for_each_within([0.5; 2], 1.0, |number, point| found.push((number, point)));
    found.sort_by_key(|&(number, _)| number);
    found
}

fn first_points(count: usize) -> Vec<(usize, [f64; 2])> {
    (0..count).map(|number| (number, point(number))).collect()
}

/// The writer replaces the page, and its next insert frees it unless the query holds it.
#[test]
fn a_query_beside_a_replacement() {
    for buckets in BOTH {
        explore(&buckets.to_string(), Preemptions(2, 3), move |seen| {
            let index = index(buckets, SLOTS, 2);
            let (old_page, mut found) = (pages_alive().len() - 1, Vec::new());
            let write = || {
                index.insert(point(SLOTS), 1.0).unwrap();
                index.insert(point(SLOTS + 1), 1.0).unwrap();
                seen.note("the page freed early", !pages_alive()[old_page]);
                seen.note("the page kept", pages_alive()[old_page]);
            };
            together([write], || found = contents(&index));
            assert_eq!(found, first_points(found.len().max(SLOTS)), "a query finds other points");
            seen.note("the old page read", found.len() == SLOTS);
            seen.note("the new page read", found.len() > SLOTS);
            assert_eq!(contents(&index), first_points(SLOTS + 2), "an insert is lost");
        })
        .sometimes(&["the page freed early", "the page kept"])
        .sometimes(&["the old page read", "the new page read"]);
    }
}

/// With room for both each gets a number of its own, and with room for one the other is refused.
#[test]
fn two_inserts_want_the_last_rows() {
    for (buckets, room) in BOTH.into_iter().zip([2, 1]) {
        explore(&buckets.to_string(), Preemptions(2, 3), move |seen| {
            let (index, placed) = (index(buckets, 1, room), RefCell::new(first_points(1)));
            each([point(1), point(2)], |point| {
                let number = index.insert(point, 1.0);
                placed.borrow_mut().extend(number.map(|number| (number, point)));
            });
            let mut placed = placed.into_inner();
            placed.sort_by_key(|&(number, _)| number);
            assert!(placed.iter().map(|placed| placed.0).eq(0..=room), "a row is claimed twice");
            assert_eq!((contents(&index), index.len()), (placed.clone(), 1 + room));
            seen.note("the first wins", placed[1].1 == point(1));
            seen.note("the second wins", placed[1].1 == point(2));
        })
        .sometimes(&["the first wins", "the second wins"]);
    }
}
