//! Pictures of node sets, and plots. Both become a `Drawing`, which is then written as PNG or SVG.

mod drawing;
mod frame;
mod legend;
mod picture;
mod plot;
mod raster;
mod rgb;
mod scale;
mod svg;

pub use drawing::PICTURE_EXTENSIONS;
pub use picture::{Colour, Picture};
pub use plot::{Axis, Plot};
