//! The generalised winding number of a mesh with holes, which defines its inside.
//!
//! Each hole is closed by a *cap* of extra triangles. Ray casting gives the winding number of the
//! capped mesh exactly. That of the original mesh is this integer minus the winding number of the
//! caps alone, which is their solid angle over 4π.
//!
//! A cap is built by recursive bisection of the hole's rim. Each stretch of rim is closed by its
//! chord, and one triangle lies between that chord and those of the two halves. This gives a tree
//! for a Barnes-Hut summation: from afar a stretch acts as a dipole, with a known error bound, so
//! only the few triangles near a point need exact solid angles. For small caps, summing all
//! triangles with SIMD is faster still.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use super::shells::Rim;
use super::solid_angle::{SolidAngle, Triangles};
use crate::geometry::Cuboid;
use crate::geometry::interior::{Facets, Interior, Voxel, VoxelRange};
use crate::geometry::vector::{
    add_scaled, area_vector, distance, dot, norm, segment_distance, sub,
};
use crate::util::simd::{Lanes, QUAD};
use crate::util::sorting::sort_by;

/// The error allowed to each dipole: at first, and then tighter while the rounded sum is in doubt.
const TOLERANCES: [f64; 4] = [2e-2, 1e-3, 1e-5, 0.0];

/// The same for a block of voxels. It gets no second try, and every point in one that stays in doubt
/// costs a whole sum.
const BLOCK_TOLERANCE: f64 = 4e-3;

/// Caps of up to this many triangles are summed whole.
const FEW_TRIANGLES: usize = 512;

/// The caps over all holes of a mesh.
#[derive(Clone, Debug)]
pub(super) struct Caps {
    tree: Cap,
    /// All their triangles, if those are few.
    quartets: Option<Vec<Triangles<QUAD>>>,
}

impl Caps {
    /// Closes the holes that `rims` border, if any, by appending triangles to `mesh`.
    pub(super) fn close(mesh: &mut Facets<3>, rims: &[Rim]) -> Option<Self> {
        let own = mesh.corners.len();
        let loops = loops(rims.iter().map(|rim| rim.side.directed(mesh)));
        let tree = Cap::gather(loops.iter().map(|rim| Cap::span(mesh, rim)).collect())?;
        let quartet = |triangles: &[[u32; 3]]| {
            // The last group is padded with degenerate triangles.
            let vertex = |lane, at: usize| triangles.get(lane).map_or(0, |all: &[u32; 3]| all[at]);
            from_fn(|at| {
                from_fn(|axis| from_fn(|lane| mesh.vertices[vertex(lane, at) as usize][axis]))
            })
        };
        let added = &mesh.corners[own..];
        let quartets =
            (added.len() <= FEW_TRIANGLES).then(|| added.chunks(QUAD).map(quartet).collect());
        Some(Self { tree, quartets })
    }

    /// The winding number of the caps around `point`, rounded.
    pub(super) fn winding(&self, point: [f64; 3]) -> i32 {
        if let Some(quartets) = &self.quartets {
            let angle = Lanes::detect().run(
                #[inline(always)]
                || {
                    let mut angle = SolidAngle::at(point);
                    for quartet in quartets {
                        angle.add_each(quartet);
                    }
                    angle
                },
            );
            return angle.winding().round() as i32;
        }
        let within =
            |tolerance| WindingRange::new(&self.tree, Cuboid::new(point, point), tolerance);
        let decisive = TOLERANCES.into_iter().find_map(|tolerance| within(tolerance).rounded());
        decisive.unwrap_or_else(|| within(0.0).value().round() as i32)
    }

    /// Subtracts the caps' winding number from `voxels` of the capped mesh's `interior`. Where its
    /// rounded value is not provably constant, the block is halved, and at a width of `finest`
    /// voxels it is marked as undecided.
    pub(super) fn subtract_from(
        &self,
        interior: &mut Interior<3>,
        voxels: VoxelRange<3>,
        finest: usize,
    ) {
        let estimate =
            WindingRange::new(&self.tree, interior.lattice().bounds(voxels), BLOCK_TOLERANCE);
        let is_clear = || matches!(interior.common(voxels), Some(Voxel::Inside | Voxel::Outside));
        match estimate.rounded().filter(|_| !estimate.may_jump || is_clear()) {
            Some(0) => {}
            Some(offset) => interior.subtract_winding(voxels, offset),
            None if voxels.longest().0 <= finest => interior.mark_undecided(voxels),
            None => voxels
                .halves()
                .into_iter()
                .for_each(|half| self.subtract_from(interior, half, finest)),
        }
    }
}

/// The cap over some holes, or over a stretch of one rim, as a binary tree.
#[derive(Clone, Debug)]
struct Cap {
    bounds: Cuboid<3>,
    /// Half the diagonal of the bounds.
    radius: f64,
    area: f64,
    dipole: [f64; 3],
    /// The ends of the stretch of rim, unless it is closed.
    chord: Option<[[f64; 3]; 2]>,
    /// The triangle between its chord and those of its halves.
    triangle: Option<[[f64; 3]; 3]>,
    halves: Option<Box<[Cap; 2]>>,
}

