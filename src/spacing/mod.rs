//! Spacing functions: the distance h that nodes keep at each point.

mod feature_size;
mod graded;
mod scattered;

pub use crate::geometry::spacing::Spacing;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use feature_size::DEFAULT_SLOPE;
pub use feature_size::{FeatureSize, Resolution};
pub use graded::Graded;
pub use scattered::Scattered;
