//! Inside, separation and coverage, over dimensions, spacings and coordinates.

use nodefill::{Ball, Cuboid, Fill, Formula, Polygon, Warning};

use crate::promises::distance;
use crate::{checked, checked_every_way, unit};

#[test]
fn one_dimension() {
    checked_every_way(&unit(), &|[x]| 0.0002 + 0.001 * x);
}

#[test]
fn two_dimensions() {
    checked_every_way(&Ball::new([0.0; 2], 1.0), &|[x, _]| 0.015 + 0.03 * x.abs());
}

#[test]
fn three_dimensions() {
    checked_every_way(&unit(), &|[_, _, z]| 0.05 + 0.04 * z);
}

#[test]
fn four_dimensions() {
    checked_every_way(&Ball::new([0.0; 4], 1.0), &|[x, ..]| 0.26 + 0.03 * x);
}

#[test]
fn five_to_seven_dimensions() {
    checked(&Ball::new([0.0; 5], 1.0), &|_| 0.4, |fill| fill);
    checked(&unit::<6>(), &|_| 0.45, |fill| fill.threads(2));
    checked(&Ball::new([0.0; 7], 1.0), &|_| 0.8, |fill| fill);
}

#[test]
fn a_step_of_ten_to_one() {
    checked_every_way(&unit(), &|[x, _]| if x < 0.3 { 0.008 } else { 0.08 });
    checked(&unit(), &|[x, y, _]| if x + y < 0.5 { 0.02 } else { 0.2 }, |fill| fill.threads(4));
}

#[test]
fn a_fine_island_behind_a_step_of_a_thousand_to_one() {
    let nodes =
        checked(&unit(), &|[x]| if (0.4..0.45).contains(&x) { 1e-5 } else { 1e-2 }, |fill| fill);
    assert!(nodes.len() > 4900);
}

#[test]
fn a_refinement_of_a_thousand_to_one() {
    checked_every_way(&unit(), &|p| 1e-4 + 0.1 * distance(p, [0.3, 0.2]));
    checked(&unit(), &|p| 2e-4 + 0.2 * distance(p, [0.3, 0.2, 0.0]), |fill| fill.threads(4));
}

#[test]
fn steep_spacings() {
    for seed in 0..8 {
        for slope in [0.2, 0.35, 0.5] {
            checked(&unit(), &|p| 1e-4 + slope * distance(p, [0.4, 0.5]), |fill| fill.seed(seed));
            checked(&unit(), &|[_, y]| 2e-3 + slope * y, |fill| fill.seed(seed));
        }
    }
}

