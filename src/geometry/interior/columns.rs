//! Computes the winding number of a closed polygon or mesh by ray casting, with rays that are only
//! a few voxels long.
//!
//! The voxel grid is stored as vertical columns. Each column lists its *runs*: the stretches of
//! consecutive voxels that facets pass through. The winding number is constant in the gaps between
//! runs, and is stored. So a ray from a point need only go up to the top of that point's run. A run
//! that is crowded with small facets, such as a detailed body in a large box, gets a finer grid of
//! its own.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

use super::Facets;
use super::crossing::{crossing, facing, is_on_edge, orientation};
use super::footprint::{self, Footprint};
use super::lattice::{Lattice, MAX_COUNT, VoxelRange};
use crate::geometry::Cuboid;
use crate::geometry::bins::Bins;
use crate::geometry::vector::{add_scaled, dot};

const CELLS_PER_FACET: usize = 24;
const MAX_CELLS: usize = 1 << 25;
/// Long, thin facets pass through many columns. The lattice is coarsened to keep to this.
const PIECES_PER_FACET: usize = 12;
/// A run is refined if it holds this many small facets for each of its voxels.
const CROWD: usize = 16;
const MAX_DEPTH: usize = 4;

/// The winding numbers of some facets, with 0 above them all.
#[derive(Clone, Debug)]
pub(super) struct WindingColumns<const D: usize> {
    pub(super) lattice: Lattice<D>,
    /// The pieces of facets that a ray may cross, run by run, each from the top down.
    pieces: Vec<Footprint>,
    /// By column, from the top down.
    runs: Bins<Run>,
    finer: Vec<WindingColumns<D>>,
}

#[derive(Clone, Debug, Default)]
struct Run {
    levels: [u16; 2],
    /// The winding number just above it.
    above: i32,
    /// The winding number just below it.
    below: i32,
    /// Its range in the list of pieces.
    pieces: Range<u32>,
    finer: Option<u32>,
}

impl<const D: usize> WindingColumns<D> {
    /// Columns over all `facets`, with `spare` voxels more than their number calls for.
    pub(super) fn new(facets: &Facets<D>, bounds: &Cuboid<D>, spare: usize) -> Self {
        let all: Vec<u32> = (0..facets.corners.len() as u32).collect();
        Self::over(facets, &all, bounds, spare, 0)
    }

