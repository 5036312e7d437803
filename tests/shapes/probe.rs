//! Comparing a domain with what it should be.

use std::array::from_fn;

use nodefill::geometry::Overlap;
use nodefill::{Cuboid, Domain};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

pub fn rng() -> SmallRng {
    SmallRng::seed_from_u64(7)
}

/// Random points in `region` and a little around it.
pub fn points<const D: usize>(region: Cuboid<D>, count: usize) -> impl Iterator<Item = [f64; D]> {
    let (lo, hi, mut rng) = (region.lo(), region.hi(), rng());
    (0..count).map(move |_| from_fn(|i| lo[i] + (hi[i] - lo[i]) * rng.random_range(-0.05..1.05)))
}

/// Asserts that `domain` holds just the `expected` points of `region`, and that its overlaps agree.
#[track_caller]
pub fn assert_matches_in<const D: usize>(
    domain: &dyn Domain<D>,
    region: Cuboid<D>,
    count: usize,
    expected: &dyn Fn([f64; D]) -> bool,
) {
    let mut inside = 0;
    for point in points(region, count) {
        assert_eq!(domain.contains(point), expected(point), "at {point:?}");
        inside += usize::from(domain.contains(point));
    }
    assert!(0 < inside && inside < count, "{inside} of {count} points are inside");
    assert_overlaps_hold(domain, region);
}

#[track_caller]
pub fn assert_matches<const D: usize>(domain: &dyn Domain<D>, expected: impl Fn([f64; D]) -> bool) {
    assert_matches_in(domain, domain.bounds(), 4000, &expected);
}

/// Asserts that no overlap is wrong for blocks of all sizes in `region`, and that most are known.
#[track_caller]
pub fn assert_overlaps_hold<const D: usize>(domain: &dyn Domain<D>, region: Cuboid<D>) {
    let (mut rng, mut known) = (rng(), 0);
    for lo in points(region, 2000) {
        let share = 0.5f64.powf(rng.random_range(1.0..10.0));
        let hi = from_fn(|axis| lo[axis] + share * (region.hi()[axis] - region.lo()[axis]));
        let overlap = domain.overlap(&Cuboid::new(lo, hi));
        if overlap != Overlap::Unknown {
            known += 1;
            for _ in 0..16 {
                let mut along = || rng.random_range(-0.5..1.5f64).clamp(0.0, 1.0);
                let point = from_fn(|axis| lo[axis] + (hi[axis] - lo[axis]) * along());
                assert_eq!(domain.contains(point), overlap == Overlap::Inside, "{lo:?} to {hi:?}");
            }
        }
    }
    assert!(known > 600, "the overlap is known for only {known} of 2000 blocks");
}