/// The distance from `point` to the nearest of the `nodes`.
fn nearest<const D: usize>(nodes: &nodefill::NodeSet<D>, point: [f64; D]) -> f64 {
    nodes.positions().iter().map(|&node| distance(node, point)).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_refinement_towards_a_corner_reaches_it() {
    for (seed, slope) in (0..12).flat_map(|seed| [0.3, 0.5, 0.7, 1.0].map(|slope| (seed, slope))) {
        let spacing = move |point| 0.001 + slope * distance(point, [0.0; 2]);
        for (maximal, gap) in [(false, 1.3), (true, 1.000_001)] {
            let nodes = checked(&unit(), &spacing, |fill| {
                fill.seed(seed).reproducible(true).maximal(maximal)
            });
            assert!(nearest(&nodes, [0.0; 2]) <= gap * 0.001, "seed {seed}, slope {slope}");
        }
    }
}

#[test]
fn a_refinement_towards_a_sharp_corner_and_a_crack_tip_reaches_them() {
    let corners = [[0.0, 0.0], [2.0, 0.3], [2.0, 0.79], [1.3, 0.8], [2.0, 0.81], [2.0, 1.6]];
    let cracked = Polygon::new(corners).unwrap();
    for (seed, tip) in (0..10).flat_map(|seed| [(seed, corners[0]), (seed, corners[3])]) {
        let spacing = |point| f64::min(0.1, 1e-7 + distance(point, tip));
        let nodes = Fill::new(&cracked, spacing).seed(seed).run().unwrap();
        assert!(nearest(&nodes, tip) <= 1.3e-7, "seed {seed}, {tip:?}");
    }
}

/// Each dip is narrower than the room between nodes, in a fill too fine to be searched throughout.
#[test]
fn a_formula_hides_no_dip_between_the_nodes() {
    let text = "min(0.008, 0.003 + hypot(x % 0.1 - 0.05, y % 0.1 - 0.05))";
    let nodes = Fill::new(unit::<2>(), Formula::parse(text).unwrap()).run().unwrap();
    for dip in 0..100 {
        let bottom = [dip % 10, dip / 10].map(|step| 0.05 + 0.1 * f64::from(step));
        assert!(nearest(&nodes, bottom) <= 1.3 * 0.003, "{bottom:?}");
    }
}

#[test]
fn deep_dips_in_a_closure_are_followed_down_in_a_fine_fill_and_in_five_dimensions() {
    let from_dip = |point: [f64; 2]| distance(point.map(|x| x % 0.2), [0.1; 2]);
    let nodes = Fill::new(unit(), |point| f64::min(0.008, 1e-6 + from_dip(point)));
    let nodes = nodes.reproducible(true).run().unwrap();
    assert!(nodes.positions().iter().filter(|&&node| from_dip(node) <= 1.3e-6).count() >= 25);

    let spacing = |point| f64::min(0.5, 0.01 + distance(point, [0.0; 5]));
    assert!(nearest(&Fill::new(unit(), spacing).run().unwrap(), [0.0; 5]) <= 0.013);
}

/// The one node is outside, and every point of the square is just under h from it.
#[test]
fn coverage_that_cannot_be_made_sure_of_is_warned_of() {
    let node = [-1.0, 0.0];
    let spacing = |point| if point == node { 3.0 } else { (1.0 + 1e-7) * distance(point, node) };
    let nodes = Fill::new(unit(), spacing).existing([node]).maximal(true).run().unwrap();
    let [warning @ Warning::UncertainCoverage { point, .. }] = &nodes.report().warnings[..] else {
        panic!("{:?}", nodes.report().warnings);
    };
    assert!((0.0..=1.0).contains(&point[0]) && warning.to_string().contains("near ["));
}

#[test]
fn the_corners_of_boxes() {
    for seed in 0..300 {
        checked(&unit::<2>(), &|_| 0.19, |fill| fill.seed(seed));
        checked(&unit::<3>(), &|_| 0.27, |fill| fill.seed(seed));
        checked(&unit::<4>(), &|_| 0.4, |fill| fill.seed(seed));
    }
}

#[test]
fn negative_and_large_coordinates() {
    checked_every_way(&Cuboid::new([-30.0, -7.0], [-10.0, 3.0]), &|_| 0.25);
    checked_every_way(&Cuboid::new([5e6, -5e6], [5e6 + 30.0, -5e6 + 20.0]), &|_| 0.5);
    checked(&Ball::new([5e6; 3], 4.0), &|_| 0.5, |fill| fill.threads(4));
}

#[test]
fn any_unit_of_length() {
    for length in [1e-100, 1e-9, 1e12, 1e100] {
        let nodes =
            checked(&Ball::new([0.0; 2], length), &|_| 0.05 * length, |fill| fill.threads(2));
        assert!((1000..1200).contains(&nodes.len()), "{} nodes at {length}", nodes.len());
    }
}

#[test]
fn few_and_many_candidates() {
    for candidates in [3, 4, 6, 9, 30, 100] {
        checked(&unit::<2>(), &|_| 0.02, |fill| fill.candidates(candidates));
    }
    for candidates in [3, 4, 6, 9, 20] {
        checked(&unit::<3>(), &|_| 0.1, |fill| fill.candidates(candidates));
    }
}
