//! Reads the rows of a text table: CSV, and its relatives with semicolons, tabs, bars or blanks as
//! separators.

use super::columns::ColumnRoles;
use super::layout::Layout;
use super::{A_KIND, A_PART, A_SPACING, NO_POINTS, Purpose, Table, kind_named, kind_numbered};
use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{afford, push};
use crate::files::read::names::Names;
use crate::files::read::rows::{self, MAX_FIELDS, Separator, Splitter, filled};
use crate::files::read::scalar::whole;
use crate::files::read::text::{Text, number, quoted};
use crate::util::wording::counted;

/// What spreadsheets write at the start of a last row that sums up the others.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// Further columns than this many are not examined for whether they tell rings apart.
const LABEL_COLUMNS: usize = 16;

/// A table, and what in its text may divide its rows into blocks.
pub(in crate::files::read) struct TextTable<'a> {
    pub(in crate::files::read) table: Table,
    /// The rows that follow a blank line, each with its first field.
    pub(in crate::files::read) gaps: Vec<BlockStart<'a>>,
    /// For corners: the columns that are not read, if each value in them holds for 3 rows or more.
    pub(in crate::files::read) labels: Vec<LabelColumn<'a>>,
    /// For corners: the column `group`, if there is one.
    pub(in crate::files::read) edge_groups: Vec<&'a str>,
}

#[derive(Clone, Copy)]
pub(in crate::files::read) struct BlockStart<'a> {
    pub(in crate::files::read) row: usize,
    pub(in crate::files::read) field: &'a str,
}

pub(in crate::files::read) struct LabelColumn<'a> {
    pub(in crate::files::read) name: &'a str,
    at: usize,
    /// The first row, and each in which the value changes.
    pub(in crate::files::read) starts: Vec<BlockStart<'a>>,
}

impl<'a> LabelColumn<'a> {
    /// Notes the `field` of a `row`, or the end of the table, and tells whether the column still counts.
    fn goes_on(&mut self, row: usize, field: Option<&'a str>) -> bool {
        let last = self.starts.last().copied();
        if last.map(|last| last.field) == field {
            return true;
        }
        self.starts.extend(field.map(|field| BlockStart { row, field }));
        last.is_none_or(|last| row >= last.row + 3)
    }
}

pub(in crate::files::read) fn parse<'a>(
    text: &'a Text<'a>,
    purpose: Purpose,
) -> Result<TextTable<'a>, Error> {
    let layout = Layout::find(text, purpose)?;
    let columns = if layout.is_named {
        ColumnRoles::named(&layout.header, text, purpose)?
    } else {
        ColumnRoles::unnamed(
            layout.used.start + usize::from(layout.has_index)..layout.used.end,
            purpose,
        )?
    };
    let is_label = |at: &usize| {
        purpose == Purpose::Corners
            && !columns.coordinates.contains(at)
            && columns.group != Some(*at)
    };
    let label = |at| LabelColumn { name: layout.header[at], at, starts: Vec::new() };
    let mut labels: Vec<_> =
        (0..layout.header.len()).filter(is_label).take(LABEL_COLUMNS).map(label).collect();
    let table = Table::new(columns.coordinates.len(), Vec::new());
    let (numbers, groups) = (Numbers { text, point: None, comma: None }, Names::default());
    let others = vec![Vec::new(); columns.others.len()];
    let mut reader = RowReader { text, purpose, columns, numbers, groups, others, table };
    let (mut rest, mut row, mut gaps, mut after_blank) = (layout.body, vec![], vec![], false);
    let (mut splitter, mut last_label) = (Splitter::new(layout.separator), "");
    let mut edge_groups = Vec::new();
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
        rest = splitter.row(rest, &mut row);
        if filled(&row).is_empty() {
            after_blank = true;
        } else if filled(&row) != layout.header {
            check_width(text, &row, &layout)?;
            let count = reader.table.len();
            if std::mem::take(&mut after_blank) && count > 0 && purpose == Purpose::Corners {
                push(&mut gaps, BlockStart { row: count, field: row[0] })?;
            }
            if count.is_power_of_two() {
                afford(count, 16 * labels.len())?;
            }
            let empty = &row[0][..0];
            labels.retain_mut(|label| {
                label.goes_on(count, Some(row.get(label.at).unwrap_or(&empty)))
            });
            if let Some(at) = reader.columns.edge_group {
                push(&mut edge_groups, *row.get(at).unwrap_or(&empty))?;
            }
            reader.read(&row)?;
            last_label = row[0];
        }
    }
    if SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(last_label.trim_end_matches(':'))) {
        return Err(text.error(last_label, "this row is a summary, not a point; remove it"));
    }
    let table = reader.finish(&layout)?;
    labels.retain_mut(|label| label.goes_on(table.len(), None) && label.starts.len() > 1);
    Ok(TextTable { table, gaps, labels, edge_groups })
}

