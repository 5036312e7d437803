//! Fills of random domains, at random spacings, scales and offsets, with random options.

use std::array::from_fn;

use nodefill::{Buckets, Domain, Fill, NodeSet, Region, Strategy as Sharing};
use proptest::prelude::*;
use proptest::sample::select;

use crate::effort::seeded;
use crate::promises::{assert_promises, distance};

/// Shapes within the unit box. None has a feature thinner than 0.4.
#[derive(Clone, Copy, Debug)]
enum Shape {
    Box,
    Ball,
    Notched,
    TwoSlabs,
}

impl Shape {
    fn contains<const D: usize>(self, point: [f64; D]) -> bool {
        match self {
            Self::Box => true,
            Self::Ball => distance(point, [0.5; D]) <= 0.5,
            Self::Notched => point.iter().any(|&x| x <= 0.55),
            Self::TwoSlabs => (point[0] - 0.5).abs() >= 0.08,
        }
    }
}

/// How the spacing runs from its finest, at 0, to its coarsest, at 1.
#[derive(Clone, Copy, Debug)]
enum Grading {
    Even,
    Ramp,
    Funnel,
    Step,
}

impl Grading {
    fn at<const D: usize>(self, point: [f64; D]) -> f64 {
        match self {
            Self::Even => 1.0,
            Self::Ramp => point[D - 1].clamp(0.0, 1.0),
            Self::Funnel => distance(point, [0.3; D]).min(1.0),
            Self::Step => f64::from(point[0] > 0.5),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Problem {
    shape: Shape,
    grading: Grading,
    /// From 0 for the fewest nodes and the least contrast in spacing, to 1 for the most.
    fineness: f64,
    contrast: f64,
    /// The side of the box, and how many sides it lies from the origin.
    unit: f64,
    offset: f64,
}

#[derive(Clone, Copy, Debug)]
struct Options {
    sharing: Sharing,
    buckets: Buckets,
    threads: usize,
    cells: usize,
    candidates: usize,
    seed: u64,
    reproducible: bool,
}

prop_compose! {
    fn problem()(
        shape in select(&[Shape::Box, Shape::Ball, Shape::Notched, Shape::TwoSlabs][..]),
        grading in select(&[Grading::Even, Grading::Ramp, Grading::Funnel, Grading::Step][..]),
        fineness in 0.0..1.0,
        contrast in 0.0..1.0,
        power in -12.0..12.0,
        offset in prop_oneof![Just(0.0), -2.0..2.0, -1e6..1e6],
    ) -> Problem {
        Problem { shape, grading, fineness, contrast, unit: 10_f64.powf(power), offset }
    }
}

prop_compose! {
    fn options()(
        sharing in select(&[Sharing::LockFree, Sharing::Locked, Sharing::Sequential][..]),
        buckets in select(&[Buckets::Grid, Buckets::RTree][..]),
        threads in 1..9_usize,
        cells in 1..60_usize,
        candidates in 12..17_usize,
        seed: u64,
        reproducible: bool,
    ) -> Options {
        let reproducible = reproducible && sharing != Sharing::Locked;
        Options { sharing, buckets, threads, cells, candidates, seed, reproducible }
    }
}

impl Problem {
    fn local<const D: usize>(self, point: [f64; D]) -> [f64; D] {
        from_fn(|axis| point[axis] / self.unit - self.offset)
    }

    fn domain<const D: usize>(self) -> impl Domain<D> {
        let [lo, hi] = [0.0, 1.0].map(|corner| [(corner + self.offset) * self.unit; D]);
        Region::new(lo, hi, move |point| self.shape.contains(self.local(point)))
    }

    /// In sides of the box, and never above 0.2, so that no feature is exempt from coverage.
    fn spacing<const D: usize>(self) -> impl Fn([f64; D]) -> f64 + Sync {
        let (most_fineness, most_contrast) =
            [(60.0, 20.0), (4.0, 6.0), (1.4, 2.5), (1.1, 1.4)][D - 1];
        let coarsest = 0.2 / f64::powf(most_fineness, self.fineness);
        let finest = coarsest / f64::powf(most_contrast, self.contrast);
        move |point| finest + (coarsest - finest) * self.grading.at(self.local(point))
    }

    fn fill<const D: usize>(self, options: Options) -> Fill<'static, D> {
        options.of(Fill::new(self.domain(), self.spacing()).scale(self.unit))
    }
}

impl Options {
    fn of<const D: usize>(self, fill: Fill<'_, D>) -> Fill<'_, D> {
        fill.strategy(self.sharing)
            .buckets(self.buckets)
            .threads(self.threads)
            .cells(self.cells)
            .candidates(self.candidates)
            .seed(self.seed)
            .reproducible(self.reproducible)
    }
}

fn promises_hold<const D: usize>(cases: u32) {
    proptest!(seeded(cases), |(problem in problem(), options in options())| {
        let nodes: NodeSet<D> = problem.fill(options).run().unwrap();
        assert_promises(&nodes, &problem.domain(), &problem.spacing());
    });
}

#[test]
fn the_promises_hold_in_one_dimension() {
    promises_hold::<1>(60);
}

#[test]
fn the_promises_hold_in_two_dimensions() {
    promises_hold::<2>(60);
}

#[test]
fn the_promises_hold_in_three_dimensions() {
    promises_hold::<3>(25);
}

#[test]
fn the_promises_hold_in_four_dimensions() {
    promises_hold::<4>(5);
}

/// Along a periodic axis the spacing runs there and back, so that it matches at the sides.
fn promises_hold_across_sides<const D: usize>(cases: u32) {
    proptest!(seeded(cases), |(problem in problem(), options in options(), axes in 1..1_usize << D)| {
        let is_periodic = |axis: &usize| axes >> axis & 1 == 1;
        let problem = Problem { shape: Shape::Box, offset: problem.offset % 1e3, ..problem };
        let spacing = |point: [f64; D]| {
            let own = |axis| problem.local(point)[axis];
            let folded = |axis| if is_periodic(&axis) { 0.25 + (own(axis) - 0.5).abs() } else { own(axis) };
            problem.spacing::<D>()(from_fn(|axis| (folded(axis) + problem.offset) * problem.unit))
        };
        let fill = options.of(Fill::new(problem.domain(), spacing).scale(problem.unit));
        let nodes = fill.periodic((0..D).filter(is_periodic)).run().unwrap();
        assert_promises(&nodes, &problem.domain(), &spacing);
    });
}

#[test]
fn the_promises_hold_across_periodic_sides() {
    promises_hold_across_sides::<1>(30);
    promises_hold_across_sides::<2>(60);
    promises_hold_across_sides::<3>(15);
    promises_hold_across_sides::<4>(2);
}

/// A fill on one thread repeats itself, and a reproducible one does so on any number.
fn paths_agree<const D: usize>(cases: u32) {
    proptest!(seeded(cases), |(problem in problem(), options in options())| {
        let fill = || problem.fill::<D>(options);
        let threads = if options.reproducible { options.threads } else { 1 };
        let vector = fill().threads(threads).run().unwrap();
        let portable = fill().threads(1).portable(true).run().unwrap();
        prop_assert!(vector.positions() == portable.positions());
    });
}

#[test]
fn the_vector_path_gives_the_nodes_of_the_portable_one() {
    paths_agree::<1>(30);
    paths_agree::<2>(30);
    paths_agree::<3>(10);
    paths_agree::<4>(3);
}
