//! A coarse grid whose cells are classified in advance as inside a formula's domain, outside it, or
//! unknown. Most inside tests are then a table lookup, and need not evaluate the formula.

use std::array::from_fn;

use crate::geometry::{Cuboid, Overlap};

/// Cells are enlarged by this many cell widths when they are classified, to cover the rounding in
/// finding a point's cell.
const MARGIN: f64 = 1e-6;

/// For each cell of a grid, whether it is inside the domain, outside it, or unknown.
#[derive(Clone)]
pub(super) struct InsideGrid<const D: usize> {
    origin: [f64; D],
    cells_per_length: [f64; D],
    /// The axes in the order in which they are halved.
    halvings: Vec<usize>,
    /// The number of cells along each axis.
    counts: [u32; D],
    cells: Vec<Overlap>,
}

impl<const D: usize> InsideGrid<D> {
    /// Halves `bounds` up to `depth` times, as long as `classify` does not know the answer.
    pub(super) fn new(
        bounds: &Cuboid<D>,
        depth: u32,
        classify: &dyn Fn(&Cuboid<D>) -> Overlap,
    ) -> Self {
        let sides = bounds.sides();
        let divisible = D > 0 && sides.iter().all(|side| (1e-290..1e290).contains(side));
        let (mut counts, mut halvings) = ([1; D], Vec::new());
        for _ in 0..if divisible { depth } else { 0 } {
            let width = |axis: usize| sides[axis] / f64::from(counts[axis]);
            let widest = (0..D).fold(0, |a, b| if width(b) > width(a) { b } else { a });
            counts[widest] *= 2;
            halvings.push(widest);
        }
        let mut grid = Self {
            origin: bounds.lo,
            cells_per_length: from_fn(|axis| f64::from(counts[axis]) / sides[axis]),
            cells: vec![Overlap::Unknown; 1 << halvings.len()],
            halvings,
            counts,
        };
        if divisible {
            grid.settle([0; D], counts, 0, None, classify);
        }
        grid
    }

    /// The verdict on the cell of `point`, which is within the bounds.
    #[inline]
    pub(super) fn at(&self, point: [f64; D]) -> Overlap {
        self.cells[self.index(from_fn(|axis| {
            let cell = (point[axis] - self.origin[axis]) * self.cells_per_length[axis];
            (cell as u32).min(self.counts[axis] - 1)
        }))]
    }

    #[inline]
    fn index(&self, cell: [u32; D]) -> usize {
        (0..D).fold(0, |index, axis| index * self.counts[axis] + cell[axis]) as usize
    }

    /// Fills the cells from `lo` up to `hi`, with the verdict on a larger block if that is `known`.
    fn settle(
        &mut self,
        lo: [u32; D],
        hi: [u32; D],
        depth: usize,
        known: Option<Overlap>,
        classify: &dyn Fn(&Cuboid<D>) -> Overlap,
    ) {
        let corner = |cell: [u32; D], margin: f64| {
            from_fn(|axis| {
                self.origin[axis] + (f64::from(cell[axis]) + margin) / self.cells_per_length[axis]
            })
        };
        let verdict = known
            .unwrap_or_else(|| classify(&Cuboid::new(corner(lo, -MARGIN), corner(hi, MARGIN))));
        let Some(&axis) = self.halvings.get(depth) else {
            let index = self.index(lo);
            self.cells[index] = verdict;
            return;
        };
        let known = (verdict != Overlap::Unknown).then_some(verdict);
        let (mut lower_end, mut upper_start) = (hi, lo);
        lower_end[axis] = lo[axis].midpoint(hi[axis]);
        upper_start[axis] = lower_end[axis];
        self.settle(lo, lower_end, depth + 1, known, classify);
        self.settle(upper_start, hi, depth + 1, known, classify);
    }
}
