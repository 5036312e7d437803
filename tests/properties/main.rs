//! Properties of the public API, over seeded random inputs.

#![cfg(not(loom))]

#[path = "../support/effort.rs"]
mod effort;
mod fills;
mod indexes;
mod list;
#[allow(dead_code)]
#[path = "../support/promises.rs"]
mod promises;
mod refinements;
