//! Finding the factor on the spacing that gives a requested number of nodes, by extrapolating from small trial
//! fills and then correcting with full ones.

use super::Filled;
use crate::Error;
use crate::fill::request::FillPurpose;

/// A fill this close to the count is the result.
const PROMISE: f64 = 0.03;

/// From this count up, it is an error if no fill comes so close.
const PROMISED_FROM: usize = 10_000;

const MOST_FILLS: usize = 16;

/// Two trial fills come first if the smaller would be at most this share of the count.
const TRIAL_SHARE: f64 = 1.0 / 30.0;
const DRAFT_SHARE: f64 = 1.0 / 4.0;

/// The fill nearest to `wanted` nodes. `guess` is the scale that the domain's volume suggests, and
/// `dimensions` those of what is filled, which for a surface are one fewer. If a trial `has_drafts` for
/// its boundary, it pays at smaller counts.
pub(super) fn reach<const D: usize, T>(
    wanted: usize,
    guess: f64,
    dimensions: usize,
    has_drafts: bool,
    mut fill: impl FnMut(f64, FillPurpose) -> Result<Filled<D, T>, Error>,
) -> Result<Filled<D, T>, Error> {
    let target = wanted as f64;
    let dimensions = dimensions as f64;
    let (mut scale, mut exponent) = (guess, dimensions);
    // In many dimensions the boundary counts for so much that even a rough trial beats the guess.
    let (least, share): (f64, f64) = if D <= 3 { (1500.0, 0.125) } else { (200.0, 0.33) };
    if least <= target * if has_drafts { DRAFT_SHARE } else { TRIAL_SHARE } {
        // The noise of smaller ones would often cost a second fill, and a larger one could meet the user's limit.
        let fine =
            (share * target).min(25_000.0).max(target / 40.0).max(5.0 * least).min(0.6 * target);
        // Between large trials there is little noise, and a short step follows the count's curve best.
        let coarse = least.max(fine / if fine > 25_000.0 { 3.0 } else { 8.0 });
        let mut trial =
            |scale: f64| Ok::<_, Error>((scale, fill(scale, FillPurpose::Trial)?.count as f64));
        let first = trial(guess * (target / coarse).powf(1.0 / D as f64))?;
        let second = trial(first.0 * (first.1 / fine).powf(1.0 / dimensions).min(0.8))?;
        (scale, exponent) = extrapolate(first, second, target, dimensions);
    }

    // A fill that can never be the result is dropped before the next one takes its memory.
    let miss = |count: usize| (count as f64 / target - 1.0).abs();
    let (mut best, mut nearest, mut last) = (None, usize::MAX, None);
    for _ in 0..MOST_FILLS {
        let nodes = fill(scale, FillPurpose::Final)?;
        let count = nodes.count as f64;
        if miss(nodes.count) < PROMISE {
            return Ok(nodes);
        }
        if miss(nodes.count) < miss(nearest) {
            nearest = nodes.count;
            best = Some(nodes).filter(|_| wanted < PROMISED_FROM);
        }
        // A thin domain grows like one of fewer dimensions. Small steps would show only noise.
        if let Some((before, factor)) = last
            && f64::ln(before / target).abs() > 0.1
        {
            exponent = (f64::ln(before / count) / f64::ln(factor)).clamp(1.0, dimensions);
        }
        let factor = (count / target).powf(1.0 / exponent).clamp(0.1, 10.0);
        (scale, last) = (scale * factor, Some((count, factor)));
    }
    best.ok_or(Error::CountUnreachable { wanted, nearest })
}

/// The scale for `target` nodes, and the power of it by which the count falls there, from a `coarse`
/// and a `fine` pair of scale and count.
///
/// The domain is taken for a cube with `width / scale + rim` nodes along each side, since nodes pack
/// more closely at the boundary.
fn extrapolate(coarse: (f64, f64), fine: (f64, f64), target: f64, dimensions: f64) -> (f64, f64) {
    let [coarse_side, fine_side, side] =
        [coarse.1, fine.1, target].map(|count| count.powf(1.0 / dimensions));
    // In units of the fine trial's scale.
    let width = (fine_side - coarse_side) / (1.0 - fine.0 / coarse.0);
    let rim = (fine_side - width).clamp(0.0, 0.6 * fine_side.min(side));
    (fine.0 * (fine_side - rim) / (side - rim), (dimensions * (1.0 - rim / side)).max(1.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extrapolation_is_exact_for_a_lattice_in_a_cube() {
        let count = |scale: f64| (2.0 / scale + 1.0).powi(3);
        let (scale, exponent) = extrapolate((0.1, count(0.1)), (0.05, count(0.05)), 1e6, 3.0);
        assert!((count(scale) / 1e6 - 1.0).abs() < 1e-9);
        assert!((exponent - 2.97).abs() < 1e-9);
    }
}
