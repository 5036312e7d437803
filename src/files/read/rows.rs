//! Splits delimited text into rows and fields, with the parser of the `csv` crate. The fields stay
//! slices of the text, so that an error can give its line and column.

use std::cell::RefCell;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

/// The most fields that a row may have.
pub(super) const MAX_FIELDS: usize = 100_000;

/// What separates fields. A space stands for any run of blanks.
pub(super) type Separator = u8;

/// The separators, in the order in which they are tried.
pub(super) const SEPARATORS: [Separator; 5] = *b";\t|, ";

/// The first line of `text`, and what follows its end.
pub(super) fn first_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()));
    (line, rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or(rest))
}

/// The text of `line` after its comment mark, if it has one. A spreadsheet's `#N/A` is no comment.
pub(super) fn comment(line: &str) -> Option<&str> {
    const FAILED_CELLS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"];
    let line = line.trim_ascii_start();
    let is_comment = line.starts_with(['#', '%']) || line.starts_with("//");
    (is_comment && !FAILED_CELLS.iter().any(|cell| line.starts_with(cell)))
        .then(|| line.trim_start_matches(['#', '%', '/']))
}

/// The fields of the first row of `text`.
pub(super) fn fields(text: &str, separator: Separator) -> Vec<&str> {
    thread_local! {
        /// Cached, since building one takes as long as splitting a hundred rows.
        static SPLITTERS: RefCell<[Splitter; 5]> = RefCell::new(SEPARATORS.map(Splitter::new));
    }
    let mut fields = Vec::new();
    SPLITTERS.with_borrow_mut(|splitters| {
        let splitter = splitters.iter_mut().find(|splitter| splitter.separator == separator);
        splitter.expect("it is one of the separators").row(text, &mut fields);
    });
    fields
}

/// Finds the fields of rows as slices of their text, so that an error can give their place.
pub(super) struct Splitter {
    separator: Separator,
    reader: Reader,
    /// Where the reader copies a field to. Only its extent is used.
    scratch: [u8; 128],
}

impl Splitter {
    pub(super) fn new(separator: Separator) -> Self {
        let mut builder = ReaderBuilder::new();
        if separator == b' ' {
            // It gets one line at a time, in which a tab ends a field as a space does.
            builder.terminator(Terminator::Any(b'\t'));
        }
        Self { separator, reader: builder.delimiter(separator).build(), scratch: [0; 128] }
    }

    /// Puts the fields of the first row of `text` in `fields`, without the blanks and quotes around
    /// them, and returns what follows the row. Only a quoted field can span lines.
    pub(super) fn row<'a>(&mut self, text: &'a str, fields: &mut Vec<&'a str>) -> &'a str {
        self.row_keeping(text, fields, |_| 0)
    }

    /// As [`row`](Self::row), but the first `whole(rest)` bytes at the start of a field are not split.
    #[inline]
    pub(super) fn row_keeping<'a>(
        &mut self,
        text: &'a str,
        fields: &mut Vec<&'a str>,
        whole: impl Fn(&str) -> usize,
    ) -> &'a str {
        let by_blanks = self.separator == b' ';
        let mut rest = if by_blanks { first_line(text).0 } else { text };
        fields.clear();
        loop {
            let is_blank = |byte: &u8| *byte == b' ' || (*byte == b'\t' && self.separator != b'\t');
            rest = &rest[rest.bytes().take_while(is_blank).count()..];
            if by_blanks && rest.starts_with("# ") {
                break;
            }
            let field;
            (field, rest) = self.field(rest, whole(rest));
            // One field beyond the limit is enough for the caller to refuse the row.
            if fields.len() <= MAX_FIELDS {
                fields.push(field);
            }
            if rest.is_empty() || rest.starts_with(['\n', '\r']) {
                break;
            }
            rest = &rest[1..];
        }
        first_line(if by_blanks { text } else { rest }).1
    }

    /// The field that `text` begins with, and the text from its end on.
    #[inline]
    fn field<'a>(&mut self, text: &'a str, kept: usize) -> (&'a str, &'a str) {
        let (field, rest) = text.split_at(kept + self.extent(&text.as_bytes()[kept..]));
        let Some(opened) = field.strip_prefix('"') else { return (field.trim_ascii(), rest) };
        match opened.trim_ascii_end().strip_suffix('"') {
            Some(inner) if !inner.replace("\"\"", "").contains('"') => (inner.trim_ascii(), rest),
            // The reader would let a stray quote swallow the rows after it.
            _ => {
                let quotes = text.bytes().take_while(|&byte| byte == b'"').count();
                let (field, rest) = text.split_at(quotes + self.extent(&text.as_bytes()[quotes..]));
                (field.trim_ascii(), rest)
            }
        }
    }

    /// The length of the first field of `bytes`.
    #[inline]
    fn extent(&mut self, bytes: &[u8]) -> usize {
        // The `csv` reader skips terminators at the start of a row, but here they mean an empty
        // field.
        if matches!(bytes, [b'\n' | b'\r', ..])
            || (self.separator == b' ' && bytes.starts_with(b"\t"))
        {
            return 0;
        }
        self.reader.reset();
        let mut length = 0;
        while length < bytes.len() {
            let (result, read, _) = self.reader.read_field(&bytes[length..], &mut self.scratch);
            length += read;
            if let ReadFieldResult::Field { .. } = result {
                return length - 1;
            }
        }
        length
    }
}

/// `fields` without the empty ones at the end.
pub(super) fn filled<'a, 'b>(fields: &'b [&'a str]) -> &'b [&'a str] {
    &fields[..fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)]
}
