//! Relaxation evens the nodes out, and keeps every promise.

use nodefill::quality::Check;
use nodefill::{Ball, Domain, Fill, Kind};

use crate::oracle::*;
use crate::promises::assert_promises;

fn improves<const D: usize>(domain: impl Domain<D>, h: fn([f64; D]) -> f64, sweeps: usize) {
    for maximal in [false, true] {
        let fill = |sweeps| Fill::new(&domain, h).threads(1).maximal(maximal).relax(sweeps).run();
        let (before, after) = (fill(0).unwrap(), fill(sweeps).unwrap());
        assert_eq!(before.len(), after.len());
        assert_promises(&after, &domain, &h);
        assert!(after.positions().iter().zip(after.spacings()).all(|(&at, &kept)| kept == h(at)));

        let [before, after] =
            [before, after].map(|set| Check::new(&domain, h).nodes(&set).unwrap());
        assert_eq!(after.breaches, []);
        assert!(after.std < before.std, "{} from {}", after.std, before.std);
        assert!(after.gap < before.gap.max(if maximal { 1.0 } else { 1.15 }) + 1e-6);
    }
}

#[test]
fn in_two_dimensions() {
    improves(Ball::new([5e6; 2], 10.0), |_| 0.5, 6);
    improves(unit_box(), |[x, _]: [f64; 2]| 0.01 + 0.05 * x, 35);
    improves(unit_box(), |[x, _]: [f64; 2]| if x < 0.5 { 0.02 } else { 0.1 }, 25);
}

#[test]
fn in_three_dimensions() {
    improves(Ball::new([0.0; 3], 1.0), |[x, _, _]| 0.15 + 0.02 * x, 12);
}

#[test]
fn leaves_pinned_nodes_as_given() {
    let pinned = [[0.5, 0.5], [0.3, 0.3], [0.3, 0.31]];
    let fill = Fill::new(unit_box(), 0.05).start(pinned[0]).existing([pinned[1], pinned[2]]);
    assert_eq!(fill.relax(5).run().unwrap().positions()[..3], pinned);
}

#[test]
fn leaves_the_boundary_nodes_on_the_boundary() {
    let disc = Ball::new([0.0; 2], 1.0);
    let fill = |sweeps| Fill::new(disc, 0.05).threads(1).ghosts(true).relax(sweeps).run().unwrap();
    let (before, after) = (fill(0), fill(5));
    assert_promises(&after, &disc, &|_| 0.05);
    let has_moved = |&node: &usize| before.positions()[node] != after.positions()[node];
    let moved: Vec<_> = (0..before.len()).filter(has_moved).collect();
    assert!(moved.len() > before.len() / 2);
    assert!(moved.iter().all(|&node| after.kind(node) == Kind::Interior));
}

#[test]
fn is_the_same_on_any_number_of_threads() {
    let fill = |threads| {
        let fill = Fill::new(unit_box(), |[x, _]: [f64; 2]| 0.01 + 0.01 * x).reproducible(true);
        fill.threads(threads).relax(13).run().unwrap().into_positions()
    };
    assert!(fill(1) == fill(7));
}
