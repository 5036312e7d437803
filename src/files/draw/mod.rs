//! Pictures of node sets, and plots. Both become a `Drawing`, which is then written as PNG or SVG.

mod axes;
mod drawing;
mod format;
mod legend;
mod picture;
mod plot;
mod raster;
mod rgb;
mod scale;
mod svg;

pub use format::PICTURE_EXTENSIONS;
pub use picture::{Colour, Picture};
pub use plot::{Axis, Plot};
