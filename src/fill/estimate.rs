//! Estimating the number of nodes by quasi-Monte Carlo integration of 1/h^D over the domain. The samples that
//! are inside also give the first fronts their starting points.

use std::array::from_fn;
use std::f64::consts::PI;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::descent::Descent;
use super::options::Size;
use super::problem::Problem;
use super::quadtree;
use super::request::Request;
use crate::Error;
use crate::geometry::{CheckedSpacing, Cuboid, Domain, Node, Overlap};
use crate::util::sorting::select;

/// Sampling goes on until this many points are inside, or the samples run out.
const LEAST_HITS: usize = 16;
const MOST_SAMPLES: usize = 1 << 22;

/// Beyond that, an ordinary fill gets a sample for every few nodes, up to this many.
const ORDINARY_SAMPLES: usize = 1 << 13;
const NODES_PER_SAMPLE: f64 = 32.0;

/// A fill that may have to be refused gets this many.
const CAREFUL_SAMPLES: usize = 1 << 16;

/// If h falls below this share of the least sample, the samples may have missed most of the nodes.
const UNSAMPLED: f64 = 0.1;

pub(super) struct Estimate<const D: usize> {
    /// The samples that are inside, with the spacing that was sampled.
    pub(super) hits: Vec<Node<D>>,
    /// The estimate at that spacing.
    nodes: f64,
    /// The estimate without its largest terms, which one lucky sample cannot inflate.
    surely_nodes: f64,
}

#[derive(Clone, Copy)]
pub(super) struct SpacingRange {
    pub(super) least: f64,
    pub(super) most: f64,
}

/// Nodes in a cube one spacing wide, with 12 candidates.
fn density(dimensions: usize) -> f64 {
    [1.0, 0.87, 0.79, 0.76, 0.78, 0.85][dimensions.clamp(1, 6) - 1]
}

/// The radius of a ball with this many `nodes` at that density, in spacings.
pub(super) fn stencil_radius(dimensions: usize, nodes: usize) -> f64 {
    let larger = |all, dimension| all * 2.0 * PI / dimension as f64;
    let unit_ball =
        (2 + dimensions % 2..=dimensions).step_by(2).fold([1.0, 2.0][dimensions % 2], larger);
    (nodes as f64 / (density(dimensions) * unit_ball)).powf(1.0 / dimensions as f64)
}

impl<const D: usize> Estimate<D> {
    /// Samples the domain as finely as suits the count that was asked for, or else its own estimate,
    /// and carefully if that is beyond the limit.
    pub(super) fn new(request: &Request<'_, D>) -> Result<Self, Error> {
        let (seed, limit) = (request.options.seed, request.options.limit());
        let (problem, expected) = match request.options.size {
            Size::Scale(scale) => (request.problem(scale), None),
            Size::Count(count) => {
                // The spacing is only a shape so far, so it is not held to the resolution of the bounds.
                let origin = Cuboid::new([0.0; D], [0.0; D]);
                let spacing = CheckedSpacing::new(request.spacing, 1.0, &origin);
                (Problem { spacing, ..request.problem(1.0) }, Some(count))
            }
        };
        let mut sampler = Sampler::new(vec![problem.domain.bounds()], seed);
        let mut estimate = Self { hits: Vec::new(), nodes: 0.0, surely_nodes: 0.0 };
        let mut narrowed = false;
        loop {
            problem.monitor.check()?;
            let goal = sampler.taken + sampler.taken.max(32).next_multiple_of(sampler.blocks.len());
            while sampler.taken < goal {
                let count = (goal - sampler.taken).min(ORDINARY_SAMPLES);
                let samples = (0..count).map(|_| sampler.next()).collect();
                let samples = problem.domain.keep_inside(samples);
                estimate.hits.append(&mut problem.nodes_at(&samples)?);
            }
            estimate.weigh(&sampler);
            let too_few = estimate.hits.len() < LEAST_HITS;
            let wanted = match expected.map_or(estimate.nodes, |count| count as f64) {
                _ if too_few => MOST_SAMPLES,
                nodes if nodes > limit as f64 => CAREFUL_SAMPLES,
                nodes => ((nodes / NODES_PER_SAMPLE) as usize).min(ORDINARY_SAMPLES),
            };
            if too_few && !narrowed && sampler.taken >= ORDINARY_SAMPLES {
                let Some(blocks) = narrow(problem.domain) else {
                    // An open surface takes nodes all the same.
                    return request
                        .options
                        .surface_only
                        .then_some(estimate)
                        .ok_or(Error::EmptyDomain);
                };
                (sampler, narrowed) = (Sampler::new(blocks, seed), true);
                estimate.hits.clear();
            } else if sampler.taken >= wanted {
                return Ok(estimate);
            }
        }
    }

    fn weigh(&mut self, sampler: &Sampler<D>) {
        let sides = sampler.blocks[0].sides();
        let share = density(D) * sampler.blocks.len() as f64 / sampler.taken as f64;
        let term = |hit: &Node<D>| sides.iter().fold(share, |term, side| term * (side / hit.h));
        let mut terms: Vec<f64> = self.hits.iter().map(term).collect();
        self.nodes = terms.iter().sum();
        let kept = terms.len().saturating_sub(4);
        if kept > 0 {
            select(&mut terms, kept);
        }
        self.surely_nodes = terms[..kept].iter().sum();
    }

