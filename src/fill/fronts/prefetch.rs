//! Evaluating the domain and the spacing in advance, at the candidates of many nodes at once, if either
//! is much faster in batches.
//!
//! A candidate that is free when its parent is expanded was also free before, unless a batch has refused a node.
//! The expansions then run as usual, evaluate whatever they do not find here, and place the same nodes as without a prefetch.

use std::ops::Range;

use super::kernel::{Kernel, MOST_GROWTH, SPHERES_AT_BOUNDARY};
use crate::fill::candidates::Spheres;
use crate::fill::problem::Problem;
use crate::geometry::Ball;
use crate::geometry::batch::keep_where;
use crate::geometry::vector::add_scaled;
use crate::index::{Guard, Placed};

impl<const D: usize> Kernel<'_, D> {
    /// Evaluates the candidates that the expansions of the `parents`, each with its spheres, are likely to need.
    #[inline(never)]
    pub(super) fn prefetch(
        &mut self,
        guard: &mut Guard<'_, D>,
        mut parents: Vec<(Placed, &Spheres<D>)>,
    ) {
        parents.retain(|(placed, _)| guard.node_store().h(placed.id) > 0.0);
        for (stage, attempts) in [0..1, 1..SPHERES_AT_BOUNDARY].into_iter().enumerate() {
            let (mut candidates, mut counts) = (Vec::new(), Vec::new());
            for &(placed, spheres) in &parents {
                let before = candidates.len();
                self.list_free(guard, placed, spheres, attempts.clone(), &mut candidates);
                counts.push(candidates.len() - before);
            }
            let values = self.prefetched.0[stage].evaluate(&self.problem, &candidates);
            let (mut rest, mut counts) = (&values[..], counts.into_iter());
            // These will try further spheres.
            parents.retain(|(placed, _)| {
                let own = counts.next().and_then(|count| rest.split_off(..count));
                let coarse = (1.0 + MOST_GROWTH) * guard.node_store().h(placed.id);
                own.into_iter().flatten().any(|value| value.is_none_or(|h| h > coarse))
            });
        }
    }

    /// Adds the `candidates` of a node for which there may be room.
    fn list_free(
        &mut self,
        guard: &mut Guard<'_, D>,
        placed: Placed,
        spheres: &Spheres<D>,
        attempts: Range<usize>,
        candidates: &mut Vec<[f64; D]>,
    ) {
        let (lanes, store) = (self.problem.lanes, guard.node_store());
        let (parent, blur) = (store.node(placed.id), self.blur);
        let step = parent.h + blur;
        lanes.run(
            #[inline(always)]
            || {
                guard.front_query(
                    Ball::new(parent.position, step + parent.h + blur),
                    placed.location,
                    lanes,
                );
                self.near.load(guard.found(), placed.id, parent, blur, store, lanes);
                for rotation in attempts.map(|attempt| spheres.rotation(parent.position, attempt)) {
                    self.near.open_sectors(spheres, rotation, lanes, &mut self.open);
                    for &sector in &self.open {
                        let mut free = self.near.free(rotation, sector, spheres.is_dense(), lanes);
                        while let Some(&(direction, _)) =
                            spheres.sectors[sector].get(free.trailing_zeros() as usize)
                        {
                            free &= free - 1;
                            candidates.push(add_scaled(
                                parent.position,
                                step,
                                rotation.turn(direction),
                            ));
                        }
                    }
                }
            },
        );
    }
}

/// The spacing at a candidate, or `None` outside the domain.
pub(super) type Value = Option<f64>;

/// The values for the first sphere of each node, and for its further ones.
#[derive(Default)]
pub(super) struct Prefetched<const D: usize>([Stage<D>; 2]);

impl<const D: usize> Prefetched<D> {
    #[inline(always)]
    pub(super) fn get(&mut self, candidate: [f64; D], is_further: bool) -> Option<Value> {
        let stage = &mut self.0[usize::from(is_further)];
        if stage.passed == stage.values.len() { None } else { stage.find(candidate) }
    }
}

/// Candidates and their values, in the order in which they may be needed.
#[derive(Default)]
struct Stage<const D: usize> {
    values: Vec<([f64; D], Value)>,
    passed: usize,
}

impl<const D: usize> Stage<D> {
    /// Replaces the values by those at the `candidates`, and returns these. An invalid spacing is not stored, so
    /// it becomes an error only if an expansion gets to that candidate.
    fn evaluate(&mut self, problem: &Problem<'_, D>, candidates: &[[f64; D]]) -> Vec<Value> {
        let are_inside = problem.domain.are_inside(candidates);
        let mut inside = candidates.to_vec();
        keep_where(&mut inside, &are_inside);
        let (mut spacings, mut values) =
            (problem.spacing.at_many(&inside), Vec::with_capacity(candidates.len()));
        self.passed = 0;
        self.values.clear();
        for (&candidate, is_inside) in candidates.iter().zip(are_inside) {
            let value = if is_inside { spacings.next().and_then(Result::ok) } else { None };
            if value.is_some() == is_inside {
                self.values.push((candidate, value));
            }
            values.push(value);
        }
        values
    }

    #[cold]
    fn find(&mut self, candidate: [f64; D]) -> Option<Value> {
        let ahead = self.values[self.passed..].iter().position(|known| known.0 == candidate)?;
        self.passed += ahead + 1;
        Some(self.values[self.passed - 1].1)
    }
}
