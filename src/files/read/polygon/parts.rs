//! Builds a polygon from the parts that a file lists, each an outer outline with its holes.

use crate::files::Error;
use crate::files::read::limits::afford_polygon;
use crate::geometry::Polygon;

pub(super) type Ring = Vec<[f64; 2]>;
/// An outer ring and its holes.
pub(super) type Part = Vec<Ring>;

/// The union of `parts`. Empty rings, as map programs leave them after clipping, add nothing.
pub(in crate::files::read) fn union(mut parts: Vec<Part>) -> Result<Polygon, Error> {
    parts.iter_mut().for_each(|part| part.retain(|ring| !ring.is_empty()));
    if parts.iter().all(Vec::is_empty) {
        let reason = "the file has no Polygon or MultiPolygon; points and lines enclose nothing";
        return Err(Error::content(reason));
    }
    afford_polygon(parts.iter().flatten().map(Vec::len).sum(), parts.len())?;
    Ok(Polygon::from_parts(parts)?)
}
