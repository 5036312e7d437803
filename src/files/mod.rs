//! Reading geometry and tables; writing node sets and pictures.

mod draw;
mod error;
mod write;

pub use draw::{Axis, Colour, PICTURE_EXTENSIONS, Picture, Plot};
pub use error::{Cause, Error, Place};
pub use write::{Batch, NodeFile, NodeFormat};
