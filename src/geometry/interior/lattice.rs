//! The uniform voxel grid of the inside test. The last axis counts as vertical, and the voxels are
//! numbered column by column.

use std::array::from_fn;

use crate::geometry::Cuboid;

/// The most voxels along one axis.
pub(super) const MAX_COUNT: usize = 1 << 12;

/// The voxels from `first` to `last` on every axis, both included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::geometry) struct VoxelRange<const D: usize> {
    pub(in crate::geometry) first: [usize; D],
    pub(in crate::geometry) last: [usize; D],
}

impl<const D: usize> VoxelRange<D> {
    /// The most voxels along one axis, and that axis.
    pub(in crate::geometry) fn longest(&self) -> (usize, usize) {
        (0..D).map(|axis| (self.last[axis] - self.first[axis] + 1, axis)).fold((0, 0), Ord::max)
    }

    pub(in crate::geometry) fn halves(&self) -> [Self; 2] {
        let (count, axis) = self.longest();
        let [mut lower, mut upper] = [*self; 2];
        upper.first[axis] += count / 2;
        lower.last[axis] = upper.first[axis] - 1;
        [lower, upper]
    }
}

/// A grid in 2 or 3 dimensions.
#[derive(Clone, Debug)]
pub(in crate::geometry) struct Lattice<const D: usize> {
    origin: [f64; D],
    /// Voxels per unit of length.
    density: [f64; D],
    counts: [usize; D],
    /// A length beyond any rounding error in telling a point's voxel.
    margin: f64,
}

impl<const D: usize> Lattice<D> {
    /// Voxels over `bounds` that are about `width` wide, where the coordinates resolve that.
    pub(super) fn new(bounds: &Cuboid<D>, width: f64) -> Self {
        let margin = 4.0 * f64::EPSILON * bounds.magnitude();
        let bounds = bounds.grown(margin);
        let sides = bounds.sides();
        let counts = sides.map(|side| {
            ((side / width).max(8.0).min(side / (64.0 * margin)) as usize).clamp(1, MAX_COUNT)
        });
        let density = from_fn(|axis| counts[axis] as f64 / sides[axis]);
        Self { origin: bounds.lo, density, counts, margin: 4.0 * margin }
    }

    pub(super) fn density(&self) -> [f64; D] {
        self.density
    }

    /// The margin for rounding, in voxels.
    pub(super) fn margins(&self) -> [f64; D] {
        self.density.map(|density| density * self.margin)
    }

    pub(super) fn levels(&self) -> usize {
        self.counts[D - 1]
    }

    pub(super) fn column_count(&self) -> usize {
        self.counts[..D - 1].iter().product()
    }

    pub(in crate::geometry) fn all(&self) -> VoxelRange<D> {
        VoxelRange { first: [0; D], last: self.counts.map(|count| count - 1) }
    }

    /// Where `point` is, in voxels from the origin. It is monotone in each coordinate, even with
    /// rounding.
    #[inline]
    pub(super) fn place(&self, point: [f64; D]) -> [f64; D] {
        from_fn(|axis| (point[axis] - self.origin[axis]) * self.density[axis])
    }

    /// Whether `place` is within the lattice on its first `axes` axes.
    #[inline]
    pub(super) fn spans(&self, place: [f64; D], axes: usize) -> bool {
        self.reaches(place, place, axes)
    }

    /// Whether the places from `lo` to `hi` meet the lattice on its first `axes` axes.
    #[inline]
    pub(super) fn reaches(&self, lo: [f64; D], hi: [f64; D], axes: usize) -> bool {
        (0..axes).all(|axis| hi[axis] >= 0.0 && lo[axis] < self.counts[axis] as f64)
    }

    /// The voxel nearest to `place`.
    #[inline]
    pub(super) fn voxel(&self, place: [f64; D]) -> [usize; D] {
        from_fn(|axis| (place[axis] as u32 as usize).min(self.counts[axis] - 1))
    }

    /// The number of the column that `voxel` stands in.
    #[inline]
    pub(super) fn column(&self, voxel: [usize; D]) -> usize {
        (0..D - 1).fold(0, |column, axis| column * self.counts[axis] + voxel[axis])
    }

    /// The lowest voxel of each column that passes through `voxels`, in order.
    pub(super) fn feet(voxels: VoxelRange<D>) -> impl Iterator<Item = [usize; D]> {
        let VoxelRange { first, last } = voxels;
        let ys = if D == 3 { first[1]..last[1] + 1 } else { 0..1 };
        (first[0]..last[0] + 1)
            .flat_map(move |x| ys.clone().map(move |y| from_fn(|axis| [x, y, 0][axis])))
    }

    /// A box that holds every point of `voxels`.
    pub(in crate::geometry) fn bounds(&self, voxels: VoxelRange<D>) -> Cuboid<D> {
        let corner = |voxel: [usize; D]| {
            from_fn(|axis| self.origin[axis] + voxel[axis] as f64 / self.density[axis])
        };
        Cuboid::new(corner(voxels.first), corner(voxels.last.map(|x| x + 1)))
            .grown(self.margin / 2.0)
    }
}
