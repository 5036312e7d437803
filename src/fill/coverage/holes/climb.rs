//! Maximising the size of a hole by moving its centre, with nothing known of the domain but its inside test.
//!
//! The maximum is a sharp peak at the end of narrow ridges, where a search that must gain at each step gets stuck. So
//! this is a best-first search on a lattice: it always goes on from the highest point not yet expanded, and halves the
//! lattice's step when that has stopped gaining.

use std::array::from_fn;

use super::Hole;
use crate::Error;

/// A climb ends when its step is this share of the hole's radius, which is the precision of a maximal fill's gap.
const PRECISION: f64 = 1e-6;

/// The most lattice points that are expanded at one step length. It bounds the walk along a level ridge.
const MOST_EXPANDED: usize = 200;

/// The top is taken to be within this many steps of the highest lattice point. It is more than one step, since no
/// lattice point may fall in the tip of a corner.
const STEPS_TO_TOP: f64 = 2.2;

/// The hole at a point, if that is in the domain. It may give `None` if the hole's size is under
/// the second argument.
pub(crate) type Trial<'a, const D: usize> =
    dyn FnMut([f64; D], f64) -> Result<Option<Hole<D>>, Error> + 'a;

/// What a climb is after.
#[derive(Clone, Copy)]
pub(crate) struct Climb {
    /// It gives up once it cannot reach this size.
    pub(crate) least: f64,
    /// It is content once it exceeds this size.
    pub(crate) enough: f64,
}

impl Climb {
    /// Climbs from `hole`, at first on a lattice of width `step`.
    pub(crate) fn from<const D: usize>(
        self,
        mut hole: Hole<D>,
        mut step: f64,
        trial: &mut Trial<'_, D>,
    ) -> Result<Hole<D>, Error> {
        while step > PRECISION * hole.radius && hole.size() <= self.enough {
            hole = self.best_on_lattice(hole, step, trial)?;
            if hole.radius + STEPS_TO_TOP * step < self.least * hole.h {
                break;
            }
            step /= 2.0;
        }
        Ok(hole)
    }

    /// The best hole on the lattice through `start`, until too many expansions in a row have gained nothing.
    fn best_on_lattice<const D: usize>(
        self,
        start: Hole<D>,
        step: f64,
        trial: &mut Trial<'_, D>,
    ) -> Result<Hole<D>, Error> {
        let mut seen = Vec::with_capacity(64);
        seen.push([0_i16; D]);
        // Sorted, with the highest last.
        let mut queue = Vec::with_capacity(32);
        queue.push((start.size(), [0_i16; D]));
        let (mut best, mut in_vain) = (start, 0);
        for _ in 0..MOST_EXPANDED {
            // A ridge is worth following through its dips only near the size that counts.
            let is_close = best.radius + 0.5 * step > self.least * best.h;
            let patience = if is_close { 12 * D } else { 2 * D };
            let Some((_, from)) = queue.pop().filter(|_| in_vain < patience) else {
                break;
            };
            in_vain += 1;
            for side in 0..2 * D {
                let mut place = from;
                place[side / 2] += [-1, 1][side % 2];
                if seen.contains(&place) {
                    continue;
                }
                seen.push(place);
                let point = from_fn(|axis| start.centre[axis] + step * f64::from(place[axis]));
                if let Some(hole) = trial(point, best.size() - STEPS_TO_TOP * step / best.h)? {
                    let rank = queue.partition_point(|&(size, _)| size < hole.size());
                    queue.insert(rank, (hole.size(), place));
                    if hole.size() > best.size() {
                        (best, in_vain) = (hole, 0);
                    }
                }
            }
        }
        Ok(best)
    }
}
