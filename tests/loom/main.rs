//! Model checks of the shipped index, post-pass and pool. See docs/proof.md.
//!
//! ```text
//! RUSTFLAGS="--cfg loom --cfg crossbeam_loom --cfg crossbeam_sanitize" \
//!     cargo test --release --no-default-features --test loom
//! ```

#![cfg(loom)]

mod conflicts;
mod locked;
mod model;
mod pages;
mod public_index;
mod scene;
mod termination;
