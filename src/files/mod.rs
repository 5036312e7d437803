//! Reading geometry and tables; writing node sets and pictures.

mod error;

pub use error::{Cause, Error, Place};