    fn over(
        facets: &Facets<D>,
        chosen: &[u32],
        bounds: &Cuboid<D>,
        spare: usize,
        depth: usize,
    ) -> Self {
        let lattice = lattice_for(facets, chosen, bounds, spare);
        let mut pieces = Vec::with_capacity(4 * chosen.len());
        chosen.iter().for_each(|&f| footprint::cut(&lattice, f, facets.get(f), &mut pieces));
        let pieces = Bins::new(lattice.column_count(), pieces.iter().copied())
            .sorted_by_key(|piece| Reverse(piece.levels[1]));

        let (mut runs, mut finer, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for (foot, column) in Lattice::feet(lattice.all()).zip(0..) {
            let pieces = pieces.get(column as usize);
            let line = lattice.bounds(VoxelRange { first: foot, last: foot }).centre();
            let mut last = Run::default();
            while let Some(mut run) = last.next(pieces) {
                let own = run.share(pieces);
                let hit = own.iter().filter(reaching(&lattice, line));
                run.below += hit.map(|piece| facing(facets.get(piece.facet), line)).sum::<i32>();
                if depth < MAX_DEPTH && run.is_crowded(own) {
                    let own: Vec<u32> = own.iter().map(|piece| piece.facet).collect();
                    let room = Cuboid::around(own.iter().flat_map(|&facet| facets.get(facet)))
                        .clipped(&lattice.bounds(run.voxels(foot)));
                    if room.sides().iter().all(|&side| side > 1e-10 * room.magnitude()) {
                        run.finer = Some(finer.len() as u32);
                        finer.push(Self::over(facets, &own, &room, 0, depth + 1));
                    }
                }
                let first = kept.len() as u32;
                kept.extend(own.iter().filter(|piece| run.finer.is_none() && !piece.is_upright()));
                runs.push((column, Run { pieces: first..kept.len() as u32, ..run }));
                last = run;
            }
        }
        let runs = Bins::new(lattice.column_count(), runs.iter().cloned());
        Self { lattice, pieces: kept, runs, finer }
    }

    /// The gaps between the runs of a column, each as its range of voxels and its winding number.
    pub(super) fn gaps(&self, column: usize) -> impl Iterator<Item = (Range<usize>, i32)> {
        let runs = self.runs.get(column);
        let floors = runs.iter().map(|run| usize::from(run.levels[1]) + 1).chain([0]);
        let roofs = runs.iter().map(|run| (usize::from(run.levels[0]), run.below));
        floors
            .zip([(self.lattice.levels(), 0)].into_iter().chain(roofs))
            .map(|(floor, (roof, winding))| (floor..roof, winding))
    }

    /// How often the facets wind around `point`.
    pub(super) fn winding(&self, facets: &Facets<D>, point: [f64; D]) -> i32 {
        let place = self.lattice.place(point);
        if !self.lattice.spans(place, D - 1) {
            return 0;
        }
        let voxel = self.lattice.voxel(place);
        let (column, level) = (self.lattice.column(voxel), voxel[D - 1]);
        match self.run_at(column, level..=level) {
            Err(winding) => winding,
            Ok(Run { above, finer: Some(finer), .. }) => {
                above + self.finer[*finer as usize].winding(facets, point)
            }
            Ok(run) => {
                let crossings = (run.share(&self.pieces).iter())
                    .take_while(|piece| usize::from(piece.levels[1]) >= level)
                    .filter(reaching(&self.lattice, point))
                    .map(|piece| crossing(facets.borrow(piece.facet), point));
                run.above + crossings.sum::<i32>()
            }
        }
    }

    /// In the plane, whether `point` lies on one of the facets.
    pub(super) fn is_on_edge(&self, facets: &Facets<D>, point: [f64; D]) -> bool {
        let voxel = self.lattice.voxel(self.lattice.place(point));
        let (column, level) = (self.lattice.column(voxel), voxel[D - 1]);
        match self.run_at(column, level..=level) {
            Err(_) => false,
            Ok(Run { finer: Some(finer), .. }) => {
                self.finer[*finer as usize].is_on_edge(facets, point)
            }
            Ok(run) => (run.share(&self.pieces).iter())
                .take_while(|piece| usize::from(piece.levels[1]) >= level)
                .filter(reaching(&self.lattice, point))
                .any(|piece| is_on_edge(facets.get(piece.facet), point)),
        }
    }

    /// The winding number in all of `block`, if the columns show it to be constant there.
    pub(super) fn winding_over(&self, block: &Cuboid<D>) -> Option<i32> {
        let [lo, hi] = [block.lo, block.hi].map(|corner| self.lattice.place(corner));
        let voxels = VoxelRange { first: self.lattice.voxel(lo), last: self.lattice.voxel(hi) };
        let levels = voxels.first[D - 1]..=voxels.last[D - 1];
        let in_column = |foot| match self.run_at(self.lattice.column(foot), levels.clone()) {
            Err(winding) => Some(winding),
            Ok(run) if run.holds(&levels) && voxels.first[..D - 1] == voxels.last[..D - 1] => {
                Some(run.above + self.finer[run.finer? as usize].winding_over(block)?)
            }
            Ok(_) => None,
        };
        if !self.lattice.reaches(lo, hi, D - 1) {
            return Some(0);
        }
        let within = self.lattice.spans(lo, D - 1) && self.lattice.spans(hi, D - 1);
        let winding = if within { in_column(voxels.first)? } else { 0 };
        Lattice::feet(voxels).all(|foot| in_column(foot) == Some(winding)).then_some(winding)
    }

    /// The highest run of `column` that meets the voxels `levels`, or else the constant winding
    /// number there.
    #[inline]
    fn run_at(&self, column: usize, levels: RangeInclusive<usize>) -> Result<&Run, i32> {
        let runs = self.runs.get(column);
        match runs.get(runs.partition_point(|run| usize::from(run.levels[0]) > *levels.end())) {
            Some(run) if usize::from(run.levels[1]) >= *levels.start() => Ok(run),
            Some(run) => Err(run.above),
            None => Err(runs.last().map_or(0, |run| run.below)),
        }
    }
}

impl Run {
    /// The run under this one among a column's `pieces`, with its own crossings not yet counted.
    fn next(&self, pieces: &[Footprint]) -> Option<Self> {
        let start = self.pieces.end;
        let [mut bottom, top] = pieces.get(start as usize)?.levels;
        let joined = pieces[start as usize..].iter().take_while(|piece| {
            let joins = piece.levels[1] >= bottom;
            bottom = if joins { bottom.min(piece.levels[0]) } else { bottom };
            joins
        });
        let pieces = start..start + joined.count() as u32;
        Some(Self {
            levels: [bottom, top],
            above: self.below,
            below: self.below,
            pieces,
            finer: None,
        })
    }

