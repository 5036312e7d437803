//! Choosing the suspects: the few nodes around which the fronts may have left a hole wider than the promised 1.3 h.
//!
//! Away from the boundary and under a gentle spacing, the fronts leave no hole much beyond 1.2 h. Holes can be wider
//! where h is steep, since a coarse node keeps its candidates far from fine ones, and in the edges and corners of the
//! domain, where few directions lead inside. The kernel notes the nodes there, and `coverage` searches around them later.

use super::problem::Problem;
use super::step::{PARTS, has_step, shows_step};
use crate::Error;
use crate::geometry::vector::{add_scaled, norm};
use crate::geometry::{Domain, Node};

/// The numbers of the nodes that an expansion has found suspect.
#[derive(Debug, Default)]
pub(super) struct Suspects {
    /// Where h is [`steep`]: their Voronoi cells may have holes.
    pub(super) cells: Vec<u32>,
    /// With a free candidate outside the domain. Their cells may have holes if an edge [is near](is_near_edge).
    pub(super) at_boundary: Vec<u32>,
    /// Where h [is not nearly linear](is_nonlinear), each with the slope that it has seen.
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

/// The promise: no point is farther than this many spacings from a node.
pub(super) const PROMISED_GAP: f64 = 1.3;

/// The search of Voronoi cells closes holes wider than this many spacings. That is beyond what the fronts usually
/// leave, and keeps a margin to the promise.
pub(super) const WIDEST_HOLE: f64 = 1.25;

/// With fewer candidates on a circle than this, the fronts leave wide holes anywhere, so every node is a suspect.
pub(super) const ENOUGH_CANDIDATES: usize = 12;

/// Up to this slope the fronts alone keep the promise, and h can hide no dip that matters between the nodes.
pub(super) const GENTLE_SLOPE: f64 = 0.1;

/// Up to this slope h is taken to be linear across a Voronoi cell, so that the widest gap is at a vertex. Beyond
/// it, h changes by over a half among the neighbours of a node, and only the branch and bound is reliable.
pub(super) const LINEAR_SLOPE: f64 = 0.25;

/// A change in h by this share, however abrupt, widens a hole of 1.2 h to less than the promised gap.
pub(super) const HARMLESS_CHANGE: f64 = 0.08;

/// The slope beyond which the Voronoi cell of a node is searched. Inside a solid, fronts leave narrower holes than
/// in the plane or at a boundary, so it takes twice the slope to widen them too far.
pub(super) const fn steep(dimensions: usize, at_boundary: bool) -> f64 {
    if dimensions <= 2 || at_boundary { GENTLE_SLOPE } else { 2.0 * GENTLE_SLOPE }
}

/// Whether h is too steep around a node to be taken as linear, or steps there. It changes by the share `change`
/// between the `ends`, the node and a child, and has about this `slope` out to the nodes two spacings away.
#[inline]
pub(super) fn is_nonlinear<const D: usize>(
    problem: &Problem<'_, D>,
    ends: [Node<D>; 2],
    change: f64,
    slope: f64,
) -> Result<bool, Error> {
    // The nodes two spacings away may not be placed yet, so bisection has the last word. It looks for a
    // stretch that is twice too steep to be taken as linear.
    Ok(slope.max(change) > LINEAR_SLOPE
        || (change > HARMLESS_CHANGE
            && shows_step([0.0, 2.0 * slope], [change].into_iter())
            && has_step(problem, ends, 2.0 * LINEAR_SLOPE * ends[0].h / f64::from(PARTS))?))
}

/// An edge is sought this many spacings around a node, since the node nearest to a hole in a corner
/// can lie along one face with the other out of its candidates' reach.
const EDGE_REACH: f64 = 3.0;

/// Whether a convex edge or a thin part of the domain is near `node`: some line through it leaves the
/// domain at both ends, which none does at a flat or concave boundary.
pub(super) fn is_near_edge<const D: usize>(domain: &dyn Domain<D>, node: Node<D>) -> bool {
    let leaves_twice = |line: [f64; D]| {
        let reach = EDGE_REACH * node.h / norm(line);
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
