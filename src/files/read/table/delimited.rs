//! Tables in text: CSV and its relatives.

use super::columns::Columns;
use super::layout::Layout;
use super::rows::{self, Separator, filled};
use super::{A_KIND, A_PART, A_SPACING, NO_POINTS, Purpose, Table, kind_named};
use crate::files::Error;
use crate::files::read::names::Names;
use crate::files::read::scalar::whole;
use crate::files::read::text::{Text, number, quoted};

/// What spreadsheets write at the start of a last row that sums up the others.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// A row that follows a blank line: its index and its first field.
type Gap<'a> = (usize, &'a str);

pub(in crate::files::read) fn parse<'a>(
    text: &'a Text<'a>,
    purpose: Purpose,
) -> Result<(Table, Vec<Gap<'a>>), Error> {
    let layout = Layout::find(text)?;
    let columns = match layout.header[..] {
        [] => Columns::unnamed(layout.used.clone(), purpose)?,
        _ => Columns::named(&layout.header, text, purpose)?,
    };
    let table = Table::new(columns.coordinates.len(), Vec::new());
    let (numbers, groups) = (Numbers { text, point: None, comma: None }, Names::default());
    let mut reader = RowReader { text, purpose, columns, numbers, groups, table };
    let (mut rest, mut row, mut gaps, mut after_blank) = (layout.body, vec![], vec![], false);
    let mut last_label = "";
    while !rest.is_empty() {
        if rows::comment(rest).is_some() {
            if starts_with_label(rest, &layout, &reader.columns) {
                let reason = "is this a comment or a row? Put a blank after a comment's mark, or \
                              quotes around a label";
                return Err(text.error(rest, reason));
            }
            rest = rows::first_line(rest).1;
            continue;
        }
        rest = rows::split(rest, layout.separator, &mut row);
        if filled(&row).is_empty() {
            after_blank = true;
        } else if filled(&row) != layout.header {
            check_width(text, &row, &layout)?;
            if std::mem::take(&mut after_blank) && reader.table.len() > 0 {
                gaps.push((reader.table.len(), row[0]));
            }
            reader.read(&row)?;
            last_label = row[0];
        }
    }
    if SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(last_label.trim_end_matches(':'))) {
        return Err(text.error(last_label, "this row is a summary, not a point; remove it"));
    }
    Ok((reader.finish(&layout)?, gaps))
}

/// Whether what looks like a comment may be a row whose first field is a label such as `#3`.
fn starts_with_label(text: &str, layout: &Layout<'_>, columns: &Columns) -> bool {
    let row = rows::fields(text, layout.separator);
    let holds_number = |&at: &usize| row.get(at).is_some_and(|field| number(field).is_some());
    !layout.header.is_empty()
        && row.first().is_some_and(|label| label.len() > 1 && !label.contains(' '))
        && columns.coordinates.iter().all(holds_number)
}

fn check_width(text: &Text<'_>, row: &[&str], layout: &Layout<'_>) -> Result<(), Error> {
    let (found, used) = (filled(row).len(), &layout.used);
    // Blanks cannot show which field is missing. Other separators can.
    let may_be_short = layout.separator != b' ';
    let starts_well = row.iter().take(used.start).all(|field| field.is_empty());
    if starts_well && (found == used.end || (found < used.end && may_be_short)) {
        return Ok(());
    }
    let model = if layout.header.is_empty() { "the first full row" } else { "the header" };
    let found = filled(row).iter().skip_while(|field| used.start > 0 && field.is_empty()).count();
    let mut reason = format!("this row has {found} fields, but {model} has {}", used.len());
    if layout.separator == b',' && found > used.len() {
        reason += "; with decimal commas, separate the fields by semicolons";
    }
    Err(text.error(row[0], reason))
}

struct RowReader<'a> {
    text: &'a Text<'a>,
    purpose: Purpose,
    columns: Columns,
    numbers: Numbers<'a>,
    groups: Names,
    table: Table,
}

impl<'a> RowReader<'a> {
    fn read(&mut self, row: &[&'a str]) -> Result<(), Error> {
        let Self { text, columns, numbers, table, .. } = self;
        let last = row[row.len() - 1];
        let field = |at: usize| row.get(at).copied().unwrap_or(&last[last.len()..]);
        for &at in &columns.coordinates {
            table.coordinates.push(numbers.read(field(at))?);
        }
        for field in columns.normals.iter().map(|&at| field(at)) {
            // Interior nodes have no normal, which tools write in several ways.
            let is_absent = field.is_empty() || field.eq_ignore_ascii_case("nan");
            table.normals.push(if is_absent { 0.0 } else { numbers.read(field)? });
        }
        if let Some(field) = columns.h.map(field) {
            let h = numbers.read(field)?;
            if h <= 0.0 && self.purpose == Purpose::Spacings {
                return Err(text.expected(A_SPACING, field));
            }
            table.h.push(h);
        }
        if let Some(field) = columns.kind.map(field) {
            table.kinds.push(kind_named(field).ok_or_else(|| text.expected(A_KIND, field))?);
        }
        if let Some(field) = columns.part.map(field) {
            let part = number(field).and_then(whole);
            table.parts.push(part.ok_or_else(|| text.expected(A_PART, field))?);
        }
        if let Some(field) = columns.group.map(field) {
            let name = (!field.is_empty()).then(|| field.replace("\"\"", "\""));
            table.groups.push(name.map(|name| self.groups.number(&name)));
        }
        Ok(())
    }

    fn finish(self, layout: &Layout<'_>) -> Result<Table, Error> {
        self.numbers.check_commas(layout.separator)?;
        match (self.table.len(), layout.count) {
            (0, _) => Err(Error::content(NO_POINTS)),
            (rows, Some(count)) if count.parse() != Ok(rows) => {
                let reason = format!("this line declares {count} rows, but {rows} follow");
                Err(self.text.error(count, reason))
            }
            _ => Ok(Table { group_names: self.groups.list, ..self.table }),
        }
    }
}

/// Reads numbers, and sees that they agree on their decimal mark.
struct Numbers<'a> {
    text: &'a Text<'a>,
    /// A number with a point.
    point: Option<&'a str>,
    /// A number with a comma: if there is one, one whose comma cannot separate thousands.
    comma: Option<&'a str>,
}

impl<'a> Numbers<'a> {
    fn read(&mut self, field: &'a str) -> Result<f64, Error> {
        let value = self.text.number(field)?;
        match field.bytes().find(|&byte| byte == b'.' || byte == b',') {
            Some(b'.') => self.point = Some(field),
            Some(_) if self.comma.is_none() || !may_group_thousands(field) => {
                self.comma = Some(field)
            }
            _ => {}
        }
        if let (Some(point), Some(comma)) = (self.point, self.comma) {
            let (point, comma) = (quoted(point), quoted(comma));
            let reason = format!(
                "{point} has a point and {comma} a comma; use one decimal mark throughout, and no \
                 thousands separators"
            );
            return Err(self.text.error(field, reason));
        }
        Ok(value)
    }

    /// Semicolons announce decimal commas. Without them, some number has to show it.
    fn check_commas(&self, separator: Separator) -> Result<(), Error> {
        match self.comma.filter(|field| separator != b';' && may_group_thousands(field)) {
            Some(field) => {
                let reason = "may have a decimal comma or a thousands separator; write decimal \
                              points, or separate the fields by semicolons";
                Err(self.text.error(field, format!("{} {reason}", quoted(field))))
            }
            None => Ok(()),
        }
    }
}

fn may_group_thousands(field: &str) -> bool {
    field.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(before, after)| {
        (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
    })
}
