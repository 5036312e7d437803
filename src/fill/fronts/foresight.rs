//! Asking ahead for the candidates of a wave of nodes, where questions are [interleaved](interleave).
//!
//! Nodes are only added, so the candidates that have room before the wave include all that have room when
//! their parent's turn comes. The expansions then run as always, and place the same nodes.

use std::ops::Range;

use super::kernel::{Kernel, MOST_GROWTH, SPHERES_AT_BOUNDARY};
use super::neighbourhood::UnitFrame;
use crate::fill::candidates::Spheres;
use crate::fill::problem::Problem;
use crate::geometry::vector::add_scaled;
use crate::index::{Guard, Placed};
use crate::util::interleave;

impl<const D: usize> Kernel<'_, D> {
    /// Asks at once for all that the expansions of a `wave` of nodes, each with its spheres, are likely to.
    #[inline(never)]
    pub(super) fn foresee(
        &mut self,
        guard: &mut Guard<'_, D>,
        mut wave: Vec<(Placed, &Spheres<D>)>,
    ) {
        for (stage, attempts) in [0..1, 1..SPHERES_AT_BOUNDARY].into_iter().enumerate() {
            let (mut candidates, mut counts) = (Vec::new(), Vec::new());
            for &(placed, spheres) in &wave {
                let before = candidates.len();
                self.list_free(guard, placed, spheres, attempts.clone(), &mut candidates);
                counts.push(candidates.len() - before);
            }
            let answers = self.foresight[stage].ask(&self.problem, &candidates);
            let (mut rest, mut counts) = (&answers[..], counts.into_iter());
            // These will try further spheres.
            wave.retain(|(placed, _)| {
                let own = counts.next().and_then(|count| rest.split_off(..count));
                let coarse = (1.0 + MOST_GROWTH) * guard.node_store().h(placed.id);
                own.into_iter().flatten().any(|answer| answer.is_none_or(|h| h > coarse))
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
        let (parent, blur) = (store.node(placed.id), self.blur());
        let step = parent.h + blur;
        lanes.run(
            #[inline(always)]
            || {
                let found =
                    guard.range_query(parent.position, step + parent.h + blur, placed.location);
                self.near.load(found, store, &UnitFrame::new(parent, step));
                for sector in attempts.flat_map(|attempt| spheres.around(parent.position, attempt))
                {
                    let mut free = lanes.free(&sector.fans, self.near.blockers());
                    while let Some(&(direction, _)) =
                        sector.directions.get(free.trailing_zeros() as usize)
                    {
                        free &= free - 1;
                        candidates.push(add_scaled(parent.position, step, direction));
                    }
                }
            },
        );
    }
}

/// The spacing at a candidate, or `None` outside the domain.
pub(super) type Answer = Option<f64>;

/// Answers, in the order in which they may be needed.
#[derive(Default)]
pub(super) struct Foresight<const D: usize> {
    answers: Vec<([f64; D], Answer)>,
    passed: usize,
}

impl<const D: usize> Foresight<D> {
    /// Replaces the answers by those for the `candidates`, and gives these. A bad spacing is left to
    /// the expansion, which may never come to it.
    fn ask(&mut self, problem: &Problem<'_, D>, candidates: &[[f64; D]]) -> Vec<Answer> {
        let answers = interleave::map(candidates.len(), &|number| {
            let position = candidates[number];
            problem.domain.contains(position).then(|| problem.spacing.at(position).ok())
        });
        self.passed = 0;
        self.answers.clear();
        for (&position, &answer) in candidates.iter().zip(&answers) {
            self.answers.extend((answer != Some(None)).then_some((position, answer.flatten())));
        }
        answers.into_iter().map(Option::flatten).collect()
    }

    #[inline(always)]
    pub(super) fn recall(&mut self, candidate: [f64; D]) -> Option<Answer> {
        if self.passed == self.answers.len() { None } else { self.find(candidate) }
    }

    #[cold]
    fn find(&mut self, candidate: [f64; D]) -> Option<Answer> {
        let ahead = self.answers[self.passed..].iter().position(|known| known.0 == candidate)?;
        self.passed += ahead + 1;
        Some(self.answers[self.passed - 1].1)
    }
}
