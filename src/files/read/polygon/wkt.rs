//! Well-known text: the union of all its polygons.
//!
//! What stands between geometries is passed over: an SRID, a title, or the other columns of a table.

use super::{Part, union};
use crate::files::Error;
use crate::files::read::text::Text;
use crate::geometry::Polygon;

/// Whether `text` has a polygon in this notation.
pub(super) fn is_in(text: &Text<'_>) -> bool {
    let mut tokens = Tokens { text, rest: text.as_str() };
    while !tokens.rest.is_empty() {
        if kind(tokens.next()).ends_with("POLYGON") && tokens.opens() {
            let mut ahead = tokens;
            if [ahead.next(), ahead.next()] == ["(", "("] {
                return true;
            }
        }
    }
    false
}

pub(in crate::files::read) fn parse(text: &Text<'_>) -> Result<Polygon, Error> {
    let mut tokens = Tokens { text, rest: text.as_str() };
    let (mut parts, mut open, mut before) = (Vec::new(), 0_usize, tokens.rest);
    loop {
        let token = tokens.next();
        match kind(token).as_str() {
            "" if token.is_empty() && open > 0 => return Err(text.expected("`)`", token)),
            "" if token.is_empty() => return union(parts),
            "POLYGON" if tokens.opens() => parts.push(tokens.part()?),
            "MULTIPOLYGON" if tokens.opens() => parts.extend(tokens.list(Tokens::part)?),
            "MULTIPOINT" | "MULTILINESTRING" if tokens.opens() => {
                tokens.next();
                open += 1;
            }
            "CURVEPOLYGON" | "MULTISURFACE" if tokens.opens() => {
                return Err(text.error(token, "curves cannot be read; export them as polygons"));
            }
            "(" if tokens.peek() == "(" => {
                return Err(text.expected("`POLYGON` or `MULTIPOLYGON`", before));
            }
            "(" => open += 1,
            ")" => open = open.saturating_sub(1),
            _ => {}
        }
        before = token;
    }
}

/// `token` in upper case, without the Z or M that marks further coordinates.
fn kind(token: &str) -> String {
    token.to_ascii_uppercase().trim_end_matches(['Z', 'M']).to_owned()
}

#[derive(Clone, Copy)]
struct Tokens<'a> {
    text: &'a Text<'a>,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    /// A word or a mark, which is empty at the end of the text.
    fn next(&mut self) -> &'a str {
        const MARKS: [char; 6] = ['(', ')', ',', ';', '"', '\''];
        let mut rest = self.rest.trim_start();
        while rest.starts_with("# ") || rest.starts_with("-- ") {
            rest = rest.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
        let word = rest.find(|c: char| c.is_whitespace() || MARKS.contains(&c));
        let token;
        (token, self.rest) = rest.split_at(word.map_or(rest.len(), |length| length.max(1)));
        token
    }

    fn peek(mut self) -> &'a str {
        self.next()
    }

    /// Moves past a separate Z, M or ZM, and tells whether a bracket follows.
    fn opens(&mut self) -> bool {
        if kind(self.peek()).is_empty() {
            self.next();
        }
        self.peek() == "("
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
            items.push(item(self)?);
            match self.next() {
                "," => {}
                ")" => return Ok(items),
                token => return Err(self.text.expected("`,` or `)`", token)),
            }
        }
    }

    fn part(&mut self) -> Result<Part, Error> {
        self.list(|tokens| {
            let (start, points) = (tokens.peek(), tokens.list(Self::point)?);
            // A missing comma would otherwise pass for a height and a measure.
            if points.iter().any(|&(_, further)| further != points[0].1) {
                let reason = "the points of this ring differ in length; is a comma missing?";
                return Err(tokens.text.error(start, reason));
            }
            Ok(points.into_iter().map(|(point, _)| point).collect())
        })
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
