//! Reads the faces of a mesh in Stanford's PLY format, as text or binary in either byte order.

mod header;

use super::faces::{Faces, strip};
use super::{TOO_LONG, no_such_vertex, too_short};
use crate::files::read::limits::push;
use crate::files::read::scalar::{Scalar, whole};
use crate::files::read::text::{Text, quoted};
use crate::files::read::words::Words;
use crate::files::{Error, Place};
use header::{Element, PlyHeader, Role};

/// What stands between two triangle strips in one list.
const END_OF_STRIP: f64 = -1.0;

pub(in crate::files::read::mesh) fn parse(bytes: &[u8]) -> Result<Faces, Error> {
    if let Some(end) = end_of_header(bytes) {
        let header = PlyHeader::parse(&mut Words::new(&Text::decode(&bytes[..end])?))?;
        if header.is_binary {
            return read_body(&header, &mut Binary { bytes, last: end, next: end });
        }
    }
    let text = Text::decode(bytes)?;
    let mut words = Words::new(&text);
    let header = PlyHeader::parse(&mut words)?;
    words.next_line();
    read_body(&header, &mut Ascii { last: words.rest(), words })
}

/// The offset after the line `end_header`, which ends as the line before it does.
fn end_of_header(bytes: &[u8]) -> Option<usize> {
    const WORD: &[u8] = b"end_header";
    let is_last_line = |line: &[u8]| matches!(line[0], b'\n' | b'\r') && &line[1..] == WORD;
    let before = bytes.windows(WORD.len() + 1).position(is_last_line)?;
    let length = bytes[before + 1..].iter().position(|&byte| byte == bytes[before])?;
    Some(before + length + 2)
}

/// The values after the header.
trait PlyValues {
    fn is_over(&self) -> bool;
    /// Whether no more than padding is left.
    fn is_spent(&self) -> bool {
        self.is_over()
    }
    /// The next value. If it is not `used`, it need not be a number, and any is returned.
    fn value(&mut self, scalar: Scalar, used: bool) -> Result<f64, Error>;
    fn end_element(&mut self) -> Result<(), Error>;
    /// An error at the last value, or after it once its element has ended.
    fn error(&self, reason: String) -> Error;
}

fn read_body(header: &PlyHeader, body: &mut dyn PlyValues) -> Result<Faces, Error> {
    let (mut mesh, vertices) = (Faces::default(), header.vertices());
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        for found in 0..element.count {
            if body.is_over() {
                let item = format!("{} element", quoted(&element.name));
                return Err(body.error(too_short(found, element.count, &item)));
            }
            read_element(element, body, vertices, &mut mesh)?;
        }
    }
    if !body.is_spent() {
        return Err(body.error(TOO_LONG.into()));
    }
    Ok(mesh)
}

fn read_element(
    element: &Element,
    body: &mut dyn PlyValues,
    vertices: usize,
    mesh: &mut Faces,
) -> Result<(), Error> {
    let (mut point, mut run) = ([0.0; 3], Vec::new());
    for property in &element.properties {
        let length = property.length.map_or(Ok(1.0), |scalar| body.value(scalar, true))?;
        let bad_length = || body.error(format!("{length} is not the length of a list"));
        for _ in 0..whole(length).ok_or_else(bad_length)? {
            let value = body.value(property.value, property.role != Role::Unused)?;
            let vertex = |value| {
                let vertex = whole(value).filter(|&vertex| (vertex as usize) < vertices);
                vertex.ok_or_else(|| body.error(no_such_vertex(value, vertices, 0)))
            };
            match property.role {
                Role::Coordinate(axis) if value.is_finite() => point[axis] = value,
                Role::Coordinate(_) => {
                    return Err(body.error(format!("the coordinate {value} is not finite")));
                }
                Role::Corners => mesh.add_corner(vertex(value)?)?,
                Role::Strips if value == END_OF_STRIP => end_strip(&mut run, mesh)?,
                Role::Strips => push(&mut run, vertex(value)?)?,
                Role::Unused => {}
            }
        }
    }
    match element.name.as_str() {
        "vertex" => _ = mesh.add_vertex(point)?,
        "face" => mesh.end_face()?,
        _ => end_strip(&mut run, mesh)?,
    }
    body.end_element()
}

fn end_strip(vertices: &mut Vec<u32>, mesh: &mut Faces) -> Result<(), Error> {
    strip(vertices).try_for_each(|triangle| mesh.add(&triangle))?;
    vertices.clear();
    Ok(())
}

struct Ascii<'a> {
    words: Words<'a>,
    last: &'a str,
}

impl PlyValues for Ascii<'_> {
    fn is_over(&self) -> bool {
        self.words.rest().is_empty()
    }

    fn value(&mut self, _: Scalar, used: bool) -> Result<f64, Error> {
        self.last = self.words.word();
        if used || self.last.is_empty() { self.words.text.number(self.last) } else { Ok(0.0) }
    }

    fn end_element(&mut self) -> Result<(), Error> {
        let extra = self.words.word();
        if !extra.is_empty() {
            return Err(self.words.text.expected("no more values than the header declares", extra));
        }
        self.words.next_line();
        self.last = self.words.rest();
        Ok(())
    }

    fn error(&self, reason: String) -> Error {
        self.words.text.error(self.last, reason)
    }
}

struct Binary<'a> {
    bytes: &'a [u8],
    last: usize,
    next: usize,
}

impl PlyValues for Binary<'_> {
    fn is_over(&self) -> bool {
        self.next == self.bytes.len()
    }

    fn is_spent(&self) -> bool {
        self.bytes[self.next..].iter().all(|&byte| byte == 0 || byte.is_ascii_whitespace())
    }

    fn value(&mut self, scalar: Scalar, _: bool) -> Result<f64, Error> {
        (self.last, self.next) = (self.next, self.next + scalar.size);
        match self.bytes.get(self.last..self.next) {
            Some(bytes) => Ok(scalar.read(bytes)),
            None => Err(self.error("the file ends within an element; is it cut off?".into())),
        }
    }

    fn end_element(&mut self) -> Result<(), Error> {
        self.last = self.next;
        Ok(())
    }

    fn error(&self, reason: String) -> Error {
        Error::content(reason).at(Place::Byte(self.last))
    }
}
