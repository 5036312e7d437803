//! Dividing a large mesh among threads, in a way that does not depend on their number.
//!
//! Space is cut into boxes with about equal work. Each district places the nodes that are too far from
//! its sides to be in the way of another's. Its other candidates lie in the seams, and are offered afterwards.

use super::rough::cast;
use super::tiles::Tiler;
use crate::Error;
use crate::geometry::Cuboid;
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// A district with the work of more nodes than this is halved. Seams then hold about 3% of the nodes.
const MOST_WORK: f64 = 8192.0;

/// A draft is small, and its seams matter less than that threads can share it.
const MOST_WORK_IN_DRAFT: f64 = 2048.0;

/// A triangle takes this share of the work of a node, however small it is.
const WORK_OF_TRIANGLE: f64 = 0.125;

/// The work is estimated from about this many triangles.
const SAMPLES: usize = 2048;

/// A district with fewer of those is not halved, which bounds the number of districts.
const FEWEST_SAMPLES: usize = 8;

/// How many triangles a thread takes at a time.
const TASK: usize = 8192;

pub(super) struct District<const D: usize> {
    /// Its outer sides are at infinity.
    pub(super) bounds: Cuboid<D>,
    /// The triangles that may reach into it.
    pub(super) pieces: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Work<const D: usize> {
    at: [f64; D],
    nodes: f64,
}

/// The bounds of the districts of a patch. There is only one, unless it is a mesh that is worth dividing.
pub(super) fn bounds<const D: usize>(tiler: &Tiler<D>) -> Vec<Cuboid<D>> {
    let everywhere = Cuboid::new([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
    if const { D != 3 } || !tiler.is_mesh() {
        return vec![everywhere];
    }
    let pieces = tiler.patch.pieces();
    let (stride, mut work, mut boxes) = ((pieces / SAMPLES) | 1, Vec::new(), Vec::new());
    for piece in (0..pieces).step_by(stride) {
        let at = cast(Cuboid::around(tiler.triangle(piece)).centre());
        let nodes = tiler.room_on(piece).unwrap_or_default();
        work.push(Work { at, nodes: stride as f64 * (nodes + WORK_OF_TRIANGLE) });
    }
    let most = if tiler.context.settings.is_draft { MOST_WORK_IN_DRAFT } else { MOST_WORK };
    divide(everywhere, &mut work, most, &mut boxes);
    boxes
}

/// The districts of a mesh.
pub(super) fn of<const D: usize>(tiler: &Tiler<D>) -> Result<Vec<District<D>>, Error> {
    let (pieces, threads) = (tiler.pieces(), tiler.context.settings.threads);
    let triangles = parallel::try_concat(threads, pieces.div_ceil(TASK), |task| {
        let around = |piece| Cuboid::<D>::around(tiler.triangle(piece).map(cast));
        tiler.context.go_on().map(|()| (task * TASK..pieces).take(TASK).map(around).collect())
    })?;
    Ok(parallel::map_owned(threads, tiler.districts(), |&bounds| District {
        bounds,
        pieces: (0..pieces).filter(|&piece| bounds.meets(&triangles[piece])).collect(),
    }))
}

/// Halves the `work` in `bounds` until no part has more than the `most`, and appends the parts to `boxes`.
fn divide<const D: usize>(
    bounds: Cuboid<D>,
    work: &mut [Work<D>],
    most: f64,
    boxes: &mut Vec<Cuboid<D>>,
) {
    let total: f64 = work.iter().map(|work| work.nodes).sum();
    if total <= most || work.len() < FEWEST_SAMPLES {
        return boxes.push(bounds);
    }
    let around = Cuboid::around(work.iter().map(|work| work.at));
    let axis = around.longest_axis();
    sort_by(work, |a, b| a.at[axis].total_cmp(&b.at[axis]));
    let mut passed = 0.0;
    let before = work.iter().take_while(|work| {
        passed += work.nodes;
        passed < 0.5 * total
    });
    let median = work[before.count().min(work.len() - 1)].at[axis];
    // The median may well lie in a flat face, and a cut there would make a seam of all of it.
    let cut = median + (0.037 * around.sides()[axis]).copysign(around.centre()[axis] - median);
    let middle = work.partition_point(|work| work.at[axis] < cut).clamp(1, work.len() - 1);
    let [mut lower, mut upper] = [bounds; 2];
    (lower.hi[axis], upper.lo[axis]) = (cut, cut);
    divide(lower, &mut work[..middle], most, boxes);
    divide(upper, &mut work[middle..], most, boxes);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_side_lies_in_the_flange_of_a_shaft() {
        let shaft = (0..100).map(|step| [0.1 * f64::from(step), 0.0]);
        let flange = (0..100).map(|step| [5.0, 0.02 * f64::from(step)]);
        let mut work: Vec<_> = shaft.chain(flange).map(|at| Work { at, nodes: 1.0 }).collect();
        let mut boxes = Vec::new();
        divide(Cuboid::new([-1.0; 2], [11.0; 2]), &mut work, 30.0, &mut boxes);
        assert!(boxes.len() >= 7 && boxes.iter().all(|part| part.lo[0] != 5.0), "{boxes:?}");
    }
}
