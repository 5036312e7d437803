//! The C interface, on the typed job that the command and Python use too. `include/nodefill.h` is its contract.
//!
//! `exports` has the functions of that header. They turn pointers into references and values, and leave the work to
//! `job` and `nodes`, which are safe code.

#[allow(unsafe_code)]
mod arrays;
#[allow(unsafe_code)]
mod callbacks;
#[allow(unsafe_code)]
mod exports;
mod inputs;
mod job;
mod nodes;
mod status;
#[allow(unsafe_code)]
mod traps;
#[allow(unsafe_code)]
mod world;
