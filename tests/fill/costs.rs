//! The work grows no faster than the job. It is measured in calls of the domain, not in time.

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nodefill::geometry::{Overlap, Surface};
use nodefill::{Ball, Cuboid, Domain, Fill, Kind, NodeSet, Shape};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::promises::distance;
use crate::unit;

/// A shape that counts its tests.
struct Counted<'a, S> {
    shape: S,
    calls: &'a AtomicUsize,
    is_batched: bool,
}

impl<const D: usize, S: Domain<D>> Domain<D> for Counted<'_, S> {
    fn bounds(&self) -> Cuboid<D> {
        self.shape.bounds()
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.calls.fetch_add(1, Relaxed);
        self.shape.contains(point)
    }

    fn prefers_batches(&self) -> bool {
        self.is_batched
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.calls.fetch_add(1, Relaxed);
        self.shape.overlap(block)
    }

    fn surface(&self) -> Surface<'_, D> {
        self.shape.surface()
    }
}

/// `side` times `side` discs in the unit square. Their radius is a `share` of their distance.
fn discs(side: usize, share: f64) -> Vec<Ball<2>> {
    let centre = |k: usize| [k / side, k % side].map(|i| (i as f64 + 0.5) / side as f64);
    (0..side * side).map(|k| Ball::new(centre(k), share / side as f64)).collect()
}

fn run<const D: usize>(fill: Fill<'_, D>) -> NodeSet<D> {
    fill.reproducible(true).run().unwrap()
}

#[test]
fn a_point_is_tested_only_against_the_shapes_near_it() {
    for is_batched in [false, true] {
        let calls = AtomicUsize::new(0);
        let shapes =
            || discs(30, 0.3).into_iter().map(|shape| Counted { shape, calls: &calls, is_batched });
        let corner = Cuboid::new([0.0; 2], [0.05; 2]);
        for fill in [
            shapes().fold(Fill::new(unit(), 0.004), Fill::subtract),
            shapes().fold(Fill::new(corner, 0.004), Fill::add),
        ] {
            let nodes = run(fill).len();
            let each = calls.swap(0, Relaxed) / nodes;
            assert!(each < 100, "{each} tests for each node");
        }
    }
}

#[test]
fn runs_of_shapes_give_the_nodes_and_groups_of_nested_pairs() {
    type Boxed<'a> = Box<dyn Domain<2> + 'a>;
    let calls = AtomicUsize::new(0);
    for is_batched in [false, true] {
        let (mut fill, mut nested) = (Fill::new(unit(), 0.01), Box::new(unit()) as Boxed);
        for (k, shape) in discs(5, 0.6).into_iter().enumerate() {
            let shape = || Counted { shape, calls: &calls, is_batched }.named(format!("disc{k}"));
            (fill, nested) = match k {
                0..=7 | 9..=15 => {
                    (fill.subtract(shape()), Box::new(nested.difference(shape())) as Boxed)
                }
                _ => (fill.add(shape()), Box::new(nested.union(shape())) as Boxed),
            };
        }
        let [ours, theirs] = [fill, Fill::new(nested, 0.01)].map(|fill| run(fill.boundary(true)));
        assert_eq!(ours.positions(), theirs.positions());
        assert_eq!(ours.group_names(), theirs.group_names());
        assert!((0..ours.len()).all(|node| ours.group(node) == theirs.group(node)));
    }
}

#[test]
fn a_run_may_have_empty_and_unbounded_shapes() {
    let odd = [
        Cuboid::new([0.6; 2], [0.4; 2]),
        Cuboid::new([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]),
        Cuboid::new([0.8, f64::NEG_INFINITY], [f64::INFINITY; 2]),
        Cuboid::new([-f64::MAX; 2], [f64::MAX, 0.1]),
    ];
    let holes = || discs(4, 0.2).into_iter().fold(Fill::new(unit(), 0.01), Fill::subtract);
    let nodes = run(odd.into_iter().fold(holes(), Fill::subtract));
    let expected = run(holes().intersect(Cuboid::new([0.0, 0.1], [0.8, 1.0])));
    assert!(nodes.positions().iter().all(|&[x, y]| x < 0.8 && y > 0.1));
    assert!(nodes.len().abs_diff(expected.len()) < expected.len() / 50);
}

