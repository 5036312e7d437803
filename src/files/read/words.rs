//! A tokeniser for the text mesh formats, which consist of lines of words separated by blanks, with
//! `#` comments.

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
        self.take(length.unwrap_or(self.rest.len()))
    }

    #[inline]
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// The next word of this line, which is empty at its end.
    #[inline]
    pub(super) fn word(&mut self) -> &'a str {
        self.take_while(|byte| byte <= b' ' && !ends_line(byte));
        self.take(word_length(self.rest.as_bytes()))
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

/// The number of bytes before the first blank, control character or `#`, found eight at a time.
#[inline]
fn word_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xff;
    // The lowest bit that this sets is in the first byte that is less than `limit`.
    let below =
        |group: u64, limit: u8| group.wrapping_sub(ONES * u64::from(limit)) & !group & (ONES << 7);
    let (groups, tail) = bytes.as_chunks();
    for (index, group) in groups.iter().copied().map(u64::from_le_bytes).enumerate() {
        let ends = below(group, b' ' + 1) | below(group ^ (ONES * u64::from(b'#')), 1);
        if ends != 0 {
            return 8 * index + ends.trailing_zeros() as usize / 8;
        }
    }
    8 * groups.len() + tail.iter().take_while(|&&byte| byte > b' ' && byte != b'#').count()
}

#[inline]
fn ends_line(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
