//! Spacing functions: the distance h that nodes keep at each point.

mod discs;
mod graded;
mod scattered;

pub use crate::geometry::spacing::Spacing;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use discs::Discs;
pub use graded::Graded;
pub use scattered::Scattered;
