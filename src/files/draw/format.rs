//! Saving a drawing in the format that its extension names.

use std::path::Path;

use super::drawing::Drawing;
use super::{raster, svg};
use crate::files::{Batch, Error};

/// The extensions, without their dots, that a [`Picture`](super::Picture) or a
/// [`Plot`](super::Plot) can be saved under.
pub const PICTURE_EXTENSIONS: &[&str] = &["png", "svg"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Png,
    Svg,
}

impl Format {
    pub(super) fn of(path: &Path) -> Result<Self, Error> {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("png") => Ok(Self::Png),
            Some(extension) if extension.eq_ignore_ascii_case("svg") => Ok(Self::Svg),
            _ => Err(Error::unknown_extension(PICTURE_EXTENSIONS).in_file(path)),
        }
    }
}

impl Drawing {
    /// Adds the file to `batch`. A PNG is `pixels` wide.
    pub(super) fn stage(&self, batch: &mut Batch, path: &Path, pixels: usize) -> Result<(), Error> {
        let format = Format::of(path)?;
        batch.stage(path, |out| match format {
            Format::Png => raster::write(self, pixels, out),
            Format::Svg => svg::write(self, out),
        })
    }
}
