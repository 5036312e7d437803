//! A node, and when two of them are too close.

use super::vector::distance_squared;

/// Distances are compared with this share of a spacing, because many pairs lie exactly h apart.
pub(crate) const LENIENCE: f64 = 1.0 - 1e-10;

/// A position, and the spacing there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Node<const D: usize> {
    pub(crate) position: [f64; D],
    /// Zero once the node is removed, so that it conflicts with nothing.
    pub(crate) h: f64,
}

impl<const D: usize> Node<D> {
    /// Whether the two are closer than the lesser of their spacings.
    #[inline]
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        distance_squared(self.position, other.position) < (self.h.min(other.h) * LENIENCE).powi(2)
    }
}
