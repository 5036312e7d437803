//! Polygons, against a count of all crossings.

use std::f64::consts::TAU;

use nodefill::geometry::Overlap;
use nodefill::{Cuboid, Domain, Polygon};
use rand::RngExt;

use crate::probe::{assert_matches, assert_matches_in, rng};

type Ring = Vec<[f64; 2]>;

fn encloses(ring: &Ring, [x, y]: [f64; 2]) -> bool {
    let edges = ring.iter().zip(ring.iter().cycle().skip(1));
    let crossed = edges.filter(|(a, b)| {
        (a[1] > y) != (b[1] > y) && x - a[0] < (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    });
    crossed.count() % 2 == 1
}

fn square([x, y]: [f64; 2], side: f64) -> Ring {
    vec![[x, y], [x + side, y], [x + side, y + side], [x, y + side]]
}

fn flower(corners: u32, centre: f64) -> Ring {
    let corner = |angle: f64| {
        let radius = 1.0 + 0.5 * (7.0 * angle).sin();
        [centre + radius * angle.cos(), centre + radius * angle.sin()]
    };
    (0..corners).map(|at| corner(TAU * f64::from(at) / f64::from(corners))).collect()
}

#[test]
fn direction_closure_and_repeats_do_not_matter() {
    for centre in [0.0, -3.0, 5e6] {
        let ring = flower(200, centre);
        let reversed = ring.iter().rev().copied().collect();
        let closed = [&ring[..], &ring[..1]].concat();
        let doubled = ring.iter().flat_map(|&point| [point; 2]).collect();
        for given in [reversed, closed, doubled] {
            assert_matches(&Polygon::new(given).unwrap(), |point| encloses(&ring, point));
        }
    }
}

#[test]
fn rings_nest_in_any_order() {
    let rings = [([2.0; 2], 2.0), ([0.0; 2], 6.0), ([7.0, 0.0], 1.0), ([1.0; 2], 4.0)];
    let rings = rings.map(|(corner, side)| square(corner, side));
    let polygon = Polygon::from_rings(rings.clone()).unwrap();
    assert_matches(&polygon, |p| rings.iter().filter(|ring| encloses(ring, p)).count() % 2 == 1);
    assert_eq!(polygon.group_names(), ["ring0", "ring1", "ring2", "ring3"]);
    assert_eq!(polygon.with_groups(["a", "b", "a", "c"]).unwrap().group_names(), ["a", "b", "c"]);
}

#[test]
fn a_ring_may_cross_itself() {
    let mut rng = rng();
    let scribble: Ring = (0..15).map(|_| [rng.random(), rng.random()]).collect();
    assert_matches(&Polygon::new(scribble.clone()).unwrap(), |point| encloses(&scribble, point));
}

#[test]
fn parts_give_their_union() {
    let mut rng = rng();
    let frame = |[x, y]: [f64; 2]| [square([x, y], 3.0), square([x + 1.0, y + 1.0], 1.0)];
    let parts: Vec<_> =
        (0..200).map(|_| frame([(); 2].map(|()| f64::from(rng.random_range(0..50))))).collect();
    let expected = |p| parts.iter().any(|[rim, hole]| encloses(rim, p) && !encloses(hole, p));
    assert_matches(&Polygon::from_parts(parts.clone()).unwrap(), expected);
}

#[test]
fn corners_and_edges_are_inside() {
    let diamond = vec![[4.0, 0.0], [8.0, 4.0], [4.0, 8.0], [0.0, 4.0]];
    let parts = [
        vec![diamond, square([3.0; 2], 2.0)],
        vec![square([8.0, 2.0], 3.0)],
        vec![square([11.0, 2.0], 3.0)],
    ];
    let polygon = Polygon::from_parts(parts).unwrap();
    for [x, y] in (0..640).map(|number| [number % 32, number / 32].map(|i| f64::from(i - 2) / 2.0))
    {
        let [dx, dy] = [x, y].map(|x| (x - 4.0).abs());
        let expected = dx + dy <= 4.0 && dx.max(dy) >= 1.0
            || (8.0..=14.0).contains(&x) && (2.0..=5.0).contains(&y);
        assert_eq!(polygon.contains([x, y]), expected, "at {x}, {y}");
    }
    assert!(!polygon.contains([14f64.next_up(), 3.0]) && !polygon.contains([2.0, 2.0 - 1e-13]));
}

#[test]
fn slanted_edges_are_inside_despite_rounding() {
    for centre in [0.0, 5e6] {
        let hole = flower(3000, centre);
        let polygon = Polygon::from_rings([square([centre - 1e4; 2], 3e4), hole.clone()]).unwrap();
        for (pair, share) in hole.windows(2).flat_map(|pair| [(pair, 0.0), (pair, 0.3)]) {
            let point = [0, 1].map(|axis| pair[0][axis] + share * (pair[1][axis] - pair[0][axis]));
            assert!(polygon.contains(point), "at {point:?}");
            assert_ne!(polygon.overlap(&Cuboid::new(point, point)), Overlap::Outside);
        }
    }
}

#[test]
fn a_detailed_hole_in_a_vast_square_is_resolved() {
    let hole = flower(3000, 0.0);
    let polygon = Polygon::from_rings([square([-1e5; 2], 2.3e5), hole.clone()]).unwrap();
    assert_matches_in(&polygon, Cuboid::new([-1.5; 2], [1.5; 2]), 2000, &|p| !encloses(&hole, p));
}
