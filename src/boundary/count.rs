//! A quick lower estimate of how many nodes the patches need.

use super::panel::Panel;
use super::tiles::{Grain, Tiler};
use crate::Error;
use crate::geometry::vector::{add_scaled, norm, sub, unit, without};
use crate::util::sorting::sort_by;

/// A panel that may hold more nodes than this is worth a closer look.
const CROWDED: f64 = 1e4;

const MOST_PIECES: usize = 4096;

/// Rounds of closer looks, and how many panels each of them cuts.
const ROUNDS: usize = 60;
const CUTS: usize = 64;

pub(super) fn least_count<const D: usize>(patches: &[Tiler<D>]) -> Result<f64, Error> {
    let faces = patches.iter().filter(|tiler| tiler.rank + 1 == D);
    // Two faces that may be buried may also coincide.
    faces.map(|tiler| Ok(count_on(tiler)? * if tiler.may_be_buried() { 0.5 } else { 1.0 })).sum()
}

fn count_on<const D: usize>(tiler: &Tiler<D>) -> Result<f64, Error> {
    let mut count = PanelCount { rank: tiler.rank, settled: 0.0, crowded: Vec::new() };
    // Of very many pieces a share will do: the rest can only add to the count.
    for piece in (0..tiler.patch.pieces()).step_by(1 + tiler.patch.pieces() / MOST_PIECES) {
        count.add(tiler.root(piece, Grain::faithful(1.0))?);
    }
    for _ in 0..ROUNDS {
        tiler.context.go_on()?;
        sort_by(&mut count.crowded, |a, b| a.most.total_cmp(&b.most));
        for CountRange { panel, .. } in
            count.crowded.split_off(count.crowded.len().saturating_sub(CUTS))
        {
            let axis = panel.longest().0;
            tiler.split(panel, axis, 0.5)?.into_iter().for_each(|half| count.add(half));
        }
    }
    Ok(count.settled + count.crowded.iter().map(|estimate| estimate.least).sum::<f64>())
}

struct CountRange<const D: usize> {
    panel: Panel<D>,
    least: f64,
    most: f64,
}

struct PanelCount<const D: usize> {
    rank: usize,
    /// The sum for the panels that are not crowded.
    settled: f64,
    crowded: Vec<CountRange<D>>,
}

impl<const D: usize> PanelCount<D> {
    fn add(&mut self, panel: Panel<D>) {
        let sides = self.sides(&panel);
        let count = |h: f64| sides[..self.rank].iter().map(|side| side / h).product::<f64>();
        let greatest_h = panel.corners.iter().map(|corner| corner.h).fold(0.0, f64::max);
        let least =
            if panel.corners.iter().all(|corner| corner.live) { count(greatest_h) } else { 0.0 };
        match count(panel.least_h()) {
            most if most > CROWDED => self.crowded.push(CountRange { panel, least, most }),
            _ => self.settled += least,
        }
    }

    /// The sides of an upright box with the area of `panel`.
    fn sides(&self, panel: &Panel<D>) -> [f64; D] {
        let (mut sides, mut axes) = ([0.0; D], [[0.0; D]; D]);
        let share = 2.0 / panel.corners.len() as f64;
        for axis in 0..self.rank {
            let edges =
                panel.edges(axis).map(|[a, b]| sub(panel.corners[b].point, panel.corners[a].point));
            let mean = edges.fold([0.0; D], |sum, edge| add_scaled(sum, share, edge));
            let upright = without(mean, &axes[..axis]);
            (sides[axis], axes[axis]) = (norm(upright), unit(upright));
        }
        sides
    }
}
