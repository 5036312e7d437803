//! Telling the suspects: the few nodes around which fronts can leave a hole that breaks the promise of coverage.
//!
//! Away from the boundary and under a gentle spacing, holes stay below 1.2 h. They can be wider
//! where h is steep, since a coarse node keeps its candidates far from fine ones, and in the edges and
//! corners of the domain, where few directions are inside. Nodes there are searched for holes later.

use crate::geometry::vector::{add_scaled, norm};
use crate::geometry::{Domain, Node};

/// Holes wider than this many spacings are closed, which leaves a margin to the promised 1.3.
pub(in crate::fill) const WIDEST_HOLE: f64 = 1.25;

/// With fewer candidates on a circle than this, every node is a suspect.
pub(in crate::fill) const ENOUGH_CANDIDATES: usize = 12;

/// The spacing is steep if it changes by this share from a parent to its child. Inside a solid, fronts
/// leave narrower holes than in the plane or at a boundary, so it takes more to widen them too far.
pub(in crate::fill) const fn steep(dimensions: usize, at_boundary: bool) -> f64 {
    if dimensions <= 2 || at_boundary { 0.1 } else { 0.2 }
}

/// A node looks this many spacings around for an edge, since the node nearest to a hole in a corner
/// can lie along one wall with the other out of its candidates' reach.
const SIGHT: f64 = 3.0;

/// Whether a convex edge or a thin part of the domain is near `node`: some line through it leaves the
/// domain at both ends, which none does at a flat or concave boundary.
pub(in crate::fill) fn is_near_edge<const D: usize>(domain: &dyn Domain<D>, node: Node<D>) -> bool {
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
