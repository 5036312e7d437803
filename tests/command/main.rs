//! The `nodefill` command and the files that it writes, tried as a user would.

mod batch;
mod cad;
mod check;
mod compare;
mod fill;
mod formats;
mod inputs;
mod manual;
#[path = "../support/optional.rs"]
mod optional;
mod outputs;
mod problems;
mod python;
mod refusals;
mod workspace;
