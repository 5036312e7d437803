//! VTK's legacy format, as text or binary, in the layouts before and since its version 5.

use super::Portion;
use super::dataset::{self, Attributes, Dataset, runs};
use super::grid::StructuredGrid;
use crate::files::Error;
use crate::files::read::array::{Array, STRING_SIZE};
use crate::files::read::limits::{Allowance, list_for, push};
use crate::files::read::scalar::{Scalar, whole};
use crate::files::read::scanner::Scanner;
use crate::files::read::text::{number, with_bytes_escaped};

pub(super) fn parse(
    bytes: &[u8],
    portion: Portion,
    allowance: Allowance,
) -> Result<Dataset, Error> {
    let mut third_line = bytes.split(|&byte| byte == b'\n').skip(2);
    let encoding = third_line.find(|line| !line.trim_ascii().is_empty()).unwrap_or_default();
    Scanner::run(bytes, encoding.trim_ascii().eq_ignore_ascii_case(b"binary"), |scanner| {
        let (dataset, grid, untyped, section) = Default::default();
        LegacyReader { scanner, allowance, dataset, grid, untyped, section }.read(portion)
    })
}

/// What the arrays that follow belong to.
#[derive(Clone, Copy, Default)]
enum DataSection {
    #[default]
    Whole,
    Points(usize),
    Cells(usize),
}

/// The nodes of some cells, and where each cell's end.
struct Connectivity {
    nodes: Vec<f64>,
    ends: Vec<f64>,
}

struct LegacyReader<'a> {
    scanner: Scanner<'a>,
    allowance: Allowance,
    dataset: Dataset,
    grid: Option<StructuredGrid>,
    /// Cells whose types are still to come.
    untyped: Option<Connectivity>,
    section: DataSection,
}

