//! A node as a position with its spacing h, and the separation rule: two nodes conflict if they are
//! closer than the smaller of their spacings.

use super::vector::distance_squared;

/// Distances are compared with h times this factor. Many pairs lie exactly h apart, and rounding
/// must not put them in conflict.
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
