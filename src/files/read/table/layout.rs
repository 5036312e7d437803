//! Detects the layout of a text table: where it starts after any titles and comments, what
//! separates its fields, and whether it has a header.

use std::ops::Range;

use super::columns::{UNITS, is_known};
use super::numbered::{self, NumberedRow};
use super::{NO_POINTS, Purpose};
use crate::files::Error;
use crate::files::read::rows::{SEPARATORS, Separator, comment, fields, filled, first_line};
use crate::files::read::text::{Text, number};

/// The most lines of titles and comments before a table.
const MAX_PREAMBLE: usize = 1000;

/// Enough for the longest preamble, a header, a row of units, and rows to check the header against.
const LINES_SEARCHED: usize = 2 * MAX_PREAMBLE;

/// A line of more fields than this is no header.
const WIDEST_HEADER: usize = 20_000;

pub(super) struct Layout<'a> {
    pub(super) separator: Separator,
    /// The fields of the header, or none at all.
    pub(super) header: Vec<&'a str>,
    /// Whether the header tells what the columns hold.
    pub(super) is_named: bool,
    /// Whether the first column numbers or labels the rows.
    pub(super) has_index: bool,
    /// The positions of the fields that a row fills.
    pub(super) used: Range<usize>,
    /// The text from the first row on.
    pub(super) body: &'a str,
    /// The number of rows, if a line before them gives it.
    pub(super) count: Option<&'a str>,
}

#[derive(Clone, Copy)]
struct Line<'a> {
    /// The line itself, without any comment mark.
    text: &'a str,
    /// All the text from its start on.
    onward: &'a str,
    is_comment: bool,
}

impl<'a> Layout<'a> {
    pub(super) fn find(text: &'a Text<'a>, purpose: Purpose) -> Result<Self, Error> {
        let lines = first_lines(text.as_str());
        let layout = Self::among(&lines, text, purpose)?;
        let is_before = |layout: &Self, line: &Line<'_>| line.onward.len() > layout.body.len();
        match (layout, lines.get(MAX_PREAMBLE + 2)) {
            (Some(layout), late) if !late.is_some_and(|line| is_before(&layout, line)) => {
                Ok(layout)
            }
            (layout, late) => {
                let advice =
                    "if there are other columns too, name the coordinates x, y, z in a header";
                let first = lines.iter().find(|line| !line.is_comment).filter(|_| layout.is_none());
                let limit = format!(
                    "found no table within the limit of {MAX_PREAMBLE} lines of titles and comments"
                );
                Err(match (first, late) {
                    (Some(line), None) => {
                        text.error(line.text, "found no rows of numbers").advising(advice)
                    }
                    (Some(line), Some(_)) => text.error(line.text, limit).advising(advice),
                    (None, Some(_)) => text.error(lines[MAX_PREAMBLE].onward, limit),
                    (None, None) => Error::content(NO_POINTS),
                })
            }
        }
    }

