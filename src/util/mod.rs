//! Helpers that know nothing of nodes or domains.

pub(crate) mod memory;
pub(crate) mod parallel;
pub(crate) mod serial;
pub(crate) mod simd;
pub(crate) mod sorting;
#[allow(unsafe_code)]
pub(crate) mod team;
pub(crate) mod wording;
