//! The warning about stencils that reach across a gap in the domain.
//!
//! Cutting a concave corner or grazing a hole does little harm, and is not counted.

use super::{Kind, NodeSet};
use crate::geometry::Overlap;
use crate::geometry::vector::{add_scaled, basis_across, between, dot, norm, sub, unit};
use crate::util::parallel;
use crate::{Domain, Warning};

/// A node is beyond a boundary node if it is this many spacings ahead of it, which roughness is not.
const AHEAD: f64 = 0.3;

/// Without boundary nodes, the longest link of each stencil is probed, and more up to this many in all.
const PROBES: usize = 200_000;

/// How many nodes a thread takes at a time.
const TASK: usize = 16_384;

impl<const D: usize> NodeSet<D> {
    pub(crate) fn warn_of_gaps(&mut self, domain: &dyn Domain<D>, threads: usize) {
        let Some(stencils) = &self.stencils else { return };
        if domain.overlap(&domain.bounds()) == Overlap::Inside {
            return;
        }
        let crosses = |node: usize| match self.normals() {
            Some(normals) => {
                self.kind(node) == Kind::Boundary
                    && self.faces_gap(stencils.of(node), normals[node], domain)
            }
            None => {
                stencils.of(node)[1..].iter().rev().take(1 + PROBES / self.len()).any(|&other| {
                    spans_gap([self.positions[node], self.positions[other as usize]], domain)
                })
            }
        };
        if let Some((first, nodes)) = parallel::first_and_count(threads, self.len(), TASK, crosses)
        {
            let point = self.positions[first].to_vec();
            self.report.warnings.push(Warning::StencilsAcrossGap { point, nodes });
        }
    }

    /// Whether the domain begins again along the `normal` of a boundary node, within its `stencil`.
    fn faces_gap(&self, stencil: &[u32], normal: [f64; D], domain: &dyn Domain<D>) -> bool {
        let (here, h) = (self.positions[stencil[0] as usize], self.spacings[stencil[0] as usize]);
        stencil[1..].iter().any(|&other| {
            let other = other as usize;
            // A ghost stands for its boundary node, which is not beyond a gap if it faces the same way.
            let host = match self.kind(other) {
                Kind::Ghost if self.normals().is_some_and(|all| dot(all[other], normal) > 0.0) => {
                    return false;
                }
                Kind::Ghost => self.boundary_of(other).unwrap_or(other),
                _ => other,
            };
            let ahead = dot(sub(self.positions[host], here), normal);
            ahead > AHEAD * h && domain.contains(add_scaled(here, ahead + 0.1 * h, normal))
        })
    }
}

/// Whether the middle of a link is outside the `domain`, and in no corner or hollow, which would lie to one side.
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
