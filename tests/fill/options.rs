//! Counts, start points, cells, and the report.

use std::time::Duration;

use nodefill::{Ball, Buckets, Cuboid, Domain, Fill, Region, Strategy};

use crate::promises::distance;
use crate::{checked, unit};

fn assert_count<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &(dyn Fn([f64; D]) -> f64 + Sync),
    count: usize,
) {
    let nodes = Fill::new(domain, spacing).count(count).run().unwrap();
    assert!(nodes.len().abs_diff(count) * 100 <= 3 * count, "{} nodes for {count}", nodes.len());
    assert_eq!(nodes.spacings()[0], nodes.report().scale * spacing(nodes.positions()[0]));
}

#[test]
fn a_count_is_met_within_three_percent() {
    for count in [10_000, 60_000] {
        assert_count(&unit::<1>(), &|[x]| 1.0 + x, count);
        assert_count(&unit::<2>(), &|p| 1e-3 + distance(p, [0.3; 2]), count);
        assert_count(&Ball::new([0.0; 3], 1.0), &|[x, ..]| 2.0 + x, count);
        assert_count(&Cuboid::new([0.0; 3], [100.0, 100.0, 0.5]), &|_| 1e-30, count);
    }
    assert_count(&unit::<4>(), &|_| 1.0, 10_000);
    assert_count(
        &Region::new([-1.0; 2], [1.0; 2], |p| (0.99..1.0).contains(&distance(p, [0.0; 2]))),
        &|_| 1.0,
        10_000,
    );
}

#[test]
fn tiny_counts_are_met_roughly() {
    for count in [1, 2, 10, 100] {
        let nodes = checked(&unit::<2>(), &|_| 1.0, |fill| fill.count(count));
        assert!(nodes.len().abs_diff(count) <= 1 + count / 10, "{} nodes for {count}", nodes.len());
    }
}

#[test]
fn start_points_and_existing_nodes_come_first_as_given() {
    let given = [[0.5, 0.5], [0.5001, 0.5], [0.0, 0.0], [-0.004, 0.3], [7.0, 7.0]];
    for reproducible in [false, true] {
        let fill =
            Fill::new(unit(), 0.01).start(given[0]).start(given[1]).existing(given[2..].to_vec());
        let nodes = fill.threads(16).reproducible(reproducible).run().unwrap();
        assert_eq!(nodes.positions()[..5], given);
        for &node in &nodes.positions()[5..] {
            assert!(given.iter().all(|&pinned| distance(pinned, node) >= 0.01 * (1.0 - 1e-9)));
        }
    }
}

#[test]
fn a_coarser_set_can_be_filled_in() {
    let coarse = Fill::new(unit::<2>(), 0.05).run().unwrap().into_positions();
    let fine = checked(&unit(), &|_| 0.02, |fill| fill.existing(coarse.clone()));
    assert_eq!(fine.positions()[..coarse.len()], coarse);
}

#[test]
fn the_bootstrap_makes_about_the_cells_asked_for() {
    for cells in [1, 2, 7, 64, 500] {
        let nodes =
            checked(&unit(), &|[x, _]| 0.004 + 0.012 * x, |fill| fill.cells(cells).threads(3));
        let made = nodes.report().cells;
        assert!((cells..=2 * cells).contains(&made), "{made} cells for {cells}");
        let mut sizes = vec![0; made];
        (0..nodes.len()).for_each(|node| sizes[nodes.cell(node)] += 1);
        assert!(sizes.iter().all(|&size| size > 0 && size <= 4 * nodes.len() / made), "{sizes:?}");
    }
}

#[test]
fn the_report_adds_up() {
    let nodes = checked(&unit::<2>(), &|_| 0.005, |fill| fill.threads(16).cells(300));
    let report = nodes.report();
    assert_eq!(report.work.len(), 16);
    assert_eq!(
        report.work.iter().map(|work| work.placed).sum::<usize>(),
        nodes.len() + report.removed
    );
    assert!(report.work.iter().map(|work| work.expanded).sum::<usize>() >= nodes.len());
    assert!(report.removed <= report.flagged && report.removed == nodes.repairs().len());
    assert!((0..nodes.len()).all(|node| report.work[nodes.thread(node)].placed > 0));
    let phases = report.phases;
    let before = phases.estimate + phases.boundary + phases.bootstrap;
    let placing = phases.fronts + phases.search + phases.post_pass + phases.holes;
    assert!(before + placing + phases.output + phases.finish <= report.total, "{phases:?}");
    // Every phase has a serial part, the fronts too, so `serial` cannot be added to any of them.
    assert!(Duration::ZERO < report.serial && report.serial < report.total);
}

#[test]
fn on_one_thread_all_strategies_buckets_and_paths_place_the_same_nodes() {
    let fill = || {
        Fill::new(Ball::new([0.0; 3], 1.0), |[x, ..]: [f64; 3]| 0.1 + 0.03 * x).threads(1).cells(5)
    };
    let expected = fill().strategy(Strategy::Sequential).run().unwrap();
    for other in [
        fill(),
        fill().strategy(Strategy::Locked),
        fill().strategy(Strategy::LockedPerCandidate),
        fill().buckets(Buckets::RTree),
        fill().portable(true),
    ] {
        assert_eq!(other.run().unwrap().positions(), expected.positions());
    }
    assert_ne!(fill().seed(1).run().unwrap().positions(), expected.positions());
}

/// Steps and dips make suspects, which a query for each candidate must find too.
#[test]
fn a_query_for_each_candidate_places_the_same_nodes_under_a_rough_spacing() {
    let spacing = |[x, y]: [f64; 2]| {
        if x < 0.2 { 0.01 } else { f64::min(0.05, 0.004 + 0.6 * (x - 0.6).hypot(y - 0.5)) }
    };
    let [sequential, per_candidate] =
        [Strategy::Sequential, Strategy::LockedPerCandidate].map(|strategy| {
            Fill::new(unit(), spacing).strategy(strategy).threads(1).cells(20).run().unwrap()
        });
    assert_eq!(per_candidate.positions(), sequential.positions());
    assert_eq!(per_candidate.report().contended_locks, 0);
}

#[test]
fn names_parse_back() {
    assert_eq!("locked-per-candidate".parse(), Ok(Strategy::LockedPerCandidate));
    assert_eq!("lock-free".parse(), Ok(Strategy::LockFree));
    assert_eq!(Buckets::RTree.to_string().parse(), Ok(Buckets::RTree));
    assert!("lockfree".parse::<Strategy>().unwrap_err().to_string().contains("lock-free"));
}
