//! Tells a step in h, which is a jump discontinuity, from a smooth slope.
//!
//! The search for holes has to locate steps, because a Lipschitz bound says nothing across one. The test is that of
//! bisection: sample h between two points. A step lies on one side of the sample, so on that side h still changes by
//! the height of the step. A smooth h spreads its change over both sides, so it fails the test after a few halvings.
//! [`shows_step`] applies the test to samples that are already known, and [`has_step`] takes new ones.

use super::problem::Problem;
use crate::Error;
use crate::geometry::Node;
use crate::geometry::vector::between;

/// The smallest step that is searched for, as a share of h. It widens a gap by no more than that share.
pub(super) const LEAST_STEP: f64 = 0.002;

/// A step accounts for at least this share of the change in h across it. It is over a half, so that one sample
/// in the middle rules out a linear h.
pub(super) const STEP_SHARE: f64 = 0.6;

/// Bisection confines a step to one of this many equal parts of a segment. With fewer, the tip of a steep cone
/// passes for a step, and is searched at needless cost.
pub(super) const PARTS: u32 = 16;

/// One halving: the index of the end to replace by `sample`, so that h still changes by more than `height`.
#[inline]
fn narrow(ends: [f64; 2], sample: f64, height: f64) -> Option<usize> {
    let [before, after] = ends.map(|end| (end - sample).abs());
    (before.max(after) > height).then_some(usize::from(before > after))
}

/// Whether `samples` of h leave room for a step between the values `least` and `most`.
#[inline]
pub(super) fn shows_step([least, most]: [f64; 2], mut samples: impl Iterator<Item = f64>) -> bool {
    // A step takes up 60% of the range or more, so every sample must lie within 20% of one extreme.
    let height = 0.5 * (1.0 + STEP_SHARE) * (most - least);
    samples.all(|sample| narrow([least, most], sample, height).is_some())
}

/// Whether h steps by more than `height` between two `ends`. Also true if a sample falls outside the
/// domain, since a step cannot then be ruled out.
#[inline(never)]
pub(super) fn has_step<const D: usize>(
    problem: &Problem<'_, D>,
    mut ends: [Node<D>; 2],
    height: f64,
) -> Result<bool, Error> {
    for _ in 0..PARTS.ilog2() {
        let position = between(ends[0].position, ends[1].position, 0.5);
        if !problem.domain.contains(position) {
            break;
        }
        let middle = problem.node_at(position)?;
        let Some(end) = narrow(ends.map(|end| end.h), middle.h, height) else { return Ok(false) };
        ends[end] = middle;
    }
    Ok(true)
}
