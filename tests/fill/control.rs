//! Progress, cancellation, and panics in the user's closures.

use std::collections::HashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nodefill::{Error, Fill, Region, Strategy};

use crate::unit;

/// Every strategy, and whether it is to be reproducible.
const WAYS: [(Strategy, bool); 5] = [
    (Strategy::Sequential, false),
    (Strategy::Locked, false),
    (Strategy::LockedPerCandidate, false),
    (Strategy::LockFree, false),
    (Strategy::LockFree, true),
];

#[test]
fn progress_rises_to_the_count_on_the_calling_thread() {
    let (caller, seen) = (std::thread::current().id(), Mutex::new(Vec::new()));
    let record = |progress| {
        assert_eq!(std::thread::current().id(), caller);
        seen.lock().unwrap().push(progress);
    };
    let nodes = Fill::new(unit::<2>(), 0.003).threads(1).progress(record).run().unwrap();
    let seen = seen.into_inner().unwrap();
    assert!(seen.len() > 10 && seen.iter().all(|progress| progress.placed <= progress.estimate));
    assert!(seen[..seen.len() - 1].is_sorted_by_key(|progress| progress.placed));
    assert_eq!(seen.last().unwrap().placed, nodes.len());
    assert!(seen[0].estimate.abs_diff(nodes.len()) < nodes.len() / 20);
}

#[test]
fn all_rounds_and_searches_run_on_the_same_threads() {
    let threads = Mutex::new(HashSet::new());
    let spacing = |[x, _]: [f64; 2]| {
        threads.lock().unwrap().insert(std::thread::current().id());
        if x < 0.5 { 0.006 } else { 0.02 }
    };
    Fill::new(unit(), spacing).reproducible(true).cells(50).threads(3).run().unwrap();
    assert!(threads.into_inner().unwrap().len() <= 3);
}

#[test]
fn a_closure_may_run_a_fill_of_its_own() {
    let inner = || Fill::new(unit::<2>(), 0.03).reproducible(true).cells(4).threads(3).run();
    let (expected, calls) = (inner().unwrap(), AtomicUsize::new(0));
    let spacing = |_| {
        if calls.fetch_add(1, Relaxed) % 2000 == 0 {
            assert_eq!(inner().unwrap().positions(), expected.positions());
        }
        0.008
    };
    let nodes = Fill::new(unit::<2>(), spacing).threads(3).run().unwrap();
    assert!(nodes.len() > 10_000);
}

#[test]
fn cancelling_stops_every_thread_soon() {
    for (strategy, reproducible) in WAYS {
        let (calls, stop) = (AtomicUsize::new(0), AtomicBool::new(false));
        let spacing = |_| {
            stop.fetch_or(calls.fetch_add(1, Relaxed) > 30_000, Relaxed);
            0.0005
        };
        let fill = Fill::new(unit::<2>(), spacing)
            .strategy(strategy)
            .reproducible(reproducible)
            .threads(8);
        assert_eq!(fill.cancel_on(&stop).run().unwrap_err(), Error::Cancelled);
        assert!(calls.into_inner() < 40_000);
    }
}

#[test]
fn a_panic_in_a_closure_reaches_the_caller() {
    for (strategy, reproducible) in WAYS {
        for in_domain in [false, true] {
            let calls = AtomicUsize::new(0);
            let tick = |armed: bool| {
                if armed && calls.fetch_add(1, Relaxed) == 20_000 {
                    std::panic::resume_unwind(Box::new("the user's own"));
                }
                true
            };
            let fill = Fill::new(Region::new([0.0; 2], [1.0; 2], |_| tick(in_domain)), |_| {
                f64::from(tick(!in_domain)) * 0.003
            });
            let fill = fill.strategy(strategy).reproducible(reproducible).threads(8);
            let panic = catch_unwind(AssertUnwindSafe(|| fill.run())).unwrap_err();
            assert_eq!(panic.downcast_ref(), Some(&"the user's own"));
        }
    }
}
