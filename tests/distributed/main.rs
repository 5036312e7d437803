//! Distributed fills, with threads for ranks. `python/tests/test_mpi.py` has real ones.

#![cfg(not(loom))]

mod failures;
#[cfg(feature = "files")]
mod files;
mod same_nodes;
#[path = "../support/threads_as_ranks.rs"]
mod threads_as_ranks;
mod whole;
