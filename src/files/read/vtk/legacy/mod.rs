//! Reads VTK's legacy format (`.vtk`), as text or binary, with the cell layout of version 5 or of
//! earlier versions.

mod arrays;

use super::Portion;
use super::dataset::{self, Dataset, POLY_DATA, VtkCell, runs};
use super::grid::StructuredGrid;
use crate::files::Error;
use crate::files::read::limits::{Allowance, list_for, push};
use crate::files::read::scalar::whole;
use crate::files::read::scanner::Scanner;
use crate::files::read::text::number;
use crate::util::sorting::sort_by_key;
use arrays::int;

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
            return Err(self
                .scanner
                .error("this is no VTK file, which starts with XML or `# vtk`"));
        }
        let (_version, _title) = (self.scanner.line(), self.scanner.line());
        // Tolerate one extra line before the encoding.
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
        self.dataset.end_piece()?;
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

    /// The lists may come in any order, but their cell data has only one.
    fn poly_data(&mut self, kind: u8) -> Result<(), Error> {
        let cells = self.connectivity()?;
        self.add_cells(&cells, &|_| kind.into())?;
        let place = |cell: &VtkCell| POLY_DATA.iter().position(|list| list.1 == cell.kind);
        sort_by_key(&mut self.dataset.cells, place);
        Ok(())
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
}
