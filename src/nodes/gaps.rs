//! Finds stencils that reach across a gap in the domain, such as a slit, so that the fill can warn
//! of them.
//!
//! A stencil that only cuts a concave corner or grazes a hole does little harm, and is not counted.

use super::{Kind, NodeSet};
use crate::Domain;
use crate::geometry::Overlap;
use crate::geometry::vector::{add_scaled, basis_across, between, dot, norm, sub, unit};
use crate::util::parallel;

/// A node counts as across a gap from a boundary node only if it is this many spacings ahead of it,
/// along the normal. Less may be mere roughness of the surface.
const AHEAD: f64 = 0.3;

/// Without boundary nodes, the segment from each node to the farthest in its stencil is tested, and
/// about this many further segments in all.
const PROBES: usize = 200_000;

/// How many nodes a thread takes at a time.
const TASK: usize = 16_384;

impl<const D: usize> NodeSet<D> {
    /// The node of the first stencil that crosses a gap, and how many do. The whole fill has `count` nodes.
    pub(crate) fn across_gaps(
        &self,
        domain: &dyn Domain<D>,
        count: usize,
        threads: usize,
    ) -> Option<(usize, usize)> {
        let is_convex = domain.overlap(&domain.bounds()) == Overlap::Inside;
        let stencils = self.stencils.as_ref().filter(|_| !is_convex)?;
        let crosses = |row: usize| {
            let stencil = stencils.of(row);
            let node = stencil[0] as usize;
            match self.normals() {
                Some(normals) => {
                    self.kind(node) == Kind::Boundary
                        && self.faces_gap(stencil, normals[node], domain)
                }
                None => stencil[1..].iter().rev().take(1 + PROBES / count).any(|&other| {
                    let here = self.positions[node];
                    spans_gap(
                        [here, self.period.nearest(self.positions[other as usize], here)],
                        domain,
                    )
                }),
            }
        };
        let (row, count) =
            parallel::first_and_count(threads, stencils.iter().len(), TASK, crosses)?;
        Some((stencils.of(row)[0] as usize, count))
    }

    /// Whether the domain begins again along the `normal` of a boundary node, within its `stencil`.
    fn faces_gap(&self, stencil: &[u32], normal: [f64; D], domain: &dyn Domain<D>) -> bool {
        let (here, h) = (self.positions[stencil[0] as usize], self.spacings[stencil[0] as usize]);
        stencil[1..].iter().any(|&other| {
            let other = other as usize;
            // A ghost counts as being at its boundary node, which is not across a gap if it faces
            // the same way.
            let host = match self.kind(other) {
                Kind::Ghost if self.normals().is_some_and(|all| dot(all[other], normal) > 0.0) => {
                    return false;
                }
                Kind::Ghost => self.boundary_of(other).unwrap_or(other),
                _ => other,
            };
            let ahead = dot(sub(self.period.nearest(self.positions[host], here), here), normal);
            ahead > AHEAD * h && domain.contains(add_scaled(here, ahead + 0.1 * h, normal))
        })
    }
}

/// Whether the midpoint of a segment is outside the `domain`, and not merely in a concave corner or
/// a hollow. There the domain would lie on just one side of the segment.
fn spans_gap<const D: usize>([from, to]: [[f64; D]; 2], domain: &dyn Domain<D>) -> bool {
    let (middle, along) = (between(from, to, 0.5), sub(to, from));
    let is_alike = |&side: &[f64; D]| {
        let [left, right] =
            [-0.75, 0.75].map(|by| domain.contains(add_scaled(middle, by * norm(along), side)));
        left == right
    };
    !domain.contains(middle)
        && domain.contains(from)
        && domain.contains(to)
        && basis_across(unit(along))[..D - 1].iter().all(is_alike)
}
