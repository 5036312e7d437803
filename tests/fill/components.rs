//! Every part of a domain is found without a start point.

use nodefill::{Cuboid, Fill, Region, Warning};

use crate::checked;
use crate::promises::distance;

#[test]
fn two_hundred_separate_discs() {
    let centre = |[x, y]: [f64; 2]| [x.floor() + 0.5, y.floor() + 0.5];
    let discs = Region::new([0.0; 2], [20.0, 10.0], |p| distance(p, centre(p)) < 0.021);
    for reproducible in [false, true] {
        let nodes = checked(&discs, &|_| 0.02, |fill| fill.reproducible(reproducible));
        let mut found: Vec<_> =
            nodes.positions().iter().map(|&p| centre(p).map(|x| x as u32)).collect();
        found.sort_unstable();
        found.dedup();
        assert_eq!(found.len(), 200);
    }
}

#[test]
fn a_thin_shell_in_a_large_box() {
    let shell =
        Region::new([-8.0; 3], [8.0; 3], |p| (1.0..1.3).contains(&distance(p, [3.0, -2.0, 1.0])));
    assert!(checked(&shell, &|_| 0.1, |fill| fill).len() > 3500);
}

#[test]
fn a_speck_that_no_sample_hits() {
    let speck = Region::new([0.0; 2], [1.0; 2], |p| distance(p, [0.123, 0.789]) < 2.5e-4);
    assert!(checked(&speck, &|_| 2e-4, |fill| fill).len() >= 3);
}

#[test]
fn rooms_joined_by_a_passage_too_narrow_for_a_front() {
    let rooms = Region::new([0.0; 2], [3.0, 1.0], |[x, y]| {
        x < 1.0 || (x > 2.9 && y < 0.1) || (y - 0.05).abs() < 1e-7
    });
    let nodes = checked(&rooms, &|_| 0.02, |fill| fill.cells(1));
    assert!(nodes.positions().iter().filter(|p| p[0] > 2.9).count() >= 16);
}

#[test]
fn the_spacing_may_be_anything_outside_the_domain() {
    let ring = Region::new([-1.0; 2], [1.0; 2], |p| (0.5..1.0).contains(&distance(p, [0.0; 2])));
    checked(&ring, &|p| 0.1 * (distance(p, [0.0; 2]) - 0.4), |fill| fill);
    checked(&ring, &|p| 0.03 * (1.1 - distance(p, [0.0; 2])).sqrt(), |fill| fill);
}

#[test]
fn bounds_too_large_to_search_give_a_warning() {
    let disc = Region::new([0.0; 2], [1e4; 2], |[x, y]| x * x + y * y < 1.0);
    let nodes = Fill::new(disc, 0.01).start([0.5, 0.5]).run().unwrap();
    assert!(nodes.len() > 6000);
    assert!(matches!(nodes.report().warnings[..], [Warning::CoarseSearch { .. }]));
}

#[test]
fn a_domain_too_small_or_thin_for_its_cells() {
    let tiny =
        checked(&Cuboid::new([0.0; 3], [1e-3; 3]), &|_| 1.0, |fill| fill.cells(1000).threads(16));
    assert_eq!((tiny.len(), tiny.report().cells), (1, 1));
    let strip = checked(&Cuboid::new([0.0; 2], [300.0, 0.25]), &|_| 0.1, |fill| {
        fill.cells(50_000).threads(16)
    });
    assert!(strip.report().cells > 1000);
    // Far thinner than h, so the estimate is far too low.
    let hair = checked(&Cuboid::new([0.0; 2], [500.0, 1e-6]), &|_| 0.1, |fill| fill);
    assert!(hair.len() > 2500);
}
