//! Decides whether a first row such as `0,1,2` is a point, or the header that pandas writes for
//! unnamed columns.
//!
//! pandas formats all values of a column alike, and always writes a float with a decimal point or
//! an exponent. So the rows below usually settle it.

use super::Purpose;
use crate::files::Error;
use crate::files::read::rows::{Separator, fields, filled};
use crate::files::read::text::{Text, number, quoted};

/// A table with this many rows and no bare integer among its floats, or with a float of this many
/// digits, is taken to be written by a program.
const MANY_ROWS: usize = 8;
const MANY_DIGITS: usize = 7;

/// Whether `name` is that of a column which only numbers or labels the rows.
pub(super) fn is_index(name: &str) -> bool {
    ["", "index", "id", "Unnamed: 0"].iter().any(|known| known.eq_ignore_ascii_case(name))
}

pub(super) fn counts_from_zero(names: &[&str]) -> bool {
    !names.is_empty() && names.iter().enumerate().all(|(at, name)| *name == at.to_string())
}

/// A `line` of the numbers from 0, and the first `rows` below it.
pub(super) struct NumberedRow<'a> {
    pub(super) text: &'a Text<'a>,
    pub(super) line: &'a str,
    pub(super) separator: Separator,
    pub(super) rows: Vec<Vec<&'a str>>,
}

impl NumberedRow<'_> {
    pub(super) fn is_header(&mut self, purpose: Purpose) -> Result<bool, Error> {
        let own = fields(self.line, self.separator);
        let (own, last_line) =
            (filled(&own), self.text.as_str().trim_end().rsplit(['\n', '\r']).next());
        let closes_ring = last_line.map(str::trim) == Some(self.line.trim());
        if purpose == Purpose::Corners && (closes_ring || self.rows.len() < 3) {
            return Ok(false);
        }
        // A file that was appended to has the header again.
        self.rows.retain(|row| filled(row) != own);
        let is_bare = |field: &str| field.parse::<i64>().is_ok();
        let is_mixed = |column: usize| {
            let mut fields = self.rows.iter().filter_map(|row| row.get(column));
            fields.clone().any(|field| is_bare(field)) && fields.any(|field| !is_bare(field))
        };
        let is_uniform = !(0..own.len()).any(is_mixed);
        let floats =
            || self.rows.iter().flatten().filter(|field| !field.is_empty() && !is_bare(field));
        let is_telling = |field: &&str| {
            number(field).is_some_and(|value| value.fract() == 0.0)
                || (own.len() > 1
                    && field.bytes().filter(u8::is_ascii_digit).count() >= MANY_DIGITS)
        };
        let is_long = own.len() > 2 || (own.len() > 1 && self.rows.len() >= MANY_ROWS);
        if is_uniform && (floats().any(is_telling) || (is_long && floats().next().is_some())) {
            return Ok(true);
        }
        // pandas puts no blanks in a row unless it is told to.
        let is_typed = self.line.contains(' ') || own.len() == 1 || self.rows.is_empty();
        if is_typed || (!is_uniform && own.len() < 3) {
            return Ok(false);
        }
        let reason = format!(
            "is {} a point, or the header that pandas gives columns without names? Put a header \
             such as `x,y` in its place, or above it if it is a point",
            quoted(self.line)
        );
        Err(self.text.error(self.line, reason))
    }
}
