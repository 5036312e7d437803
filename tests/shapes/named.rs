//! The built-in domains.

use std::f64::consts::PI;

use nodefill::geometry::named::*;
use nodefill::{Cuboid, Domain};

use crate::probe::{assert_matches, assert_matches_in, assert_overlaps_hold, points};

fn lobe(x: f64, y: f64) -> f64 {
    (3.0 * (y.atan2(x) - PI / 6.0)).cos().powi(3)
}

#[track_caller]
fn assert_spacing<const D: usize>(domain: &Named<D>, expected: fn([f64; D]) -> f64) {
    let on_last_axis = std::array::from_fn(|axis| if axis == D - 1 { 0.7 } else { 0.0 });
    for point in points(domain.bounds(), 2000).chain([[0.0; D], [1e-200; D], on_last_axis]) {
        assert!((domain.spacing()(point) - expected(point)).abs() < 1e-13, "at {point:?}");
    }
}

#[test]
fn the_flat_clover_follows_its_formulas() {
    let (clover, around) = (clover2d(), Cuboid::new([-2.5; 2], [2.5; 2]));
    assert_matches_in(&clover, around, 100_000, &|[x, y]| x.hypot(y) <= 1.5 - lobe(x, y));
    assert!(points(around, 100_000).all(|p| clover.bounds().contains(p) || !clover.contains(p)));
    assert!(clover.contains([0.0; 2]));
    assert_spacing(&clover, |[x, y]| {
        1.0 + 4.0 * (3.0 * y.atan2(x)).cos().powi(2) * x.hypot(y).tanh()
    });
}

#[test]
fn the_solid_clover_follows_its_formulas() {
    let (clover, around) = (clover3d(), Cuboid::new([-2.3; 3], [2.3; 3]));
    assert_matches_in(&clover, around, 200_000, &|[x, y, z]| {
        let polar = x.hypot(y).atan2(z);
        x.hypot(y).hypot(z) <= 1.5 - lobe(x, y) * ((PI - polar) * polar).powi(2) / 8.0
    });
    assert!(points(around, 200_000).all(|p| clover.bounds().contains(p) || !clover.contains(p)));
    assert_eq!([-1.49, 0.0, 1.51].map(|z| clover.contains([0.0, 0.0, z])), [true, true, false]);
    assert_spacing(&clover, |[x, y, z]| {
        let swing = ((2.0 - z) * x.hypot(y).hypot(z)).tanh();
        0.5 + (3.0 * y.atan2(x) + PI / 3.0).cos().powi(2) * swing
    });
}

#[test]
fn the_heatsinks_are_six_fins_on_a_plate() {
    let in_profile = |x: f64, y: f64| {
        Cuboid::new([0.0; 2], [8.2, 5.0]).contains([x, y]) && (y < 1.0 || x % 1.5 < 0.7)
    };
    assert_matches(&heatsink2d(), |[x, y]| in_profile(x, y));
    assert_matches(&heatsink3d(), |[x, y, z]| in_profile(x, y) && (0.0..4.0).contains(&z));
    assert_spacing(&heatsink2d(), |_| 1.0);
    assert_spacing(&heatsink3d(), |_| 1.0);
}

/// Walks a maze from its first room, asserts that it meets every room by exactly one way, and
/// returns a digest of the order in which it met them.
fn walk<const D: usize>(maze: &Named<D>, rooms: usize, corridor: f64, pitch: f64) -> usize {
    let mut met = vec![[corridor / 2.0; D]];
    let (mut next, mut doors) = (0, 0);
    while let Some(&room) = met.get(next) {
        for (axis, step) in (0..D).flat_map(|axis| [(axis, -pitch), (axis, pitch)]) {
            let [mut door, mut beyond] = [room; 2];
            (door[axis], beyond[axis]) = (room[axis] + step / 2.0, room[axis] + step);
            doors += usize::from(maze.contains(door));
            met.extend(Some(beyond).filter(|room| maze.contains(door) && !met.contains(room)));
        }
        next += 1;
    }
    assert_eq!((met.len(), doors), (rooms, 2 * (rooms - 1)));
    met.as_flattened().iter().fold(0, |digest, &x| (31 * digest + x as usize) % 1_000_003)
}

#[test]
fn the_mazes_are_perfect_and_never_change() {
    let (flat, solid) = (maze2d(), maze3d());
    assert_eq!([walk(&flat, 100, 3.0, 4.0), walk(&solid, 64, 7.0, 10.0)], [727_350, 15_554]);
    assert_overlaps_hold(&flat, flat.bounds());
    assert_overlaps_hold(&solid, solid.bounds());
    assert_spacing(&flat, |[_, y]| (1.0 + y / 20.0).powf(1.5));
    assert_spacing(&solid, |[x, _, _]| 4.0 + (x * PI / 5.0).sin());
}

#[test]
fn the_bunny_has_two_ears() {
    let bunny = bunny2d();
    assert_eq!([55.0, 80.0, 110.0].map(|x| bunny.contains([x, 178.0])), [true, false, true]);
    assert_overlaps_hold(&bunny, bunny.bounds());
    assert_spacing(&bunny, |[_, y]| (1.0 + y / 100.0).powf(1.5));
}
