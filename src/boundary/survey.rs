//! A first look at every sheet, which gives the later steps their starting points and a count.
//!
//! The bounds of a sheet are halved again and again, and the cells that it does not cross are dropped.
//! On an implicit sheet, a crossing shows where the centres of a cell and of its half differ in the
//! inside test.

use super::context::Context;
use super::point_tree::PointTree;
use super::query::Face;
use crate::geometry::Cuboid;
use crate::geometry::surface::Foot;
use crate::geometry::vector::{between, distance, dot, sub, unit};
use crate::util::memory;
use crate::util::sorting::select;
use crate::{Error, Warning};

/// Cells are halved until no side is longer than so many steps: `FINE` where there may be creases
/// that no shape describes, and otherwise `COARSE`.
const FINE: f64 = 2.0;
const COARSE: f64 = 12.0;

/// Each cell after this many halvings is a task.
const FIRST_HALVINGS: usize = 10;

/// A task that would halve more cells than this at once goes on with the widest quarter.
const MOST_CELLS: usize = 2048;

/// If the job may be too large, every so many tasks run ahead to tell.
const PILOTS: usize = 31;

/// About how many bytes a node takes until the end.
const NODE_BYTES: f64 = 250.0;

/// The point of a sheet in one of the last cells.
pub(super) struct Sample<const D: usize> {
    /// With the mean normal, if the sheet is rough.
    pub(super) foot: Foot<D>,
    pub(super) face: Option<Face<D>>,
    pub(super) step: f64,
    pub(super) cell: Cuboid<D>,
    /// About how many nodes it stands for.
    pub(super) nodes: f64,
    /// Whether another body comes near.
    pub(super) has_rival: bool,
}

pub(super) struct Survey<const D: usize> {
    pub(super) samples: Vec<Sample<D>>,
    /// The least memory that the nodes will take.
    pub(super) bytes: u64,
    pub(super) warning: Option<Warning>,
}

#[derive(Clone, Copy)]
struct Cell<const D: usize> {
    sheet: u32,
    block: Cuboid<D>,
    step: f64,
    /// The closest point to its centre. On an implicit sheet there is only `is_inside`.
    foot: Option<Foot<D>>,
    is_inside: Option<bool>,
    is_fine: bool,
    has_rival: bool,
}

impl<const D: usize> Cell<D> {
    /// Its longest side over the longest that it may have.
    fn excess(&self) -> f64 {
        self.block.sides()[self.block.longest_axis()]
            / self.step
            / if self.is_fine { FINE } else { COARSE }
    }

    /// The number of nodes on a cross-section.
    fn nodes(&self) -> f64 {
        let mut sides = self.block.sides().map(|side| side / self.step);
        let thinnest =
            (0..D).fold(0, |least, axis| if sides[axis] < sides[least] { axis } else { least });
        sides[thinnest] = 1.0;
        sides.iter().product()
    }
}

/// What one task has found.
struct Search<'a, const D: usize> {
    context: &'a Context<'a, D>,
    leaves: Vec<Cell<D>>,
    /// For each crossing of an implicit sheet: the cell, a point inside the shape, and one outside.
    crossings: Vec<(Cell<D>, [[f64; D]; 2])>,
    samples: Vec<Sample<D>>,
    /// A lower estimate of the number of nodes.
    least_count: f64,
    /// The greatest `excess` that was left to a cell of an implicit sheet.
    coarseness: f64,
}

pub(super) fn run<const D: usize>(context: &Context<D>) -> Result<Survey<D>, Error> {
    let (boundary, mut top) = (context.boundary, Search::new(context));
    let mut cells = Vec::new();
    for sheet in boundary.all_sheets().into_iter().filter(|&sheet| (context.wanted)(sheet)) {
        let (block, step) = (boundary.member(sheet).bounds, context.stand_in_step());
        let (foot, is_inside) = (None, None);
        let root = Cell { sheet, block, step, foot, is_inside, is_fine: false, has_rival: false };
        cells.extend(top.examine(root, block));
    }
    // An implicit sheet may be far smaller than its bounds, so its first cells are halved whatever the spacing.
    for _ in 0..FIRST_HALVINGS {
        cells = top.halve(cells, &|cell| cell.foot.is_none() || cell.excess() > 1.0, true)?;
    }
    let tasks = |every: usize| {
        let search = |task: usize, all: &mut Vec<_>| {
            all.push(Search::new(context).run(vec![cells[task * every]])?);
            Ok(())
        };
        let searches = context.each(cells.len().div_ceil(every), 4, &search)?;
        Ok::<_, Error>((searches.iter().map(|search| search.least_count).sum::<f64>(), searches))
    };
    if cells.len() > 4 * PILOTS && context.admit(cells.iter().map(Cell::nodes).sum()).is_err() {
        context.admit(tasks(PILOTS)?.0 * PILOTS as f64 / 2.0)?;
    }
    let (least_count, mut searches) = tasks(1)?;
    context.admit(least_count)?;
    let bytes = (least_count * NODE_BYTES) as u64;
    memory::check(bytes)?;
    searches.push(top.run(Vec::new())?);
    let coarseness = searches.iter().map(|search| search.coarseness).fold(0.0, f64::max);
    Ok(Survey {
        samples: searches.into_iter().flat_map(|search| search.samples).collect(),
        bytes,
        warning: (coarseness > 2.0)
            .then_some(Warning::CoarseSearch { spacings: 2.0 * FINE * coarseness }),
    })
}

