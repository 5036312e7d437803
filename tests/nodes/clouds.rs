//! Point clouds that are hard on a tree, and the brute force to judge it by.

use std::array::from_fn;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Uniform in the unit cube.
pub fn random<const D: usize>(count: usize, seed: u64) -> Vec<[f64; D]> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| from_fn(|_| rng.random())).collect()
}

pub fn lattice<const D: usize>(count: usize) -> Vec<[f64; D]> {
    let side = (count as f64).powf(1.0 / D as f64).ceil() as usize;
    (0..count).map(|at| from_fn(|axis| (at / side.pow(axis as u32) % side) as f64)).collect()
}

pub fn awkward<const D: usize>(count: usize) -> Vec<(&'static str, Vec<[f64; D]>)> {
    let warped = |warp: fn(f64) -> f64| random(count, 1).iter().map(|p| p.map(warp)).collect();
    vec![
        ("random", random(count, 2)),
        ("lattice", lattice(count)),
        ("one point", vec![[0.5; D]; count]),
        ("duplicates and both zeros", warped(|x| (3.0 * x - 1.5).round())),
        ("far from the origin", warped(|x| x - 5e6)),
        ("steeply graded", warped(|x| x.powi(12))),
        ("a dense cluster", warped(|x| if x < 0.8 { 1e-6 * x } else { x })),
        ("squares that overflow", warped(|x| 3e154 * x)),
        ("on a line", random::<1>(count, 3).iter().map(|&[x]| [x; D]).collect()),
    ]
}

pub fn distance_squared<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// All points with their squared distance from `centre`, by distance and then by number.
pub fn by_distance<const D: usize>(points: &[[f64; D]], centre: [f64; D]) -> Vec<(f64, usize)> {
    let mut all: Vec<_> = points.iter().map(|&p| distance_squared(p, centre)).zip(0..).collect();
    all.sort_unstable_by_key(|&(distance, node)| (distance.to_bits(), node));
    all
}

#[track_caller]
pub fn assert_fails<T, E: ToString>(result: Result<T, E>, words: &str) {
    let message = result.err().expect("it should fail").to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}
