//! Bad input ends in a typed error that names its cause.

use std::sync::atomic::{AtomicUsize, Ordering};

use nodefill::spacing::Resolution;
use nodefill::{Ball, Cuboid, Error, Fill, Region, Strategy};

use crate::promises::distance;
use crate::unit;

#[test]
fn a_bad_spacing_names_its_point_and_value() {
    for strategy in [Strategy::Sequential, Strategy::Locked, Strategy::LockFree] {
        for bad in [0.0, -0.5, f64::NAN, f64::INFINITY] {
            // Small enough that it is a front that finds it, not the estimate.
            let spacing = |p| if distance(p, [0.7, 0.2]) < 0.007 { bad } else { 0.005 };
            let error = Fill::new(unit(), spacing).strategy(strategy).threads(4).run().unwrap_err();
            let Error::BadSpacing { point, value, .. } = &error else { panic!("{error}") };
            assert!(distance([point[0], point[1]], [0.7, 0.2]) < 0.007);
            assert_eq!(value.to_bits(), bad.to_bits());
        }
    }
}

#[test]
fn a_spacing_below_the_resolution_is_refused() {
    let error = Fill::new(Cuboid::new([1e9], [1e9 + 1e-4]), 1e-8).run().unwrap_err();
    assert!(matches!(error, Error::SpacingBelowResolution { .. }), "{error}");
}

#[test]
fn a_spacing_that_runs_down_to_zero_is_found_before_the_fill() {
    let spacings: [fn([f64; 2]) -> f64; 3] =
        [|[x, _]| 0.1 * x, |[x, _]| 0.1 * (x - 0.3).abs(), |p| 0.05 * distance(p, [0.4; 2])];
    for spacing in spacings {
        let calls = AtomicUsize::new(0);
        let counted = |p| spacing(p) + 0.0 * calls.fetch_add(1, Ordering::Relaxed) as f64;
        let error = Fill::new(unit(), counted).run().unwrap_err();
        assert!(
            matches!(error, Error::SpacingBelowResolution { .. } | Error::BadSpacing { .. }),
            "{error}"
        );
        assert!(calls.into_inner() < 200_000);
    }
}

#[test]
fn empty_domains_are_refused() {
    let nothing = Region::new([0.0; 2], [1.0; 2], |_| false);
    assert_eq!(Fill::new(nothing, 0.01).run().unwrap_err(), Error::EmptyDomain);
    assert_eq!(Fill::new(nothing, 1.0).count(1000).run().unwrap_err(), Error::EmptyDomain);
    assert_eq!(Fill::new(Ball::new([0.0; 2], -1.0), 0.1).run().unwrap_err(), Error::EmptyDomain);
    assert_eq!(
        Fill::new(Cuboid::new([0.0; 2], [1.0, 0.0]), 0.1).run().unwrap_err(),
        Error::EmptyDomain
    );
}

#[test]
fn unbounded_domains_are_refused() {
    for side in [f64::INFINITY, f64::NAN, 1e200] {
        let error = Fill::new(Cuboid::new([0.0; 2], [1.0, side]), 0.1).run().unwrap_err();
        assert!(matches!(error, Error::InvalidGeometry { .. }), "{error}");
    }
}

#[test]
fn a_start_point_outside_is_named() {
    let error = Fill::new(unit(), 0.1).start([0.5, 0.5]).start([1.5, 0.25]).run().unwrap_err();
    assert!(
        matches!(&error, Error::StartOutside { point, .. } if point == &[1.5, 0.25]),
        "{error}"
    );
}

#[test]
fn a_job_beyond_the_limit_is_refused_from_its_estimate() {
    let error = Fill::new(unit::<3>(), 1e-4).run().unwrap_err();
    let Error::TooManyNodes { estimate: Some(estimate), limit, .. } = error else {
        panic!("{error}")
    };
    assert_eq!(limit, nodefill::DEFAULT_MAX_NODES);
    assert!((7e11..9e11).contains(&estimate));
    let error = Fill::new(unit::<2>(), 1.0).count(2000).max_nodes(1000).run().unwrap_err();
    assert!(matches!(error, Error::TooManyNodes { limit: 1000, .. }));
}

#[test]
fn the_limit_is_exact() {
    let fill = || Fill::new(unit::<2>(), 0.02).threads(1);
    let count = fill().run().unwrap().len();
    assert_eq!(fill().max_nodes(count).run().unwrap().len(), count);
    assert!(matches!(fill().max_nodes(count - 1).run(), Err(Error::TooManyNodes { .. })));
}

#[test]
fn a_fill_that_outgrows_its_estimate_goes_on_to_the_limit() {
    let hidden = |p| if distance(p, [0.5; 2]) < 0.02 { 2e-4 } else { 0.05 };
    let fill = || Fill::new(unit(), hidden).start([0.5; 2]).threads(2);
    assert!(fill().run().unwrap().len() > 25_000);
    assert!(matches!(
        fill().max_nodes(10_000).run(),
        Err(Error::TooManyNodes { limit: 10_000, .. })
    ));
}

#[test]
#[cfg(target_os = "linux")]
fn a_job_beyond_memory_is_refused() {
    let error = Fill::new(unit::<6>(), 1.0)
        .count(3_400_000_000)
        .max_nodes(usize::MAX)
        .reproducible(true)
        .run()
        .unwrap_err();
    assert!(matches!(error, Error::OutOfMemory { .. }), "{error}");
}

#[test]
fn options_out_of_range_are_named() {
    let fill = || Fill::new(unit::<2>(), 0.1);
    let cases = [
        (fill().threads(0), "threads"),
        (fill().threads(1 << 20), "threads"),
        (fill().cells(0), "cells"),
        (fill().candidates(2), "candidates"),
        (fill().count(0), "count"),
        (fill().max_nodes(0), "max_nodes"),
        (fill().scale(0.0), "scale"),
        (fill().periodic([usize::MAX]), "periodic"),
        (fill().scale(f64::NAN), "scale"),
        (fill().existing([[f64::NAN; 2]]), "existing"),
        (fill().reproducible(true).strategy(Strategy::Locked), "strategy"),
        (fill().reproducible(true).strategy(Strategy::LockedPerCandidate), "strategy"),
    ];
    for (fill, expected) in cases {
        let error = fill.run().unwrap_err();
        assert!(matches!(error, Error::InvalidOption { name, .. } if name == expected), "{error}");
    }
}

#[test]
fn a_shape_too_small_to_measure_is_refused() {
    for (centre, h) in [([0.0; 3], 1e-320), ([1.0, 0.5, 0.5], 0.5 * f64::EPSILON)] {
        let speck = Ball::new(centre, h);
        let spacing = Resolution::new().across(3.0).spacing(&speck, h);
        let error = spacing.and_then(|spacing| Fill::new(speck, spacing).run()).unwrap_err();
        let is_named = matches!(error, Error::SpacingBelowResolution { .. } | Error::EmptyDomain);
        assert!(is_named, "{error}");
    }
}