#[test]
fn the_latest_of_many_regions_wins() {
    let (calls, shapes) = (AtomicUsize::new(0), discs(6, 0.8));
    for is_batched in [false, true] {
        let mut fill = Fill::new(unit(), 0.01);
        for (k, &shape) in shapes.iter().enumerate() {
            fill = fill.region(k.to_string(), Counted { shape, calls: &calls, is_batched });
        }
        let nodes = run(fill);
        for node in (0..nodes.len()).filter(|&node| nodes.kind(node) == Kind::Interior) {
            let latest = shapes.iter().rposition(|shape| shape.contains(nodes.positions()[node]));
            let name = &nodes.region_names()[nodes.region(node).unwrap()];
            assert_eq!(*name, latest.unwrap().to_string());
        }
    }
}

/// Fills around the `given` nodes, and checks the promises by brute force.
fn assert_filled_around<const D: usize>(given: &[[f64; D]], h: f64) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for (maximal, reproducible) in [(false, false), (false, true), (true, false)] {
        let fill = || Fill::new(unit(), h).existing(given.to_vec()).maximal(maximal);
        let nodes = fill().reproducible(reproducible).threads(3).run().unwrap();
        let (all, report) = (nodes.positions(), nodes.report());
        assert!(all[..given.len()] == *given && report.warnings.is_empty());
        // Each expansion visits all the nodes around it.
        let expanded: usize = report.work.iter().map(|work| work.expanded).sum();
        assert!(expanded < 3 * (all.len() - given.len()) + given.len() / 10, "{expanded}");
        for (node, &a) in all.iter().enumerate().skip(given.len()) {
            assert!(all[..node].iter().all(|&b| distance(a, b) >= h * (1.0 - 1e-9)));
        }
        let gap = if maximal { 1.000_001 } else { 1.3 };
        for _ in 0..2000 {
            let near = given[random.random_range(0..given.len())];
            let probe = near.map(|x| (x + h * random.random_range(-2.0..2.0)).clamp(0.0, 1.0));
            assert!(all.iter().rev().any(|&node| distance(node, probe) <= gap * h), "{probe:?}");
        }
        if reproducible {
            assert_eq!(all, run(fill().threads(1)).positions());
        }
    }
}

fn cloud<const D: usize>(count: usize, lo: f64, width: f64) -> Vec<[f64; D]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..count).map(|_| from_fn(|_| lo + width * random.random::<f64>())).collect()
}

#[test]
fn crowded_existing_nodes_are_filled_around_but_not_expanded() {
    for (lo, width) in [(0.5, 0.0), (0.5, 0.02), (0.03, 0.02), (-0.04, 0.02), (0.3, 0.2)] {
        assert_filled_around::<2>(&cloud(10_000, lo, width), 0.05);
        assert_filled_around::<3>(&cloud(10_000, lo, width), 0.15);
    }
    // No front gets into a ring from outside.
    for radius in [0.06, 0.07, 0.3] {
        let point = |k: i32| [f64::cos, f64::sin].map(|f| 0.5 + radius * f(k.into()));
        assert_filled_around(&Vec::from_iter((0..10_000).map(point)), 0.05);
    }
}

#[test]
fn a_count_is_met_around_crowds() {
    let fill = Fill::new(unit::<2>(), 1.0).existing(cloud(5, 0.0, 1.0).repeat(100));
    assert!(run(fill.count(60_000)).len().abs_diff(60_000) < 1800);
}

#[test]
fn a_node_on_another_island_is_found_hidden_by_about_one_test() {
    let (calls, islands) = (AtomicUsize::new(0), discs(10, 0.3));
    let fill = |is_visible| {
        // Every point in the square is put to this one.
        let square =
            Counted { shape: Cuboid::new([0.0; 2], [1.0; 2]), calls: &calls, is_batched: false };
        let nothing = square.intersection(Ball::new([0.5; 2], -1.0));
        let fill = islands.iter().fold(Fill::new(nothing, 0.03), |fill, &island| fill.add(island));
        (run(fill.boundary(true).stencil(15).visible_stencils(is_visible)), calls.swap(0, Relaxed))
    };
    let [(_, plain), (nodes, visible)] = [false, true].map(fill);
    // No island has enough nodes, so each stencil is picked from 16 times its size.
    let each = (visible - plain) as f64 / (16 * 15 * nodes.len()) as f64;
    assert!(each < 1.5, "{each} tests for each candidate");
    let island = |node: usize| nodes.positions()[node].map(|x| (10.0 * x) as usize);
    for (node, stencil) in nodes.stencils().unwrap().iter().enumerate() {
        let mut own = (0..nodes.len()).filter(|&other| island(other) == island(node));
        assert!(own.all(|other| stencil.contains(&(other as u32))));
    }
}
