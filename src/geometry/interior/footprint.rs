//! Conservative voxelisation of a facet: it is cut into one piece for each column of the voxel grid
//! that it overlaps, and each piece records which voxels of its column it may pass through.

use std::array::from_fn;

use super::crossing::orientation;
use super::lattice::{Lattice, VoxelRange};
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, sub};

/// A column is cut into this many strips along each horizontal axis, for a quick first test.
const STRIPS: u32 = 16;

/// The part of a facet that is in one column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Footprint {
    pub(super) facet: u32,
    /// One bit for each strip of the column that the piece may reach.
    strips: u32,
    /// The lowest and highest voxel of the column that it may reach.
    pub(super) levels: [u16; 2],
    /// Whether the whole facet is about as small as a voxel, or smaller.
    pub(super) small: bool,
}

impl Footprint {
    /// Whether it is vertical, so that no ray can cross it. Machined parts have many such triangles.
    pub(super) fn is_upright(&self) -> bool {
        self.strips == 0
    }

    /// Whether a vertical line in the given [`strips`] may pass through the piece.
    #[inline]
    pub(super) fn reaches(&self, strips: u32) -> bool {
        self.strips & strips == strips
    }
}

/// The bit mask of the strips between the grid coordinates `lo` and `hi`, in the column whose
/// lowest voxel is `foot`.
#[inline]
pub(super) fn strips<const D: usize>(foot: [usize; D], lo: [f64; D], hi: [f64; D]) -> u32 {
    (0..D - 1).fold(0, |bits, axis| {
        let strip = |x: f64| (((x - foot[axis] as f64) * f64::from(STRIPS)) as u32).min(STRIPS - 1);
        bits << STRIPS | ((2 << strip(hi[axis])) - (1 << strip(lo[axis])))
    })
}

/// Appends the pieces of the facet with these `corners`, each with the number of its column.
pub(super) fn cut<const D: usize>(
    lattice: &Lattice<D>,
    facet: u32,
    corners: [[f64; D]; D],
    pieces: &mut Vec<(u32, Footprint)>,
) {
    let places = corners.map(|corner| lattice.place(corner));
    let whole = Cuboid::around(places);
    // A corner far outside the lattice brings its larger rounding error into the clipping.
    let margins = lattice.margins().map(|margin| margin + 1e-9 + 1e-14 * whole.magnitude());
    let small = whole.sides().iter().all(|&side| side < 2.5);
    let is_upright = D == 3 && orientation(corners[0], corners[1], corners[D - 1]) == 0.0;
    let mut cutter = Cutter { lattice, margins, facet, small, is_upright, pieces };
    if small {
        let (reach, voxels) = cutter.reach(whole);
        Lattice::feet(voxels).for_each(|foot| cutter.emit(foot, &reach, voxels));
    } else {
        let mut outline = ClippedFacet::EMPTY;
        places.into_iter().for_each(|place| outline.push(place));
        cutter.slice(&outline, 0, [0; D]);
    }
}

struct Cutter<'a, const D: usize> {
    lattice: &'a Lattice<D>,
    margins: [f64; D],
    facet: u32,
    small: bool,
    is_upright: bool,
    pieces: &'a mut Vec<(u32, Footprint)>,
}

impl<const D: usize> Cutter<'_, D> {
    /// Cuts `outline` into slabs one voxel thick along `axis`, and those along the next.
    fn slice(&mut self, outline: &ClippedFacet<D>, axis: usize, mut foot: [usize; D]) {
        if outline.count == 0 {
            return;
        }
        let (reach, voxels) = self.reach(Cuboid::around(outline.corners().iter().copied()));
        if axis == D - 1 {
            return self.emit(foot, &reach, voxels);
        }
        for slab in voxels.first[axis]..=voxels.last[axis] {
            foot[axis] = slab;
            let (lo, hi) =
                (slab as f64 - self.margins[axis], slab as f64 + 1.0 + self.margins[axis]);
            self.slice(&outline.between(axis, lo, hi), axis + 1, foot);
        }
    }

    /// `places` with the margin for rounding, and the voxels that hold it.
    #[inline]
    fn reach(&self, places: Cuboid<D>) -> (Cuboid<D>, VoxelRange<D>) {
        let lo = sub(places.lo, self.margins);
        let hi = from_fn(|axis| places.hi[axis] + self.margins[axis]);
        (
            Cuboid::new(lo, hi),
            VoxelRange { first: self.lattice.voxel(lo), last: self.lattice.voxel(hi) },
        )
    }

    #[inline]
    fn emit(&mut self, foot: [usize; D], reach: &Cuboid<D>, voxels: VoxelRange<D>) {
        let piece = Footprint {
            facet: self.facet,
            strips: if self.is_upright { 0 } else { strips(foot, reach.lo, reach.hi) },
            levels: [voxels.first[D - 1] as u16, voxels.last[D - 1] as u16],
            small: self.small,
        };
        self.pieces.push((self.lattice.column(foot) as u32, piece));
    }
}

/// A facet clipped to slabs, as a polygon. Each of two slabs adds at most two corners in exact
/// arithmetic. With rounding it can at worst double them, hence the room for 12.
struct ClippedFacet<const D: usize> {
    room: [[f64; D]; 12],
    count: usize,
}

impl<const D: usize> ClippedFacet<D> {
    const EMPTY: Self = Self { room: [[0.0; D]; 12], count: 0 };

    fn corners(&self) -> &[[f64; D]] {
        &self.room[..self.count]
    }

    fn push(&mut self, corner: [f64; D]) {
        self.room[self.count] = corner;
        self.count += 1;
    }

    /// The part from `lo` to `hi` along `axis`.
    fn between(&self, axis: usize, lo: f64, hi: f64) -> Self {
        let mut part = Self::EMPTY;
        let mut from = self.room[self.count - 1];
        for &to in self.corners() {
            let (a, b) = (from[axis], to[axis]);
            for limit in if a < b { [lo, hi] } else { [hi, lo] } {
                if a.min(b) < limit && limit < a.max(b) {
                    part.push(add_scaled(from, (limit - a) / (b - a), sub(to, from)));
                }
            }
            if (lo..=hi).contains(&b) {
                part.push(to);
            }
            from = to;
        }
        part
    }
}
