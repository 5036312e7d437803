//! A second, independent estimate of the widest gap: the greatest distance from the nearest node, divided by h.
//!
//! The main search for the gap is the one that a fill uses to close its holes, so it can miss the holes that a
//! fill has missed. This one shares no code with it. It measures the gap at random points, the same in every run,
//! and improves the best of each batch by a random local search. A gap above the promised 1.3 counts only if further
//! samples show that it is not in a thin feature of the domain or a steep dip of h, where nothing is promised.

use std::array::from_fn;

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};

use super::breach::MOST_GAP;
use super::cloud::Cloud;
use crate::Error;
use crate::fill::Monitor;
use crate::geometry::vector::{add_scaled, between, distance, unit};
use crate::geometry::{CheckedSpacing, Domain};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// The samples that are taken at once. One local search starts from each batch.
const BATCH: usize = 1024;

/// A local search tries this many points in each of this many rounds, in a cube that shrinks by this factor.
/// It ends at a thousandth of its first size, and costs less than half as much as the batch.
const TRIALS: usize = 16;
const ROUNDS: i32 = 24;
const SHRINK: f64 = 0.75;

/// At most this many gaps above 1.3 are tested for lying in a thin feature or a steep dip, each with this many balls.
/// That bounds the cost in a domain that is thin throughout.
const MOST_TESTED: usize = 16;

/// The radius of such a ball, in spacings. A feature that holds a ball of radius 1 is not exempt, but the ball
/// is only sampled, and needs a margin.
const BALL_RADIUS: f64 = 1.5;

/// A ball is sampled along this many chords of this many steps. A jump in h by 5 to 10% then shows as a slope over 1.
const CHORDS: usize = 128;
const CHORD_STEPS: usize = 32;

/// A point of the domain, and its distance from the nearest node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sample<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) distance: f64,
    /// The spacing at the point, and at that node.
    pub(super) h: f64,
    pub(super) h_at_node: f64,
}

impl<const D: usize> Sample<D> {
    fn gap(&self) -> f64 {
        self.distance / self.h
    }
}

pub(super) struct Sampling<'a, const D: usize> {
    pub(super) cloud: &'a Cloud<D>,
    pub(super) domain: &'a dyn Domain<D>,
    pub(super) spacing: CheckedSpacing<'a, D>,
    pub(super) threads: usize,
    pub(super) monitor: Monitor<'a>,
}