    #[inline]
    fn share<'a>(&self, pieces: &'a [Footprint]) -> &'a [Footprint] {
        &pieces[self.pieces.start as usize..self.pieces.end as usize]
    }

    fn holds(&self, levels: &RangeInclusive<usize>) -> bool {
        usize::from(self.levels[0]) <= *levels.start()
            && *levels.end() <= usize::from(self.levels[1])
    }

    fn is_crowded(&self, own: &[Footprint]) -> bool {
        let crowd = CROWD * usize::from(self.levels[1] - self.levels[0] + 1);
        own.len() > crowd && own.iter().filter(|piece| piece.small).count() > crowd
    }

    fn voxels<const D: usize>(&self, foot: [usize; D]) -> VoxelRange<D> {
        let [mut first, mut last] = [foot; 2];
        [first[D - 1], last[D - 1]] = self.levels.map(usize::from);
        VoxelRange { first, last }
    }
}

/// A filter for the pieces in the column of `point`: whether the vertical line through it may meet
/// them.
#[inline]
fn reaching<const D: usize>(
    lattice: &Lattice<D>,
    point: [f64; D],
) -> impl Fn(&&Footprint) -> bool + use<D> {
    let place = lattice.place(point);
    let strips = footprint::strips(lattice.voxel(place), place, place);
    move |piece| piece.reaches(strips)
}

/// The finest lattice over `bounds` that keeps to the budgets for voxels and pieces.
fn lattice_for<const D: usize>(
    facets: &Facets<D>,
    chosen: &[u32],
    bounds: &Cuboid<D>,
    spare: usize,
) -> Lattice<D> {
    let (mut widths, mut shadow) = ([0.0; D], 0.0);
    for corners in chosen.iter().map(|&facet| facets.get(facet)) {
        let sides = Cuboid::around(corners).clipped(bounds).sides().map(|side| side.max(0.0));
        widths = add_scaled(widths, 1.0, sides);
        if D == 3 {
            let area = 0.5 * orientation(corners[0], corners[1], corners[D - 1]).abs();
            shadow += area.min(sides[0] * sides[1]);
        }
    }
    widths[D - 1] = 0.0;
    let mut width = 2.0 * bounds.radius() / MAX_COUNT as f64;
    loop {
        let lattice = Lattice::new(bounds, width);
        let density = lattice.density();
        let pieces = shadow * density[0] * density[1] + dot(widths, density);
        let voxels = lattice.column_count() * lattice.levels();
        let affordable = voxels <= MAX_CELLS.min(spare + CELLS_PER_FACET * chosen.len())
            && pieces <= (spare / 16 + PIECES_PER_FACET * chosen.len()) as f64;
        if affordable || width > bounds.radius() {
            return lattice;
        }
        width *= 1.05;
    }
}
