//! Spacing functions: the distance h that nodes keep at each point.

mod graded;
mod scattered;

pub use crate::geometry::spacing::Spacing;
pub use graded::Graded;
pub use scattered::Scattered;