impl LegacyReader<'_> {
    fn read(mut self, portion: Portion) -> Result<Dataset, Error> {
        if !self.scanner.accept("#") || !self.scanner.accept("vtk") {
            return Err(self.scanner.error("expected `# vtk DataFile Version`"));
        }
        let (_version, _title) = (self.scanner.line(), self.scanner.line());
        // A line of its own may stand between any two.
        if !self.accept_encoding() {
            self.scanner.line();
            if !self.accept_encoding() {
                let word = self.scanner.word();
                return Err(self.scanner.expected("`ASCII` or `BINARY`", word));
            }
        }
        self.scanner.expect("DATASET")?;
        let _kind = self.scanner.word();
        while let Some(keyword) = Some(self.scanner.word()).filter(|word| !word.is_empty()) {
            self.statement(keyword)?;
        }
        if self.untyped.is_some() {
            return Err(self.scanner.expected("`CELL_TYPES`", ""));
        }
        if let Some(grid) = &self.grid {
            self.allowance.spend(grid.len().saturating_mul(3))?;
            if self.dataset.points.is_empty() {
                self.dataset.start_piece(&grid.coordinates(), 3)?;
            }
            if self.dataset.points.len() != grid.len() {
                return Err(Error::content("the number of points does not fit the `DIMENSIONS`"));
            }
            if portion == Portion::Cells {
                self.allowance.spend(grid.len().saturating_mul(8))?;
                grid.add_cells(&mut self.dataset)?;
            }
        }
        Ok(self.dataset)
    }

    fn accept_encoding(&mut self) -> bool {
        self.scanner.accept(if self.scanner.is_binary() { "BINARY" } else { "ASCII" })
    }

    fn statement(&mut self, keyword: &str) -> Result<(), Error> {
        match keyword.to_ascii_uppercase().as_str() {
            "POINTS" => {
                let count = self.scanner.count("the number of points")?;
                let coordinates = self.typed_numbers(count.saturating_mul(3))?;
                self.dataset.start_piece(&coordinates, 3)?;
            }
            "CELLS" => self.untyped = Some(self.connectivity()?),
            "CELL_TYPES" => {
                let count = self.scanner.count("the number of cells")?;
                let cells = self.untyped.take().filter(|cells| cells.ends.len() == count);
                let cells =
                    cells.ok_or_else(|| self.scanner.error("this is not the number of `CELLS`"))?;
                let kinds = self.numbers(count, int())?;
                self.add_cells(&cells, &|cell| kinds[cell])?;
            }
            "VERTICES" => self.poly_data(dataset::POLY_VERTEX)?,
            "LINES" => self.poly_data(dataset::POLY_LINE)?,
            "POLYGONS" => self.poly_data(dataset::POLYGON)?,
            "TRIANGLE_STRIPS" => self.poly_data(dataset::STRIP)?,
            "DIMENSIONS" => {
                let mut count = || self.scanner.count("the number of points along an axis");
                self.grid = Some(StructuredGrid::new([count()?, count()?, count()?]));
            }
            "ORIGIN" => self.grid()?.origin = self.triple()?,
            "SPACING" | "ASPECT_RATIO" => self.grid()?.steps = self.triple()?,
            name @ ("X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES") => {
                let axis = usize::from(name.as_bytes()[0] - b'X');
                let count = self.scanner.count("the number of coordinates")?;
                if count != self.grid()?.counts[axis] {
                    return Err(self.scanner.error("this count does not fit the `DIMENSIONS`"));
                }
                self.grid()?.axes[axis] = Some(self.typed_numbers(count)?);
            }
            "POINT_DATA" => self.section = DataSection::Points(self.scanner.count("a count")?),
            "CELL_DATA" => self.section = DataSection::Cells(self.scanner.count("a count")?),
            "FIELD" => self.field()?,
            upper => self.attribute(upper).unwrap_or_else(|| {
                Err(self.scanner.expected("a keyword such as `POINTS`", keyword))
            })?,
        }
        Ok(())
    }

    fn grid(&mut self) -> Result<&mut StructuredGrid, Error> {
        self.grid.as_mut().ok_or_else(|| self.scanner.error("`DIMENSIONS` must come before this"))
    }

    /// Three numbers, which are text in a binary file too.
    fn triple(&mut self) -> Result<[f64; 3], Error> {
        let mut next = || {
            let word = self.scanner.word();
            number(word).ok_or_else(|| self.scanner.expected("a number", word))
        };
        Ok([next()?, next()?, next()?])
    }

    fn poly_data(&mut self, kind: u8) -> Result<(), Error> {
        let cells = self.connectivity()?;
        self.add_cells(&cells, &|_| kind.into())
    }

    fn add_cells(
        &mut self,
        cells: &Connectivity,
        kind: &dyn Fn(usize) -> f64,
    ) -> Result<(), Error> {
        let mut cells = runs(&cells.nodes, &cells.ends)?.into_iter().enumerate();
        cells.try_for_each(|(cell, nodes)| self.dataset.add_cell(kind(cell), nodes))
    }

    fn connectivity(&mut self) -> Result<Connectivity, Error> {
        let count = self.scanner.count("the number of cells")?;
        let size = self.scanner.count("the size of the list of cells")?;
        if self.scanner.accept("OFFSETS") {
            let ends = self.typed_numbers(count)?.split_off(count.min(1));
            self.scanner.expect("CONNECTIVITY")?;
            return Ok(Connectivity { nodes: self.typed_numbers(size)?, ends });
        }
        let list = self.numbers(size, int())?;
        let (mut rest, mut nodes, mut ends) = (&list[..], list_for(size)?, Vec::new());
        while let Some(cell) = (rest.split_first())
            .and_then(|(&length, after)| after.split_at_checked(whole(length)? as usize))
        {
            nodes.extend(cell.0);
            push(&mut ends, nodes.len() as f64)?;
            rest = cell.1;
        }
        if ends.len() != count || !rest.is_empty() {
            return Err(self.scanner.error("the cells that end here do not fit their counts"));
        }
        Ok(Connectivity { nodes, ends })
    }

    /// Reads an array of the point data or the cell data, if `keyword` starts one.
    fn attribute(&mut self, keyword: &str) -> Option<Result<(), Error>> {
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
                // Bytes are written so, and in text as shares of 255.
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

    fn field(&mut self) -> Result<(), Error> {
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
                let bit = |at: usize| f64::from(bytes[at / 8] as u8 >> (7 - at % 8) & 1);
                Array::Numbers { width, values: (0..count).map(bit).collect() }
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

    fn typed_numbers(&mut self, count: usize) -> Result<Vec<f64>, Error> {
        let kind = self.scanner.word();
        match self.array(kind, count, 1)? {
            Array::Numbers { values, .. } => Ok(values),
            Array::Strings(_) => Err(self.scanner.error("these must be numbers, not text")),
        }
    }

    /// The values that start on the next line.
    fn numbers(&mut self, count: usize, scalar: Scalar) -> Result<Vec<f64>, Error> {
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

fn int() -> Scalar {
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
