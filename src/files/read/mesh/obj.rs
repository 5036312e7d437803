//! Wavefront OBJ: its vertices, faces and groups. Materials, textures and normals are passed over.

use super::{Faces, no_such_vertex};
use crate::files::Error;
use crate::files::read::{text::Text, words::Words};
use crate::geometry::TriangleMesh;

pub(in crate::files::read) fn parse<'a>(text: &'a Text<'a>) -> Result<TriangleMesh, Error> {
    let mut reader =
        ObjReader { words: Words::new(text), mesh: Faces::default(), ahead: Vec::new() };
    loop {
        match reader.words.any_word() {
            "" => break,
            keyword => reader.statement(keyword)?,
        }
    }
    let count = reader.mesh.vertices.len();
    match reader.ahead.into_iter().find(|&(index, _)| index > count as i64) {
        Some((index, word)) => Err(text.error(word, no_such_vertex(index, count, 1))),
        None => reader.mesh.into_mesh(),
    }
}

struct ObjReader<'a> {
    words: Words<'a>,
    mesh: Faces,
    /// References to vertices that had not been listed yet.
    ahead: Vec<(i64, &'a str)>,
}

impl<'a> ObjReader<'a> {
    fn statement(&mut self, keyword: &'a str) -> Result<(), Error> {
        let text = self.words.text;
        match keyword.as_bytes() {
            b"v" | b"V" => self.mesh.vertices.push(self.words.point(argument)?),
            b"f" | b"F" | b"fo" => self.face()?,
            b"g" | b"G" | b"o" | b"O" => {
                let line = self.words.rest_of_line();
                let is_comment = |at: &usize| *at == 0 || line[..*at].ends_with([' ', '\t']);
                let comment = line.match_indices('#').map(|(at, _)| at).find(is_comment);
                self.mesh.start_group(line[..comment.unwrap_or(line.len())].trim_end());
            }
            b"surf" => {
                let reason = "free-form surfaces cannot be read; export the model as polygons";
                return Err(text.error(keyword, reason));
            }
            // To pass over a damaged vertex would shift the numbers of all later ones.
            [b'v' | b'f', b'0'..=b'9' | b'-' | b'.' | b',' | b';', ..]
            | [b'0'..=b'9' | b'-' | b'.', ..] => {
                return Err(text.expected("a statement such as `v` or `f`", keyword));
            }
            _ => {
                while self.words.rest_of_line().ends_with(" \\") {
                    self.words.skip_blank();
                }
            }
        }
        self.words.rest_of_line();
        Ok(())
    }

    fn face(&mut self) -> Result<(), Error> {
        let start = self.mesh.corners.len();
        loop {
            let word = argument(&mut self.words);
            if word.is_empty() && self.mesh.corners.len() >= start + 3 {
                self.mesh.end_face();
                return Ok(());
            }
            let corner = self.corner(word)?;
            self.mesh.corners.push(corner);
        }
    }

    /// The vertex of `v`, `v/vt`, `v//vn` or `v/vt/vn`, counted from 0.
    #[inline]
    fn corner(&mut self, word: &'a str) -> Result<u32, Error> {
        let (text, count) = (self.words.text, self.mesh.vertices.len());
        let index = word
            .parse::<i64>()
            .ok()
            .or_else(|| word[..word.bytes().position(|byte| byte == b'/')?].parse().ok());
        let index = index.ok_or_else(|| text.expected("a vertex number", word))?;
        if index == 0 || index < -(count as i64) {
            return Err(text.error(word, no_such_vertex(index, count, 1)));
        }
        if index > count as i64 {
            self.ahead.push((index, word));
        }
        Ok(if index < 0 { count as i64 + index } else { index - 1 } as u32)
    }
}

/// The next word of a statement, which a backslash continues on the next line.
#[inline]
fn argument<'a>(words: &mut Words<'a>) -> &'a str {
    let word = words.word();
    if word.as_bytes().last() == Some(&b'\\') { continued(words, word) } else { word }
}

#[cold]
fn continued<'a>(words: &mut Words<'a>, mut word: &'a str) -> &'a str {
    while word == "\\" {
        word = words.any_word();
    }
    word.strip_suffix('\\').inspect(|_| words.skip_blank()).unwrap_or(word)
}
