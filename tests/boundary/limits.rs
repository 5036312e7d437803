//! Jobs that are refused or cancelled, and what a result may depend on.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nodefill::geometry::named::{clover2d, clover3d, heatsink3d};
use nodefill::{Ball, Cuboid, Domain, Error, Fill, Region, Shape};

use crate::layer::norm;

fn assert_refused_early<const D: usize>(domain: impl Domain<D>, h: f64) {
    let calls = AtomicUsize::new(0);
    let spacing = |_| {
        calls.fetch_add(1, Relaxed);
        h
    };
    let error = Fill::new(domain, spacing).surface_only(true).run().unwrap_err();
    assert!(matches!(error, Error::TooManyNodes { estimate: Some(_), .. }), "{error}");
    assert!(calls.into_inner() < 10_000_000);
}

#[test]
fn absurd_jobs_are_refused_by_estimate() {
    assert_refused_early(Cuboid::new([0.0; 2], [1.0; 2]), 1e-9);
    assert_refused_early(Ball::new([0.0; 6], 1.0), 1e-3);
    assert_refused_early(clover2d(), 1e-10);
    assert_refused_early(clover3d(), 1e-4);
    assert_refused_early(heatsink3d(), 1e-4);
    assert_refused_early(Region::new([-2.0; 3], [2.0; 3], |point| norm(point) < 1.0), 1e-5);
}

#[test]
fn the_limit_is_exact() {
    let run = |limit| {
        Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.01).surface_only(true).max_nodes(limit).run()
    };
    assert_eq!(run(400).unwrap().len(), 400);
    assert!(matches!(run(399), Err(Error::TooManyNodes { limit: 399, .. })));
}

#[test]
fn a_bad_spacing_on_the_boundary_is_named() {
    let fill = Fill::new(
        Cuboid::new([0.0; 2], [1.0; 2]),
        |[x, _]: [f64; 2]| if x < 1.0 { 0.1 } else { -1.0 },
    );
    let error = fill.boundary(true).run().unwrap_err();
    assert!(matches!(&error, Error::BadSpacing { point, .. } if point[0] == 1.0), "{error}");
}

#[test]
fn an_empty_combination_is_an_error() {
    let ball = Ball::new([0.0; 3], 1.0);
    for other in [Ball::new([5.0; 3], 1.0), Ball::new([1.5; 3], 1.0)] {
        let outcome = Fill::new(ball.intersection(other), 0.2).surface_only(true).run();
        assert_eq!(outcome.unwrap_err(), Error::EmptyDomain);
    }
    assert_eq!(
        Fill::new(ball.difference(ball), 0.2).boundary(true).run().unwrap_err(),
        Error::EmptyDomain
    );
}

#[test]
fn cancelling_stops_the_boundary() {
    let (flag, calls) = (AtomicBool::new(false), AtomicUsize::new(0));
    let spacing = |_| {
        flag.store(calls.fetch_add(1, Relaxed) > 200_000, Relaxed);
        0.001
    };
    let fill = Fill::new(Ball::new([0.0; 3], 1.0), spacing).surface_only(true).cancel_on(&flag);
    assert_eq!(fill.run().unwrap_err(), Error::Cancelled);
    assert!(calls.load(Relaxed) < 210_000);
}

#[test]
fn the_nodes_depend_on_the_seed_and_not_on_the_threads() {
    let domain =
        Cuboid::new([0.0; 3], [1.0; 3])
            .difference(Region::new([-1.0; 3], [1.0; 3], |point| norm(point) < 0.7));
    let run = |threads, seed| {
        let nodes =
            Fill::new(domain, 0.03).surface_only(true).threads(threads).seed(seed).run().unwrap();
        (
            nodes.positions().to_vec(),
            nodes.normals().unwrap().to_vec(),
            nodes.report().warnings.clone(),
        )
    };
    let first = run(1, 5);
    assert!(first == run(2, 5) && first == run(16, 5));
    assert!(first != run(1, 6));
}
