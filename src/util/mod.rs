//! Helpers that know nothing of nodes or domains.

#[cfg_attr(
    any(test, not(feature = "cli")),
    allow(dead_code, reason = "a binding adopts a scheduler")
)]
pub mod fibers;
pub(crate) mod memory;
#[allow(unsafe_code)]
pub(crate) mod pages;
pub(crate) mod parallel;
pub(crate) mod serial;
pub(crate) mod simd;
pub(crate) mod sorting;
#[allow(unsafe_code)]
pub(crate) mod thread_pool;
pub(crate) mod wording;
