//! Reads Geomview's OFF format. The colour of a face names its boundary group, and any other data
//! after a vertex or a face is skipped.

use super::faces::Faces;
use super::{TOO_LONG, no_such_vertex, too_short};
use crate::files::Error;
use crate::files::read::text::{Text, number};
use crate::files::read::words::Words;

/// More colours than this are a texture, not groups.
const MAX_COLOURS: usize = 256;

/// How the vertices, or the faces, are laid out.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    /// One on each line, with anything after it.
    ByLine,
    /// Their numbers and no others, with line ends anywhere.
    Free,
}

pub(super) fn parse<'a>(text: &'a Text<'a>) -> Result<Faces, Error> {
    // Try each layout: only one fits the declared counts. If none does, report the error of the
    // usual one.
    let read = |vertices, faces| OffReader::new(text)?.read(vertices, faces);
    let free = || read(Flow::Free, Flow::ByLine).or_else(|_| read(Flow::Free, Flow::Free));
    read(Flow::ByLine, Flow::ByLine).or_else(|error| free().or(Err(error)))
}

struct OffReader<'a> {
    words: Words<'a>,
    vertices: usize,
    faces: usize,
    mesh: Faces,
    /// The words after the last face.
    colour: [&'a str; 3],
}

impl<'a> OffReader<'a> {
    /// Reads the counts. The keyword before them may be missing, or run into them.
    fn new(text: &'a Text<'a>) -> Result<Self, Error> {
        let mut words = Words::new(text);
        let first = words.any_word();
        let upper = first.to_ascii_uppercase();
        let word = match upper.trim_start_matches(['S', 'T', 'C', 'N']).strip_prefix("OFF") {
            Some("") => words.any_word(),
            Some(count) => &first[first.len() - count.len()..],
            None if first.parse::<usize>().is_ok() => first,
            None => return Err(text.expected("`OFF`", first)),
        };
        let vertices = word.parse().map_err(|_| text.expected("the number of vertices", word))?;
        let faces = words.count("the number of faces")?;
        let _edges = words.word();
        Ok(Self { words, vertices, faces, mesh: Faces::default(), colour: [""; 3] })
    }

    fn read(mut self, vertices: Flow, faces: Flow) -> Result<Faces, Error> {
        for found in 0..self.vertices {
            vertices.next_item(&mut self.words);
            self.expect_more(found, self.vertices, "vertex")?;
            self.mesh.add_vertex(self.words.point(|words| vertices.word(words))?)?;
        }
        for found in 0..self.faces {
            if found == 0 { vertices } else { faces }.next_item(&mut self.words);
            self.expect_more(found, self.faces, "face")?;
            self.face(faces, vertices == Flow::Free)?;
        }
        faces.next_item(&mut self.words);
        if !self.words.rest().is_empty() {
            return Err(self.words.text.error(self.words.rest(), TOO_LONG));
        }
        if !(2..=MAX_COLOURS).contains(&self.mesh.group_names().len()) {
            self.mesh.ungroup();
        }
        Ok(self.mesh)
    }

    fn expect_more(&self, found: usize, promised: usize, item: &str) -> Result<(), Error> {
        match self.words.rest() {
            rest @ "" => Err(self.words.text.error(rest, too_short(found, promised, item))),
            _ => Ok(()),
        }
    }

    fn face(&mut self, flow: Flow, is_free: bool) -> Result<(), Error> {
        let (text, count) = (self.words.text, self.vertices);
        let corners = self.words.count("the number of corners of a face")?;
        // In a free layout, a stray 0 must not be taken for a face without corners.
        if corners < 3 && is_free {
            return Err(text.error(self.words.rest(), "a face needs 3 corners"));
        }
        for _ in 0..corners {
            let word = flow.word(&mut self.words);
            match word.parse::<i64>().map_err(|_| text.expected("a vertex number", word))? {
                index if (0..count as i64).contains(&index) => {
                    self.mesh.add_corner(index as u32)?
                }
                index => return Err(text.error(word, no_such_vertex(index, count, 0))),
            }
        }
        if flow == Flow::ByLine {
            let colour = [(); 3].map(|()| self.words.word());
            if std::mem::replace(&mut self.colour, colour) != colour {
                self.mesh.start_group(&colour_name(colour).unwrap_or_default());
            }
        }
        self.mesh.end_face()
    }
}

impl Flow {
    #[inline]
    fn word<'a>(self, words: &mut Words<'a>) -> &'a str {
        if self == Self::Free { words.any_word() } else { words.word() }
    }

    #[inline]
    fn next_item(self, words: &mut Words<'_>) {
        if self == Self::Free { words.skip_blank() } else { words.next_line() }
    }
}

/// `colour3` for an index into a colour map, and `colour_ff8000` for red, green and blue.
fn colour_name(words: [&str; 3]) -> Option<String> {
    if words[1].is_empty() {
        return words[0].parse::<u32>().ok().map(|index| format!("colour{index}"));
    }
    let channels = [number(words[0])?, number(words[1])?, number(words[2])?];
    let scale = if channels.iter().all(|&channel| channel <= 1.0) { 255.0 } else { 1.0 };
    let [red, green, blue] = channels.map(|channel| (scale * channel).round() as u8);
    Some(format!("colour_{red:02x}{green:02x}{blue:02x}"))
}
