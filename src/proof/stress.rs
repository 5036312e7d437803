//! Stress tests that provoke real races: 64 threads fill cells of a few nodes each, and yield at
//! random steps inside the index. The node sets must still meet all guarantees.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::effort::cases;
use super::promises::assert_promises;
use super::{BOTH, LOCKED, unit_box};
use crate::sync::observer::{Event, Observer};
use crate::{Fill, NodeSet};

const THREADS: usize = 64;
const CELLS: usize = 48;

/// Makes workers give way at one step in `period`.
fn yielding(period: u32) -> Observer {
    static STREAMS: AtomicU64 = AtomicU64::new(0);
    thread_local! {
        static RANDOM: RefCell<Xoshiro256PlusPlus> =
            RefCell::new(SeedableRng::seed_from_u64(STREAMS.fetch_add(1, Relaxed)));
    }
    Observer::new(move |event| {
        let is_drawn = || RANDOM.with_borrow_mut(|random| random.random_ratio(1, period));
        match event {
            Event::Step(_) if is_drawn() => std::thread::yield_now(),
            // Dozens of idle workers would otherwise take most of the time.
            Event::Idle => std::thread::sleep(Duration::from_millis(3)),
            Event::Step(_) | Event::Blocked => {}
        }
    })
}

/// A few hundred nodes in the unit box, at an even spacing, a graded one or a step.
fn spacing<const D: usize>(case: u32) -> impl Fn([f64; D]) -> f64 + Copy + Sync {
    let (h, coarse) = if D == 2 { (0.05, 0.2) } else { (0.14, 0.24) };
    move |point| match case % 3 {
        0 => h,
        1 => h * (0.6 + point[0]),
        _ if point[0] < 0.45 => 0.7 * h,
        _ => coarse,
    }
}

/// Runs one case with the options that `choose` adds, and checks the promises.
fn fill<const D: usize>(
    case: u32,
    choose: impl FnOnce(Fill<'static, D>) -> Fill<'static, D>,
) -> NodeSet<D> {
    let fill = Fill::new(unit_box(), spacing(case)).seed(case.into());
    let fill = choose(fill.buckets(BOTH[case as usize % 2]).threads(THREADS).cells(CELLS));
    let nodes = yielding(3 + 2 * (case % 7)).over(|| fill.run()).unwrap();
    assert_promises(&nodes, &unit_box(), &spacing(case));
    nodes
}

#[test]
fn races_are_resolved_and_the_promises_hold() {
    let fills = cases(60, 10_000);
    let reports = (0..fills).map(|case| match case % 5 {
        0 => fill::<3>(case, |fill| fill).report().clone(),
        _ => fill::<2>(case, |fill| fill).report().clone(),
    });
    let mut sums = [[0; 5]; 2];
    for (case, report) in reports.enumerate() {
        let (flagged, removed) = (report.flagged, report.removed);
        assert!(removed <= flagged && (flagged == 0) == (removed == 0));
        let counts =
            [usize::from(removed > 0), flagged, removed, report.refilled, report.failed_cas];
        sums[case % 2].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
    }
    for (buckets, [raced, flagged, removed, refilled, lost]) in BOTH.into_iter().zip(sums) {
        println!(
            "{buckets}: {} fills, {raced} with conflicts, {flagged} nodes flagged, \
             {removed} removed, {refilled} refilled, {lost} failed swaps",
            fills / 2
        );
        assert!(removed > 0 && lost > 0, "{buckets}: no race was forced");
    }
}

#[test]
fn locked_fills_have_no_conflicts() {
    for strategy in LOCKED {
        let mut contended = 0;
        for case in 0..cases(6, 200) {
            let nodes = fill::<2>(case, |fill| fill.strategy(strategy));
            assert_eq!(nodes.report().flagged, 0, "{strategy}, case {case}");
            contended += nodes.report().contended_locks;
        }
        println!("{strategy}: {contended} contended locks");
        assert!(contended > 0, "{strategy}: no race was forced");
    }
}

#[test]
fn reproducible_fills_do_not_notice_the_races() {
    let mut removed = 0;
    for case in 0..cases(12, 200) {
        let on = |threads| fill::<2>(case, |fill| fill.reproducible(true).threads(threads));
        let (alone, racing) = (on(1), on(THREADS));
        assert_eq!(alone.positions(), racing.positions(), "case {case}");
        assert_eq!(alone.repairs(), racing.repairs(), "case {case}");
        removed += racing.report().removed;
    }
    println!("reproducible fills: {removed} nodes removed");
}