impl<'a, const D: usize> Search<'a, D> {
    fn new(context: &'a Context<'a, D>) -> Self {
        let (leaves, crossings, samples) = Default::default();
        Self { context, leaves, crossings, samples, least_count: 0.0, coarseness: 0.0 }
    }

    /// The cell for a `block` of the `outer` one, unless no face is there.
    fn examine(&self, outer: Cell<D>, block: Cuboid<D>) -> Option<Cell<D>> {
        let (context, boundary, sheet) = (self.context, self.context.boundary, outer.sheet);
        let (centre, member) = (block.centre(), boundary.member(sheet));
        let (radius, mut cell) = (block.radius() + member.slack, Cell { block, ..outer });
        if member.is_implicit {
            (cell.is_inside, cell.is_fine) = (boundary.is_within(sheet, centre), true);
            return Some(Cell { step: context.step_if_any(centre).unwrap_or(outer.step), ..cell });
        }
        let foot = boundary.closest(sheet, centre, radius, outer.foot.as_ref())?;
        (cell.foot, cell.step) =
            (Some(foot), context.step_if_any(foot.point).unwrap_or(outer.step));
        if outer.foot.is_none() || outer.has_rival {
            cell.has_rival = boundary.any_near(centre, radius, &mut |other| {
                let rival = boundary.member(other);
                rival.body != member.body
                    && match rival.is_implicit {
                        true => boundary.may_cross(other, &block.grown(boundary.tolerance)),
                        false => boundary.closest(other, centre, radius, None).is_some(),
                    }
            });
        }
        if (outer.foot.is_none() || outer.has_rival) && boundary.is_clear(&block) {
            return None;
        }
        cell.is_fine = D > 2
            && !context.settings.is_draft
            && (cell.has_rival || D == 3 && boundary.is_rough(&foot, 2.0 * radius, cell.step));
        Some(cell)
    }

    /// For a `cell` of an implicit sheet.
    fn may_hold_face(&self, Cell { sheet, block, .. }: &Cell<D>) -> bool {
        self.context.boundary.may_cross(*sheet, block) && !self.context.boundary.is_clear(block)
    }

    /// The halves of the `cells` that are `wide`. The others become leaves.
    fn halve(
        &mut self,
        cells: Vec<Cell<D>>,
        is_wide: &dyn Fn(&Cell<D>) -> bool,
        is_shared: bool,
    ) -> Result<Vec<Cell<D>>, Error> {
        let (wide, narrow): (Vec<_>, Vec<_>) = cells.into_iter().partition(is_wide);
        self.leaves.extend(narrow);
        let halve = |place: usize, halves: &mut Vec<(usize, Cell<D>)>| {
            let Cell { block, foot, .. } = wide[place];
            if foot.is_some() || self.may_hold_face(&wide[place]) {
                let own = off_centre_halves(&block).map(|half| self.examine(wide[place], half));
                halves.extend(own.into_iter().flatten().map(|half| (place, half)));
            }
            self.context.go_on()
        };
        let mut halves = Vec::new();
        if is_shared {
            halves = self.context.each(wide.len(), 256, &halve)?;
        } else {
            (0..wide.len()).try_for_each(|place| halve(place, &mut halves))?;
        }
        let mut count = 0.0;
        for &(place, half) in &halves {
            let length = self.compare(half, wide[place].block.centre(), wide[place].is_inside);
            // Such a pair stands for about one cross-section of a cell.
            count += length.map_or(0.0, |length| {
                (length / half.step.max(wide[place].step)).powi(D as i32 - 1)
            });
        }
        self.least_count = self.least_count.max(count);
        Ok(halves.into_iter().map(|(_, half)| half).collect())
    }

