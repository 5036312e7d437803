//! The baseline, a textbook advancing-front fill with one thread, one queue and one spatial index.
//! Each candidate gets the inside test, and a query for any node within its parent's h.

use std::f64::consts::TAU;

use nodefill::{Domain, Spacing};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rstar::RTree;

const CANDIDATES: usize = 12;
const TURNS: usize = 256;
/// A candidate lies exactly h from its parent, which must not reject it.
const TOLERANCE: f64 = 1e-9;

/// The nodes so far.
pub trait Index<const D: usize> {
    fn insert(&mut self, node: [f64; D]);

    /// The node that was inserted after `number` others.
    fn node(&self, number: usize) -> Option<[f64; D]>;

    /// Whether `candidate` is in the `domain`, and has no node within `radius`.
    fn admits(&mut self, domain: &impl Domain<D>, candidate: [f64; D], radius: f64) -> bool;
}

#[derive(Default)]
pub struct Tree<const D: usize> {
    tree: RTree<[f64; D]>,
    nodes: Vec<[f64; D]>,
}

impl<const D: usize> Index<D> for Tree<D> {
    fn insert(&mut self, node: [f64; D]) {
        self.tree.insert(node);
        self.nodes.push(node);
    }

    fn node(&self, number: usize) -> Option<[f64; D]> {
        self.nodes.get(number).copied()
    }

    fn admits(&mut self, domain: &impl Domain<D>, candidate: [f64; D], radius: f64) -> bool {
        domain.contains(candidate)
            && self.tree.locate_within_distance(candidate, radius * radius).next().is_none()
    }
}

/// Fills the component of `domain` that holds `start`, with h = `scale` times `spacing`, and counts the nodes.
pub fn fill<const D: usize>(
    mut index: impl Index<D>,
    domain: &impl Domain<D>,
    spacing: &impl Spacing<D>,
    scale: f64,
    start: [f64; D],
) -> usize {
    let mut random = SmallRng::seed_from_u64(0);
    let sphere = sphere(D, CANDIDATES);
    let table: Vec<Vec<[f64; D]>> = (0..TURNS).map(|_| turned(&sphere, &mut random)).collect();

    index.insert(start);
    // The nodes from `next` on are the queue.
    let mut next = 0;
    while let Some(parent) = index.node(next) {
        next += 1;
        let h = scale * spacing.at(parent);
        for direction in &table[random.random_range(0..TURNS)] {
            let candidate = std::array::from_fn(|axis| parent[axis] + h * direction[axis]);
            if index.admits(domain, candidate, h * (1.0 - TOLERANCE)) {
                index.insert(candidate);
            }
        }
    }
    next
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
