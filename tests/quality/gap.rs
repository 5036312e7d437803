//! The largest empty ball, against known answers and against plain bisection.

use nodefill::quality::{Breach, Check};
use nodefill::{Ball, Cuboid, Domain, Region};

use crate::oracle::*;

/// Compares the two searches on several sets of darts. The ball that is reported must be real.
fn agrees<const D: usize>(domain: impl Domain<D>, h: fn([f64; D]) -> f64, slope: f64, seeds: u64) {
    agrees_within(1e-3, domain, h, slope, seeds);
}

fn agrees_within<const D: usize>(
    tolerance: f64,
    domain: impl Domain<D>,
    h: fn([f64; D]) -> f64,
    slope: f64,
    seeds: u64,
) {
    for seed in 0..seeds {
        let points = darts(&domain, h, 3000, seed);
        let quality = Check::new(&domain, h).points(&points, None).unwrap();
        let centre = quality.gap_at.try_into().unwrap();
        assert!(domain.contains(centre));
        assert_near(clearance(&points, centre) / h(centre), quality.gap, 1e-9);
        let expected = bisected_gap(&points, &domain, h, slope);
        assert!(quality.gap > expected - tolerance, "seed {seed}: {} for {expected}", quality.gap);

        // Without probes, the cells alone must lead to it.
        let cells = Check::new(&domain, h).among(0..points.len()).points(&points, None).unwrap();
        assert!(cells.gap > expected - tolerance, "seed {seed}: {} for {expected}", cells.gap);
    }
}

#[test]
fn in_boxes() {
    agrees(unit_box::<1>(), |_| 0.01, 0.0, 5);
    agrees(unit_box::<2>(), |_| 0.06, 0.0, 4);
    agrees(unit_box::<3>(), |_| 0.16, 0.0, 4);
    agrees(unit_box::<4>(), |_| 0.35, 0.0, 1);
}

#[test]
fn at_curved_boundaries() {
    agrees(Ball::new([3.0, -2.0], 1.0), |_| 0.15, 0.0, 4);
    agrees(Ball::new([0.0; 3], 1.0), |_| 0.33, 0.0, 4);
    agrees(Region::new([-1.0; 2], [1.0; 2], |[x, y]| x.hypot(y) > 0.6), |_| 0.15, 0.0, 4);
}

#[test]
fn in_corners_that_the_bounds_do_not_show() {
    agrees(turned_box::<2>(), |_| 0.12, 0.0, 20);
    // Of two peaks on one edge of the cube, a climb can take the blunt one for the higher.
    agrees_within(0.02, turned_box::<3>(), |_| 0.22, 0.0, 20);
}

#[test]
fn under_variable_spacing() {
    agrees(unit_box::<2>(), |[x, _]| 0.03 + 0.1 * x, 0.1, 4);
    agrees(unit_box::<2>(), |[x, y]| 0.06 + 0.03 * (9.0 * x * y).sin(), 0.4, 4);
    agrees(Ball::new([0.0; 3], 1.0), |[x, _, _]| 0.3 + 0.1 * x, 0.1, 2);
}

#[test]
fn at_a_step_in_the_spacing() {
    // Only the fine side counts, where the point (0.5, 0.5) is the farthest from a node.
    let mut points = lattice::<2>(10);
    points.retain(|&point| distance(point, [0.5, 0.5]) > 0.1 && point[0] < 0.5);
    let h = |[x, _]: [f64; 2]| if x < 0.5 { 0.1 } else { 1.0 };
    let quality = Check::new(unit_box(), h).points(&points, None).unwrap();
    assert_near(quality.gap, 2.5_f64.sqrt(), 1e-4);
}

/// The dip is between two nodes. It reaches no vertex of their cells, and its neighbours' spacings hardly show it.
#[test]
fn in_a_dip_between_the_nodes() {
    let (points, bottom) = (lattice::<2>(30), [0.4, 0.55]);
    let h = |point| (0.01 + distance(point, bottom)).min(0.025);
    let check = || Check::new(unit_box(), h);
    let cells = check().among(0..points.len()).points(&points, None).unwrap();
    assert!(cells.gap < 1.0, "{}", cells.gap);
    let quality = check().points(&points, None).unwrap();
    assert_near(quality.gap, clearance(&points, bottom) / 0.01, 0.01);
    assert!(matches!(quality.breaches[..], [Breach::Coverage { .. }]));
}

#[test]
fn of_lattices_is_half_the_diagonal() {
    fn check<const D: usize>(side: usize) {
        let check = Check::new(unit_box::<D>(), 1.0 / side as f64).quick(D > 4);
        let quality = check.points(&lattice(side), None).unwrap();
        assert_near(quality.gap, (D as f64).sqrt() / 2.0, 1e-6);
        assert_near(quality.node_set_ratio, (D as f64).sqrt(), 1e-5);
        assert!(quality.promises_hold());
    }
    check::<1>(50);
    check::<2>(20);
    check::<3>(7);
    check::<4>(4);
    check::<5>(3);
    check::<6>(2);
}

#[test]
fn of_one_missing_node_is_found_far_from_the_origin() {
    let mut points: Vec<_> = lattice::<2>(100).iter().map(|p| p.map(|x| 5e6 + 50.0 * x)).collect();
    let missing = points.remove(4321);
    let domain = Cuboid::new([5e6; 2], [5e6 + 50.0; 2]);
    let quality = Check::new(domain, 0.5).points(&points, None).unwrap();
    assert_near(quality.gap, 1.0, 1e-6);
    assert!(distance(quality.gap_at.try_into().unwrap(), missing) < 1e-6);
}

#[test]
fn of_a_component_without_nodes_breaks_the_promise() {
    let island = Ball::new([7.3, 4.1], 0.06);
    let inside = move |point| unit_box().contains(point) || island.contains(point);
    let domain = Region::new([0.0; 2], [9.0; 2], inside);
    let quality = Check::new(domain, 0.05).points(&lattice(20), None).unwrap();
    assert_near(quality.gap, (distance([0.975; 2], [7.3, 4.1]) + 0.06) / 0.05, 1e-2);
    let [Breach::Coverage { point, .. }] = &quality.breaches[..] else {
        panic!("{:?}", quality.breaches);
    };
    assert!(island.contains(point[..].try_into().unwrap()));
}

#[test]
fn of_a_large_void_is_its_radius() {
    let mut points = lattice::<3>(24);
    points.retain(|&point| distance(point, [0.5; 3]) > 0.4);
    let quality = Check::new(unit_box(), 1.0 / 24.0).points(&points, None).unwrap();
    assert_near(quality.gap, 24.0 * clearance(&points, [0.5; 3]), 1e-2);
}

#[test]
fn follows_a_spacing_that_is_far_off() {
    let points = darts(&unit_box::<2>(), |_| 0.05, 3000, 1);
    let radius = |h: f64| h * Check::new(unit_box(), h).points(&points, None).unwrap().gap;
    assert_near(radius(1e-5), radius(0.05), 1e-7);
    assert_near(radius(1e3), radius(0.05), 1e-7);
}
