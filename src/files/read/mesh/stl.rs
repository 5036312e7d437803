//! Reads STL, as text or binary. The normals in such files are often wrong, so they are ignored.

use super::faces::Faces;
use super::{TOO_LONG, too_short};
use crate::files::read::{text::Text, words::Words};
use crate::files::{Error, Place};

/// A free text of 80 bytes, then the number of facets.
const HEADER: usize = 84;
/// A normal, three vertices, and two bytes of attributes.
const FACET: usize = 50;

pub(super) fn parse(bytes: &[u8]) -> Result<Faces, Error> {
    // The first word tells nothing: many binary files begin with `solid` too.
    let is_exact = declared(bytes).is_some_and(|count| count * FACET == bytes.len() - HEADER);
    let is_text = !is_exact && Text::is_likely(bytes);
    if is_text { ascii(&Text::decode(bytes)?) } else { binary(bytes) }
}

fn declared(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER)?.last_chunk()?) as usize)
}

fn binary(bytes: &[u8]) -> Result<Faces, Error> {
    let error = |at, reason: &str| Error::content(reason).at(Place::Byte(at));
    let room = |start: usize| (bytes.len() - start - HEADER) / FACET;
    let first = match declared(bytes) {
        None => return Err(error(bytes.len(), "the file ends within its header; is it cut off?")),
        // A program that streams its facets cannot go back to fill in the count, and leaves it zero.
        Some(0) => room(0),
        Some(count) if count <= room(0) => count,
        Some(count) => return Err(error(bytes.len(), &too_short(room(0), count, "facet"))),
    };
    let (mut solids, mut end) = (vec![(HEADER, first)], HEADER + first * FACET);
    while let Some(count) = declared(&bytes[end..]).filter(|n| (1..=room(end)).contains(n)) {
        solids.push((end + HEADER, count));
        end += HEADER + count * FACET;
    }
    if are_facets(&bytes[end..], &bytes[end - 2..end]) {
        return Err(error(end, TOO_LONG));
    }
    let mut mesh = Faces::default();
    for (number, &(start, count)) in solids.iter().enumerate() {
        if solids.len() > 1 {
            mesh.start_group(&format!("solid{number}"));
        }
        for (facet, at) in (1..=count).zip((start..).step_by(FACET)) {
            let corners = corners(&bytes[at..]);
            if let Some(bad) = corners.as_flattened().iter().position(|x| !x.is_finite()) {
                let value = corners.as_flattened()[bad];
                let reason =
                    format!("facet {facet} has the coordinate {value}, which is not finite");
                return Err(error(at + 12 + 4 * bad, &reason));
            }
            corners.into_iter().try_for_each(|corner| push_corner(&mut mesh, corner))?;
            mesh.end_face()?;
        }
    }
    Ok(mesh)
}

fn corners(facet: &[u8]) -> [[f64; 3]; 3] {
    let (floats, _) = facet.as_chunks();
    [3, 6, 9].map(|first| [0, 1, 2].map(|axis| f32::from_le_bytes(floats[first + axis]).into()))
}

/// Whether the bytes after the last counted facet, which has these `attributes`, are more facets
/// rather than padding.
fn are_facets(trailing: &[u8], attributes: &[u8]) -> bool {
    trailing.len().is_multiple_of(FACET)
        && trailing.get(FACET - 2..FACET) == Some(attributes)
        && matches!(corners(trailing), [a, b, c] if a != b && b != c && c != a)
}

fn push_corner(mesh: &mut Faces, point: [f64; 3]) -> Result<(), Error> {
    let vertex = mesh.add_vertex(point)?;
    mesh.add_corner(vertex)
}

fn ascii<'a>(text: &'a Text<'a>) -> Result<Faces, Error> {
    let (mut words, mut mesh) = (Words::new(text), Faces::default());
    let mut word = words.any_word();
    for number in 0.. {
        expect(text, word, "solid")?;
        match words.rest_of_line() {
            "" if number > 0 => mesh.start_group(&format!("solid{number}")),
            name => mesh.start_group(name),
        }
        solid(&mut words, &mut mesh)?;
        word = words.any_word();
        if word.is_empty() {
            break;
        }
    }
    Ok(mesh)
}

/// Reads facets, and the line that ends their solid.
fn solid(words: &mut Words<'_>, mesh: &mut Faces) -> Result<(), Error> {
    loop {
        let word = words.any_word();
        if is(word, "facet") {
            facet(words, mesh)?;
        } else if is(word, "color") {
            words.rest_of_line();
        } else if is(word, "endsolid") || (is(word, "end") && is(words.word(), "solid")) {
            words.rest_of_line();
            return Ok(());
        } else {
            return Err(words.text.expected("`facet` or `endsolid`", word));
        }
    }
}

fn facet(words: &mut Words<'_>, mesh: &mut Faces) -> Result<(), Error> {
    let (text, mut word) = (words.text, words.any_word());
    for _normal_and_its_components in 0..4 {
        if !is(word, "outer") {
            word = words.any_word();
        }
    }
    expect(text, word, "outer")?;
    expect(text, words.any_word(), "loop")?;
    let start = mesh.vertex_count();
    word = words.any_word();
    while is(word, "vertex") || mesh.vertex_count() < start + 3 {
        expect(text, word, "vertex")?;
        push_corner(mesh, words.point(Words::word)?)?;
        word = words.any_word();
    }
    mesh.end_face()?;
    expect(text, word, "endloop")?;
    expect(text, words.any_word(), "endfacet")
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

fn expect(text: &Text<'_>, word: &str, keyword: &str) -> Result<(), Error> {
    if is(word, keyword) { Ok(()) } else { Err(text.expected(&format!("`{keyword}`"), word)) }
}
