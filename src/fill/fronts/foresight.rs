//! Asking ahead for the candidates of a wave of nodes, where questions are [interleaved](interleave).
//!
//! Nodes are only added, so the candidates that have room before the wave include all that have room when
//! their parent's turn comes. The expansions then run as always, and place the same nodes.

use crate::fill::problem::Problem;
use crate::util::interleave;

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
    pub(super) fn ask(&mut self, problem: &Problem<'_, D>, candidates: &[[f64; D]]) -> Vec<Answer> {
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