/// Whether what looks like a comment may be a row whose first field is a label such as `#3`.
fn starts_with_label(text: &str, layout: &Layout<'_>, columns: &ColumnRoles) -> bool {
    let row = rows::fields(text, layout.separator);
    let holds_number = |&at: &usize| row.get(at).is_some_and(|field| number(field).is_some());
    layout.is_named
        && row.first().is_some_and(|label| label.len() > 1 && !label.contains(' '))
        && columns.coordinates.iter().all(holds_number)
}

fn check_width(text: &Text<'_>, row: &[&str], layout: &Layout<'_>) -> Result<(), Error> {
    let (found, used) = (filled(row).len(), &layout.used);
    if row.len() > MAX_FIELDS {
        return Err(
            text.error(row[0], format!("this row has more fields than the limit of {MAX_FIELDS}"))
        );
    }
    // Blanks cannot show which field is missing. Other separators can.
    let may_be_short = layout.separator != b' ';
    let starts_well = row.iter().take(used.start).all(|field| field.is_empty());
    if starts_well && (found == used.end || (found < used.end && may_be_short)) {
        return Ok(());
    }
    let model = if layout.header.is_empty() { "the first full row" } else { "the header" };
    let found = filled(row).iter().skip_while(|field| used.start > 0 && field.is_empty()).count();
    let mut reason =
        format!("this row has {}, but {model} has {}", counted(found, "field"), used.len());
    if layout.separator == b',' && found > used.len() {
        reason += "; with decimal commas, separate the fields by semicolons";
    }
    Err(text.error(row[0], reason))
}

struct RowReader<'a> {
    text: &'a Text<'a>,
    purpose: Purpose,
    columns: ColumnRoles,
    numbers: Numbers<'a>,
    groups: Names,
    /// The fields of each of the other columns.
    others: Vec<Vec<&'a str>>,
    table: Table,
}

impl<'a> RowReader<'a> {
    fn read(&mut self, row: &[&'a str]) -> Result<(), Error> {
        let Self { text, columns, numbers, table, .. } = self;
        let last = row[row.len() - 1];
        let field = |at: usize| row.get(at).copied().unwrap_or(&last[last.len()..]);
        for &at in &columns.coordinates {
            push(&mut table.coordinates, numbers.read(field(at))?)?;
        }
        for field in columns.normals.iter().map(|&at| field(at)) {
            // Interior nodes have no normal, which tools write in several ways.
            let is_absent = field.is_empty() || field.eq_ignore_ascii_case("nan");
            push(&mut table.normals, if is_absent { 0.0 } else { numbers.read(field)? })?;
        }
        if let Some(field) = columns.h.map(field) {
            let h = numbers.read(field)?;
            if h <= 0.0 && self.purpose == Purpose::Spacings {
                return Err(text.expected(A_SPACING, field));
            }
            push(&mut table.h, h)?;
        }
        if let Some(field) = columns.kind.map(field) {
            let kind = kind_named(field).or_else(|| kind_numbered(number(field)?));
            push(&mut table.kinds, kind.ok_or_else(|| text.expected(A_KIND, field))?)?;
        }
        if let Some(field) = columns.part.map(field) {
            let part = number(field).and_then(whole);
            push(&mut table.parts, part.ok_or_else(|| text.expected(A_PART, field))?)?;
        }
        if let Some(field) = columns.group.map(field) {
            let name = (!field.is_empty()).then(|| unquoted(field));
            push(&mut table.groups, name.map(|name| self.groups.number(&name)).transpose()?)?;
        }
        for (fields, &at) in self.others.iter_mut().zip(&columns.others) {
            push(fields, field(at))?;
        }
        Ok(())
    }

    fn finish(self, layout: &Layout<'_>) -> Result<Table, Error> {
        self.numbers.check_commas(layout.separator)?;
        match (self.table.len(), layout.count) {
            (0, _) => Err(Error::content(NO_POINTS)),
            (rows, Some(count)) if count.parse() != Ok(rows) => {
                let declared = counted(count.parse().unwrap_or(0), "row");
                let verb = if rows == 1 { "follows" } else { "follow" };
                let reason = format!("this line declares {declared}, but {rows} {verb}");
                Err(self.text.error(count, reason))
            }
            _ => {
                let names = self.columns.others.iter().map(|&at| unquoted(layout.header[at]));
                let others =
                    names.zip(&self.others).map(|(name, fields)| other_column(name, fields));
                Ok(Table { group_names: self.groups.list, others: others.collect(), ..self.table })
            }
        }
    }
}

fn unquoted(field: &str) -> String {
    field.replace("\"\"", "\"")
}

/// A column as numbers if it has nothing else. Those of regions have names, which may look like numbers.
fn other_column(name: String, fields: &[&str]) -> (String, Array) {
    let value = |field: &&str| number(field).or_else(|| field.parse().ok());
    let numbers = fields.iter().map(value).collect::<Option<_>>();
    let array = match numbers.filter(|_| name != "region" && name != "other_region") {
        Some(numbers) => Array::column(numbers),
        None => Array::Strings(fields.iter().map(|field| unquoted(field)).collect()),
    };
    (name, array)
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
