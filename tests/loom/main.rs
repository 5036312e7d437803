//! Model checks of the index, the post-pass and the work queues. Loom runs each small scenario on
//! the shipped code, in every interleaving up to a bound on preemptions. See docs/proof.md.
//!
//! ```text
//! RUSTFLAGS="--cfg loom --cfg crossbeam_loom --cfg crossbeam_sanitize" \
//!     cargo test --release --no-default-features --test loom
//! ```

#![cfg(loom)]

mod conflicts;
mod fronts;
mod locked;
mod model;
mod pages;
mod public_index;
mod scene;
mod sides;
mod termination;
mod tiles;
