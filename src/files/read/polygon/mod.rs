//! The polygon formats.

mod corners;
pub(super) mod geojson;
pub(super) mod wkt;

use super::text::Text;
use crate::files::Error;
use crate::geometry::Polygon;

type Ring = Vec<[f64; 2]>;
/// An outer ring and its holes.
type Part = Vec<Ring>;

/// Reads a CSV or text file: a table of corners, or WKT, which map programs put in such files too.
pub(super) fn parse_plain(text: &Text<'_>) -> Result<Polygon, Error> {
    if wkt::is_in(text) { wkt::parse(text) } else { corners::parse(text) }
}

fn union(parts: Vec<Part>) -> Result<Polygon, Error> {
    if parts.iter().all(Vec::is_empty) {
        let reason = "the file has no Polygon or MultiPolygon; points and lines enclose nothing";
        return Err(Error::content(reason));
    }
    Ok(Polygon::from_parts(parts.into_iter().filter(|part| !part.is_empty()))?)
}
