//! Maximal fills leave no point farther than h from a node.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use nodefill::quality::Check;
use nodefill::{Ball, Buckets, Domain, Error, Fill, Strategy};

use crate::oracle::*;
use crate::promises::assert_promises;

/// Fills, and measures the gap both with the library's search and without it.
fn is_maximal<const D: usize>(domain: impl Domain<D>, h: fn([f64; D]) -> f64, slope: f64) {
    for seed in 0..2 {
        let nodes = Fill::new(&domain, h).seed(seed).maximal(true).run().unwrap();
        assert_promises(&nodes, &domain, &h);
        let searched = Check::new(&domain, h).nodes(&nodes).unwrap().gap;
        assert!(searched < 1.000001, "seed {seed}: {searched}");
        let bisected = bisected_gap(nodes.positions(), &domain, h, slope);
        assert!(bisected < 1.000001, "seed {seed}: {bisected}");
    }
}

#[test]
fn in_boxes() {
    is_maximal(unit_box::<1>(), |[x]| 0.01 + 0.02 * x, 0.02);
    is_maximal(unit_box::<2>(), |_| 0.02, 0.0);
    is_maximal(unit_box::<3>(), |_| 0.09, 0.0);
    is_maximal(unit_box::<4>(), |_| 0.35, 0.0);
}

#[test]
fn at_boundaries_and_corners() {
    is_maximal(Ball::new([5e6, -3.0], 10.0), |_| 0.5, 0.0);
    is_maximal(Ball::new([0.0; 3], 1.0), |_| 0.2, 0.0);
    is_maximal(turned_box::<2>(), |_| 0.07, 0.0);
    is_maximal(turned_box::<3>(), |_| 0.15, 0.0);
}

#[test]
fn under_variable_spacing() {
    is_maximal(unit_box::<2>(), |[x, y]| 0.002 + 0.2 * x.hypot(y), 0.2);
    is_maximal(Ball::new([0.0; 3], 1.0), |[x, _, _]| 0.2 + 0.08 * x, 0.08);
}

#[test]
fn across_a_step_in_the_spacing() {
    let h = |[x, y]: [f64; 2]| if x + 0.3 * y < 0.5 { 0.015 } else { 0.15 };
    let nodes = Fill::new(unit_box(), h).maximal(true).run().unwrap();
    assert_promises(&nodes, &unit_box(), &h);
    let on_step = (0..=2000).map(|y| f64::from(y) / 2000.0).map(|y| [0.5 - 0.3 * y - 1e-9, y]);
    for point in on_step.chain(random_points(&unit_box(), 0).take(2000)) {
        assert!(clearance(nodes.positions(), point) < 1.001 * h(point), "{point:?}");
    }
}

#[test]
fn across_a_step_in_three_dimensions() {
    let h = |[x, y, _]: [f64; 3]| if x + y < 0.4 { 0.04 } else { 0.4 };
    let nodes = Fill::new(unit_box(), h).maximal(true).run().unwrap();
    assert_promises(&nodes, &unit_box(), &h);
    let square = unit_box();
    let on_step = random_points(&square, 0).map(|[s, z]| [0.4 * s, 0.4 - 0.4 * s - 1e-9, z]);
    for point in on_step.take(5000).chain(random_points(&unit_box(), 1).take(2000)) {
        assert!(clearance(nodes.positions(), point) < 1.02 * h(point), "{point:?}");
    }
    assert!(Check::new(unit_box(), h).nodes(&nodes).unwrap().gap < 1.02);
}

#[test]
fn with_every_strategy_and_bucket_kind() {
    for strategy in [Strategy::Sequential, Strategy::Locked, Strategy::LockFree] {
        for buckets in [Buckets::Grid, Buckets::RTree] {
            let fill = Fill::new(unit_box::<3>(), 0.09).strategy(strategy).buckets(buckets);
            let nodes = fill.threads(16).maximal(true).run().unwrap();
            let quality = Check::new(unit_box(), 0.09).nodes(&nodes).unwrap();
            assert!(quality.promises_hold() && quality.gap < 1.000001, "{quality:?}");
        }
    }
}

#[test]
fn is_reproducible() {
    let fill = |threads, portable| {
        let fill = Fill::new(Ball::new([0.0; 3], 1.0), |[x, _, _]: [f64; 3]| 0.08 + 0.01 * x);
        let fill = fill.reproducible(true).maximal(true).threads(threads).portable(portable);
        fill.run().unwrap().into_positions()
    };
    let first = fill(1, false);
    assert!(first == fill(2, true) && first == fill(16, false));
}

#[test]
fn heeds_the_limit_and_cancellation() {
    let calls = AtomicUsize::new(0);
    let (stop_at, stop) = (AtomicUsize::new(usize::MAX), AtomicBool::new(false));
    let h = |_| {
        let is_late = calls.fetch_add(1, Ordering::Relaxed) >= stop_at.load(Ordering::Relaxed);
        stop.store(is_late, Ordering::Relaxed);
        0.07
    };
    let fill = || Fill::new(unit_box::<3>(), h).threads(1);
    let plain = fill().run().unwrap().len();
    let calls_of_plain = calls.load(Ordering::Relaxed);
    let limited = fill().maximal(true).max_nodes(plain).run();
    assert!(matches!(limited, Err(Error::TooManyNodes { .. })));

    calls.store(0, Ordering::Relaxed);
    stop_at.store(calls_of_plain, Ordering::Relaxed);
    assert_eq!(fill().maximal(true).cancel_on(&stop).run().unwrap_err(), Error::Cancelled);
}

#[test]
fn is_refused_in_five_dimensions() {
    let fill = || Fill::new(unit_box::<5>(), 0.5);
    for (fill, name) in [(fill().maximal(true), "maximal"), (fill().relax(1), "relax")] {
        let message = fill.run().unwrap_err().to_string();
        assert_eq!(message, format!("invalid {name}: it works in 1 to 4 dimensions, not 5"));
    }
}
