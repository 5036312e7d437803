//! Helpers that know nothing of nodes or domains.

pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod simd;
pub(crate) mod sorting;
pub(crate) mod wording;
