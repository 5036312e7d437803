//! Divides the Voronoi cells of the seed nodes among the ranks, by recursive coordinate bisection of weighted samples.
//!
//! Along the axis of a cut, samples are ordered by the coordinate of their cell's seed, and by their own positions only
//! within a cell. So a cut follows the borders between cells, and divides at most one cell.

use std::ops::Range;

use crate::distributed::fields_on_wire;
use crate::geometry::Ball;
use crate::index::Cells;
use crate::util::sorting::sort_by;

/// A cut keeps its former axis unless the variance along another is this many times greater.
const AXIS_CHANGE_RATIO: f64 = 2.5;

/// A point of a cell that represents `weight` nodes.
#[derive(Clone, Copy)]
pub(super) struct Sample<const D: usize> {
    pub(super) cell: u32,
    pub(super) position: [f64; D],
    pub(super) weight: f64,
}

/// A threshold on the key (seed's coordinate, cell, position). Points at or above it go to the upper ranks.
#[derive(Clone, Copy)]
pub(super) struct Cut<const D: usize> {
    axis: u32,
    seed: f64,
    cell: u32,
    /// At minus infinity if the cell goes whole.
    position: [f64; D],
}

fields_on_wire!(Sample: cell position weight);
fields_on_wire!(Cut: axis seed cell position);

impl<const D: usize> Cut<D> {
    fn at(axis: usize, cell: u32, position: [f64; D], cells: &Cells<D>) -> Self {
        Self { axis: axis as u32, seed: cells.seed(cell)[axis], cell, position }
    }

    fn key(&self) -> (f64, u32, f64, [f64; D]) {
        (self.seed, self.cell, self.position[self.axis as usize], self.position)
    }

    fn is_above(&self, cell: u32, position: [f64; D], cells: &Cells<D>) -> bool {
        Self::at(self.axis as usize, cell, position, cells).key() < self.key()
    }
}

/// Entry r - 1 separates rank r - 1 from rank r. A range of ranks is split by the cut before its middle rank.
pub(super) struct Bisection<const D: usize>(pub(super) Vec<Cut<D>>);

fn middle(ranks: &Range<usize>) -> usize {
    ranks.start.midpoint(ranks.end)
}

impl<const D: usize> Bisection<D> {
    /// Gives `count` ranks whole cells, with about equal sums of their `weights`.
    pub(super) fn of_cells(weights: &[f64], cells: &Cells<D>, count: usize) -> Self {
        let sample = |(cell, &weight)| Sample { cell, position: cells.seed(cell), weight };
        let mut samples: Vec<_> = (0..).zip(weights).map(sample).collect();
        let position = [f64::NEG_INFINITY; D];
        let mut whole = Self(vec![Cut { axis: u32::MAX, seed: 0.0, cell: 0, position }; count - 1]);
        whole.divide(0..count, &mut samples, cells);
        whole.0.iter_mut().for_each(|cut| cut.position = position);
        whole
    }

    /// Moves the cuts, into cells if need be, until the ranks have equal shares of the `samples`.
    pub(super) fn refined(&self, mut samples: Vec<Sample<D>>, cells: &Cells<D>) -> Self {
        let mut refined = Self(self.0.clone());
        refined.divide(0..self.0.len() + 1, &mut samples, cells);
        refined
    }

    fn divide(&mut self, ranks: Range<usize>, samples: &mut [Sample<D>], cells: &Cells<D>) {
        let middle = middle(&ranks);
        if middle == ranks.start {
            return;
        }
        let total: f64 = samples.iter().map(|sample| sample.weight).sum();
        let mean = |of: &dyn Fn(&Sample<D>) -> f64| {
            samples.iter().map(|sample| sample.weight * of(sample)).sum::<f64>() / total
        };
        let cut = &mut self.0[middle - 1];
        let spreads: [f64; D] = std::array::from_fn(|axis| {
            let centre = mean(&|sample| sample.position[axis]);
            let variance = mean(&|sample| (sample.position[axis] - centre).powi(2));
            variance * if cut.axis as usize == axis { AXIS_CHANGE_RATIO } else { 1.0 }
        });
        let axis =
            (0..D).fold(0, |best, axis| if spreads[axis] > spreads[best] { axis } else { best });
        let at = |sample: &Sample<D>| Cut::at(axis, sample.cell, sample.position, cells);
        sort_by(samples, |a, b| at(a).key().partial_cmp(&at(b).key()).expect("all are finite"));

        let mut lacking = total * (middle - ranks.start) as f64 / ranks.len() as f64;
        let first_upper = samples.iter().position(|sample| {
            lacking -= sample.weight;
            lacking + 0.5 * sample.weight < 0.0
        });
        *cut = match first_upper {
            Some(first) => at(&samples[first]),
            None => Cut { axis: axis as u32, seed: f64::INFINITY, ..*cut },
        };
        let below = samples.partition_point(|sample| at(sample).key() < cut.key());
        let (lower, upper) = samples.split_at_mut(below);
        self.divide(ranks.start..middle, lower, cells);
        self.divide(middle..ranks.end, upper, cells);
    }

    /// The rank of a node of `cell`.
    pub(super) fn owner(&self, cell: u32, position: [f64; D], cells: &Cells<D>) -> u32 {
        let mut ranks = 0..self.0.len() + 1;
        while ranks.len() > 1 {
            let middle = middle(&ranks);
            let is_lower = self.0[middle - 1].is_above(cell, position, cells);
            ranks = if is_lower { ranks.start..middle } else { middle..ranks.end };
        }
        ranks.start as u32
    }

    /// Adds the `owners` of the parts of `cell` that `ball` may reach.
    pub(super) fn add_owners(
        &self,
        cell: u32,
        ball: Ball<D>,
        cells: &Cells<D>,
        owners: &mut Vec<u32>,
    ) {
        self.descend(0..self.0.len() + 1, cell, ball, cells, owners);
    }

    fn descend(
        &self,
        ranks: Range<usize>,
        cell: u32,
        ball: Ball<D>,
        cells: &Cells<D>,
        owners: &mut Vec<u32>,
    ) {
        let middle = middle(&ranks);
        if middle == ranks.start {
            return owners.push(middle as u32);
        }
        let cut = &self.0[middle - 1];
        let [lo, hi] = [-ball.radius, ball.radius].map(|by| ball.centre.map(|x| x + by));
        if cut.is_above(cell, lo, cells) {
            self.descend(ranks.start..middle, cell, ball, cells, owners);
        }
        if !cut.is_above(cell, hi, cells) {
            self.descend(middle..ranks.end, cell, ball, cells, owners);
        }
    }
}
