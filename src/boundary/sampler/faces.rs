//! Shares the faces among threads and ranks.
//!
//! Space is cut into blocks of a few thousand nodes, each with a front of its own that stays clear of
//! its sides. A second round with other blocks closes the seams, and one last front the places where
//! the seams of both cross. The blocks do not depend on the number of either, so neither do the nodes.

use std::sync::atomic::AtomicUsize;

use super::front::{Front, Shared, Start};
use super::ranks::harvests;
use super::room::{Nodes, Obstacles};
use crate::Error;
use crate::boundary::context::{BoundaryNode, Context};
use crate::boundary::query::Footing;
use crate::boundary::survey::Sample;
use crate::distributed::Ranks;
use crate::geometry::surface::Foot;
use crate::geometry::{Cuboid, Period};
use crate::util::sorting::sort_by;

/// A block with more nodes than this is halved.
const BLOCK_NODES: f64 = 6000.0;

/// For each round, the most halvings, and the share of a block's nodes that goes to its lower half.
const ROUNDS: [(u32, f64); 3] = [(7, 0.5), (3, 0.41), (0, 0.5)];

/// Details of a mesh that no front has reached are looked for this many steps apart.
const LANDMARKS: f64 = 2.0;

struct Block<'a, const D: usize> {
    bounds: Cuboid<D>,
    samples: Vec<&'a Sample<D>>,
    parents: Vec<Start<D>>,
    seeds: Vec<Start<D>>,
}

/// The nodes on the faces, in some lists. Fronts start from the `parents`, and then from the `samples`.
pub(super) fn cover<const D: usize>(
    context: &Context<D>,
    ranks: &Ranks,
    obstacles: &Obstacles<D>,
    on_curves: &Nodes<D>,
    mut parents: Vec<Start<D>>,
    samples: &[Sample<D>],
) -> Result<Vec<Nodes<D>>, Error> {
    let everywhere = Cuboid::new([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
    let count = &AtomicUsize::new(on_curves.tree.values.len());
    let (mut lists, mut seeds) = (Vec::new(), Vec::new());
    for (round, (halvings, share)) in ROUNDS.into_iter().enumerate() {
        let whole = Block { bounds: everywhere, samples: samples.iter().collect(), parents, seeds };
        let mut blocks = Vec::new();
        whole.divide(
            if D > 2 { halvings } else { 0 },
            share,
            &context.boundary.period,
            &mut blocks,
        );
        let earlier = lists.iter().chain([on_curves]).collect();
        let shared = Shared { context, obstacles, earlier, count };
        let bounds: Vec<_> = blocks.iter().map(|block| block.bounds).collect();
        let harvests = harvests(context, ranks, &bounds, &|number| {
            let mut front = Front::new(&shared, blocks[number].bounds, lists.len() + number);
            front.advance(&blocks[number].parents)?;
            blocks[number].seeds.iter().try_for_each(|seed| front.sow(seed))?;
            if round == 0 {
                sow_samples(context, &blocks[number].samples, &mut front)?;
            }
            Ok(front.harvest)
        })?;
        (parents, seeds) = (Vec::new(), Vec::new());
        for mut harvest in harvests {
            parents.append(&mut harvest.parents);
            seeds.append(&mut harvest.seeds);
            lists.push(harvest.nodes);
        }
        if parents.is_empty() && seeds.is_empty() {
            break;
        }
    }
    Ok(lists)
}

/// Starts a front at each of the `samples` that none has reached, and then at the details around them.
fn sow_samples<const D: usize>(
    context: &Context<D>,
    samples: &[&Sample<D>],
    front: &mut Front<D>,
) -> Result<(), Error> {
    for sample in samples {
        if let Some(face) = sample.face {
            front.sow(&seed(context, face.foot, face.outward, sample.step))?;
        }
    }
    for &&Sample { foot: Foot { sheet, .. }, cell, step, .. } in samples.iter().filter(|_| D > 2) {
        context.go_on()?;
        let sign = if context.boundary.operand_of(sheet).is_subtracted { -1.0 } else { 1.0 };
        for foot in context.boundary.landmarks(sheet, &cell, LANDMARKS * step) {
            front.sow(&seed(context, foot, foot.normal.map(|x| sign * x), step))?;
        }
    }
    Ok(())
}

/// A place to try, where the boundary's step is about `step`.
fn seed<const D: usize>(
    context: &Context<D>,
    foot: Foot<D>,
    normal: [f64; D],
    step: f64,
) -> Start<D> {
    let h = step / context.factors[0];
    let step = h * context.factors[1];
    Start {
        node: BoundaryNode {
            point: foot.point,
            normal,
            h,
            step,
            footing: Footing::Interface,
            group: None,
            regions: [0; 2],
        },
        foot,
    }
}

impl<const D: usize> Block<'_, D> {
    /// Adds its parts to the `blocks`, after at most so many `halvings`.
    fn divide(mut self, halvings: u32, share: f64, period: &Period<D>, blocks: &mut Vec<Self>) {
        let weight = |sample: &&Sample<D>| if sample.face.is_some() { sample.nodes } else { 0.0 };
        let total = self.samples.iter().map(weight).sum::<f64>();
        let mut left = share * total;
        if halvings == 0 || total <= BLOCK_NODES {
            return blocks.push(self);
        }
        let axis =
            Cuboid::around(self.samples.iter().map(|sample| sample.foot.point)).longest_axis();
        sort_by(&mut self.samples, |a, b| a.foot.point[axis].total_cmp(&b.foot.point[axis]));
        let is_lower = |sample: &&&Sample<D>| {
            left -= weight(sample);
            left > 0.0
        };
        let middle = self.samples
            [self.samples.iter().take_while(is_lower).count().min(self.samples.len() - 1)];
        // The median may lie in a flat face, which would then be all seam.
        let level = middle.foot.point[axis] + 1.5 * middle.step;
        // Along a periodic axis the halves also meet at the sides.
        self.bounds.lo[axis] = self.bounds.lo[axis].max(period.sides.lo[axis]);
        self.bounds.hi[axis] = self.bounds.hi[axis].min(period.sides.hi[axis]);
        for is_upper in [false, true] {
            let is_own = |point: [f64; D]| (point[axis] >= level) == is_upper;
            let mut bounds = self.bounds;
            (bounds.lo[axis], bounds.hi[axis]) = match is_upper {
                true => (bounds.lo[axis].max(level), bounds.hi[axis]),
                false => (bounds.lo[axis], bounds.hi[axis].min(level)),
            };
            let samples =
                self.samples.iter().copied().filter(|sample| is_own(sample.foot.point)).collect();
            let [parents, seeds] = [&self.parents, &self.seeds]
                .map(|all| all.iter().copied().filter(|start| is_own(start.node.point)).collect());
            Self { bounds, samples, parents, seeds }.divide(halvings - 1, share, period, blocks);
        }
    }
}
