//! Each public index finds what a plain list finds.

use std::array::from_fn;

use nodefill::Cuboid;
use nodefill::index::KdTree;
use proptest::array::uniform;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::effort::seeded;
use crate::list::{Operation, compare};
use crate::promises::distance;

/// Points in and just around the unit box: scattered, on a lattice, in a tight cluster, and all one.
fn point<const D: usize>() -> impl Strategy<Value = [f64; D]> {
    prop_oneof![
        uniform(-0.02..1.02),
        uniform((0..=4).prop_map(|step| f64::from(step) / 4.0)),
        uniform(0.3..0.3 + 1e-11),
        Just([0.7; D]),
    ]
}

/// Lengths that suit the unit box, lengths that are far off, and numbers that are no lengths.
fn length() -> impl Strategy<Value = f64> {
    prop_oneof![
        12 => 0.01..0.6,
        4 => (-14.0..3.0).prop_map(|power| 10_f64.powf(power)),
        1 => select(&[0.0, 1e-300, 1e300, -1.0, f64::INFINITY, f64::NAN][..]),
    ]
}

fn concurrent_index_agrees<const D: usize>() {
    let unit = select(&[1.0, 1.0, 1e-7, 1e9, 1e-200, 1e200][..]);
    let offset = select(&[0.0, -0.5, 5e6][..]);
    let steps = vec((prop::bool::weighted(0.95), point::<D>(), length()), 0..1400);
    proptest!(seeded(10), |(unit in unit, offset in offset, steps in steps)| {
        let place = |point: [f64; D]| point.map(|x| (x + offset) * unit);
        let operation = |&(is_insert, point, length): &(bool, [f64; D], f64)| match is_insert {
            true => Operation::Insert(place(point), length * unit),
            false => Operation::Query(place(point), length * unit),
        };
        let operations: Vec<_> = steps.iter().map(operation).collect();
        compare(Cuboid::new(place([0.0; D]), place([1.0; D])), 1200, &operations);
    });
}

#[test]
fn the_concurrent_index_agrees_with_a_list() {
    concurrent_index_agrees::<1>();
    concurrent_index_agrees::<2>();
    concurrent_index_agrees::<3>();
    concurrent_index_agrees::<5>();
}

#[test]
fn a_radius_whose_square_overflows_or_vanishes_is_kept_to() {
    for unit in [1e-200, 1e200] {
        let points = [0.0, 0.25, 1.0].map(|x| Operation::Insert(from_fn(|_| x * unit), unit));
        let query = [Operation::Query([0.0; 2], 0.5 * unit)];
        compare(Cuboid::new([0.0; 2], [unit; 2]), 3, &[&points[..], &query].concat());
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_kd_tree_agrees_with_a_list(
        points in vec(point::<3>(), 1..300),
        centre in point(),
        radius in 0.0..0.6,
        count in 1..40_usize,
    ) {
        let away = |node: usize| distance(points[node], centre);
        let mut listed: Vec<_> = (0..points.len()).map(away).collect();
        listed.sort_by(f64::total_cmp);
        let tree = KdTree::new(&points).unwrap();

        let mut nearest = Vec::new();
        tree.k_nearest(centre, count, &mut nearest);
        let nearest: Vec<_> = nearest.iter().map(|neighbour| away(neighbour.node)).collect();
        prop_assert_eq!(&nearest, &listed[..count.min(points.len())]);

        let mut within = Vec::new();
        tree.for_each_within(centre, radius, |neighbour| within.push(away(neighbour.node)));
        within.sort_by(f64::total_cmp);
        prop_assert_eq!(&within, &listed[..listed.partition_point(|&away| away <= radius)]);
    }
}
