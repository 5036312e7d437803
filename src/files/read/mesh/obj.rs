//! Reads the vertices, faces and groups of a Wavefront OBJ file. Materials, textures and normals
//! are skipped.

use std::collections::{BTreeSet, HashMap};

use super::faces::Faces;
use super::no_such_vertex;
use crate::files::Error;
use crate::files::read::limits::push;
use crate::files::read::{text::Text, words::Words};

/// If it is read `with_lines`, each segment of those becomes a face of two corners.
pub(super) fn parse<'a>(text: &'a Text<'a>, with_lines: bool) -> Result<Faces, Error> {
    let mut reader = ObjReader {
        words: Words::new(text),
        mesh: Faces::default(),
        ahead: Vec::new(),
        lists: BTreeSet::new(),
    };
    loop {
        match reader.words.any_word() {
            "" => break,
            "l" | "L" if with_lines => reader.line()?,
            keyword => reader.statement(keyword)?,
        }
    }
    narrow(reader.mesh.group_names(), &reader.lists);
    let count = reader.mesh.vertex_count();
    match reader.ahead.into_iter().find(|&(index, _)| index > count as i64) {
        Some((index, word)) => Err(text.error(word, no_such_vertex(index, count, 1))),
        None => Ok(reader.mesh),
    }
}

struct ObjReader<'a> {
    words: Words<'a>,
    mesh: Faces,
    /// References to vertices that had not been listed yet.
    ahead: Vec<(i64, &'a str)>,
    /// What the statements `g` say: each a list of groups.
    lists: BTreeSet<&'a str>,
}

impl<'a> ObjReader<'a> {
    fn statement(&mut self, keyword: &'a str) -> Result<(), Error> {
        let text = self.words.text;
        match keyword.as_bytes() {
            b"v" | b"V" => _ = self.mesh.add_vertex(self.words.point(argument)?)?,
            b"f" | b"F" | b"fo" => self.face()?,
            b"g" | b"G" | b"o" | b"O" => {
                let line = self.words.rest_of_line();
                let is_comment = |at: &usize| *at == 0 || line[..*at].ends_with([' ', '\t']);
                let comment = line.match_indices('#').map(|(at, _)| at).find(is_comment);
                let name = line[..comment.unwrap_or(line.len())].trim_end();
                self.mesh.start_group(name);
                self.lists.extend(keyword.eq_ignore_ascii_case("g").then_some(name));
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
        for corners in 0_usize.. {
            let word = argument(&mut self.words);
            if word.is_empty() && corners >= 3 {
                break;
            }
            let corner = self.corner(word)?;
            self.mesh.add_corner(corner)?;
        }
        self.mesh.end_face()
    }

    fn line(&mut self) -> Result<(), Error> {
        let first = argument(&mut self.words);
        let mut from = self.corner(first)?;
        loop {
            let word = argument(&mut self.words);
            if word.is_empty() {
                self.words.rest_of_line();
                return Ok(());
            }
            let to = self.corner(word)?;
            self.mesh.add(&[std::mem::replace(&mut from, to), to])?;
        }
    }

    /// The vertex of `v`, `v/vt`, `v//vn` or `v/vt/vn`, counted from 0.
    #[inline]
    fn corner(&mut self, word: &'a str) -> Result<u32, Error> {
        let (text, count) = (self.words.text, self.mesh.vertex_count());
        let index = word
            .parse::<i64>()
            .ok()
            .or_else(|| word[..word.bytes().position(|byte| byte == b'/')?].parse().ok());
        let index = index.ok_or_else(|| text.expected("a vertex number", word))?;
        if index == 0 || index < -(count as i64) {
            return Err(text.error(word, no_such_vertex(index, count, 1)));
        }
        if index > count as i64 {
            push(&mut self.ahead, (index, word))?;
        }
        Ok(if index < 0 { count as i64 + index } else { index - 1 } as u32)
    }
}

/// `g body inlet` puts faces in two groups, and a boundary node has one. So each of the `names` that
/// is one of the `lists` keeps only its words that the fewest lists have. Words that always go
/// together stay together, since many programs write names with blanks in them.
fn narrow(names: &mut [String], lists: &BTreeSet<&str>) {
    let mut uses = HashMap::<&str, usize>::new();
    for list in names.iter().filter_map(|name| lists.get(name.as_str())) {
        let words: BTreeSet<&str> = list.split_whitespace().collect();
        words.into_iter().for_each(|word| *uses.entry(word).or_default() += 1);
    }
    for name in names.iter_mut().filter(|name| lists.contains(name.as_str())) {
        let words = name.split_whitespace();
        let fewest = words.clone().map(|word| uses[word]).min();
        let rarest: Vec<&str> = words.clone().filter(|word| Some(uses[word]) == fewest).collect();
        if rarest.len() < words.count() {
            *name = rarest.join(" ");
        }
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
