//! Parses the header of a PLY file, which declares its elements and their properties.

use crate::files::Error;
use crate::files::read::{scalar::Scalar, words::Words};

pub(super) struct PlyHeader {
    pub(super) is_binary: bool,
    pub(super) elements: Vec<Element>,
}

pub(super) struct Element {
    pub(super) name: String,
    pub(super) count: usize,
    pub(super) properties: Vec<Property>,
}

pub(super) struct Property {
    pub(super) role: Role,
    /// The type of the length, if the property is a list.
    pub(super) length: Option<Scalar>,
    pub(super) value: Scalar,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Coordinate(usize),
    Corners,
    Strips,
    Unused,
}

impl PlyHeader {
    /// Reads up to the word `end_header`.
    pub(super) fn parse(words: &mut Words<'_>) -> Result<Self, Error> {
        let (text, magic) = (words.text, words.any_word());
        if !magic.eq_ignore_ascii_case("ply") {
            return Err(text.expected("`ply`", magic));
        }
        let (mut header, mut big_endian) = (Self { is_binary: false, elements: Vec::new() }, false);
        loop {
            words.next_line();
            let keyword = words.word();
            match (keyword.to_ascii_lowercase().as_str(), header.elements.last_mut()) {
                ("end_header", _) => return header.checked(|reason| text.error(keyword, reason)),
                ("format", None) => (header.is_binary, big_endian) = format(words)?,
                ("element", _) => header.elements.push(Element {
                    name: words.word().to_ascii_lowercase(),
                    count: words.count("the number of elements")?,
                    properties: Vec::new(),
                }),
                ("property", Some(element)) => {
                    element.properties.push(property(words, &element.name, big_endian)?);
                }
                ("comment" | "obj_info", _) => {}
                // Some exporters sign their name here without `comment`.
                (word, None) if !word.is_empty() && word != "property" => {}
                _ => return Err(text.expected("`element`, `property` or `end_header`", keyword)),
            }
        }
    }

    fn checked(self, error: impl Fn(&str) -> Error) -> Result<Self, Error> {
        let lacks = |element: &Element, role| element.properties.iter().all(|p| p.role != role);
        for element in self.elements.iter().filter(|element| element.count > 0) {
            let reason = match element.name.as_str() {
                "vertex" if (0..3).any(|axis| lacks(element, Role::Coordinate(axis))) => {
                    "the vertices need the properties x, y and z"
                }
                "face" if lacks(element, Role::Corners) => "the faces need a list `vertex_indices`",
                "tristrips" if lacks(element, Role::Strips) => {
                    "the strips need a list `vertex_indices`"
                }
                _ => continue,
            };
            return Err(error(reason));
        }
        Ok(self)
    }

    pub(super) fn vertices(&self) -> usize {
        let lists = self.elements.iter().filter(|element| element.name == "vertex");
        lists.fold(0, |sum, element| element.count.saturating_add(sum))
    }
}

/// Whether the data is binary, and whether it is big-endian.
fn format(words: &mut Words<'_>) -> Result<(bool, bool), Error> {
    let word = words.word();
    match word.to_ascii_lowercase().as_str() {
        "ascii" => Ok((false, false)),
        "binary_little_endian" => Ok((true, false)),
        "binary_big_endian" => Ok((true, true)),
        _ => {
            Err(words.text.expected("`ascii`, `binary_little_endian` or `binary_big_endian`", word))
        }
    }
}

fn property(words: &mut Words<'_>, element: &str, big_endian: bool) -> Result<Property, Error> {
    let (text, first) = (words.text, words.word());
    let scalar = |word| {
        scalar(word, big_endian).ok_or_else(|| text.expected("a type such as `float`", word))
    };
    let (length, value) = if first.eq_ignore_ascii_case("list") {
        (Some(scalar(words.word())?), scalar(words.word())?)
    } else {
        (None, scalar(first)?)
    };
    let role = match (element, words.word().to_ascii_lowercase().as_str(), length) {
        ("vertex", "x", None) => Role::Coordinate(0),
        ("vertex", "y", None) => Role::Coordinate(1),
        ("vertex", "z", None) => Role::Coordinate(2),
        ("face", "vertex_indices" | "vertex_index", Some(_)) => Role::Corners,
        ("tristrips", "vertex_indices" | "vertex_index", Some(_)) => Role::Strips,
        _ => Role::Unused,
    };
    Ok(Property { role, length, value })
}

fn scalar(name: &str, big_endian: bool) -> Option<Scalar> {
    let sized = match name.to_ascii_lowercase().as_str() {
        "char" => "int8",
        "uchar" => "uint8",
        "short" => "int16",
        "ushort" => "uint16",
        "int" => "int32",
        "uint" => "uint32",
        "float" => "float32",
        "double" => "float64",
        _ => name,
    };
    Scalar::named(sized, big_endian)
}
