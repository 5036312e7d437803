//! The quality figures, maximal fills and relaxation.

mod bad_input;
mod figures;
mod gap;
mod oracle;
