//! A domain or a spacing that prefers batches gets most of its points in large slices, and the same nodes result.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nodefill::{Ball, Cuboid, Domain, Fill, NodeSet, Shape, Spacing};

use crate::promises::assert_promises;
use crate::unit;

/// A ball with a spacing that grows along x, which counts how it is called.
#[derive(Default)]
struct Counting {
    h: f64,
    is_batched: bool,
    calls: AtomicUsize,
    points: AtomicUsize,
    longest: AtomicUsize,
}

impl Counting {
    fn new(h: f64, is_batched: bool) -> Self {
        Self { h, is_batched, ..Self::default() }
    }

    fn note(&self, points: usize) {
        assert!(points > 0);
        // Relaxed: they are read after the fill.
        self.calls.fetch_add(1, Relaxed);
        self.points.fetch_add(points, Relaxed);
        self.longest.fetch_max(points, Relaxed);
    }

    fn points_per_call(&self) -> usize {
        self.points.load(Relaxed) / self.calls.load(Relaxed)
    }
}

impl<const D: usize> Domain<D> for Counting {
    fn bounds(&self) -> Cuboid<D> {
        unit()
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.note(1);
        Ball::new([0.5; D], 0.5).contains(point)
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.note(points.len());
        Ball::new([0.5; D], 0.5).contains_many(points, inside);
    }

    fn prefers_batches(&self) -> bool {
        self.is_batched
    }
}

impl<const D: usize> Spacing<D> for Counting {
    fn at(&self, point: [f64; D]) -> f64 {
        self.note(1);
        self.h * (1.0 + point[0])
    }

    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        self.note(points.len());
        points.iter().zip(spacings).for_each(|(point, h)| *h = self.h * (1.0 + point[0]));
    }

    fn prefers_batches(&self) -> bool {
        self.is_batched
    }
}

fn filled<const D: usize>(
    domain: impl Domain<D>,
    spacing: &dyn Spacing<D>,
    configure: impl for<'a> FnOnce(Fill<'a, D>) -> Fill<'a, D>,
) -> NodeSet<D> {
    configure(Fill::new(domain, spacing)).run().unwrap()
}

#[test]
fn fronts_and_relaxation_pass_slices() {
    fn assert_batched<const D: usize>(h: f64, reproducible: bool, sweeps: usize) {
        let spacing = Counting::new(h, true);
        let nodes = filled(unit::<D>(), &spacing, |fill| {
            fill.threads(2).reproducible(reproducible).relax(sweeps)
        });
        assert_promises(&nodes, &unit::<D>(), &|point: [f64; D]| h * (1.0 + point[0]));
        let (calls, longest) = (spacing.calls.load(Relaxed), spacing.longest.load(Relaxed));
        assert!(
            calls < nodes.len() / 4 && longest > 128,
            "{D}-D: {calls} calls, {} nodes, {longest}",
            nodes.len()
        );
    }
    assert_batched::<1>(5e-6, false, 0);
    assert_batched::<2>(0.003, false, 3);
    assert_batched::<2>(0.003, true, 0);
    assert_batched::<3>(0.02, false, 0);
}

#[test]
fn batches_give_the_nodes_of_single_calls() {
    for reproducible in [false, true] {
        let fill = |is_batched| {
            let [domain, spacing, core] = [(); 3].map(|()| Counting::new(0.01, is_batched));
            let fill = Fill::<2>::new(&domain, &spacing as &dyn Spacing<2>)
                .region("left", Cuboid::new([0.0, 0.0], [0.45, 1.0]))
                .region("core", Shape::<2>::scaled(&core, 0.4).unwrap().translated([0.3, 0.3]));
            let fill = fill.threads(1).reproducible(reproducible).shorten_ghosts(true).relax(2);
            let nodes = fill.start([0.5, 0.2]).run().unwrap();
            let longest = [&domain, &core].map(|counting| counting.longest.load(Relaxed) > 128);
            assert_eq!(longest, [is_batched; 2]);
            let regions: Vec<_> = (0..nodes.len()).map(|node| nodes.region(node)).collect();
            (regions, nodes.into_positions())
        };
        assert!(fill(true) == fill(false));
    }
}

#[test]
fn every_combination_passes_slices_on() {
    let (counting, other) = (Counting::new(1.0, true), Ball::new([0.2, 0.3], 0.4));
    let own: &dyn Domain<2> = &counting;
    let shapes: [Box<dyn Domain<2>>; _] = [
        Box::new(own.union(other)),
        Box::new(other.union(own)),
        Box::new(own.intersection(other)),
        Box::new(other.intersection(own)),
        Box::new(own.difference(other)),
        Box::new(other.difference(own)),
        Box::new(own.rotated(0.3).unwrap().named("rim").grouped("top", |[_, y]| y > 0.5)),
    ];
    let points: Vec<_> = (0..400).map(|n| [n / 20, n % 20].map(|k| f64::from(k) / 19.0)).collect();
    for shape in &shapes {
        let expected: Vec<_> = points.iter().map(|&point| shape.contains(point)).collect();
        let (calls, mut inside) = (counting.calls.load(Relaxed), vec![true; points.len()]);
        shape.contains_many(&points, &mut inside);
        assert_eq!((inside, counting.calls.load(Relaxed)), (expected, calls + 1));
        assert!(shape.prefers_batches());
    }
    assert!(!other.union(other).translated([1.0, 0.0]).prefers_batches());
}

#[test]
fn a_domain_in_batches_takes_few_calls() {
    let domain = Counting::new(1.0, true);
    let nodes = filled::<2>(&domain, &0.002, |fill| fill.threads(2));
    let calls = domain.calls.load(Relaxed);
    assert!(domain.points_per_call() >= 4, "{calls} calls for {} nodes", nodes.len());
}
