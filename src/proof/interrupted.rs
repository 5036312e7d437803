//! Tests that the index is lock-free: an insert is suspended at each of its steps in turn, and
//! other inserts and a query must still finish.
//!
//! They run on the suspended insert's own thread, from a hook, so that insert cannot continue until
//! they have finished.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{BOTH, unit_box};
use crate::index::ConcurrentIndex;
use crate::sync::observer::Observer;

/// Enough for a grid's box to grow, to split for finer nodes, and for R-trees to be loaded and merged.
const INSERTS: usize = 380;

/// Enough to fill a page and replace it.
const MEANWHILE: usize = 17;

fn insert(index: &ConcurrentIndex<2>) {
    let number = index.len();
    let point = [0.754_877, 0.569_840].map(|stride| (stride * number as f64).fract());
    index.insert(point, if number < 50 { 1.0 } else { 0.08 }).unwrap();
}

/// How many points a query finds. None may come twice.
fn count(index: &ConcurrentIndex<2>) -> usize {
    let mut found = vec![false; index.len()];
    index.for_each_within([0.5; 2], 1.0, |number, _| {
        assert!(!std::mem::replace(&mut found[number], true), "an insert is doubled");
    });
    found.into_iter().filter(|&found| found).count()
}

/// Makes the other inserts at the step with the number `stop`.
fn interrupter(index: Arc<ConcurrentIndex<2>>, stop: usize) -> Observer {
    let steps = AtomicUsize::new(0);
    Observer::new(move |_| {
        let step = steps.fetch_add(1, Relaxed);
        assert!(step < 100 * INSERTS, "an insert waits for a stopped one");
        if step == stop {
            let finished = index.len() - 1;
            (0..MEANWHILE).for_each(|_| insert(&index));
            assert!(count(&index) >= finished + MEANWHILE, "an insert is lost");
        }
    })
}

#[test]
fn inserts_and_queries_pass_an_insert_that_is_stopped_at_any_step() {
    for buckets in BOTH {
        for stop in 0.. {
            let rows = INSERTS + MEANWHILE;
            let index = Arc::new(ConcurrentIndex::new(unit_box(), buckets, rows).unwrap());
            let attachment = interrupter(Arc::clone(&index), stop).attach();
            (0..INSERTS).for_each(|_| insert(&index));
            drop(attachment);
            assert_eq!(count(&index), index.len(), "an insert is lost");
            if index.len() == INSERTS {
                println!("{buckets}: stopped at each of {stop} steps");
                assert!(stop >= 3 * INSERTS);
                break;
            }
        }
    }
}
