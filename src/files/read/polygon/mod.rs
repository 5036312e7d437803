//! Chooses the reader for a polygon file, by its extension and its content: GeoJSON, well-known
//! text (WKT), an aerofoil, or a table of corners.

mod aerofoil;
mod corners;
pub(super) mod geojson;
pub(super) mod lines;
pub(super) mod parts;
mod wkt;
mod wkt_column;

use super::table::{self, Purpose};
use super::text::Text;
use crate::files::Error;
use crate::geometry::Polygon;

pub(super) fn parse(bytes: &[u8], extension: &str) -> Result<Polygon, Error> {
    match extension {
        "geojson" | "json" => geojson::Features::parse(&Text::decode_markup(bytes)?)?.all(),
        "npy" => corners::of_array(&table::parse(bytes, extension, Purpose::Corners)?),
        _ => parse_text(&Text::decode(bytes)?, extension),
    }
}

/// WKT, which map programs put in tables too, an aerofoil, or a table of corners.
fn parse_text(text: &Text<'_>, extension: &str) -> Result<Polygon, Error> {
    match wkt::first_polygon(text) {
        Some(line) => wkt_column::parse(text, line).unwrap_or_else(|| wkt::parse(text)),
        None if extension == "wkt" => wkt::parse(text),
        None => aerofoil::parse(text).unwrap_or_else(|| corners::parse(text)),
    }
}
