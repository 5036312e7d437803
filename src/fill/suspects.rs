//! Telling the suspects: the few nodes around which fronts can leave a hole that breaks the promise of coverage.
//!
//! Away from the boundary and under a gentle spacing, holes stay below 1.2 h. They can be wider
//! where h is steep, since a coarse node keeps its candidates far from fine ones, and in the edges and
//! corners of the domain, where few directions are inside. The kernel notes the nodes there, and coverage
//! searches around them later.

use super::problem::Problem;
use crate::geometry::vector::{add_scaled, between, norm};
use crate::geometry::{Domain, Node};

/// The numbers of the nodes that an expansion has found suspect.
#[derive(Debug, Default)]
pub(super) struct Suspects {
    /// Where h is [`steep`]: their Voronoi cells may have holes.
    pub(super) cells: Vec<u32>,
    /// With room outside the domain. So may theirs, if an edge [is near](is_near_edge).
    pub(super) at_boundary: Vec<u32>,
    /// Where h steps, or is too steep to pass as linear across a cell, each with the slope that it has seen.
    pub(super) steep: Vec<(u32, f64)>,
    /// Finer than all their neighbours, and so perhaps on the side of a dip.
    pub(super) minima: Vec<u32>,
}

impl Suspects {
    pub(super) fn append(&mut self, other: &mut Self) {
        self.cells.append(&mut other.cells);
        self.at_boundary.append(&mut other.at_boundary);
        self.steep.append(&mut other.steep);
        self.minima.append(&mut other.minima);
    }
}

/// From this slope on, h does not pass as linear across a cell.
pub(super) const VERY_STEEP: f64 = 0.25;

/// A step in h by less than this share is within the margin of the promise.
pub(super) const LEAST_STEP: f64 = 0.08;

/// Whether h may step between two nodes about a spacing apart: it changes by most of [`LEAST_STEP`] within an
/// eighth of the way, which is twice as fast as [`VERY_STEEP`].
#[inline(never)]
pub(super) fn has_step<const D: usize>(problem: &Problem<'_, D>, mut ends: [Node<D>; 2]) -> bool {
    let least = 0.75 * LEAST_STEP * ends[0].h;
    (0..3).all(|_| {
        let position = between(ends[0].position, ends[1].position, 0.5);
        let middle = problem.domain.contains(position).then(|| problem.node_at(position));
        let Some(Ok(middle)) = middle else { return true };
        let [before, after] = ends.map(|end| (end.h - middle.h).abs());
        ends[usize::from(before > after)] = middle;
        before.max(after) > least
    })
}

/// Holes wider than this many spacings are closed, which leaves a margin to the promised 1.3.
pub(super) const WIDEST_HOLE: f64 = 1.25;

/// With fewer candidates on a circle than this, every node is a suspect.
pub(super) const ENOUGH_CANDIDATES: usize = 12;

/// The spacing is steep if it changes by this share from a parent to its child. Inside a solid, fronts
/// leave narrower holes than in the plane or at a boundary, so it takes more to widen them too far.
pub(super) const fn steep(dimensions: usize, at_boundary: bool) -> f64 {
    if dimensions <= 2 || at_boundary { 0.1 } else { 0.2 }
}

/// A node looks this many spacings around for an edge, since the node nearest to a hole in a corner
/// can lie along one wall with the other out of its candidates' reach.
const SIGHT: f64 = 3.0;

/// Whether a convex edge or a thin part of the domain is near `node`: some line through it leaves the
/// domain at both ends, which none does at a flat or concave boundary.
pub(super) fn is_near_edge<const D: usize>(domain: &dyn Domain<D>, node: Node<D>) -> bool {
    let leaves_twice = |line: [f64; D]| {
        let reach = SIGHT * node.h / norm(line);
        [reach, -reach]
            .into_iter()
            .all(|reach| !domain.contains(add_scaled(node.position, reach, line)))
    };
    // Each axis, and both diagonals between each two.
    let mut lines = (0..D).flat_map(|first| {
        (0..D).map(move |second| {
            let mut line = [0.0; D];
            line[second] = if second < first { -1.0 } else { 1.0 };
            line[first] = 1.0;
            line
        })
    });
    lines.any(leaves_twice)
}
