//! Spacings interpolated from scattered values.

use std::f64::consts::TAU;

use nodefill::spacing::Scattered;
use nodefill::{Cuboid, Fill, Spacing};

use crate::clouds::{assert_fails, lattice, random};

fn rough_values(count: usize) -> Vec<f64> {
    random::<1>(count, 9).iter().map(|[x]| 1.0 + x).collect()
}

fn is_exact_and_bounded<const D: usize>() {
    for points in [1, 2, 5, 400].map(|count| random::<D>(count, 1)).into_iter().chain([lattice(81)])
    {
        let values = rough_values(points.len());
        let h = Scattered::new(&points, &values).unwrap();
        assert_eq!(points.iter().map(|&point| h.at(point)).collect::<Vec<_>>(), values);
        let least = values.iter().copied().fold(f64::MAX, f64::min);
        let range = least..=values.iter().copied().fold(0.0, f64::max);
        for reach in [1e-200, 1.0, 1e3, 1e20, 1e300] {
            for point in random::<D>(50, 2) {
                assert!(range.contains(&h.at(point.map(|x| reach * (2.0 * x - 1.0)))));
            }
        }
    }
}

#[test]
fn it_takes_the_given_values_and_stays_in_their_range() {
    is_exact_and_bounded::<1>();
    is_exact_and_bounded::<2>();
    is_exact_and_bounded::<3>();
    is_exact_and_bounded::<8>();
}

/// Halves the step with the greater change, again and again, which ends at a jump if there is one.
fn narrowed_change(h: impl Fn(f64) -> f64, mut from: f64, mut to: f64) -> f64 {
    for _ in 0..30 {
        let middle = from.midpoint(to);
        if (h(middle) - h(from)).abs() > (h(to) - h(middle)).abs() {
            to = middle
        } else {
            from = middle
        }
    }
    (h(to) - h(from)).abs()
}

#[test]
fn it_has_no_jumps_even_where_many_points_are_equally_near() {
    let ring = (0..40).map(|at| (f64::from(at) * TAU / 40.0).sin_cos().into()).collect();
    let cells = lattice(36).iter().map(|point| point.map(|x| x - 2.5)).collect();
    let sets: [Vec<[f64; 2]>; 3] = [ring, cells, random(60, 5)];
    for points in sets {
        let h = Scattered::new(&points, &rough_values(points.len())).unwrap();
        for (slope, step) in
            [0.0, 1.0, 0.37].into_iter().flat_map(|s| (-100..100).map(move |t| (s, t)))
        {
            let from = f64::from(step) * 0.03 + 0.001;
            assert!(narrowed_change(|t| h.at([t, slope * t]), from, from + 0.03) < 1e-7);
        }
    }
}

#[test]
fn a_repeated_point_counts_once() {
    let h = Scattered::new(&[[0.0], [0.0], [-0.0], [2.0]], &[1.0, 1.0, 1.0, 3.0]).unwrap();
    assert_eq!(h.at([1.0]), 2.0);
}

#[test]
fn a_fill_follows_the_spacing_of_an_earlier_one() {
    let (square, h) = (Cuboid::new([0.0; 2], [1.0; 2]), |[x, _]: [f64; 2]| 0.02 + 0.03 * x);
    let coarse = Fill::new(square, h).boundary(true).run().unwrap();
    let halved: Vec<_> = coarse.spacings().iter().map(|h| h / 2.0).collect();
    let fine =
        Fill::new(square, Scattered::new(coarse.positions(), &halved).unwrap()).run().unwrap();
    assert!(fine.len() > 3 * coarse.len());
    for (&point, spacing) in fine.positions().iter().zip(fine.spacings()) {
        assert!((2.0 * spacing / h(point) - 1.0).abs() < 0.03);
    }
}

#[test]
fn bad_data_is_refused_with_its_place() {
    let points = [[0.0, 0.0], [1.0, 2.0]];
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_fails(Scattered::new(&points, &[1.0, bad]), "at the point [1.0, 2.0]");
    }
    assert_fails(Scattered::new(&points, &[1.0]), "1 value for 2 points");
    assert_fails(Scattered::<2>::new(&[], &[]), "at least one");
    assert_fails(Scattered::new(&[[f64::NAN]], &[1.0]), "point 0 is not finite");
    assert_fails(
        Scattered::new(&[[3.0], [3.0]], &[1.0, 2.0]),
        "[3.0] is given both h = 1 and h = 2",
    );
}

#[test]
fn a_limit_on_the_slope_holds_everywhere_and_lowers_no_value_without_need() {
    let points = random::<2>(800, 5);
    let values: Vec<_> =
        points.iter().map(|&[x, y]| if x + y < 0.5 { 0.002 } else { 0.05 + 0.1 * y }).collect();
    let away = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]);
    for slope in [0.02, 0.2, 1.0] {
        let h = Scattered::new(&points, &values).unwrap().max_slope(slope).unwrap();
        for &point in &points {
            let cones = points
                .iter()
                .zip(&values)
                .map(|(&other, value)| value + slope * away(point, other));
            assert!((h.at(point) - cones.fold(f64::INFINITY, f64::min)).abs() < 1e-12);
        }
        for (number, [x, y, dx, dy]) in (0..).zip(random::<4>(5000, 6)) {
            let (a, step) = ([3.0 * x - 1.0, 3.0 * y - 1.0], 0.5_f64.powi(number % 12));
            let b = [a[0] + step * (dx - 0.5), a[1] + step * (dy - 0.5)];
            assert!((h.at(a) - h.at(b)).abs() <= slope * away(a, b) + 1e-12);
            assert!((0.001_999..0.15).contains(&h.at(a)));
        }
    }
    let values: Vec<_> = points.iter().map(|&[x, _]| 0.01 + 0.02 * x).collect();
    let gentle = Scattered::new(&points, &values).unwrap();
    assert_eq!(gentle.clone().max_slope(0.1).unwrap().at([0.3; 2]), gentle.at([0.3; 2]));
    assert_fails(gentle.max_slope(0.0), "max_slope: 0 is not positive");
}
