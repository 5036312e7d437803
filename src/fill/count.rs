//! Finding the scale that gives a wanted number of nodes.

use crate::{Error, NodeSet};

/// A fill this close to the count is accepted at once.
const AIM: f64 = 0.02;

/// From this count up, a fill that stays farther off than [`PROMISE`] is an error.
const PROMISED_FROM: usize = 10_000;
const PROMISE: f64 = 0.03;

const MOST_FILLS: usize = 16;

/// From this count up, small trial fills come first.
const TRIALS_FROM: usize = 50_000;

/// Whether a fill only serves to find the scale.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Trial,
    Final,
}

/// The fill nearest to `wanted` nodes. `guess` is the scale that the domain's volume suggests.
pub(super) fn reach<const D: usize>(
    wanted: usize,
    guess: f64,
    mut fill: impl FnMut(f64, Purpose) -> Result<NodeSet<D>, Error>,
) -> Result<NodeSet<D>, Error> {
    let target = wanted as f64;
    let mut scale = guess;
    if wanted >= TRIALS_FROM {
        let small = (target / 200.0).max(1500.0);
        let mut trial =
            |scale: f64| Ok::<_, Error>((scale, fill(scale, Purpose::Trial)?.len() as f64));
        let first = trial(guess * (target / small).powf(1.0 / D as f64))?;
        let second = trial(first.0 * (first.1 / (5.0 * small)).powf(1.0 / D as f64).min(0.8))?;
        scale = extrapolate::<D>(first, second, target);
    }

    let miss = |nodes: &NodeSet<D>| (nodes.len() as f64 / target - 1.0).abs();
    let mut best = fill(scale, Purpose::Final)?;
    let (mut count, mut exponent) = (best.len() as f64, D as f64);
    for _ in 1..MOST_FILLS {
        if miss(&best) <= AIM {
            break;
        }
        let factor = (count / target).powf(1.0 / exponent).clamp(0.1, 10.0);
        let nodes = fill(scale * factor, Purpose::Final)?;
        // A thin domain grows like one of fewer dimensions. Small steps would show only noise.
        if (count / target).ln().abs() > 0.1 {
            exponent = ((count / nodes.len() as f64).ln() / factor.ln()).clamp(1.0, D as f64);
        }
        (scale, count) = (scale * factor, nodes.len() as f64);
        if miss(&nodes) < miss(&best) {
            best = nodes;
        }
    }
    if wanted >= PROMISED_FROM && miss(&best) > PROMISE {
        return Err(Error::CountUnreachable { wanted, nearest: best.len() });
    }
    Ok(best)
}

/// The scale for `target` nodes, from a `coarse` and a `fine` pair of scale and count. Nodes are
/// taken to be a term for the volume and one for the boundary, which grows by one power less.
fn extrapolate<const D: usize>(coarse: (f64, f64), fine: (f64, f64), target: f64) -> f64 {
    // In units of the fine trial, count * scale^D = 1 - boundary + boundary * scale.
    let ratio = coarse.0 / fine.0;
    let boundary = (coarse.1 / fine.1 * ratio.powi(D as i32) - 1.0) / (ratio - 1.0);
    let boundary = boundary.clamp(0.0, if D > 1 { 1.0 } else { 0.5 });
    let improve = |scale: f64, _| {
        (fine.1 / target * (1.0 - boundary + boundary * scale)).powf(1.0 / D as f64)
    };
    fine.0 * (0..32).fold(1.0, improve)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extrapolation_is_exact_for_a_volume_and_a_boundary() {
        let count = |scale: f64| 2.0 / scale.powi(3) + 9.0 / scale.powi(2);
        let scale = extrapolate::<3>((0.1, count(0.1)), (0.05, count(0.05)), 1e6);
        assert!((count(scale) / 1e6 - 1.0).abs() < 1e-9);
    }
}
