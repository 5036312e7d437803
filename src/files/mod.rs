//! Reading geometry and tables; writing node sets and pictures.

mod error;
mod write;

pub use error::{Cause, Error, Place};
pub use write::{Batch, NodeFile, NodeFormat};
