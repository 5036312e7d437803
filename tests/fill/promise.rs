//! Inside, separation and coverage, over dimensions, spacings and coordinates.

use nodefill::{Ball, Cuboid};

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