impl Cap {
    /// The cap between a stretch of `rim` and its chord.
    fn span(mesh: &mut Facets<3>, rim: &[u32]) -> Self {
        let (first, middle, last) = (rim[0], rim.len() / 2, rim[rim.len() - 1]);
        let ends = [first, last].map(|end| mesh.vertices[end as usize]);
        let chord = (first != last).then_some(ends);
        if rim.len() == 2 {
            let (bounds, dipole) = (Cuboid::around(ends), [0.0; 3]);
            let radius = bounds.radius();
            return Self { bounds, radius, area: 0.0, dipole, chord, triangle: None, halves: None };
        }
        let triangle = chord.map(|[start, end]| [end, mesh.vertices[rim[middle] as usize], start]);
        mesh.corners.extend(triangle.map(|_| [last, rim[middle], first]));
        let halves = [&rim[..=middle], &rim[middle..]].map(|half| Self::span(mesh, half));
        Self { chord, ..Self::join(halves, triangle) }
    }

    fn gather(mut caps: Vec<Self>) -> Option<Self> {
        if caps.len() <= 1 {
            return caps.pop();
        }
        let sides = Cuboid::around(caps.iter().map(|cap| cap.bounds.centre())).sides();
        let axis = (0..3).max_by(|&a, &b| sides[a].total_cmp(&sides[b]))?;
        sort_by(&mut caps, |a, b| a.bounds.centre()[axis].total_cmp(&b.bounds.centre()[axis]));
        let upper = Self::gather(caps.split_off(caps.len() / 2))?;
        Some(Self::join([Self::gather(caps)?, upper], None))
    }

    fn join(halves: [Self; 2], triangle: Option<[[f64; 3]; 3]>) -> Self {
        let ([a, b], own) = (&halves, triangle.map_or([0.0; 3], area_vector));
        let bounds = Cuboid::around([a.bounds.lo, a.bounds.hi, b.bounds.lo, b.bounds.hi]);
        Self {
            bounds,
            radius: bounds.radius(),
            area: norm(own) + a.area + b.area,
            dipole: add_scaled(own, 1.0, add_scaled(a.dipole, 1.0, b.dipole)),
            chord: None,
            triangle,
            halves: Some(Box::new(halves)),
        }
    }
}

/// Closed walks that use each edge once. As many edges must leave each vertex as reach it.
fn loops(edges: impl Iterator<Item = [u32; 2]>) -> Vec<Vec<u32>> {
    let mut onward: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    edges.for_each(|[from, to]| onward.entry(from).or_default().push(to));
    let mut loops = Vec::new();
    while let Some(&start) = onward.keys().next() {
        let step = |from: &u32| onward.get_mut(from).and_then(Vec::pop);
        let walk: Vec<u32> = std::iter::successors(Some(start), step).collect();
        loops.extend(Some(walk).filter(|walk| walk.len() > 1));
        onward.remove(&start);
    }
    loops
}

/// The winding number of the caps throughout a block.
struct WindingRange {
    block: Cuboid<3>,
    /// Half the diagonal of the block.
    spread: f64,
    tolerance: f64,
    /// What the triangles and the dipoles give at the block's centre.
    near: SolidAngle,
    far: f64,
    /// A bound on how far the true value is from that anywhere in the block, apart from jumps.
    error: f64,
    /// Whether a cap may pass through the block, across which the winding number jumps by 1.
    may_jump: bool,
}

impl WindingRange {
    fn new(cap: &Cap, block: Cuboid<3>, tolerance: f64) -> Self {
        let (near, spread) = (SolidAngle::at(block.centre()), block.radius());
        let mut sum =
            Self { block, spread, tolerance, near, far: 0.0, error: 0.0, may_jump: false };
        sum.add(cap);
        sum
    }

    fn add(&mut self, cap: &Cap) {
        if let Some(halves) = &cap.halves
            && !self.add_as_dipole(cap)
        {
            if let Some(triangle) = &cap.triangle {
                self.near.add(triangle);
                self.may_jump |= self.spread > 0.0 && Cuboid::around(*triangle).meets(&self.block);
            }
            halves.iter().for_each(|half| self.add(half));
        } else if let Some(chord) = cap.chord
            && self.spread > 0.0
        {
            // These chords are the rim of the triangles that were added.
            self.error += self.spread * gradient_bound(chord, self.block.centre(), self.spread);
        }
    }

    /// Adds `cap` as one dipole, if that is within the tolerance.
    fn add_as_dipole(&mut self, cap: &Cap) -> bool {
        let towards = sub(cap.bounds.centre(), self.block.centre());
        let (away, reach) = (norm(towards), cap.radius + self.spread);
        // The field of a unit dipole changes by at most 2 / r³ for each unit that it moves.
        let error = cap.area * reach / (TAU * (away - reach).powi(3));
        let will_do = away > reach && error <= self.tolerance;
        if will_do {
            self.far += dot(cap.dipole, towards) / (4.0 * PI * away.powi(3));
            self.error += error;
        }
        will_do
    }

    fn value(&self) -> f64 {
        self.near.winding() + self.far
    }

    /// The nearest whole number, if the error cannot change it.
    fn rounded(&self) -> Option<i32> {
        let value = self.value();
        ((value - value.round()).abs() + self.error < 0.5 - 1e-9).then_some(value.round() as i32)
    }
}

/// The most that one edge of a rim adds to the gradient of the winding number within `spread` of
/// `point`, by the law of Biot and Savart.
fn gradient_bound(edge: [[f64; 3]; 2], point: [f64; 3], spread: f64) -> f64 {
    let clearance = (segment_distance(edge, point) - spread).max(0.0);
    (distance(edge[0], edge[1]) / clearance).min(PI) / (4.0 * PI * clearance)
}
