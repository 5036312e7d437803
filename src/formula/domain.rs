//! [`FormulaDomain`]: the points of a box at which a condition, typed as a formula, holds. Interval
//! arithmetic classifies whole blocks as inside or outside.

use std::array::from_fn;
use std::fmt;

use super::Formula;
use super::inside_grid::InsideGrid;
use super::interval::Interval;
use super::op::is_true;
use crate::geometry::{Cuboid, Domain, Overlap};

/// The grid has at most two to this power cells.
const DEEPEST_GRID: u32 = 14;

/// A long formula gets a coarser grid, so that cells times steps stay below this.
const GRID_WORK: usize = 1 << 20;

/// The points of a box at which a condition holds. [`Formula::within`] makes one.
#[derive(Clone)]
pub struct FormulaDomain<const D: usize> {
    condition: Formula<D>,
    bounds: Cuboid<D>,
    grid: InsideGrid<D>,
}

impl<const D: usize> FormulaDomain<D> {
    pub(super) fn new(condition: Formula<D>, bounds: Cuboid<D>) -> Self {
        let depth = (1 + GRID_WORK / condition.program.steps()).ilog2().min(DEEPEST_GRID);
        let grid = InsideGrid::new(&bounds, depth, &|block| classify(&condition, block));
        Self { condition, bounds, grid }
    }
}

fn classify<const D: usize>(condition: &Formula<D>, block: &Cuboid<D>) -> Overlap {
    let truth = condition.evaluate(from_fn(|axis| Interval::new(block.lo[axis], block.hi[axis])));
    match (truth.may_be_true(), truth.must_be_true()) {
        (false, _) => Overlap::Outside,
        (true, true) => Overlap::Inside,
        (true, false) => Overlap::Unknown,
    }
}

impl<const D: usize> Domain<D> for FormulaDomain<D> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.bounds.contains(point)
            && match self.grid.at(point) {
                Overlap::Unknown => is_true(self.condition.evaluate(point)),
                verdict => verdict == Overlap::Inside,
            }
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        match self.bounds.overlap(block) {
            Overlap::Outside => Overlap::Outside,
            of_bounds => match classify(&self.condition, block) {
                Overlap::Inside => of_bounds,
                verdict => verdict,
            },
        }
    }
}

impl<const D: usize> fmt::Debug for FormulaDomain<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FormulaDomain")
            .field("condition", &self.condition)
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