impl<const D: usize> Sampling<'_, D> {
    /// Takes about `count` samples, and gives the widest gap that exceeds `known`.
    pub(super) fn wider_than(&self, known: f64, count: usize) -> Result<Option<Sample<D>>, Error> {
        let batches = count.div_ceil(BATCH);
        let mut found =
            parallel::try_concat(self.threads, batches, |batch| self.search(batch, batches))?;
        found.retain(|sample| sample.gap() > known);
        sort_by(&mut found, |a, b| b.gap().total_cmp(&a.gap()));
        for (place, sample) in found.into_iter().enumerate() {
            if sample.gap() <= MOST_GAP || (place < MOST_TESTED && self.is_promised(sample)?) {
                return Ok(Some(sample));
            }
        }
        Ok(None)
    }

    /// The best sample of one batch, and the end of a local search from it. Both are given, since the search may
    /// lead into a feature that is exempt.
    fn search(&self, batch: usize, batches: usize) -> Result<Vec<Sample<D>>, Error> {
        self.monitor.check()?;
        let (bounds, members) = (self.domain.bounds(), &self.cloud.members);
        let random = &mut Random::seed_from_u64(batch as u64);
        // Each batch has its own slab of the bounds and its own run of the nodes, so that one wide hole does not
        // attract every search. Samples in the slab find regions without nodes, and samples near nodes
        // are densest where h is small.
        let share = |random: &mut Random| (batch as f64 + random.random::<f64>()) / batches as f64;
        let mut points = Vec::with_capacity(BATCH);
        while points.len() < BATCH {
            points.push(from_fn(|axis| {
                let along = if axis == 0 { share(random) } else { random.random() };
                bounds.lo[axis] + along * (bounds.hi[axis] - bounds.lo[axis])
            }));
            let number = (share(random) * members.len() as f64) as usize;
            let node = members[number.min(members.len() - 1)].node;
            points.push(add_scaled(node.position, node.h, in_cube(random)));
        }
        let Some(start) = self.widest(points)? else { return Ok(Vec::new()) };
        let mut best = start;
        for round in 0..ROUNDS {
            let reach = 0.5 * start.distance * SHRINK.powi(round);
            let trials =
                (0..TRIALS).map(|_| add_scaled(best.point, reach, in_cube(random))).collect();
            best = self.widest(trials)?.filter(|next| next.gap() > best.gap()).unwrap_or(best);
        }
        Ok(vec![start, best])
    }

    /// The widest gap at those of `points` that are in the domain, once they are moved into its bounds.
    fn widest(&self, mut points: Vec<[f64; D]>) -> Result<Option<Sample<D>>, Error> {
        let bounds = self.domain.bounds();
        points.iter_mut().for_each(|point| *point = bounds.clamp(*point));
        let points = self.domain.keep_inside(points);
        let mut best: Option<Sample<D>> = None;
        for (&point, h) in points.iter().zip(self.spacing.at_many(&points)) {
            let h = h?;
            if let Some((distance, h_at_node)) = self.cloud.nearest(point)
                && best.is_none_or(|best| distance / h > best.gap())
            {
                best = Some(Sample { point, distance, h, h_at_node });
            }
        }
        Ok(best)
    }

    /// Whether `sample` is neither in a thin feature of the domain nor in a thin, steep dip of h. That is so if it
    /// lies in a wide ball, all of which is in the domain and has a slope of at most 1.
    fn is_promised(&self, Sample { point, h, h_at_node, .. }: Sample<D>) -> Result<bool, Error> {
        // In a dip, the spacing that counts is the one around it.
        let radius = BALL_RADIUS * h.max(h_at_node);
        let (bounds, random) = (self.domain.bounds(), &mut Random::seed_from_u64(0));
        for ball in 0..MOST_TESTED {
            self.monitor.check()?;
            let shift = if ball == 0 { 0.0 } else { radius };
            let centre = add_scaled(point, shift, unit(in_cube(random)));
            let mut points = Vec::with_capacity(CHORDS * (CHORD_STEPS + 1));
            for _ in 0..CHORDS {
                let end = add_scaled(centre, radius, unit(in_cube(random)));
                let along = |step| between(point, end, step as f64 / CHORD_STEPS as f64);
                points.extend((0..=CHORD_STEPS).map(along));
            }
            if !points.iter().all(|&point| bounds.contains(point))
                || self.domain.are_inside(&points).contains(&false)
            {
                continue;
            }
            let spacings = self.spacing.at_many(&points).collect::<Result<Vec<_>, _>>()?;
            // The margin is for rounding, at a slope of exactly 1.
            let is_gentle = |at: usize| {
                (spacings[at] - spacings[at - 1]).abs()
                    <= 1.000_001 * distance(points[at], points[at - 1])
            };
            if (0..points.len()).filter(|at| at % (CHORD_STEPS + 1) > 0).all(is_gentle) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// A random point of the cube from -1 to 1.
fn in_cube<const D: usize>(random: &mut Random) -> [f64; D] {
    from_fn(|_| random.random_range(-1.0..1.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cuboid, Region, Spacing};

    /// The centres of the cells of a grid in the unit cube.
    fn lattice<const D: usize>(side: usize) -> Vec<[f64; D]> {
        let cell = |number: usize, axis| (number / side.pow(axis as u32) % side) as f64;
        let point = |number| from_fn(|axis| (cell(number, axis) + 0.5) / side as f64);
        (0..side.pow(D as u32)).map(point).collect()
    }

    fn cube<const D: usize>() -> Cuboid<D> {
        Cuboid::new([0.0; D], [1.0; D])
    }

    fn probe<const D: usize>(
        points: &[[f64; D]],
        domain: &dyn Domain<D>,
        spacing: &dyn Spacing<D>,
        threads: usize,
        monitor: Monitor<'_>,
    ) -> Result<Sample<D>, Error> {
        let spacing = CheckedSpacing::new(spacing, 1.0, &domain.bounds());
        let cloud = &Cloud::new(points, None, domain, spacing, Default::default(), 1)?;
        let sampling = Sampling { cloud, domain, spacing, threads, monitor };
        Ok(sampling.wider_than(0.0, 1 << 14)?.unwrap())
    }

    /// The widest gap that it reports for a lattice of spacing 0.05 in the unit square.
    fn gap_beside_square(domain: &dyn Domain<2>, spacing: &dyn Spacing<2>) -> f64 {
        probe(&lattice(20), domain, spacing, 1, Monitor::default()).unwrap().gap()
    }

    #[test]
    fn it_finds_a_planted_hole_in_every_dimension() {
        fn plant<const D: usize>(side: usize) {
            let (mut points, h) = (lattice::<D>(side), 1.0 / side as f64);
            points.retain(|&point| distance(point, [0.5; D]) > 1.5 * h);
            let radius = points.iter().map(|&point| distance(point, [0.5; D])).fold(9.0, f64::min);
            let on = |threads| probe(&points, &cube(), &h, threads, Monitor::default()).unwrap();
            let found = on(1);
            assert!(found.distance > 0.97 * radius, "{found:?} for {radius}");
            assert!(distance(found.point, [0.5; D]) < h, "{found:?}");
            assert_eq!(found, on(3));
        }
        plant::<1>(500);
        plant::<2>(40);
        plant::<3>(12);
        plant::<4>(6);
        plant::<5>(5);
        plant::<6>(4);
    }

    #[test]
    fn it_reports_an_empty_arm_of_the_domain_unless_that_is_thin() {
        let with_arm = |width: f64| {
            let inside = |[x, y]: [f64; 2]| x <= 1.0 || (y - 0.5).abs() < 0.5 * width;
            gap_beside_square(&Region::new([0.0; 2], [1.5, 1.0], inside), &0.05)
        };
        assert!(with_arm(0.3) > 8.0);
        assert!(with_arm(0.095) <= MOST_GAP);
    }

    #[test]
    fn it_reports_a_dip_in_h_unless_that_is_thin_and_steep() {
        let away = |point| distance(point, [0.5; 2]);
        let cone = |slope: f64| move |point| (0.015 + slope * away(point)).min(0.05);
        assert!(gap_beside_square(&cube(), &cone(1.0)) > 2.3);
        assert!(gap_beside_square(&cube(), &cone(3.0)) <= MOST_GAP);
        let well = |radius: f64| move |point| if away(point) < radius { 0.015 } else { 0.05 };
        assert!(gap_beside_square(&cube(), &well(0.2)) > 2.3);
        assert!(gap_beside_square(&cube(), &well(0.03)) <= MOST_GAP);
    }

    #[test]
    fn it_can_be_cancelled() {
        let (stop, mut monitor) = (true.into(), Monitor::default());
        monitor.cancel = Some(&stop);
        assert_eq!(probe(&lattice::<2>(4), &cube(), &0.25, 1, monitor), Err(Error::Cancelled));
    }
}
