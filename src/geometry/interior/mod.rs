//! The point-in-polygon and point-in-mesh test.
//!
//! A voxel grid is classified in advance, so most points need one table lookup. For a point in a
//! voxel that the surface passes through, the winding number is found by casting a short ray, with
//! exact predicates.

mod columns;
mod crossing;
mod footprint;
mod lattice;

use std::array::from_fn;
use std::ops::Range;

use columns::WindingColumns;
pub(super) use crossing::{crossing, orientation};
use lattice::Lattice;
pub(super) use lattice::VoxelRange;

use super::{Cuboid, Overlap};

/// Coordinates up to this, and sizes down to its inverse, make no predicate overflow or underflow.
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
    /// For each facet, indices into `vertices`.
    pub(super) corners: Vec<[u32; D]>,
}

impl<const D: usize> Facets<D> {
    #[inline]
    pub(super) fn get(&self, facet: u32) -> [[f64; D]; D] {
        self.borrow(facet).map(|&corner| corner)
    }

    /// The same without a copy, which would stall the loop along a ray.
    #[inline]
    fn borrow(&self, facet: u32) -> [&[f64; D]; D] {
        let corners = &self.corners[facet as usize];
        from_fn(|corner| &self.vertices[corners[corner] as usize])
    }
}

/// Which winding numbers count as inside.
#[derive(Clone, Copy, Debug)]
pub(super) enum WindingRule {
    Odd,
    NonZero,
    Positive,
}

impl WindingRule {
    #[inline]
    pub(super) fn admits(self, winding: i32) -> bool {
        match self {
            Self::Odd => winding % 2 != 0,
            Self::NonZero => winding != 0,
            Self::Positive => winding > 0,
        }
    }

    fn voxel(self, winding: i32) -> Voxel {
        if self.admits(winding) { Voxel::Inside } else { Voxel::Outside }
    }
}

/// What is known of all points of a voxel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Voxel {
    Outside,
    Inside,
    /// Facets may pass through it, so each point needs its winding number.
    Crossed,
    /// The mesh has a hole nearby, so the caller must compute the generalised winding number.
    Undecided,
}

/// What a closed surface encloses.
#[derive(Clone, Debug)]
pub(super) struct Interior<const D: usize> {
    pub(super) facets: Facets<D>,
    pub(super) rule: WindingRule,
    columns: WindingColumns<D>,
    /// Column after column, each from the bottom up.
    voxels: Vec<Voxel>,
}

impl<const D: usize> Interior<D> {
    /// The grid grows with the number of `facets`, and has `spare` voxels more.
    pub(super) fn new(facets: Facets<D>, rule: WindingRule, spare: usize) -> Self {
        let bounds = Cuboid::around(facets.vertices.iter().copied());
        let columns = WindingColumns::new(&facets, &bounds, spare);
        let levels = columns.lattice.levels();
        let mut voxels = vec![Voxel::Crossed; columns.lattice.column_count() * levels];
        for (column, voxels) in voxels.chunks_mut(levels).enumerate() {
            columns.gaps(column).for_each(|(gap, winding)| voxels[gap].fill(rule.voxel(winding)));
        }
        Self { facets, rule, columns, voxels }
    }

    pub(super) fn lattice(&self) -> &Lattice<D> {
        &self.columns.lattice
    }

    /// Whether `point` is inside, or `None` if its voxel is [`Voxel::Undecided`]. In the plane, the
    /// edges themselves are inside.
    #[inline]
    pub(super) fn contains(&self, point: [f64; D]) -> Option<bool> {
        let lattice = self.lattice();
        let place = lattice.place(point);
        if !lattice.spans(place, D) {
            return Some(false);
        }
        let voxel = lattice.voxel(place);
        match self.voxels[lattice.column(voxel) * lattice.levels() + voxel[D - 1]] {
            Voxel::Outside => Some(false),
            Voxel::Inside => Some(true),
            Voxel::Crossed => Some(
                self.rule.admits(self.winding(point))
                    || D == 2 && self.columns.is_on_edge(&self.facets, point),
            ),
            Voxel::Undecided => None,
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
        let all = match self
            .common(VoxelRange { first: lattice.voxel(lo), last: lattice.voxel(hi) })
        {
            Some(Voxel::Crossed) => self.columns.winding_over(block).map(|w| self.rule.voxel(w)),
            all => all,
        };
        match all {
            Some(Voxel::Outside) => Overlap::Outside,
            Some(Voxel::Inside) if within => Overlap::Inside,
            _ => Overlap::Unknown,
        }
    }

    /// What all `voxels` are, if they are alike.
    pub(super) fn common(&self, voxels: VoxelRange<D>) -> Option<Voxel> {
        let first = self.voxels[self.stretch(voxels.first, voxels).start];
        let alike =
            |foot| self.voxels[self.stretch(foot, voxels)].iter().all(|&voxel| voxel == first);
        Lattice::feet(voxels).all(alike).then_some(first)
    }

    /// Marks `voxels` as [`Voxel::Undecided`].
    pub(super) fn mark_undecided(&mut self, voxels: VoxelRange<D>) {
        for foot in Lattice::feet(voxels) {
            let stretch = self.stretch(foot, voxels);
            self.voxels[stretch].fill(Voxel::Undecided);
        }
    }

    /// Classifies `voxels` again, with `offset` subtracted from their winding numbers.
    pub(super) fn subtract_winding(&mut self, voxels: VoxelRange<D>, offset: i32) {
        self.mark_undecided(voxels);
        for foot in Lattice::feet(voxels) {
            let column = self.lattice().column(foot);
            let start = column * self.lattice().levels();
            for (gap, winding) in self.columns.gaps(column) {
                let levels =
                    gap.start.max(voxels.first[D - 1])..gap.end.min(voxels.last[D - 1] + 1);
                levels.for_each(|z| self.voxels[start + z] = self.rule.voxel(winding - offset));
            }
        }
    }

    /// The indices of those `voxels` that are in the same column as `foot`.
    #[inline]
    fn stretch(&self, foot: [usize; D], voxels: VoxelRange<D>) -> Range<usize> {
        let start = self.lattice().column(foot) * self.lattice().levels();
        start + voxels.first[D - 1]..start + voxels.last[D - 1] + 1
    }
}