    /// About how many nodes the domain takes at `factor` times the sampled spacing.
    pub(super) fn nodes(&self, factor: f64) -> f64 {
        self.nodes / factor.powi(D as i32)
    }

    /// The factor on the sampled spacing at which it takes about `count`, if any sample was inside.
    pub(super) fn factor_for(&self, count: usize) -> Option<f64> {
        (self.nodes > 0.0).then(|| (self.nodes / count as f64).powf(1.0 / D as f64))
    }

    /// Refuses a `problem` that takes more than `limit`, even allowing for the error of sampling. It has `factor`
    /// times the sampled spacing.
    pub(super) fn admit(
        &self,
        problem: &Problem<'_, D>,
        factor: f64,
        limit: usize,
    ) -> Result<(), Error> {
        let refusal = |nodes| Err(Error::TooManyNodes { estimate: Some(nodes), limit });
        if 0.9 * self.surely_nodes / factor.powi(D as i32) > limit as f64 {
            return refusal(self.nodes(factor));
        }
        let finest = self.hits.iter().min_by(|a, b| a.h.total_cmp(&b.h));
        let Some(finest) = finest.filter(|finest| self.hits.iter().any(|hit| hit.h > finest.h))
        else {
            return Ok(());
        };
        // Down a steep slope, the way is far shorter than h.
        let least = lowest(problem, finest.position, 0.02).map_or(0.0, |lowest| lowest.h);
        let at_least = problem.domain.bounds().sides().map(|side| side / least);
        if least >= UNSAMPLED * factor * finest.h
            || at_least.iter().product::<f64>() <= limit as f64
        {
            return Ok(());
        }
        let integral = quadtree::integral_above(problem, 1.25 * limit as f64 / density(D))?;
        integral.map_or(Ok(()), |integral| refusal(density(D) * integral))
    }

    /// The least and the greatest spacing of `problem` in its domain, as far as samples tell.
    ///
    /// The least is followed downhill. That finds at once a spacing that runs down to zero, which
    /// fronts would reach only after placing nodes without end.
    pub(super) fn spacing_range(
        &self,
        problem: &Problem<'_, D>,
    ) -> Result<Option<SpacingRange>, Error> {
        let by_h = |a: &&Node<D>, b: &&Node<D>| a.h.total_cmp(&b.h);
        let (Some(finest), Some(coarsest)) =
            (self.hits.iter().min_by(by_h), self.hits.iter().max_by(by_h))
        else {
            return Ok(None);
        };
        let best = if finest.h < coarsest.h {
            lowest(problem, finest.position, 0.5)?
        } else {
            problem.node_at(finest.position)?
        };
        Ok(Some(SpacingRange { least: best.h, most: problem.spacing.at(coarsest.position)? }))
    }
}

/// The lowest point of h that is downhill from `start`, to within a `last_stride` of that h.
fn lowest<const D: usize>(
    problem: &Problem<'_, D>,
    start: [f64; D],
    last_stride: f64,
) -> Result<Node<D>, Error> {
    let first_stride = problem.domain.bounds().sides().into_iter().fold(0.0, f64::max) / 8.0;
    Descent { first_stride, last_stride, reach: f64::INFINITY }
        .run(problem, problem.node_at(start)?)
}

/// Blocks of one size that hold all of the domain, or `None` if it is surely empty.
fn narrow<const D: usize>(domain: &dyn Domain<D>) -> Option<Vec<Cuboid<D>>> {
    let mut blocks = vec![domain.bounds()];
    for _ in 0..40 * D {
        let axis = blocks.first()?.longest_axis();
        let halves = blocks.iter().flat_map(|block| block.halves(axis));
        blocks = halves.filter(|half| domain.overlap(half) != Overlap::Outside).collect();
        if blocks.len() >= 2048 {
            break;
        }
    }
    Some(blocks).filter(|blocks| !blocks.is_empty())
}

/// An additive recurrence with irrational strides, which fills each block in turn evenly.
struct Sampler<const D: usize> {
    blocks: Vec<Cuboid<D>>,
    state: [u64; D],
    strides: [u64; D],
    taken: usize,
}

impl<const D: usize> Sampler<D> {
    fn new(blocks: Vec<Cuboid<D>>, seed: u64) -> Self {
        // Powers of the root of x^(D+1) = x + 1, which is the golden ratio for D = 1.
        let root = (0..24).fold(1.5_f64, |x, _| (1.0 + x).powf(1.0 / (D + 1) as f64));
        let strides = from_fn(|axis| (root.powi(-1 - axis as i32) * u64::MAX as f64) as u64);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        Self { blocks, state: from_fn(|_| random.random()), strides, taken: 0 }
    }

    fn next(&mut self) -> [f64; D] {
        let block = &self.blocks[self.taken % self.blocks.len()];
        self.taken += 1;
        self.state = from_fn(|axis| self.state[axis].wrapping_add(self.strides[axis]));
        from_fn(|axis| {
            block.lo[axis] + block.sides()[axis] * (self.state[axis] as f64 / u64::MAX as f64)
        })
    }
}
