//! Reads VTK files, in the XML formats (`.vtu` and `.vtp`) or the legacy one (`.vtk`). Both the
//! mesh reader and the table reader build on this.

pub(super) mod dataset;
mod document;
mod encoding;
mod fields;
mod grid;
mod legacy;
mod xml;

use super::limits::Allowance;
use crate::files::Error;
use dataset::Dataset;
pub use fields::names_of_groups;
pub(super) use fields::used_in;

/// The part of a file that is unpacked, beside its points.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Portion {
    PointData,
    /// In XML, also the arrays that mean nothing to us.
    AllPointData,
    /// With their data.
    Cells,
}

/// Reads a file of either format, whatever its extension. Its arrays may unpack to `limit` bytes.
pub(super) fn parse(bytes: &[u8], portion: Portion, limit: u64) -> Result<Dataset, Error> {
    let allowance = Allowance::new(bytes.len(), limit);
    let first = bytes.iter().find(|byte| byte.is_ascii_graphic());
    if first == Some(&b'<') {
        xml::parse(bytes, portion, allowance)
    } else {
        legacy::parse(bytes, portion, allowance)
    }
}

/// The files of the pieces that a `.pvtu` lists.
#[cfg(all(feature = "cli", not(test)))]
pub(super) fn sources(bytes: &[u8]) -> Result<Vec<String>, Error> {
    let text = super::text::Text::decode_markup(bytes)?;
    let document = document::Document::parse(&text)?;
    if document.pieces.is_empty() {
        return Err(Error::content("it lists no pieces"));
    }
    let source = |piece: &document::XmlPiece<'_>| match piece.element.attribute("Source") {
        Some(source) => Ok(source.into()),
        None => Err(text.error(piece.element.onward, "this piece has no attribute `Source`")),
    };
    document.pieces.iter().map(source).collect()
}
