//! What all text formats share: decoding a file to UTF-8, parsing numbers, and turning an offset
//! into the line and column of an error message.

use std::borrow::Cow;
use std::fmt::Write;

use super::limits::afford;
use crate::files::{Error, Place};

pub(super) const CUT_OFF: &str = "the end of the file; is it cut off?";

/// A file's text, as UTF-8 without the characters that word processors slip in.
pub(super) struct Text<'a>(Cow<'a, str>);

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    unit: usize,
    big_endian: bool,
}

impl Wide {
    /// Recognised by a byte-order mark, or by a start that is plain ASCII in this encoding.
    fn of(bytes: &[u8]) -> Option<Self> {
        let encodings = [(4, false), (4, true), (2, false), (2, true)];
        encodings.map(|(unit, big_endian)| Self { unit, big_endian }).into_iter().find(|wide| {
            let start: Vec<u32> = wide.units(bytes).take(2).collect();
            matches!(start[..], [0xfeff, ..] | [9..127, 9..127])
        })
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        bytes.chunks_exact(self.unit).map(move |unit| {
            let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
            if self.big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) }
        })
    }

    fn decode(self, bytes: &[u8]) -> Result<String, Error> {
        if !bytes.len().is_multiple_of(self.unit) {
            let reason = format!("the file is cut off within a UTF-{} character", 8 * self.unit);
            return Err(Error::content(reason).at(Place::Byte(bytes.len())));
        }
        afford(bytes.len(), 3)?;
        let units = self.units(bytes);
        Ok(if self.unit == 2 {
            String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>())
        } else {
            units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        })
    }
}

impl<'a> Text<'a> {
    /// Whether `bytes` begin as text does.
    pub(super) fn is_likely(bytes: &[u8]) -> bool {
        let start = &bytes[..bytes.len().min(128)];
        match Wide::of(start) {
            Some(wide) => wide.units(start).all(|unit| unit != 0),
            None => !start.contains(&0),
        }
    }

    pub(super) fn decode(bytes: &'a [u8]) -> Result<Self, Error> {
        let text = Self::decode_markup(bytes)?;
        // Unicode's other line separators end lines only if the file has no ordinary line ends,
        // since a name may contain them.
        let whole = text.as_str().trim_end();
        if whole.contains('\n') || whole.contains('\r') || whole.is_ascii() {
            return Ok(text);
        }
        afford(whole.len(), 2)?;
        Ok(Self(whole.replace(['\u{85}', '\u{2028}'], "\n").into()))
    }

    /// For JSON and XML, where lines mean nothing.
    pub(super) fn decode_markup(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut text = match (Wide::of(bytes), str::from_utf8(bytes)) {
            (Some(wide), _) => Cow::Owned(wide.decode(bytes)?),
            (None, Ok(text)) => Cow::Borrowed(text),
            (None, Err(_)) => {
                let foreign = bytes.iter().filter(|byte| !byte.is_ascii()).count();
                afford(bytes.len() + 3 * foreign, 2)?;
                Cow::Owned(with_bytes_escaped(bytes))
            }
        };
        if !text.is_ascii() {
            afford(text.len(), 1)?;
            let mut plainer = String::with_capacity(text.len());
            plainer.extend(text.chars().filter_map(plain));
            text = plainer.into();
        }
        // Old tools pad a file with zeros, or end it with Ctrl-Z.
        if text.ends_with(['\0', '\x1a']) {
            let length = text.trim_end_matches(['\0', '\x1a']).len();
            match &mut text {
                Cow::Borrowed(text) => *text = &text[..length],
                Cow::Owned(text) => text.truncate(length),
            }
        }
        let text = Self(text);
        match text.as_str().find('\0') {
            Some(at) => Err(text.error(&text.as_str()[at..], not_text(bytes))),
            None if text.as_str().trim_start().is_empty() => {
                Err(Error::content("the file is empty"))
            }
            None => Ok(text),
        }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    /// An error at the start of `part`, which is a slice of this text.
    #[cold]
    pub(super) fn error(&self, part: &str, reason: impl Into<String>) -> Error {
        Error::content(reason).at(self.place(self.offset(part)))
    }

    /// Where `part`, which is a slice of this text, starts in it.
    pub(super) fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.0.as_ptr().addr()
    }

    #[cold]
    pub(super) fn place(&self, offset: usize) -> Place {
        let before = &self.0[..self.0.floor_char_boundary(offset)];
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let column = 1 + before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
        Place::Text { line, column }
    }

    /// An error for a `word` of this text, empty if it is missing, that should have been `what`.
    #[cold]
    pub(super) fn expected(&self, what: &str, word: &str) -> Error {
        let after = &self.0[self.offset(word)..];
        let found = match word {
            "" if after.trim_start().is_empty() => CUT_OFF.to_owned(),
            "" => "nothing".to_owned(),
            _ => quoted(word),
        };
        self.error(word, format!("expected {what}, found {found}"))
    }

    /// The finite number that `word`, a slice of this text, spells.
    #[inline]
    pub(super) fn number(&self, word: &str) -> Result<f64, Error> {
        match number(word) {
            Some(value) if value.is_finite() => Ok(value),
            Some(_) => Err(self.expected("a finite number", word)),
            None if word.starts_with(|c: char| c.is_ascii_digit() || c == '-')
                && word.matches([',', '.', ' ', '\'']).count() > 1 =>
            {
                Err(self.expected("one number, without thousands separators", word))
            }
            None => Err(self.expected("a number", word)),
        }
    }
}

/// The number that `word` spells, perhaps with a decimal comma or Fortran's `D` for the exponent.
#[inline]
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let ends_in_digit = word.ends_with(|c: char| c.is_ascii_digit());
        ends_in_digit.then(|| word.replace(',', ".").replace(['d', 'D'], "e").parse().ok())?
    })
}

/// `word` for a message: short, and harmless to a terminal.
pub(super) fn quoted(word: &str) -> String {
    const LONGEST: usize = 40;
    let shown = word.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    let cut = if word.chars().nth(LONGEST).is_some() { "..." } else { "" };
    format!("`{}{cut}`", shown.collect::<String>())
}

/// A legacy code page cannot be told from its bytes. It only affects names, so they keep those
/// bytes as `{E4}`, which guesses nothing and keeps different names apart.
pub(super) fn with_bytes_escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for byte in chunk.invalid() {
            write!(text, "{{{byte:02X}}}").expect("a string takes any text");
        }
    }
    text
}

/// Whether `name` has a byte in the form that [`with_bytes_escaped`] gives it.
pub(super) fn has_escaped_byte(name: &str) -> bool {
    let is_escape = |part: &[u8]| {
        matches!(part, [b'{', b'8' | b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', b'}'])
    };
    name.as_bytes().windows(4).any(is_escape)
}

/// The ASCII character that `c` stands in for, nothing if it is invisible, or else itself.
fn plain(c: char) -> Option<char> {
    match c {
        '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => None,
        '\u{2212}' => Some('-'),
        '\u{85}' | '\u{2028}' => Some(c),
        _ if !c.is_ascii() && c.is_whitespace() => Some(' '),
        _ => Some(c),
    }
}

fn not_text(bytes: &[u8]) -> &'static str {
    match bytes {
        [b'P', b'K', ..] => "this is a zip archive or a workbook, not text; unpack or export it",
        [0x1f, 0x8b, ..] => "this is compressed with gzip, not text; unpack it",
        _ => "this is binary data, not text",
    }
}
