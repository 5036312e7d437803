//! The exact figures of a check: nodes outside the domain, the separation, and the distances to neighbours.

use nodefill::Kind::{Boundary, Ghost, Interior};
use nodefill::quality::{Breach, Check};

use crate::oracle::*;

#[test]
fn neighbour_distances_match_brute_force() {
    let h = |[x, _, _]: [f64; 3]| 0.1 + 0.1 * x;
    let points: Vec<_> = random_points(&unit_box(), 3).take(400).collect();
    let (mut means, mut spread, mut least, mut separation) = (vec![], 0.0, 9.0_f64, 9.0_f64);
    for &a in &points {
        let others = || points.iter().filter(|&&b| b != a);
        let mut distances: Vec<_> = others().map(|&b| distance(a, b) / h(a)).collect();
        distances.sort_by(f64::total_cmp);
        means.push(distances[..6].iter().sum::<f64>() / 6.0);
        spread += (distances[5] - distances[0]) / 400.0;
        least = least.min(distances[0]);
        separation = others().map(|&b| distance(a, b) / h(a).min(h(b))).fold(separation, f64::min);
    }
    let mean = means.iter().sum::<f64>() / 400.0;
    let variance = means.iter().map(|each| (each - mean).powi(2)).sum::<f64>() / 400.0;

    let quality = Check::new(unit_box(), h).points(&points, None).unwrap();
    assert_near(quality.mean, mean, 1e-12);
    assert_near(quality.std, variance.sqrt(), 1e-12);
    assert_near(quality.spread, spread, 1e-12);
    assert_near(quality.separation, separation, 1e-12);
    assert_near(quality.separation_distance, least, 1e-12);
    assert_eq!(quality.histogram.bins().map(|(_, count)| count).sum::<usize>(), 6 * 400);
}

#[test]
fn the_fill_distance_is_measured_in_h_at_the_node() {
    let h = |[x]: [f64; 1]| 0.1 + x;
    let quality = Check::new(unit_box(), h).points(&[[0.0], [0.4], [1.0]], None).unwrap();
    assert_near(quality.gap, 0.2 / 0.3, 1e-9);
    assert_near(quality.fill_distance, 0.4 / 0.1, 1e-9);
    assert_near(quality.node_set_ratio, 4.0 / (0.6 / 1.1), 1e-9);
}

#[test]
fn the_histogram_of_a_line_has_three_peaks() {
    let check = Check::new(unit_box::<1>(), 0.01).among(3..97);
    let histogram = check.points(&lattice(100), None).unwrap().histogram;
    let peaks: Vec<_> = histogram.bins().filter(|(_, count)| *count > 0).collect();
    assert_eq!(peaks, [(1.0..1.02, 188), (2.0..2.02, 188), (3.0..3.02, 188)]);
    assert_eq!(histogram.beyond(), 0);
}

#[test]
fn two_coarse_nodes_conflict_across_a_fine_region() {
    let h = |[x]: [f64; 1]| if (0.2..0.8).contains(&x) { 0.01 } else { 1.0 };
    let mut points = vec![[0.19], [0.81]];
    points.extend(lattice::<1>(100).into_iter().filter(|&[x]| (0.21..0.79).contains(&x)));
    let quality = Check::new(unit_box(), h).points(&points, None).unwrap();
    assert_near(quality.separation, 0.62, 1e-12);
    assert!(matches!(quality.breaches[0], Breach::Separation { nodes: [0, 1], .. }));
}

#[test]
fn kinds_decide_what_is_allowed() {
    let points = [[0.9], [-0.01], [0.24], [1.4]];
    let check = |kinds: [_; 4]| Check::new(unit_box(), 0.5).points(&points, Some(&kinds)).unwrap();

    let good = check([Interior, Boundary, Boundary, Ghost]);
    assert_eq!((good.nodes, good.outside, good.separation), (3, 0, 1.0));
    assert!(good.promises_hold());

    let bad = check([Ghost, Interior, Boundary, Interior]);
    assert_eq!((bad.nodes, bad.outside, bad.separation), (3, 2, 0.5));
    let [Breach::Outside { count: 2, node: 1, .. }, Breach::Separation { nodes: [1, 2], .. }] =
        bad.breaches[..]
    else {
        panic!("{:?}", bad.breaches);
    };
}

#[test]
fn no_figure_depends_on_the_threads() {
    let points: Vec<_> = random_points(&unit_box(), 5).take(10_000).collect();
    let check =
        |threads| Check::new(unit_box(), |[x, _]: [f64; 2]| 0.01 + x / 99.0).threads(threads);
    assert_eq!(check(1).points(&points, None), check(5).points(&points, None));
}
