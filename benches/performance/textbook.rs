//! The textbook fill, the baseline: one thread, one queue, and one default R-tree grown by `insert`.
//! Each candidate gets the domain test, then one query for any node within its parent's h.

use std::f64::consts::TAU;

use nodefill::{Domain, Spacing};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rstar::RTree;

const CANDIDATES: usize = 12;
const TURNS: usize = 256;
/// A candidate lies exactly h from its parent, which must not reject it.
const TOLERANCE: f64 = 1e-9;

/// Fills the component of `domain` that holds `start`, with h = `scale` times `spacing`.
pub fn fill<const D: usize>(
    domain: &impl Domain<D>,
    spacing: &impl Spacing<D>,
    scale: f64,
    start: [f64; D],
) -> Vec<[f64; D]> {
    let mut random = SmallRng::seed_from_u64(0);
    let sphere = sphere(D, CANDIDATES);
    let table: Vec<Vec<[f64; D]>> = (0..TURNS).map(|_| turned(&sphere, &mut random)).collect();

    let mut tree = RTree::new();
    tree.insert(start);
    // The nodes from `next` on are the queue.
    let (mut nodes, mut next) = (vec![start], 0);
    while let Some(&parent) = nodes.get(next) {
        next += 1;
        let h = scale * spacing.at(parent);
        let reach = (h * (1.0 - TOLERANCE)).powi(2);
        for direction in &table[random.random_range(0..TURNS)] {
            let candidate = std::array::from_fn(|axis| parent[axis] + h * direction[axis]);
            if domain.contains(candidate)
                && tree.locate_within_distance(candidate, reach).next().is_none()
            {
                tree.insert(candidate);
                nodes.push(candidate);
            }
        }
    }
    nodes
}

/// Unit vectors, `around` of them on a great circle: each latitude is a sphere of one dimension less.
fn sphere(dimension: usize, around: usize) -> Vec<Vec<f64>> {
    let angle = |step: usize| (TAU * step as f64 / around as f64).sin_cos();
    if dimension == 2 {
        return (0..around).map(angle).map(|(sin, cos)| vec![cos, sin]).collect();
    }
    let latitudes = (0..=around / 2).map(angle).flat_map(|(sin, cos)| {
        let ring = sphere(dimension - 1, ((around as f64 * sin).round() as usize).max(1));
        ring.into_iter().map(move |point| point.iter().map(|x| x * sin).chain([cos]).collect())
    });
    latitudes.collect()
}

/// `sphere` after a random rotation in each coordinate plane.
fn turned<const D: usize>(sphere: &[Vec<f64>], random: &mut SmallRng) -> Vec<[f64; D]> {
    let mut points: Vec<[f64; D]> =
        sphere.iter().map(|point| std::array::from_fn(|axis| point[axis])).collect();
    for (a, b) in (0..D).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let (sin, cos) = random.random_range(0.0..TAU).sin_cos();
        for point in &mut points {
            (point[a], point[b]) =
                (cos * point[a] - sin * point[b], sin * point[a] + cos * point[b]);
        }
    }
    points
}
