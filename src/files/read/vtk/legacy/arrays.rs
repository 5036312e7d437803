//! Reads the data arrays of a legacy VTK file. Arrays that nodefill does not use are parsed too,
//! since that is the only way to find where they end.

use super::{DataSection, LegacyReader};
use crate::files::Error;
use crate::files::read::array::{Array, STRING_SIZE};
use crate::files::read::limits::list_for;
use crate::files::read::scalar::{Scalar, bits};
use crate::files::read::text::with_bytes_escaped;
use crate::files::read::vtk::dataset::Attributes;

impl LegacyReader<'_> {
    /// Reads an array of the point data or the cell data, if `keyword` starts one.
    pub(super) fn attribute(&mut self, keyword: &str) -> Option<Result<(), Error>> {
        let width = match keyword {
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => Some(1),
            "VECTORS" | "NORMALS" => Some(3),
            "TENSORS6" => Some(6),
            "TENSORS" => Some(9),
            "SCALARS" | "COLOR_SCALARS" | "LOOKUP_TABLE" | "TEXTURE_COORDINATES" => None,
            _ => return None,
        };
        Some(self.attribute_of(keyword, width))
    }

    fn attribute_of(&mut self, keyword: &str, width: Option<usize>) -> Result<(), Error> {
        let (DataSection::Points(rows) | DataSection::Cells(rows)) = self.section else {
            return Err(self.scanner.error("`POINT_DATA` or `CELL_DATA` must come before this"));
        };
        let name = self.scanner.word();
        let (width, kind) = match (keyword, width) {
            (_, Some(width)) => (width, self.scanner.word()),
            ("SCALARS", _) => {
                let (kind, mut width) = (self.scanner.word(), 1);
                if !self.scanner.accept("LOOKUP_TABLE") {
                    width = self.scanner.count("the number of components")?;
                    self.scanner.expect("LOOKUP_TABLE")?;
                }
                let _table = self.scanner.word();
                (width, kind)
            }
            ("LOOKUP_TABLE", _) => {
                let colours = self.scanner.count("the number of colours")?;
                return self.numbers(colours.saturating_mul(4), Scalar::BYTE).map(drop);
            }
            ("COLOR_SCALARS", _) => {
                // Colours are bytes in a binary file, and numbers from 0 to 1 in text.
                let width = self.scanner.count("the number of components")?.max(1);
                let scale = if self.scanner.is_binary() { 1.0 } else { 255.0 };
                let mut values = self.numbers(rows.saturating_mul(width), Scalar::BYTE)?;
                values.iter_mut().for_each(|value| *value = (scale * *value).round());
                return self.keep(name, Array::Numbers { width, values });
            }
            _ => (self.scanner.count("the number of components")?, self.scanner.word()),
        };
        let array = self.array(kind, rows, width)?;
        self.keep(name, array)
    }

    pub(super) fn field(&mut self) -> Result<(), Error> {
        let _name = self.scanner.word();
        for _ in 0..self.scanner.count("the number of arrays")? {
            let name = self.scanner.word();
            if name == "NULL_ARRAY" {
                continue;
            }
            let width = self.scanner.count("the number of components")?;
            let (rows, kind) = (self.scanner.count("the number of tuples")?, self.scanner.word());
            match (self.array(kind, rows, width)?, self.section) {
                (Array::Numbers { values, .. }, DataSection::Whole) => {
                    if scalar(kind).is_some_and(Scalar::is_integer) {
                        self.dataset.add_field(&unescaped(name.as_bytes()), &values);
                    }
                }
                (array, _) => self.keep(name, array)?,
            }
        }
        Ok(())
    }

    fn keep(&mut self, name: &str, array: Array) -> Result<(), Error> {
        match self.section {
            _ if !Attributes::is_used(name) => Ok(()),
            DataSection::Whole => Ok(()),
            DataSection::Points(_) => self.dataset.point_data.append(name, array),
            DataSection::Cells(_) => self.dataset.cell_data.append(name, array),
        }
    }

    /// The values that follow the line with their type, `kind`, and any metadata after them.
    fn array(&mut self, kind: &str, rows: usize, width: usize) -> Result<Array, Error> {
        let (width, count) = (width.max(1), rows.saturating_mul(width));
        let array = match kind.to_ascii_lowercase().as_str() {
            "string" | "utf8_string" => Array::Strings(self.strings(count)?),
            "bit" if self.scanner.is_binary() => {
                let bytes = self.numbers(count.div_ceil(8), Scalar::BYTE)?;
                self.allowance.spend(count)?;
                Array::Numbers { width, values: bits(&bytes, count) }
            }
            _ => {
                let unknown = || self.scanner.expected("a type such as `float`", kind);
                let scalar = scalar(kind).ok_or_else(unknown)?;
                Array::Numbers { width, values: self.numbers(count, scalar)? }
            }
        };
        if self.scanner.accept("METADATA") {
            if self.scanner.accept("COMPONENT_NAMES") {
                self.scanner.has_room_for(width)?;
                (0..width).for_each(|_| _ = self.scanner.line());
            }
            self.scanner.line();
            while !self.scanner.line().is_empty() {}
        }
        Ok(array)
    }

    pub(super) fn typed_numbers(&mut self, count: usize) -> Result<Vec<f64>, Error> {
        let kind = self.scanner.word();
        match self.array(kind, count, 1)? {
            Array::Numbers { values, .. } => Ok(values),
            Array::Strings(_) => Err(self.scanner.error("these must be numbers, not text")),
        }
    }

    /// The values that start on the next line.
    pub(super) fn numbers(&mut self, count: usize, scalar: Scalar) -> Result<Vec<f64>, Error> {
        self.scanner.has_room_for(count)?;
        if self.scanner.is_binary() {
            self.scanner.line();
        }
        let mut values = list_for(count)?;
        for _ in 0..count {
            values.push(self.scanner.value(scalar)?);
        }
        Ok(values)
    }

    fn strings(&mut self, count: usize) -> Result<Vec<String>, Error> {
        self.scanner.has_room_for(count)?;
        self.allowance.spend(count.saturating_mul(STRING_SIZE))?;
        self.scanner.line();
        let string = |_| {
            if !self.scanner.is_binary() {
                return Ok(unescaped(self.scanner.line()));
            }
            // The first two bits tell how many bytes the length has.
            let first = self.scanner.bytes(1)?[0];
            let more = self.scanner.bytes([7, 3, 1, 0][usize::from(first >> 6)])?;
            let length = more.iter().fold(u64::from(first & 63), |sum, &b| sum << 8 | u64::from(b));
            self.scanner.bytes(length as usize).map(with_bytes_escaped)
        };
        (0..count).map(string).collect()
    }
}

pub(super) fn int() -> Scalar {
    scalar("int").expect("it is a type")
}

/// Binary numbers are big-endian.
fn scalar(name: &str) -> Option<Scalar> {
    let name = name.to_ascii_lowercase();
    let sized = match name.as_str() {
        "char" | "signed_char" => "int8",
        "unsigned_char" | "bit" => "uint8",
        "short" => "int16",
        "unsigned_short" => "uint16",
        "int" | "vtkidtype" => "int32",
        "unsigned_int" => "uint32",
        "long" => "int64",
        "unsigned_long" => "uint64",
        "float" => "float32",
        "double" => "float64",
        other => other.strip_prefix("vtktype")?,
    };
    Scalar::named(sized, true)
}

/// A name or a string, in which `%20` stands for a blank, and so on.
fn unescaped(mut rest: &[u8]) -> String {
    let mut bytes = Vec::new();
    while let Some(&byte) = rest.split_off_first() {
        let digits =
            rest.get(..2).filter(|_| byte == b'%').and_then(|two| str::from_utf8(two).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.inspect(|_| rest = &rest[2..]).unwrap_or(byte));
    }
    with_bytes_escaped(&bytes)
}
