//! Reading text word by word and line by line, as the mesh formats are laid out.

use super::text::Text;
use crate::files::Error;

/// A position in text whose words are separated by blanks, and in which `#` starts a comment.
pub(super) struct Words<'a> {
    pub(super) text: &'a Text<'a>,
    rest: &'a str,
}

impl<'a> Words<'a> {
    pub(super) fn new(text: &'a Text<'a>) -> Self {
        Self { text, rest: text.as_str() }
    }

    #[inline]
    fn take_while(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let length = self.rest.bytes().position(|byte| !belongs(byte));
        let taken;
        (taken, self.rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        taken
    }

    /// The next word of this line, which is empty at its end.
    #[inline]
    pub(super) fn word(&mut self) -> &'a str {
        self.take_while(|byte| byte <= b' ' && !ends_line(byte));
        self.take_while(|byte| byte > b' ' && byte != b'#')
    }

    /// The next word on this line or a later one, which is empty at the end of the text.
    #[inline]
    pub(super) fn any_word(&mut self) -> &'a str {
        self.skip_blank();
        self.word()
    }

    /// Moves past blanks, line ends and comments.
    #[inline]
    pub(super) fn skip_blank(&mut self) {
        self.take_while(|byte| byte <= b' ');
        while self.rest.starts_with('#') {
            self.rest_of_line();
            self.take_while(|byte| byte <= b' ');
        }
    }

    /// All that is left of this line, with any comment.
    #[inline]
    pub(super) fn rest_of_line(&mut self) -> &'a str {
        self.take_while(|byte| !ends_line(byte)).trim_ascii()
    }

    /// Moves to the first word of the next line that has one.
    pub(super) fn next_line(&mut self) {
        self.rest_of_line();
        self.skip_blank();
    }

    /// The text from here on.
    pub(super) fn rest(&self) -> &'a str {
        self.rest
    }

    /// Three finite numbers, from the words that `next` gives.
    #[inline]
    pub(super) fn point(&mut self, next: impl Fn(&mut Self) -> &'a str) -> Result<[f64; 3], Error> {
        let mut coordinate = || self.text.number(next(self));
        Ok([coordinate()?, coordinate()?, coordinate()?])
    }

    /// The next word of this line as a whole number, which is `what`.
    pub(super) fn count(&mut self, what: &str) -> Result<usize, Error> {
        let word = self.word();
        word.parse().map_err(|_| self.text.expected(what, word))
    }
}

#[inline]
fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
