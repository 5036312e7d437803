//! Geomview's OFF. Colours, normals and texture coordinates at the end of a line are passed over.

use super::{Faces, TOO_LONG, no_such_vertex, too_short};
use crate::files::Error;
use crate::files::read::{text::Text, words::Words};
use crate::geometry::TriangleMesh;

pub(in crate::files::read) fn parse<'a>(text: &'a Text<'a>) -> Result<TriangleMesh, Error> {
    let mut words = Words::new(text);
    let (vertices, faces) = counts(&mut words)?;
    let mut mesh = Faces::default();
    for found in 0..vertices {
        next_item(&mut words, found, vertices, "vertices")?;
        mesh.vertices.push(words.point(Words::word)?);
    }
    for found in 0..faces {
        next_item(&mut words, found, faces, "faces")?;
        for _ in 0..words.count("the number of corners of a face")? {
            let word = words.word();
            match word.parse::<i64>().map_err(|_| text.expected("a vertex number", word))? {
                index if (0..vertices as i64).contains(&index) => mesh.corners.push(index as u32),
                index => return Err(text.error(word, no_such_vertex(index, vertices, 0))),
            }
        }
        mesh.end_face();
    }
    words.next_line();
    if !words.rest().is_empty() {
        return Err(text.error(words.rest(), TOO_LONG));
    }
    mesh.into_mesh()
}

/// The numbers of vertices and faces. The keyword before them may be missing, or run into them.
fn counts(words: &mut Words<'_>) -> Result<(usize, usize), Error> {
    let (text, first) = (words.text, words.any_word());
    let upper = first.to_ascii_uppercase();
    let word = match upper.trim_start_matches(['S', 'T', 'C', 'N']).strip_prefix("OFF") {
        Some("") => words.any_word(),
        Some(count) => &first[first.len() - count.len()..],
        None if first.parse::<usize>().is_ok() => first,
        None => return Err(text.expected("`OFF`", first)),
    };
    let vertices = word.parse().map_err(|_| text.expected("the number of vertices", word))?;
    Ok((vertices, words.count("the number of faces")?))
}

fn next_item(words: &mut Words<'_>, found: usize, count: usize, items: &str) -> Result<(), Error> {
    words.next_line();
    if words.rest().is_empty() {
        return Err(words.text.error(words.rest(), too_short(found, count, items)));
    }
    Ok(())
}
