//! Telling a step in h from a smooth slope.
//!
//! Coverage has to follow a step closely, because a Lipschitz bound says nothing across it. The test is that of
//! bisection: sample h between two points, and the step must lie on one side of the sample, so h must still change
//! by the height of the step on that side. A smooth h spreads its change over both sides, and soon fails.
//! [`shows_step`] applies that test to samples that are already known, and [`has_step`] takes new ones.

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

/// The test itself. Gives the end that `sample` can replace, if h then still changes by more than `height`.
#[inline]
fn narrow(ends: [f64; 2], sample: f64, height: f64) -> Option<usize> {
    let [before, after] = ends.map(|end| (end - sample).abs());
    (before.max(after) > height).then_some(usize::from(before > after))
}

/// Whether `samples` of h leave room for a step between the values `least` and `most`.
#[inline]
pub(super) fn shows_step([least, most]: [f64; 2], mut samples: impl Iterator<Item = f64>) -> bool {
    // Samples may lie on both sides of the step, so each may take up half of the rest of the change.
    let height = 0.5 * (1.0 + STEP_SHARE) * (most - least);
    samples.all(|sample| narrow([least, most], sample, height).is_some())
}

/// Whether h steps by more than `height` between two `ends`. It may, if the segment leaves the domain.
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
