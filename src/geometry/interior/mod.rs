//! The inside test of polygons and meshes: a grid that answers most questions by one look-up, and
//! exact rays for the cells that the surface passes through.

mod columns;
mod crossing;
mod footprint;
mod lattice;

use std::array::from_fn;
use std::ops::Range;

use columns::Columns;
pub(super) use crossing::{crossing, turn};
pub(super) use lattice::Cells;
use lattice::Lattice;

use super::{Cuboid, Overlap};

/// The coordinates and sizes, and their inverses, for which no predicate overflows or underflows.
const MAX_COORDINATE: f64 = 1e50;

/// What is wrong with a corner of a polygon or mesh, if anything.
pub(super) fn fault_of<const D: usize>(point: [f64; D]) -> Option<String> {
    if !point.iter().all(|x| x.is_finite()) {
        return Some(format!("{point:?}, which is not finite"));
    }
    let far = point.iter().any(|x| x.abs() > MAX_COORDINATE);
    far.then(|| format!("{point:?}, which is beyond the limit of {MAX_COORDINATE:e}"))
}

/// What is wrong with the size of a polygon or mesh, if anything.
pub(super) fn fault_of_size<const D: usize>(bounds: &Cuboid<D>) -> Option<String> {
    let least = MAX_COORDINATE.recip();
    (bounds.radius() < least)
        .then(|| format!("encloses nothing: it is less than {least:.0e} across"))
}

/// Edges in the plane, or triangles in space.
#[derive(Clone, Debug)]
pub(super) struct Facets<const D: usize> {
    pub(super) vertices: Vec<[f64; D]>,
    /// Places in `vertices`.
    pub(super) corners: Vec<[u32; D]>,
}

impl<const D: usize> Facets<D> {
    #[inline]
    pub(super) fn get(&self, facet: u32) -> [[f64; D]; D] {
        let corners = &self.corners[facet as usize];
        from_fn(|corner| self.vertices[corners[corner] as usize])
    }
}

/// Which winding numbers count as inside.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    Odd,
    NonZero,
    Positive,
}

impl Rule {
    #[inline]
    pub(super) fn admits(self, winding: i32) -> bool {
        match self {
            Self::Odd => winding % 2 != 0,
            Self::NonZero => winding != 0,
            Self::Positive => winding > 0,
        }
    }

    fn cell(self, winding: i32) -> Cell {
        if self.admits(winding) { Cell::Inside } else { Cell::Outside }
    }
}

/// What is known of all points of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cell {
    Outside,
    Inside,
    /// Facets may pass through it, so each point needs its winding number.
    Crossed,
    /// The winding number of the facets is not enough to go by.
    Undecided,
}

/// What a closed surface encloses.
#[derive(Clone, Debug)]
pub(super) struct Interior<const D: usize> {
    pub(super) facets: Facets<D>,
    pub(super) rule: Rule,
    columns: Columns<D>,
    /// Column after column, each from the bottom up.
    cells: Vec<Cell>,
}

impl<const D: usize> Interior<D> {
    /// The grid grows with the number of `facets`, and has `spare` cells more.
    pub(super) fn new(facets: Facets<D>, rule: Rule, spare: usize) -> Self {
        let bounds = Cuboid::around(facets.vertices.iter().copied());
        let columns = Columns::new(&facets, &bounds, spare);
        let levels = columns.lattice.levels();
        let mut cells = vec![Cell::Crossed; columns.lattice.column_count() * levels];
        for (column, cells) in cells.chunks_mut(levels).enumerate() {
            columns.gaps(column).for_each(|(gap, winding)| cells[gap].fill(rule.cell(winding)));
        }
        Self { facets, rule, columns, cells }
    }

    pub(super) fn lattice(&self) -> &Lattice<D> {
        &self.columns.lattice
    }

    /// Whether `point` is inside, or `None` if its cell is [`Cell::Undecided`].
    #[inline]
    pub(super) fn contains(&self, point: [f64; D]) -> Option<bool> {
        let lattice = self.lattice();
        let place = lattice.place(point);
        if !lattice.spans(place, D) {
            return Some(false);
        }
        let cell = lattice.cell(place);
        match self.cells[lattice.column(cell) * lattice.levels() + cell[D - 1]] {
            Cell::Outside => Some(false),
            Cell::Inside => Some(true),
            Cell::Crossed => Some(self.rule.admits(self.winding(point))),
            Cell::Undecided => None,
        }
    }

    /// How often the facets wind around `point`.
    pub(super) fn winding(&self, point: [f64; D]) -> i32 {
        self.columns.winding(&self.facets, point)
    }

    pub(super) fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let lattice = self.lattice();
        let [lo, hi] = [block.lo, block.hi].map(|corner| lattice.place(corner));
        let is_empty = (0..D).any(|axis| lo[axis] > hi[axis]);
        if is_empty || !lattice.reaches(lo, hi, D) {
            return Overlap::Outside;
        }
        let within = lattice.spans(lo, D) && lattice.spans(hi, D);
        let all = match self.common(Cells { first: lattice.cell(lo), last: lattice.cell(hi) }) {
            Some(Cell::Crossed) => self.columns.winding_over(block).map(|w| self.rule.cell(w)),
            all => all,
        };
        match all {
            Some(Cell::Outside) => Overlap::Outside,
            Some(Cell::Inside) if within => Overlap::Inside,
            _ => Overlap::Unknown,
        }
    }

    /// What all `cells` are, if they are alike.
    pub(super) fn common(&self, cells: Cells<D>) -> Option<Cell> {
        let first = self.cells[self.stretch(cells.first, cells).start];
        let alike = |foot| self.cells[self.stretch(foot, cells)].iter().all(|&cell| cell == first);
        Lattice::feet(cells).all(alike).then_some(first)
    }

    /// Leaves the points of `cells` to the caller.
    pub(super) fn abstain(&mut self, cells: Cells<D>) {
        for foot in Lattice::feet(cells) {
            let stretch = self.stretch(foot, cells);
            self.cells[stretch].fill(Cell::Undecided);
        }
    }

    /// Judges `cells` by a winding number that is lower by `offset`.
    pub(super) fn lower(&mut self, cells: Cells<D>, offset: i32) {
        self.abstain(cells);
        for foot in Lattice::feet(cells) {
            let column = self.lattice().column(foot);
            let start = column * self.lattice().levels();
            for (gap, winding) in self.columns.gaps(column) {
                let levels = gap.start.max(cells.first[D - 1])..gap.end.min(cells.last[D - 1] + 1);
                levels.for_each(|z| self.cells[start + z] = self.rule.cell(winding - offset));
            }
        }
    }

    /// The places of those of `cells` that are in the column of `foot`.
    #[inline]
    fn stretch(&self, foot: [usize; D], cells: Cells<D>) -> Range<usize> {
        let start = self.lattice().column(foot) * self.lattice().levels();
        start + cells.first[D - 1]..start + cells.last[D - 1] + 1
    }
}
