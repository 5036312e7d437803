//! The kernel settles most candidates in 16 bits, from a worker's private tile. `locked-per-candidate` tests each in
//! double precision, straight from the buckets. On one thread the two must place the very same nodes.

use nodefill::{Ball, Cuboid, Fill, Strategy};

use crate::{checked, unit};

fn assert_exact<const D: usize>(fill: impl Fn() -> Fill<'static, D>) {
    let run = |fill: Fill<'_, D>| fill.threads(1).run().unwrap().into_positions();
    let expected = run(fill().strategy(Strategy::LockedPerCandidate));
    assert!(expected.len() > 1000, "so short a front gets no tile");
    assert!(run(fill()) == expected, "the vector path differs");
    assert!(run(fill().portable(true)) == expected, "the portable path differs");
}

#[test]
fn in_one_to_four_dimensions() {
    assert_exact(|| Fill::new(unit(), |[x]: [f64; 1]| 1e-4 * (1.0 + 30.0 * x * x)));
    assert_exact(|| Fill::new(unit::<2>(), 0.008).cells(3));
    assert_exact(|| Fill::new(unit::<3>(), 0.05).cells(3));
    assert_exact(|| Fill::new(unit::<4>(), 0.15));
}

/// The front outruns the tile, which is then laid anew.
#[test]
fn along_a_strip_that_is_longer_than_a_tile() {
    assert_exact(|| Fill::new(Cuboid::new([0.0], [100_000.0]), 1.0).cells(1));
    assert_exact(|| Fill::new(Cuboid::new([0.0; 2], [2000.0, 4.0]), 1.0).cells(1));
    assert_exact(|| Fill::new(Cuboid::new([0.0; 3], [3.0, 3.0, 500.0]), 1.0).cells(1));
}

#[test]
fn under_a_spacing_that_outgrows_the_boxes() {
    assert_exact(|| Fill::new(unit(), |[x, y]: [f64; 2]| 1e-4 + 0.05 * x.hypot(y)));
    assert_exact(|| Fill::new(unit(), |[x, y, z]: [f64; 3]| 0.004 + 0.09 * x.hypot(y).hypot(z)));
}

/// Rounding moves a candidate by a thousandth of h.
#[test]
fn far_from_the_origin() {
    assert_exact(|| Fill::new(Ball::new([4e12, -3e12], 40.0), 1.0));
    assert_exact(|| Fill::new(Ball::new([4e12, -3e12, 0.0], 9.0), 1.0));
}

/// From 36 candidates on, a sphere in 3-D is tested in patches. From 49 on, their centres take more than one test.
#[test]
fn with_many_candidates() {
    assert_exact(|| Fill::new(unit::<2>(), 0.02).candidates(50));
    for candidates in [20, 36, 48, 70] {
        assert_exact(|| {
            Fill::new(unit(), |[x, ..]: [f64; 3]| 0.085 + 0.02 * x).candidates(candidates)
        });
    }
}

/// Each pair is closer than a tile's unit of length, and a crowd has more nodes than a box can hold.
#[test]
fn among_existing_nodes_that_nearly_coincide() {
    let scattered =
        |number: usize| [0.754_877, 0.569_840].map(|stride| (stride * number as f64).fract());
    let pairs = (0..400).map(scattered).flat_map(|[x, y]| [[x, y], [x + 1e-7, y - 2e-7]]);
    let crowd = (0..3000).map(scattered).map(|point| point.map(|x| 0.5 + 0.004 * x));
    let given: Vec<_> = pairs.chain(crowd).collect();
    assert_exact(|| Fill::new(unit(), 0.01).existing(given.clone()));
}

/// Workers then keep meeting with batches that the other has not seen.
#[test]
fn threads_that_share_a_cell_keep_the_promises() {
    for strategy in [Strategy::LockFree, Strategy::Locked] {
        let plane =
            checked(&unit::<2>(), &|_| 0.005, |fill| fill.strategy(strategy).threads(8).cells(1));
        let space =
            checked(&unit::<3>(), &|_| 0.035, |fill| fill.strategy(strategy).threads(8).cells(1));
        for (report, len) in [(plane.report(), plane.len()), (space.report(), space.len())] {
            assert_eq!(
                report.work.iter().map(|work| work.placed).sum::<usize>(),
                len + report.removed
            );
        }
    }
}