    /// Notes a crossing between the centre of `cell` and another `point`, and gives their distance.
    fn compare(&mut self, cell: Cell<D>, point: [f64; D], is_inside: Option<bool>) -> Option<f64> {
        let centre = cell.block.centre();
        (cell.is_inside? != is_inside?).then(|| {
            self.crossings.push((
                cell,
                if is_inside == Some(true) { [point, centre] } else { [centre, point] },
            ));
            distance(point, centre)
        })
    }

    fn run(mut self, mut cells: Vec<Cell<D>>) -> Result<Self, Error> {
        let (boundary, mut most) = (self.context.boundary, 1.0);
        while !cells.is_empty() {
            if cells.len() > MOST_CELLS {
                let mut excesses: Vec<_> = cells.iter().map(Cell::excess).collect();
                most = select(&mut excesses, cells.len() - 1 - MOST_CELLS / 4).max(most);
                self.coarseness = if cells[0].foot.is_none() { most } else { 0.0 };
            }
            cells = self.halve(cells, &|cell| cell.excess() > most, false)?;
        }
        for cell in std::mem::take(&mut self.leaves) {
            // A flat sheet may pass between the centres of all cells, but not between their corners too.
            if cell.foot.is_none() && D <= 3 && self.may_hold_face(&cell) {
                for end in [cell.block.lo, cell.block.hi] {
                    self.compare(cell, end, boundary.is_within(cell.sheet, end));
                }
            }
            if let Some(foot) = cell.foot {
                let is_central =
                    distance(cell.block.clamp(foot.point), foot.point) <= 0.01 * cell.step;
                let nodes = if is_central { cell.nodes() } else { 0.0 };
                // Among fine cells, another has much the same foot as this one.
                let is_face = (is_central || !cell.is_fine || cell.has_rival)
                    && self.add(cell, foot, nodes)?;
                self.least_count += if is_face { nodes / (4 * D) as f64 } else { 0.0 };
            }
        }
        let mut seen = PointTree::new(Cuboid::around(self.crossings.iter().map(|pair| pair.1[0])));
        for (cell, [inside, outside]) in std::mem::take(&mut self.crossings).into_iter().rev() {
            self.context.go_on()?;
            let (middle, length) = (between(inside, outside, 0.5), distance(inside, outside));
            let near = Foot { sheet: cell.sheet, ..Foot::new(middle, unit(sub(outside, inside))) };
            let is_alike = &mut |other: &Foot<D>| {
                other.sheet == near.sheet && dot(other.normal, near.normal) > -0.3
            };
            if seen.any(middle, cell.step, is_alike) {
                continue;
            }
            seen.insert(middle, near);
            let mut foot = boundary.closest(cell.sheet, middle, 0.51 * length, Some(&near));
            // A long search gives a coarse normal.
            if let Some(coarse) = foot.filter(|_| length > 4.0 * cell.step) {
                foot = boundary.closest(cell.sheet, coarse.point, cell.step, Some(&coarse));
            }
            if let Some(foot) = foot {
                let step = self.context.step_if_any(foot.point).unwrap_or(cell.step);
                self.add(Cell { step, ..cell }, foot, 2.0)?;
            }
        }
        Ok(self)
    }

    /// Adds a sample, and tells whether it is on a face.
    fn add(&mut self, cell: Cell<D>, foot: Foot<D>, nodes: f64) -> Result<bool, Error> {
        let (boundary, Cell { step, has_rival, .. }) = (self.context.boundary, cell);
        let foot = boundary.at_scale(foot, None, step);
        let faces = boundary.faces_at(foot.point, &[foot], None, step);
        let face = faces
            .iter()
            .find(|face| face.foot.sheet == foot.sheet && !boundary.is_shadowed(face, &faces))
            .filter(|face| !boundary.is_side(face))
            .copied();
        if face.is_some() {
            self.context.spacing.at(foot.point)?;
        }
        self.samples.push(Sample { foot, face, step, cell: cell.block, nodes, has_rival });
        Ok(face.is_some())
    }
}

/// Two parts of a box, cut across its longest side. The cut is a little off centre, so that the
/// samples avoid the round coordinates at which users put their features.
fn off_centre_halves<const D: usize>(block: &Cuboid<D>) -> [Cuboid<D>; 2] {
    let (axis, [mut lower, mut upper]) = (block.longest_axis(), [*block; 2]);
    lower.hi[axis] = block.lo[axis] + 0.497 * block.sides()[axis];
    upper.lo[axis] = lower.hi[axis];
    [lower, upper]
}