    fn among(lines: &[Line<'a>], text: &Text<'_>, purpose: Purpose) -> Result<Option<Self>, Error> {
        let numeric = lines.iter().position(|line| all_numbers(line).is_some_and(|(_, n)| n > 1));
        let mut layout = None;
        for at in 0..numeric.unwrap_or(lines.len()) {
            match Self::under_header(lines[at], &lines[at + 1..]) {
                Some((found, true)) if !lines[at].is_comment => return Ok(Some(found)),
                Some((found, _)) => layout = Some(found),
                None => {}
            }
        }
        if layout.is_none() {
            for at in 0..numeric.map_or(lines.len(), |numeric| numeric + 1) {
                layout = Self::under_frame_header(lines[at], &lines[at + 1..], text, purpose)?;
                if layout.is_some() || all_numbers(&lines[at]).is_some() {
                    break;
                }
            }
        }
        Ok(layout.or_else(|| Self::without_header(lines, numeric)))
    }

    /// The layout if `line` is a header as pandas and R write it for columns without names of their
    /// own: numbers from 0, or any names after that of an index.
    fn under_frame_header(
        line: Line<'a>,
        later: &[Line<'a>],
        text: &Text<'_>,
        purpose: Purpose,
    ) -> Result<Option<Self>, Error> {
        let mut rows = later.iter().filter(|line| !line.is_comment);
        let Some(next) = rows.clone().next().filter(|_| !line.is_comment) else { return Ok(None) };
        for separator in SEPARATORS {
            let (header, row) = (fields(line.text, separator), fields(next.text, separator));
            let (header, row) = (filled(&header), filled(&row));
            let has_index = header.first().is_some_and(|name| numbered::is_index(name))
                && header.len() == row.len()
                && header.len() > 1
                && !row[0].is_empty()
                && row[1..].iter().all(|field| number(field).is_some());
            let names = &header[usize::from(has_index)..];
            let is_header = if has_index {
                numbered::counts_from_zero(names) || names.iter().all(|name| number(name).is_none())
            } else if numbered::counts_from_zero(names)
                && row.len() == names.len()
                && (names.len() > 1 || separator == b' ' && fields(next.text, b',').len() == 1)
            {
                let rows = rows.by_ref().map(|row| fields(row.text, separator)).collect();
                NumberedRow { text, line: line.text, separator, rows }.is_header(purpose)?
            } else {
                false
            };
            if is_header {
                let (used, header) = (0..header.len(), header.to_vec());
                let (is_named, body, count) = (false, next.onward, None);
                return Ok(Some(Self {
                    separator,
                    header,
                    is_named,
                    has_index,
                    used,
                    body,
                    count,
                }));
            }
        }
        Ok(None)
    }

    /// The layout if `line` may be a header, and whether the row after it bears that out.
    fn under_header(line: Line<'a>, later: &[Line<'a>]) -> Option<(Self, bool)> {
        let splits = SEPARATORS.map(|separator| (separator, names(line.text, separator)));
        let known = |names: &[&str]| names.iter().filter(|name| is_known(name)).count();
        let (own, header) = splits.into_iter().rev().max_by_key(|(_, names)| known(names))?;
        let key = header.iter().position(|name| is_known(name))?;
        let width = header.len();
        let has_units = later.first().is_some_and(|next| are_units(&fields(next.text, own)));
        let later = &later[usize::from(has_units)..];
        let body = later.first().map_or(&line.onward[line.onward.len()..], |next| next.onward);
        let first_row = later.iter().find(|line| !line.is_comment).map_or("", |row| row.onward);
        let fits = |&separator: &Separator| {
            let row = fields(first_row, separator);
            let is_as_wide = (filled(&row).len()..=row.len()).contains(&width);
            is_as_wide && number(row[key]).is_some()
        };
        // A header that was added by hand may have another separator than the rows.
        let may_differ = own == b' ' || !first_line(first_row).0.contains(char::from(own));
        let others = SEPARATORS.into_iter().filter(|_| may_differ);
        let fitting = [own].into_iter().chain(others).find(fits);
        // A title or a comment can mention x too.
        let is_plain = known(&header) == width || (own != b' ' && !line.is_comment);
        let is_likely = fitting.is_some() && known(&header) > 1;
        let separator = fitting.unwrap_or(own);
        (is_plain || is_likely).then_some((
            Self {
                separator,
                header,
                is_named: true,
                has_index: false,
                used: 0..width,
                body,
                count: None,
            },
            fitting.is_some(),
        ))
    }

    /// The layout of the first line of `numeric` fields, or else of a single column.
    fn without_header(lines: &[Line<'a>], numeric: Option<usize>) -> Option<Self> {
        let model =
            numeric.or_else(|| lines.iter().position(|line| all_numbers(line).is_some()))?;
        let (separator, width) = all_numbers(&lines[model])?;
        let end = filled(&fields(lines[model].text, separator)).len();
        // A damaged row must be refused, not passed over as a title.
        let is_row = |line: &&Line<'a>| {
            let row = fields(line.text, separator);
            let is_number = |field: &&str| number(field).is_some();
            let starts_as_one = |field: &&str| {
                field.trim_start_matches(['-', '.']).starts_with(|c: char| c.is_ascii_digit())
            };
            let is_as_wide = filled(&row).len() == end && row.iter().any(starts_as_one);
            !line.is_comment && (is_as_wide || row.first().is_some_and(is_number))
        };
        let mut rows = lines.iter().filter(is_row).peekable();
        let count = rows.next_if(|row| width > 1 && row.text.trim().parse::<usize>().is_ok());
        let (count, body) = (count.map(|line| line.text.trim()), rows.next()?.onward);
        Some(Self {
            separator,
            header: Vec::new(),
            is_named: false,
            has_index: false,
            used: end - width..end,
            body,
            count,
        })
    }
}

fn first_lines(text: &str) -> Vec<Line<'_>> {
    let (mut lines, mut onward) = (Vec::new(), text);
    while !onward.is_empty() && lines.len() < LINES_SEARCHED {
        let (line, rest) = first_line(onward);
        let (text, is_comment) = comment(line).map_or((line, false), |text| (text, true));
        if text.bytes().any(|byte| byte != b'"' && !SEPARATORS.contains(&byte)) {
            lines.push(Line { text, onward, is_comment });
        }
        onward = rest;
    }
    lines
}

/// `line` as the names of columns.
fn names(line: &str, separator: Separator) -> Vec<&str> {
    let mut names = fields(line, separator);
    names.truncate(filled(&names).len());
    if separator == b' ' {
        names.retain(|name| !name.starts_with(['(', '[']) && !name.ends_with(':'));
    }
    let is_prose = |name: &&str| ["and", "of", "the", "by", "vs"].contains(name);
    let is_title = if separator == b' ' { names.iter().any(is_prose) } else { names.len() == 1 };
    // Several tabs in a row only align the columns, and do not mark empty fields.
    let is_aligned =
        separator == b'\t' && names.iter().skip_while(|n| n.is_empty()).any(|n| n.is_empty());
    if is_title || is_aligned || names.len() > WIDEST_HEADER {
        names.clear();
    }
    names
}

/// Whether `row` gives the columns' units, as in `m, m` or `[kg] [s]`, or underlines their names.
fn are_units(row: &[&str]) -> bool {
    let is_unit = |field: &&str| field.starts_with(['(', '[']) || UNITS.contains(field);
    let is_rule = |field: &&str| field.bytes().all(|byte| byte == b'-' || byte == b'=');
    (row.iter().any(is_unit) && row.iter().all(|field| number(field).is_none()))
        || row.iter().all(is_rule)
}

/// The separator that makes numbers of all of `line`, and how many.
fn all_numbers(line: &Line<'_>) -> Option<(Separator, usize)> {
    let width = |separator| {
        let row = fields(line.text, separator);
        let numbers = filled(&row).iter().skip_while(|field| field.is_empty());
        numbers.map(|field| number(field).map(|_| 1)).sum::<Option<usize>>()
    };
    // Without a header, tabs count as ordinary blanks.
    let separators = SEPARATORS.into_iter().filter(|&separator| separator != b'\t');
    let splits = separators.filter_map(|separator| Some((separator, width(separator)?)));
    splits.rev().max_by_key(|&(_, width)| width).filter(|&(_, width)| width > 0 && !line.is_comment)
}
