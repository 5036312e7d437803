//! Splitting text into rows and fields.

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
    let mut fields = Vec::new();
    split(text, separator, &mut fields);
    fields
}

/// Puts the fields of the first row of `text` in `fields`, without the blanks and quotes around
/// them, and returns what follows the row. Only a quoted field can span lines.
pub(super) fn split<'a>(text: &'a str, separator: Separator, fields: &mut Vec<&'a str>) -> &'a str {
    let is_blank = |byte: u8| byte == b' ' || (byte == b'\t' && separator != b'\t');
    let separates = |byte: u8| byte == separator || (separator == b' ' && byte == b'\t');
    let ends_field = |byte: u8| separates(byte) || byte == b'\n' || byte == b'\r';
    fields.clear();
    let mut rest = text;
    loop {
        rest = &rest[rest.bytes().take_while(|&byte| is_blank(byte)).count()..];
        if separator == b' ' && rest.starts_with("# ") {
            return first_line(rest).1;
        }
        let field;
        (field, rest) = quoted_field(rest, ends_field).unwrap_or_else(|| {
            rest.split_at(rest.bytes().position(ends_field).unwrap_or(rest.len()))
        });
        fields.push(field.trim_ascii());
        if !rest.bytes().next().is_some_and(separates) {
            return first_line(rest).1;
        }
        rest = &rest[1..];
    }
}

/// What stands between the quotes that `text` begins with, if they hold a whole field, and the rest.
fn quoted_field(text: &str, ends_field: impl Fn(u8) -> bool) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('"')?;
    let mut end = inner.find('"')?;
    while inner[end + 1..].starts_with('"') {
        end += 2 + inner[end + 2..].find('"')?;
    }
    let after = &inner[end + 1..];
    let blanks = after.bytes().take_while(|&byte| byte == b' ' && !ends_field(byte)).count();
    after[blanks..].bytes().next().is_none_or(ends_field).then(|| (&inner[..end], &after[blanks..]))
}

/// `fields` without the empty ones at the end.
pub(super) fn filled<'a, 'b>(fields: &'b [&'a str]) -> &'b [&'a str] {
    &fields[..fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)]
}
