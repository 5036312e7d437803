//! Telling the few nodes around which fronts can leave a hole that breaks the promise of coverage.
//!
//! Away from the boundary and under a gentle spacing, holes stay below 1.2 h. They can be wider
//! where h is steep, since a coarse node keeps its candidates far from fine ones, and in the edges and
//! corners of the domain, where few directions are inside. Nodes there are searched for holes later.

use crate::geometry::Domain;
use crate::geometry::vector::add_scaled;

/// Holes wider than this many spacings are closed, which leaves a margin to the promised 1.3.
pub(super) const WIDEST_HOLE: f64 = 1.25;

/// With fewer candidates on a circle than this, every node is in doubt.
pub(super) const ENOUGH_CANDIDATES: usize = 12;

/// The spacing is steep if it changes by this share from a parent to its child.
pub(super) const STEEP: f64 = 0.1;

/// Beyond a flat boundary lies a smaller share of a node's free candidates than this.
const FLAT_SHARE: f64 = 0.4;

/// The candidates of one node that had room but were outside the domain.
pub(super) struct Strays<const D: usize> {
    pub(super) count: usize,
    sum: [f64; D],
}

impl<const D: usize> Strays<D> {
    pub(super) const NONE: Self = Self { count: 0, sum: [0.0; D] };

    #[inline(always)]
    pub(super) fn add(&mut self, direction: [f64; D]) {
        self.count += 1;
        self.sum = add_scaled(self.sum, 1.0, direction);
    }

    /// Whether these, of `tried` candidates at `step` from `parent`, lie around a convex edge. Beyond
    /// a flat or concave boundary their centre would be outside too.
    pub(super) fn wrap_an_edge(
        &self,
        domain: &dyn Domain<D>,
        (parent, step): ([f64; D], f64),
        tried: usize,
    ) -> bool {
        let count = self.count as f64;
        D > 1
            && (count > FLAT_SHARE * tried as f64
                || domain.contains(add_scaled(parent, step / count, self.sum)))
    }
}
