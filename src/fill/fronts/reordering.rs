//! Tests that a reproducible fill does exactly the same work in whatever order the turns of a round are taken.
//!
//! Identical output would not prove that, since most searches find nothing. So the tests also compare the
//! points at which the fill evaluates the domain and the spacing.

use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::geometry::vector::norm;
use crate::{Buckets, Fill, Region};

#[derive(Clone, Copy, Debug)]
enum Order {
    Usual,
    Reversed,
    Random(u64),
}

thread_local! {
    static ORDER: Cell<Order> = const { Cell::new(Order::Usual) };
}

/// Puts the `turns` of a round into the order that this thread's test asks for.
pub(super) fn force<T>(turns: &mut [T]) {
    match ORDER.get() {
        Order::Usual => {}
        Order::Reversed => turns.reverse(),
        Order::Random(seed) => {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            (1..turns.len()).for_each(|last| turns.swap(last, random.random_range(0..=last)));
            ORDER.set(Order::Random(random.random()));
        }
    }
}

/// A sum over points, which does not depend on their order.
#[derive(Default)]
struct Trace(AtomicU64);

impl Trace {
    fn note<const D: usize>(&self, point: [f64; D]) -> [f64; D] {
        let mut hasher = DefaultHasher::new();
        point.map(f64::to_bits).hash(&mut hasher);
        // Relaxed: it is read after the fill.
        self.0.fetch_add(hasher.finish(), Relaxed);
        point
    }
}

/// Fills a shell and a ball within it, which give the search for components a curved boundary.
fn assert_exact<const D: usize>(seeds: u64, spacing: fn([f64; D]) -> f64) {
    for seed in 0..seeds {
        let fill = |order, threads, buckets| {
            let trace = Trace::default();
            let inside = |point| matches!(norm(trace.note(point)), ..0.2 | 0.4..1.0);
            let domain = Region::new([-1.0; D], [1.0; D], inside);
            let fill = Fill::new(domain, |point| spacing(trace.note(point))).reproducible(true);
            ORDER.set(order);
            let nodes = fill.cells(24).seed(seed).threads(threads).buckets(buckets).run().unwrap();
            let report = nodes.report();
            (trace.0.into_inner(), report.flagged, report.removed, nodes.into_positions())
        };
        let expected = fill(Order::Usual, 1, Buckets::Grid);
        for (order, threads, buckets) in [
            (Order::Reversed, 1, Buckets::Grid),
            (Order::Random(seed), 1, Buckets::RTree),
            (Order::Random(!seed), 3, Buckets::Grid),
        ] {
            let is_same = fill(order, threads, buckets) == expected;
            assert!(is_same, "seed {seed} differs: {order:?}, {threads} threads, {buckets}");
        }
    }
}

#[test]
fn under_an_even_spacing() {
    assert_exact::<2>(3, |_| 0.03);
}

#[test]
fn under_a_spacing_about_as_steep_as_makes_suspects() {
    assert_exact(6, |[x, y]| 0.03 + 0.012 * (9.0 * x).sin() * (7.0 * y).cos());
}

#[test]
fn under_steps_at_which_turns_conflict() {
    assert_exact(3, |[x, y]| if (5.0 * x).sin() * (5.0 * y).sin() > 0.0 { 0.025 } else { 0.1 });
}

#[test]
fn in_three_dimensions() {
    assert_exact(1, |[x, _, _]| 0.16 + 0.04 * x);
}
