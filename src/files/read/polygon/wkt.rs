//! Reads well-known text (WKT), the geometry notation of GIS programs, as the union of all its
//! polygons.
//!
//! Text between geometries, such as an SRID or a title, is skipped.

use super::parts::{Part, Ring, union};
use crate::files::Error;
use crate::files::read::limits::{afford, push};
use crate::files::read::rows::first_line;
use crate::files::read::text::Text;
use crate::geometry::Polygon;

/// The memory that rings take, for each byte of their text.
const RING_GROWTH: usize = 8;

/// The geometries that enclose nothing.
const THIN: [&str; 7] = [
    "POINT",
    "MULTIPOINT",
    "LINESTRING",
    "MULTILINESTRING",
    "LINEARRING",
    "CIRCULARSTRING",
    "MULTICURVE",
];
/// Those that enclose something, or may.
const AREAL: [&str; 5] =
    ["POLYGON", "MULTIPOLYGON", "GEOMETRYCOLLECTION", "CURVEPOLYGON", "MULTISURFACE"];

/// The text from the start of the first line that has a polygon in this notation.
pub(super) fn first_polygon<'a>(text: &'a Text<'a>) -> Option<&'a str> {
    let whole = text.as_str();
    let mut tokens = Tokens { text, rest: if whole.contains('(') { whole } else { &whole[..0] } };
    while !tokens.rest.is_empty() {
        let token = tokens.next_outside();
        let is_polygon = kind(token).is_some_and(|kind| kind.ends_with("POLYGON"));
        if is_polygon && tokens.opens() && [tokens.next(), tokens.peek()] == ["(", "("] {
            let before = whole[..text.offset(token)].trim_end_matches(|c| c != '\n' && c != '\r');
            return Some(&whole[before.len()..]);
        }
    }
    None
}

/// The length of the geometry that `text` begins with, up to its last bracket, or 0 if there is none.
pub(super) fn extent(text: &str) -> usize {
    let has_srid = text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("SRID="));
    let rest =
        if has_srid { text[5..].trim_start_matches(|c: char| c.is_ascii_digit()) } else { text };
    let rest = if has_srid { rest.trim_start_matches([';', ' ']) } else { rest };
    let after_word = |text: &'_ str| {
        text.len() - text.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len()
    };
    let (word, rest) = rest.split_at(after_word(rest));
    if kind(word).is_none() {
        return 0;
    }
    let rest = rest.trim_start_matches([' ', 'Z', 'M', 'z', 'm']);
    if rest.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("empty")) {
        return text.len() - rest.len() + 5;
    }
    // A name such as `Point (north)` is no geometry.
    let inner = rest.strip_prefix('(').unwrap_or_default().trim_start();
    let is_keyword = || kind(&inner[..after_word(inner)]).is_some() || inner.starts_with("EMPTY");
    if !inner.starts_with(|c: char| "(+-.".contains(c) || c.is_ascii_digit()) && !is_keyword() {
        return 0;
    }
    let mut depth = 0_usize;
    let closes = |byte| {
        depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
        depth == 0
    };
    rest.bytes().position(closes).map_or(text.len(), |last| text.len() - rest.len() + last + 1)
}

pub(super) fn parse(text: &Text<'_>) -> Result<Polygon, Error> {
    let mut parts = Vec::new();
    collect(text, text.as_str(), &mut parts)?;
    union(parts)
}

/// Adds the polygons in `source`, a slice of `text`, to `parts`.
pub(super) fn collect(text: &Text<'_>, source: &str, parts: &mut Vec<Part>) -> Result<(), Error> {
    afford(source.len(), RING_GROWTH)?;
    let mut tokens = Tokens { text, rest: source };
    let (mut collections, mut before) = (0_usize, source);
    loop {
        let token = tokens.next_outside();
        match (token, kind(token).filter(|_| tokens.opens())) {
            ("", _) if collections > 0 => return Err(text.expected("`)`", token)),
            ("", _) => return Ok(()),
            (_, Some("POLYGON")) => push(parts, tokens.part()?)?,
            (_, Some("MULTIPOLYGON")) => {
                tokens.list(Tokens::part)?.into_iter().try_for_each(|part| push(parts, part))?;
            }
            (_, Some("CURVEPOLYGON" | "MULTISURFACE")) => {
                return Err(text.error(token, "curves cannot be read; export them as polygons"));
            }
            (_, Some("GEOMETRYCOLLECTION")) => {
                tokens.next();
                collections += 1;
            }
            (_, Some(_)) => tokens.skip_brackets()?,
            ("(", _) if tokens.rest.trim_start().starts_with('(') => {
                return Err(text.expected("`POLYGON` or `MULTIPOLYGON`", before));
            }
            (")", _) => collections = collections.saturating_sub(1),
            _ => {}
        }
        before = token;
    }
}

