//! VTK's formats: XML (`.vtu` and `.vtp`) and the legacy `.vtk`. Meshes and tables both start here.

pub(super) mod dataset;
mod document;
mod encoding;
mod grid;
mod legacy;
mod xml;

use super::limits::Allowance;
use crate::files::Error;
use dataset::Dataset;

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
