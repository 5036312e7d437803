//! Point sets for the tests, and slow but plain ways to measure them that share no code with the library.

use std::array::from_fn;

use nodefill::{Cuboid, Domain};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub fn unit_box<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

pub fn clearance<const D: usize>(points: &[[f64; D]], at: [f64; D]) -> f64 {
    points.iter().map(|&point| distance(point, at)).fold(f64::INFINITY, f64::min)
}

/// Uniformly random points of `domain`, without end.
pub fn random_points<const D: usize>(
    domain: &impl Domain<D>,
    seed: u64,
) -> impl Iterator<Item = [f64; D]> {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let point = move || from_fn(|axis| rng.random_range(lo[axis]..hi[axis]));
    std::iter::repeat_with(point).filter(|&point| domain.contains(point))
}

/// Those of `throws` random points that land farther than h from the earlier ones.
pub fn darts<const D: usize>(
    domain: &impl Domain<D>,
    h: impl Fn([f64; D]) -> f64,
    throws: usize,
    seed: u64,
) -> Vec<[f64; D]> {
    let mut points: Vec<[f64; D]> = Vec::new();
    for dart in random_points(domain, seed).take(throws) {
        let h = h(dart);
        if points.iter().all(|&point| distance(point, dart) > h) {
            points.push(dart);
        }
    }
    points
}

/// The centres of the cells of the unit box, cut `side` times along each axis.
pub fn lattice<const D: usize>(side: usize) -> Vec<[f64; D]> {
    let coordinate = |index: usize, axis| (index / side.pow(axis as u32) % side) as f64 + 0.5;
    let point = |index| from_fn(|axis| coordinate(index, axis) / side as f64);
    (0..side.pow(D as u32)).map(point).collect()
}

/// A gap that is surely there, and within 1e-4 of the largest if the domain has no thin parts and
/// h changes by less than `slope` times the distance: blocks that might beat it are halved.
pub fn bisected_gap<const D: usize>(
    points: &[[f64; D]],
    domain: &impl Domain<D>,
    h: impl Fn([f64; D]) -> f64,
    slope: f64,
) -> f64 {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let mut half: [f64; D] = from_fn(|axis| (hi[axis] - lo[axis]) / 2.0);
    let mut blocks = vec![(from_fn(|axis| lo[axis] + half[axis]), points.to_vec())];
    let mut gap = 0.0_f64;
    for level in 0.. {
        let radius = distance(half, [0.0; D]);
        let mut halves = Vec::new();
        for (centre, mut near) in blocks {
            let (clear, h) = (clearance(&near, centre), h(centre));
            let around = |corner: usize| {
                from_fn(|axis| centre[axis] + half[axis] * [-1.5, 1.5][corner >> axis & 1])
            };
            if domain.contains(centre) {
                gap = gap.max(clear / h);
            } else if radius < 0.3 * h && !(0..1 << D).any(|at| domain.contains(around(at))) {
                continue;
            }
            if clear + radius > (gap + 1e-4) * (h - slope * radius) && radius > 1e-5 * h {
                near.retain(|&point| distance(point, centre) <= clear + 2.0 * radius);
                for sign in [-0.5, 0.5] {
                    let mut centre: [f64; D] = centre;
                    centre[level % D] += sign * half[level % D];
                    halves.push((centre, near.clone()));
                }
            }
        }
        half[level % D] /= 2.0;
        blocks = halves;
        if blocks.is_empty() {
            break;
        }
    }
    gap
}

/// A cube of side 1 around the origin, turned so that no face is parallel to its bounds.
pub fn turned_box<const D: usize>() -> impl Domain<D> {
    nodefill::Region::new([-0.9; D], [0.9; D], |mut point: [f64; D]| {
        for axis in 1..D {
            let (a, b) = (point[axis - 1], point[axis]);
            (point[axis - 1], point[axis]) = (0.8 * a - 0.6 * b, 0.6 * a + 0.8 * b);
        }
        point.iter().all(|x| x.abs() <= 0.5)
    })
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}
