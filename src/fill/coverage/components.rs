//! Finding the parts of the domain that no front has reached, such as a separate component.
//!
//! The bounding box is halved recursively. A block outside the domain is dropped. A block inside it is connected, so
//! one covered point shows that a front has filled it. Any other block is halved until a small lattice spans it, fine
//! enough to hit every ball two spacings across. Lattice points near a node are skipped, and only the rest cost an
//! inside test.

use std::array::from_fn;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::fill::estimate::SpacingRange;
use crate::fill::halo::Halo;
use crate::fill::placement::Placement;
use crate::fill::problem::{Halt, Problem};
use crate::geometry::vector::{distance_squared, norm};
use crate::geometry::{Ball, Cuboid, Domain, Overlap};
use crate::index::Reader;
use crate::util::parallel;
use crate::{Error, Warning};

/// A point this many spacings from a node counts as covered. The fronts leave few points farther away, so this
/// search seldom finds a mere hole.
const COVERED: f64 = 1.15;

/// The most points in one block's lattice. One range query serves them all, and their table fits on the stack.
const MOST_POINTS: usize = 512;

/// A small domain in wide bounds could take inside tests without end. So the lattice is coarsened, with a warning,
/// once it has both this many points and this many for each node.
const BUDGET: f64 = 2e8;
const BUDGET_PER_NODE: f64 = 100.0;

struct ComponentSearch<'a, const D: usize> {
    problem: Problem<'a, D>,
    /// Outside the domain the spacing may be anything, so it is held to this range.
    range: SpacingRange,
    /// The distance between lattice points, in spacings.
    pitch: f64,
}

/// A block, and the spacing at its centre or else its parent's.
#[derive(Clone, Copy)]
struct Block<const D: usize> {
    bounds: Cuboid<D>,
    h: f64,
}

impl<const D: usize> Block<D> {
    fn ball(&self) -> Ball<D> {
        Ball::new(self.bounds.centre(), self.bounds.radius())
    }
}

enum Verdict {
    Outside,
    Connected,
    Probe,
    Split,
}

/// Points of the domain that are far from every node, in an order that does not depend on the threads.
/// `range` is that of the spacing in the domain.
pub(super) fn uncovered<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
    range: SpacingRange,
) -> Result<Vec<[f64; D]>, Halt> {
    let nodes = halo.ranks().sum(placement.len())?;
    let tasks = parallel::enough_tasks(placement.schedule.threads) * halo.ranks().count();
    let Placement { problem, ref index, ref mut report, .. } = *placement;
    let range = SpacingRange { least: 0.5 * range.least, ..range };
    let mut search = ComponentSearch { problem, range, pitch: 2.0 / (D as f64).sqrt() };
    let whole = search.block(problem.domain.bounds(), range.most);
    let excess = search.expected_points(whole) / BUDGET.max(BUDGET_PER_NODE * nodes as f64);
    if excess > 1.0 {
        let coarsening = excess.powf(1.0 / D as f64);
        search.pitch *= coarsening;
        report.warnings.push(Warning::CoarseSearch { spacings: 2.0 * coarsening });
    }

    let mut blocks = vec![whole];
    for _ in 0..tasks.ilog2() {
        let split = |block| {
            if let Verdict::Split = search.judge(block) {
                search.halves(block).to_vec()
            } else {
                vec![block]
            }
        };
        blocks = blocks.into_iter().flat_map(split).collect();
        blocks.retain(|block| index.owns_near(block.ball()));
    }
    let found = halo.search(placement, blocks.len(), &|number, reader| {
        let mut points = Vec::new();
        search.share_out(blocks[number], reader, &mut points).map(|()| points)
    })?;
    Ok(found.concat())
}

