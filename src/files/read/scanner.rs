//! A tokeniser for formats whose keywords are text and whose numbers are either text or binary:
//! Gmsh's MSH and legacy VTK.

use super::scalar::Scalar;
use super::text::{self, CUT_OFF, Text, quoted};
use crate::files::{Error, Place};
use crate::util::wording::counted;

/// A position in such a file. Errors give a line and a column in text, and a byte otherwise.
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    /// The same bytes, unless the numbers are binary.
    text: Option<&'a Text<'a>>,
    /// The start of what was read last.
    last: usize,
    next: usize,
}

impl<'a> Scanner<'a> {
    /// Runs `read` on a file of these `bytes`.
    pub(super) fn run<T>(
        bytes: &[u8],
        is_binary: bool,
        read: impl FnOnce(Scanner<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let text = (!is_binary).then(|| Text::decode(bytes)).transpose()?;
        let bytes = text.as_ref().map_or(bytes, |text| text.as_str().as_bytes());
        read(Scanner { bytes, text: text.as_ref(), last: 0, next: 0 })
    }

    pub(super) fn is_binary(&self) -> bool {
        self.text.is_none()
    }

    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.next..];
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        (self.last, self.next) = (self.next, self.next + length);
        &rest[..length]
    }

    /// The next word on this line or a later one, which is empty at the end of the file.
    #[inline]
    pub(super) fn word(&mut self) -> &'a str {
        self.take_while(|byte| byte <= b' ');
        let word = self.take_while(|byte| byte > b' ');
        match self.text {
            Some(text) => text.as_str().get(self.last..self.next),
            None => str::from_utf8(word).ok(),
        }
        .unwrap_or("\u{fffd}")
    }

    /// Moves past the next word if it is `keyword`, in any case.
    pub(super) fn accept(&mut self, keyword: &str) -> bool {
        let (last, next) = (self.last, self.next);
        self.take_while(|byte| byte <= b' ');
        let ahead = &self.bytes[self.next..];
        let found = ahead.split_at_checked(keyword.len()).is_some_and(|(word, after)| {
            word.eq_ignore_ascii_case(keyword.as_bytes())
                && after.first().is_none_or(|&b| b <= b' ')
        });
        (self.last, self.next) =
            if found { (self.next, self.next + keyword.len()) } else { (last, next) };
        found
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<(), Error> {
        let word = self.word();
        let found = word.eq_ignore_ascii_case(keyword);
        if found { Ok(()) } else { Err(self.expected(&quoted(keyword), word)) }
    }

    /// What is left of this line, without blanks around it. Moves to the start of the next.
    pub(super) fn line(&mut self) -> &'a [u8] {
        let line = self.take_while(|byte| byte != b'\n' && byte != b'\r');
        let end = if self.bytes[self.next..].starts_with(b"\r\n") { 2 } else { 1 };
        self.next = self.bytes.len().min(self.next + end);
        line.trim_ascii()
    }

    /// Moves past the next place where `mark` stands, which has no `$` but at its start.
    pub(super) fn skip_past(&mut self, mark: &str) -> Result<(), Error> {
        let is_mark =
            |rest: &[u8]| rest.iter().zip(mark.bytes()).all(|(a, b)| a.eq_ignore_ascii_case(&b));
        let Some(at) = self.bytes[self.next..].windows(mark.len()).position(is_mark) else {
            self.last = self.bytes.len();
            return Err(self.expected(&quoted(mark), ""));
        };
        self.next += at + mark.len();
        Ok(())
    }

    /// A whole number in text, which is `what`.
    #[inline]
    pub(super) fn count(&mut self, what: &str) -> Result<usize, Error> {
        let word = self.word();
        word.parse().map_err(|_| self.expected(what, word))
    }

    /// The next `length` bytes.
    #[inline]
    pub(super) fn bytes(&mut self, length: usize) -> Result<&'a [u8], Error> {
        self.last = self.next;
        let bytes = self.bytes[self.next..].get(..length);
        let bytes = bytes.ok_or_else(|| self.expected("more data", ""))?;
        self.next += length;
        Ok(bytes)
    }

    /// The next number, which in a binary file is stored as `scalar`. It need not be finite.
    #[inline]
    pub(super) fn value(&mut self, scalar: Scalar) -> Result<f64, Error> {
        if self.is_binary() {
            return Ok(scalar.read(self.bytes(scalar.size)?));
        }
        let word = self.word();
        text::number(word).ok_or_else(|| self.expected("a number", word))
    }

    #[inline]
    pub(super) fn coordinate(&mut self, scalar: Scalar) -> Result<f64, Error> {
        match self.value(scalar)? {
            value if value.is_finite() => Ok(value),
            value => Err(self.error(format!("the coordinate {value} is not finite"))),
        }
    }

    /// Fails unless what is left of the file has a byte for each of `count` things that it declares.
    pub(super) fn has_room_for(&self, count: usize) -> Result<(), Error> {
        if count <= self.bytes.len() - self.next {
            return Ok(());
        }
        Err(self.error(format!(
            "the file is too short for the {} that it declares; is it cut off?",
            counted(count, "value")
        )))
    }

    /// An error at what was read last.
    #[cold]
    pub(super) fn error(&self, reason: impl Into<String>) -> Error {
        self.place(Error::content(reason))
    }

    /// Places `error` at what was read last.
    #[cold]
    pub(super) fn place(&self, error: Error) -> Error {
        error.at(self.text.map_or(Place::Byte(self.last), |text| text.place(self.last)))
    }

    /// An error for the last `word`, which should have been `what`.
    #[cold]
    pub(super) fn expected(&self, what: &str, word: &str) -> Error {
        let found = if word.is_empty() { CUT_OFF.into() } else { quoted(word) };
        self.error(format!("expected {what}, found {found}"))
    }
}
