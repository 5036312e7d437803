//! Generates the points and cells of a structured VTK dataset, which the file gives only
//! implicitly.

use super::dataset::Dataset;
use crate::files::Error;

/// The types of a vertex, a line, a pixel and a voxel.
const CELL_TYPES: [u8; 4] = [1, 3, 8, 11];

/// Points in rows along x, then y, then z.
pub(super) struct StructuredGrid {
    pub(super) counts: [usize; 3],
    pub(super) origin: [f64; 3],
    pub(super) steps: [f64; 3],
    /// The coordinates along each axis, where they are not evenly spaced.
    pub(super) axes: [Option<Vec<f64>>; 3],
}

impl StructuredGrid {
    pub(super) fn new(counts: [usize; 3]) -> Self {
        Self { counts, origin: [0.0; 3], steps: [1.0; 3], axes: Default::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.counts.into_iter().fold(1, usize::saturating_mul)
    }

    fn strides(&self) -> [usize; 3] {
        [1, self.counts[0], self.counts[0].saturating_mul(self.counts[1])]
    }

    fn indices(&self, point: usize) -> [usize; 3] {
        [0, 1, 2].map(|axis| point / self.strides()[axis] % self.counts[axis])
    }

    pub(super) fn coordinates(&self) -> Vec<f64> {
        let along = |axis: usize, at: usize| match &self.axes[axis] {
            Some(coordinates) => coordinates[at],
            None => self.origin[axis] + at as f64 * self.steps[axis],
        };
        let point = |point| [0, 1, 2].map(|axis| along(axis, self.indices(point)[axis]));
        (0..self.len()).flat_map(point).collect()
    }

    pub(super) fn add_cells(&self, dataset: &mut Dataset) -> Result<(), Error> {
        let axes: Vec<usize> = (0..3).filter(|&axis| self.counts[axis] > 1).collect();
        let mut offsets = vec![0];
        for &axis in &axes {
            offsets.extend(offsets.clone().iter().map(|offset| offset + self.strides()[axis]));
        }
        let starts_cell = |&point: &usize| {
            axes.iter().all(|&axis| self.indices(point)[axis] + 1 < self.counts[axis])
        };
        (0..self.len()).filter(starts_cell).try_for_each(|first| {
            let nodes: Vec<f64> = offsets.iter().map(|offset| (first + offset) as f64).collect();
            dataset.add_cell(CELL_TYPES[axes.len()].into(), &nodes)
        })
    }
}
