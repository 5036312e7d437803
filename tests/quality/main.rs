//! The quality figures, maximal fills and relaxation.

mod bad_input;
mod figures;
mod gap;
mod maximal;
mod oracle;
mod paper;
#[path = "../support/promises.rs"]
mod promises;
mod relax;