/// Its lines, and the rings of its polygons.
pub(super) fn lines(text: &Text<'_>) -> Result<Vec<Ring>, Error> {
    afford(text.as_str().len(), RING_GROWTH)?;
    let (mut tokens, mut lines) = (Tokens { text, rest: text.as_str() }, Vec::new());
    loop {
        let token = tokens.next_outside();
        match kind(token).filter(|_| tokens.opens()) {
            _ if token.is_empty() => return Ok(lines),
            Some("LINESTRING" | "LINEARRING") => push(&mut lines, tokens.ring()?)?,
            Some("MULTILINESTRING" | "POLYGON") => lines.append(&mut tokens.part()?),
            Some("MULTIPOLYGON") => lines.extend(tokens.list(Tokens::part)?.into_iter().flatten()),
            Some("CIRCULARSTRING" | "MULTICURVE" | "CURVEPOLYGON" | "MULTISURFACE") => {
                return Err(text.error(token, "curves cannot be read; export them as lines"));
            }
            _ => {}
        }
    }
}

/// The type of geometry that `token` names, in any case and with any Z or M for further coordinates.
fn kind(token: &str) -> Option<&'static str> {
    let token = token.trim_end_matches(['Z', 'M', 'z', 'm']);
    AREAL.into_iter().chain(THIN).find(|kind| kind.eq_ignore_ascii_case(token))
}

#[derive(Clone, Copy)]
struct Tokens<'a> {
    text: &'a Text<'a>,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    /// A word or a mark within a geometry, which is empty at the end of the text.
    fn next(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while is_comment(self.rest) {
            self.rest = first_line(self.rest).1.trim_start();
        }
        self.take()
    }

    /// The same between geometries. There `#` may be part of a name, so a comment must start its
    /// line or follow a geometry.
    fn next_outside(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            let before =
                || self.text.as_str()[..self.text.offset(self.rest)].trim_end_matches([' ', '\t']);
            if !is_comment(self.rest) || before().ends_with(|c| !"\n\r);".contains(c)) {
                return self.take();
            }
            self.rest = first_line(self.rest).1;
        }
    }

    fn take(&mut self) -> &'a str {
        const MARKS: [char; 7] = ['(', ')', ',', ';', '"', '\'', '|'];
        let word = self.rest.find(|c: char| c.is_whitespace() || MARKS.contains(&c));
        let token;
        (token, self.rest) =
            self.rest.split_at(word.map_or(self.rest.len(), |length| length.max(1)));
        token
    }

    fn peek(mut self) -> &'a str {
        self.next()
    }

    /// Moves past a separate Z, M or ZM, and tells whether the brackets of a geometry follow.
    fn opens(&mut self) -> bool {
        let rest = self.rest.trim_start().trim_start_matches(['Z', 'M', 'z', 'm']).trim_start();
        if rest.starts_with('(') {
            self.rest = rest;
        }
        rest.starts_with('(')
    }

    /// Moves past a point or a line, or the bracket after a name such as `Point (north`.
    fn skip_brackets(&mut self) -> Result<(), Error> {
        let mut depth = 0_usize;
        loop {
            match { *self }.next_outside() {
                "(" => depth += 1,
                ")" => depth -= 1,
                end @ "" => return Err(self.text.expected("`)`", end)),
                word if AREAL.contains(&kind(word).unwrap_or_default()) => return Ok(()),
                _ => {}
            }
            self.next_outside();
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Items in brackets, separated by commas.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        match self.next() {
            "(" => {}
            token if token.eq_ignore_ascii_case("empty") => return Ok(Vec::new()),
            token => return Err(self.text.expected("`(`", token)),
        }
        let mut items = Vec::new();
        loop {
            push(&mut items, item(self)?)?;
            match self.next() {
                "," => {}
                ")" => return Ok(items),
                token => return Err(self.text.expected("`,` or `)`", token)),
            }
        }
    }

    fn part(&mut self) -> Result<Part, Error> {
        self.list(Self::ring)
    }

    fn ring(&mut self) -> Result<Ring, Error> {
        let (start, points) = (self.peek(), self.list(Self::point)?);
        // A missing comma would otherwise pass for a height and a measure.
        if points.iter().any(|&(_, further)| further != points[0].1) {
            let reason = "the points of this ring differ in length; is a comma missing?";
            return Err(self.text.error(start, reason));
        }
        Ok(points.into_iter().map(|(point, _)| point).collect())
    }

    /// x and y, and how many further coordinates follow them.
    fn point(&mut self) -> Result<([f64; 2], usize), Error> {
        let text = self.text;
        let (point, mut further) = ([text.number(self.next())?, text.number(self.next())?], 0);
        while further < 2 && self.peek().parse::<f64>().is_ok() {
            self.next();
            further += 1;
        }
        Ok((point, further))
    }
}

fn is_comment(text: &str) -> bool {
    text.starts_with("# ") || text.starts_with("-- ")
}
