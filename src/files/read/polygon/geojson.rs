//! Reads polygons from GeoJSON, as the union of all or as one shape for each feature. Coordinates
//! are used as they are, without a map projection.

use std::ops::Range;

use serde_json::Value;

use super::parts::{Part, Ring, union};
use crate::files::read::limits::afford;
use crate::files::read::text::{Text, has_escaped_byte, quoted};
use crate::files::{Error, Geometry, Place};
use crate::geometry::Polygon;

/// The properties that may name a feature, best first.
const NAMES: [&str; 5] = ["region", "material", "name", "label", "id"];

/// The polygons of a file, and the features that they make.
#[derive(Default)]
pub(in crate::files::read) struct Features {
    parts: Vec<Part>,
    /// The name of each feature that has polygons, and its share of `parts`.
    named: Vec<(String, Range<usize>)>,
    /// Whether lines count as rings.
    has_lines: bool,
}

impl Features {
    pub(in crate::files::read) fn parse(text: &Text<'_>) -> Result<Self, Error> {
        Self::read(text, false)
    }

    /// The lines of a file, and the rings of its polygons.
    pub(super) fn lines(text: &Text<'_>) -> Result<Vec<Ring>, Error> {
        Ok(Self::read(text, true)?.parts.concat())
    }

    fn read(text: &Text<'_>, has_lines: bool) -> Result<Self, Error> {
        afford(text.as_str().bytes().map(tree_bytes).sum(), 1)?;
        let mut features = Self { has_lines, ..Self::default() };
        for document in serde_json::Deserializer::from_str(text.as_str()).into_iter() {
            collect(&document.map_err(|error| syntax_error(&error, text))?, &mut features)
                .map_err(|Fault { path, reason }| {
                    let path = if path.is_empty() { "the top level" } else { &path[1..] };
                    Error::content(format!("at {path}: {reason}"))
                })?;
        }
        Ok(features)
    }

    pub(in crate::files::read) fn all(self) -> Result<Polygon, Error> {
        union(self.parts)
    }

    pub(in crate::files::read) fn each(&self) -> Result<Vec<(String, Geometry)>, Error> {
        let polygon = |(name, parts): &(String, Range<usize>)| {
            Ok((name.clone(), Geometry::Polygon(union(self.parts[parts.clone()].to_vec())?)))
        };
        self.named.iter().map(polygon).collect()
    }

    fn add(&mut self, feature: &Value) -> Result<(), Fault> {
        let start = self.parts.len();
        collect(&feature["geometry"], self)?;
        let properties = || feature["properties"].as_object().into_iter().flatten();
        let values = NAMES
            .into_iter()
            .filter_map(|name| properties().find(|(key, _)| key.eq_ignore_ascii_case(name)));
        let name =
            values.map(|(_, value)| value).chain([&feature["id"]]).find_map(|value| match value {
                Value::String(text) if !text.is_empty() => Some(text.clone()),
                Value::Number(number) => Some(number.to_string()),
                _ => None,
            });
        if self.parts[start..].iter().flatten().any(|ring| !ring.is_empty()) {
            let name = name.unwrap_or_else(|| format!("region{}", self.named.len()));
            self.named.push((name, start..self.parts.len()));
        }
        Ok(())
    }
}

/// The most memory that one byte of JSON takes in the parser's tree and in the rings made from it.
fn tree_bytes(byte: u8) -> usize {
    match byte {
        b'{' => 700,
        b'[' => 140,
        b',' | b'"' => 48,
        _ => 1,
    }
}

fn syntax_error(error: &serde_json::Error, text: &Text<'_>) -> Error {
    let message = error.to_string();
    let reason = if error.is_eof() {
        "the file ends within a value; is it cut off?"
    } else {
        message.split(" at line ").next().unwrap_or(&message)
    };
    let place = Place::Text { line: error.line(), column: error.column().max(1) };
    let error = Error::content(format!("invalid JSON: {reason}")).at(place);
    // In Japanese and Chinese code pages, half of a character may be a backslash.
    if has_escaped_byte(text.as_str()) { error.advising("the file is not UTF-8") } else { error }
}

/// A fault in well-formed JSON, at a path such as `.features[2].geometry`.
struct Fault {
    path: String,
    reason: String,
}

impl Fault {
    fn expected(what: &str, found: &Value) -> Self {
        let found = if found.is_null() { "nothing".into() } else { quoted(&found.to_string()) };
        Self { path: String::new(), reason: format!("expected {what}, found {found}") }
    }

    fn under(self, step: &str) -> Self {
        Self { path: format!("{step}{}", self.path), ..self }
    }
}

/// Adds the polygons of `object` to the `features`. The JSON parser has limited its depth.
fn collect(object: &Value, features: &mut Features) -> Result<(), Fault> {
    let kind = object["type"].as_str().unwrap_or_default().trim().to_ascii_lowercase();
    let key = match kind.as_str() {
        "featurecollection" => "features",
        "geometrycollection" => "geometries",
        "feature" if object.get("geometry").is_some_and(Value::is_null) => return Ok(()),
        "feature" => "geometry",
        "polygon" | "multipolygon" => "coordinates",
        "linestring" | "multilinestring" if features.has_lines => "coordinates",
        "point" | "multipoint" | "linestring" | "multilinestring" => return Ok(()),
        _ if object.is_object() => {
            let what = "a GeoJSON type such as \"Polygon\"";
            return Err(Fault::expected(what, &object["type"]).under(".type"));
        }
        _ => return Err(Fault::expected("a GeoJSON object", object)),
    };
    let member = &object[key];
    match kind.as_str() {
        "feature" => features.add(object),
        "linestring" => {
            list(member, "positions", position).map(|line| features.parts.push(vec![line]))
        }
        "polygon" | "multilinestring" => part(member).map(|part| features.parts.push(part)),
        "multipolygon" => list(member, "polygons", part).map(|more| features.parts.extend(more)),
        _ => list(member, key, |object| collect(object, features)).map(drop),
    }
    .map_err(|fault| fault.under(&format!(".{key}")))
}

fn part(rings: &Value) -> Result<Part, Fault> {
    list(rings, "rings", |ring| list(ring, "positions", position))
}

fn position(value: &Value) -> Result<[f64; 2], Fault> {
    let point = value[0].as_f64().zip(value[1].as_f64());
    point.map(Into::into).ok_or_else(|| Fault::expected("a position of two numbers", value))
}

fn list<T>(
    value: &Value,
    of: &str,
    mut read: impl FnMut(&Value) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    let items =
        value.as_array().ok_or_else(|| Fault::expected(&format!("a list of {of}"), value))?;
    let read = |(index, item)| read(item).map_err(|fault| fault.under(&format!("[{index}]")));
    items.iter().enumerate().map(read).collect()
}
