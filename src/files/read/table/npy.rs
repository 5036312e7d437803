//! Reads NumPy's NPY format: one array of numbers or strings, with one or two axes.

use super::NO_POINTS;
use crate::files::read::array::{Array, STRING_SIZE};
use crate::files::read::limits::afford;
use crate::files::read::scalar::Scalar;
use crate::files::read::text::quoted;
use crate::files::{Error, Place};
use crate::util::wording::counted;

const MAGIC: &[u8] = b"\x93NUMPY";

enum Item {
    Number(Scalar),
    /// Characters of this type, padded with zeros to this many bytes.
    String(Scalar, usize),
}

/// A third axis is folded into the second, if the array `may_have_depth`.
pub(super) fn parse(bytes: &[u8], may_have_depth: bool) -> Result<Array, Error> {
    let error = |at, reason: String| Error::content(reason).at(Place::Byte(at));
    if !bytes.starts_with(MAGIC) {
        return Err(error(0, "this is not an NPY file".into()));
    }
    let cut_off = || error(bytes.len(), "the file ends within its header; is it cut off?".into());
    let (header, data) = split(&bytes[MAGIC.len()..]).ok_or_else(cut_off)?;
    let header = String::from_utf8_lossy(header);
    let in_header = |reason| error(MAGIC.len(), reason);
    let (item, [rows, width]) =
        (item(&header).map_err(in_header)?, shape(&header, may_have_depth).map_err(in_header)?);
    let size = match item {
        Item::Number(scalar) => scalar.size,
        Item::String(_, size) => size,
    };
    let needed = rows.saturating_mul(width).saturating_mul(size);
    if data.len() != needed {
        let (found, hint) = (data.len(), if data.len() < needed { "; is it cut off?" } else { "" });
        let (needed_bytes, verb) =
            (counted(needed, "byte"), if found == 1 { "follows" } else { "follow" });
        let reason =
            format!("{rows} by {width} values need {needed_bytes}, but {found} {verb}{hint}");
        return Err(error(bytes.len() - found + found.min(needed), reason));
    }
    let growth = if let Item::String(..) = item { STRING_SIZE + size / 8 } else { 2 };
    afford(rows * width, growth * size_of::<f64>())?;
    Ok(match item {
        Item::String(unit, _) => {
            Array::Strings(data.chunks(size).map(|s| string(unit, s)).collect())
        }
        Item::Number(scalar) if is_by_columns(&header) => {
            let value = |at: usize| scalar.read(&data[(at % width * rows + at / width) * size..]);
            Array::Numbers { width, values: (0..rows * width).map(value).collect() }
        }
        Item::Number(scalar) => Array::Numbers { width, values: scalar.read_all(data) },
    })
}

/// The header and the data, from the version number on.
fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = match *bytes {
        [1, _, a, b, ref rest @ ..] => ([a, b, 0, 0], rest),
        [_, _, a, b, c, d, ref rest @ ..] => ([a, b, c, d], rest),
        _ => return None,
    };
    rest.split_at_checked(u32::from_le_bytes(length) as usize)
}

/// The text from the value of `key` on, in a header that is a Python dictionary.
fn entry<'a>(header: &'a str, key: &str) -> &'a str {
    let value = header.split_once(key).and_then(|(_, after)| after.split_once(':'));
    value.map_or("", |(_, value)| value.trim_start())
}

fn is_by_columns(header: &str) -> bool {
    entry(header, "fortran_order").starts_with("True")
}

fn item(header: &str) -> Result<Item, String> {
    let entry = entry(header, "descr");
    let name = entry.strip_prefix(['\'', '"']).and_then(|rest| rest.split(['\'', '"']).next());
    let parse = |name: &str| {
        let scalar = |sized: &str| Scalar::named(sized, name.starts_with('>'));
        let (class, count) = name.trim_start_matches(['<', '>', '|', '=']).split_at_checked(1)?;
        let count = usize::from(count.parse::<u16>().ok().filter(|&count| count > 0)?);
        let number = |class| scalar(&format!("{class}{}", 8 * count)).map(Item::Number);
        match class {
            "f" => number("float"),
            "i" => number("int"),
            "u" | "b" => number("uint"),
            "U" => Some(Item::String(scalar("uint32")?, 4 * count)),
            "S" => Some(Item::String(scalar("uint8")?, count)),
            _ => None,
        }
    };
    name.and_then(parse).ok_or_else(|| {
        format!(
            "the dtype {} cannot be read; save a plain float64 array",
            quoted(name.unwrap_or(entry))
        )
    })
}

fn shape(header: &str, may_have_depth: bool) -> Result<[usize; 2], String> {
    let tuple = entry(header, "shape").split_inclusive(')').next().unwrap_or_default();
    let lengths = tuple.split(['(', ')', ',', ' ', 'L']).filter(|length| !length.is_empty());
    match lengths.map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref() {
        Ok([_, 0]) => Err(NO_POINTS.into()),
        Ok(&[rows]) => Ok([rows, 1]),
        Ok(&[rows, width]) => Ok([rows, width]),
        Ok(&[rows, width, depth])
            if may_have_depth && width.min(depth) > 0 && !is_by_columns(header) =>
        {
            Ok([rows, width.saturating_mul(depth)])
        }
        Ok([]) if tuple.starts_with('(') => Ok([1, 1]),
        _ => Err(format!("expected the shape (N, D), found {}", quoted(tuple))),
    }
}

fn string(unit: Scalar, bytes: &[u8]) -> String {
    let codes = unit.read_all(bytes).into_iter().take_while(|&code| code != 0.0);
    codes.map(|code| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