impl<const D: usize> ComponentSearch<'_, D> {
    fn block(&self, bounds: Cuboid<D>, inherited: f64) -> Block<D> {
        let h = self
            .problem
            .spacing
            .at(bounds.centre())
            .map_or(inherited, |h| h.max(self.range.least).min(self.range.most));
        Block { bounds, h }
    }

    fn halves(&self, block: Block<D>) -> [Block<D>; 2] {
        block.bounds.halves(block.bounds.longest_axis()).map(|half| self.block(half, block.h))
    }

    /// The lattice points along each axis.
    fn lattice(&self, bounds: &Cuboid<D>, h: f64) -> [f64; D] {
        bounds.sides().map(|side| (side / (self.pitch * h)).ceil().max(1.0))
    }

    fn points(&self, bounds: &Cuboid<D>, h: f64) -> f64 {
        self.lattice(bounds, h).iter().product()
    }

    fn judge(&self, Block { bounds, h }: Block<D>) -> Verdict {
        match self.problem.domain.overlap(&bounds) {
            Overlap::Outside => Verdict::Outside,
            Overlap::Inside if bounds.sides().iter().all(|&side| side >= 2.0 * h) => {
                Verdict::Connected
            }
            _ if self.points(&bounds, h) <= MOST_POINTS as f64 => Verdict::Probe,
            _ => Verdict::Split,
        }
    }

    /// About how many lattice points the search will have, from random descents.
    fn expected_points(&self, whole: Block<D>) -> f64 {
        // Enough for the order of magnitude, which is all that the budget needs.
        const DESCENTS: usize = 256;
        if self.points(&whole.bounds, 2.0 * self.range.least) < 0.1 * BUDGET {
            return 0.0;
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut descend = || {
            let (mut block, mut weight) = (whole, 1.0);
            loop {
                match self.judge(block) {
                    Verdict::Outside | Verdict::Connected => return 0.0,
                    Verdict::Probe => return weight * self.points(&block.bounds, block.h),
                    Verdict::Split => {
                        (block, weight) =
                            (self.halves(block)[random.random_range(0..2)], 2.0 * weight)
                    }
                }
            }
        };
        (0..DESCENTS).map(|_| descend()).sum::<f64>() / DESCENTS as f64
    }

    /// Explores the parts of `block` that are split no further, and have their centres on this rank.
    fn share_out(
        &self,
        block: Block<D>,
        reader: &mut Reader<'_, D>,
        found: &mut Vec<[f64; D]>,
    ) -> Result<(), Error> {
        self.problem.monitor.check()?;
        match self.judge(block) {
            Verdict::Split if reader.index().owns_near(block.ball()) => self
                .halves(block)
                .into_iter()
                .try_for_each(|half| self.share_out(half, reader, found)),
            verdict if reader.index().owns(block.bounds.centre()) => {
                self.explore(block, verdict, reader, found)
            }
            _ => Ok(()),
        }
    }

    fn explore(
        &self,
        block: Block<D>,
        verdict: Verdict,
        reader: &mut Reader<'_, D>,
        found: &mut Vec<[f64; D]>,
    ) -> Result<(), Error> {
        self.problem.monitor.check()?;
        match verdict {
            Verdict::Outside => return Ok(()),
            Verdict::Connected => return self.test(vec![block.bounds.centre()], reader, found),
            Verdict::Probe => {
                let (store, radius) =
                    (reader.index().node_store(), 0.5 * norm(block.bounds.sides()));
                let (mut nodes, mut h) = (Vec::with_capacity(2 * MOST_POINTS), block.h);
                for id in reader.within(block.bounds.centre(), radius) {
                    let position = store.position(id);
                    if block.bounds.contains(position) {
                        nodes.push(position);
                        // The nodes may know of a finer spacing than the block's centre does.
                        h = h.min(store.h(id));
                    }
                }
                if self.points(&block.bounds, h) <= 2.0 * MOST_POINTS as f64 {
                    return self.probe(Block { h, ..block }, &nodes, reader, found);
                }
            }
            Verdict::Split => {}
        }
        self.halves(block)
            .into_iter()
            .try_for_each(|half| self.explore(half, self.judge(half), reader, found))
    }

    /// Tests the lattice points of `block` that none of its `nodes` covers.
    fn probe(
        &self,
        Block { bounds, h }: Block<D>,
        nodes: &[[f64; D]],
        reader: &mut Reader<'_, D>,
        found: &mut Vec<[f64; D]>,
    ) -> Result<(), Error> {
        let counts = self.lattice(&bounds, h).map(|count| count as usize);
        let pitches: [f64; D] = from_fn(|axis| bounds.sides()[axis] / counts[axis] as f64);
        let point = |at: [usize; D]| {
            from_fn(|axis| bounds.lo[axis] + (at[axis] as f64 + 0.5) * pitches[axis])
        };
        let number =
            |at: [usize; D]| (0..D).rfold(0, |number, axis| number * counts[axis] + at[axis]);

        // The nearest node in the box around each lattice point, if any is there. The nodes come in
        // no fixed order, so that must not settle a tie.
        let mut owners = [u32::MAX; 2 * MOST_POINTS];
        let per_length = pitches.map(f64::recip);
        for (owner, node) in (0..u32::MAX).zip(nodes) {
            let along = |axis: usize| ((node[axis] - bounds.lo[axis]) * per_length[axis]) as u16;
            let at = from_fn(|axis| usize::from(along(axis)).min(counts[axis] - 1));
            let rank = |node: &[f64; D]| (distance_squared(*node, point(at)), *node);
            let known = &mut owners[number(at)];
            if nodes.get(*known as usize).is_none_or(|rival| rank(node) < rank(rival)) {
                *known = owner;
            }
        }
        let is_covered = |at: [usize; D]| {
            let covers = |number: usize| {
                let node = owners.get(number).and_then(|&owner| nodes.get(owner as usize));
                node.is_some_and(|&node| distance_squared(node, point(at)) <= (COVERED * h).powi(2))
            };
            let mut strides = (0..D).map(|axis| counts[..axis].iter().product::<usize>());
            covers(number(at))
                || strides.any(|stride| {
                    covers(number(at) + stride) || covers(number(at).wrapping_sub(stride))
                })
        };

        let (mut at, mut points) = ([0; D], Vec::with_capacity(counts.iter().product()));
        loop {
            if nodes.is_empty() || !is_covered(at) {
                points.push(point(at));
            }
            let Some(axis) = (0..D).find(|&axis| at[axis] + 1 < counts[axis]) else {
                return self.test(points, reader, found);
            };
            at = from_fn(
                |other| if other < axis { 0 } else { at[other] + usize::from(other == axis) },
            );
        }
    }

    /// Adds to `found` those of `points` that are in the domain and not covered.
    fn test(
        &self,
        points: Vec<[f64; D]>,
        reader: &mut Reader<'_, D>,
        found: &mut Vec<[f64; D]>,
    ) -> Result<(), Error> {
        let points = self.problem.domain.keep_inside(points);
        for (&point, h) in points.iter().zip(self.problem.spacing.at_many(&points)) {
            found.extend(reader.within(point, COVERED * h?).next().is_none().then_some(point));
        }
        Ok(())
    }
}
