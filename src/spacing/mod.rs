//! Spacing functions: the distance h that nodes keep at each point.

mod checked;
mod graded;
mod scattered;

pub(crate) use checked::CheckedSpacing;
pub use graded::Graded;
pub use scattered::Scattered;

/// The distance that nodes should keep around each point.
///
/// A number is a uniform spacing, and so is any closure from a point to a number a variable one.
/// It must be positive and finite in the domain. A fill may also ask for it elsewhere within the
/// domain's bounds, where any value will do.
pub trait Spacing<const D: usize>: Sync {
    /// The spacing at `point`.
    fn at(&self, point: [f64; D]) -> f64;
}

impl<const D: usize> Spacing<D> for f64 {
    fn at(&self, _: [f64; D]) -> f64 {
        *self
    }
}

impl<const D: usize, F: Fn([f64; D]) -> f64 + Sync> Spacing<D> for F {
    fn at(&self, point: [f64; D]) -> f64 {
        self(point)
    }
}
