//! Nodes on the faces of a patch: the points of a fine lattice, in turn, wherever there is room.
//!
//! No point of a face is then much farther from a node than the room that a node keeps, whatever
//! the shape of the pieces.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::panel::{Panel, Sample};
use super::rough::cast;
use super::rough::mosaic::Mosaic;
use super::sieve::{BoundaryNode, Room, Sieve};
use super::tiles::{Grain, Tiler};
use super::{Settings, districts};
use crate::Error;
use crate::geometry::Node;
use crate::geometry::vector::{distance, dot};
use crate::util::parallel;

/// For a patch of this rank, the width of a tile and the step of its lattice, in spacings. The
/// work on each node grows as a power of their inverse, so they are coarser in higher ranks.
fn width_and_step(rank: usize) -> (f64, f64) {
    match rank {
        0..=2 => (3.0, 0.25),
        3 => (2.0, 0.36),
        _ => (1.5, 0.5),
    }
}

pub(super) fn place<const D: usize>(
    tiler: &Tiler<D>,
    mosaic: Option<&Mosaic>,
    sieve: &mut Sieve<D>,
) -> Result<(), Error> {
    let mosaic = mosaic.filter(|_| tiler.sheet.jagged.is_some());
    if const { D != 3 } || tiler.districts().len() == 1 {
        return scan(tiler, &mut (0..tiler.pieces()), mosaic, sieve);
    }
    let Settings { threads, max_nodes: limit, .. } = tiler.context.settings;
    // Relaxed: it only spares the memory of districts that could never be accepted.
    let total = AtomicUsize::new(0);
    let parts = parallel::map_owned(threads, districts::of(tiler)?, |district| {
        if total.load(Relaxed) > limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
        let mut own = sieve.of_district(district.bounds)?;
        let outcome = scan(tiler, &mut district.pieces.into_iter(), mosaic, &mut own);
        total.fetch_add(own.nodes().len(), Relaxed);
        outcome.map(|()| own.into_parts())
    });
    let mut seams = Vec::new();
    for part in parts {
        let [placed, seam] = part?;
        placed.into_iter().try_for_each(|node| sieve.accept(node))?;
        seams.push(seam);
    }
    seams.into_iter().flatten().try_for_each(|node| sieve.offer(node, Room::FACE).map(drop))
}

/// Offers the lattice points of some `pieces`, as far as they are in the district of the `sieve`.
fn scan<const D: usize>(
    tiler: &Tiler<D>,
    pieces: &mut dyn Iterator<Item = usize>,
    mosaic: Option<&Mosaic>,
    sieve: &mut Sieve<D>,
) -> Result<(), Error> {
    let ((width, step), district) = (width_and_step(tiler.rank), sieve.district());
    let (mut layers, mut sign) = (Vec::new(), 1.0);
    let is_sampled = tiler.context.settings.is_draft && tiler.is_mesh();
    let pieces = &mut pieces.filter(|&piece| !is_sampled || is_in_draft(tiler, piece));
    tiler.walk_over(pieces, district.as_ref(), Grain::faithful(width), &mut |panel, middle| {
        let h = panel.least_h().min(middle.h);
        let mut counts = [1; D];
        for (axis, count) in counts.iter_mut().enumerate().take(tiler.rank) {
            *count = (panel.length(axis) / (step * h)).ceil().clamp(1.0, 2.0 * width / step) as u32;
        }
        if counts != [1; D] {
            let reach = |corner: &Sample<D>| distance(corner.point, middle.point) + corner.h;
            sieve.focus(middle.point, panel.corners.iter().map(reach).fold(0.0, f64::max));
        }
        let normal = tiler.patch.normal(panel.piece.number, panel.middle());
        layers.clone_from(&panel.corners);
        layers.resize(2 * panel.corners.len() - 1, *middle);
        Candidates { tiler, mosaic, panel, counts, normal, sign: &mut sign, sieve }.scan(
            tiler.rank,
            &mut layers,
            panel.lo,
        )
    })?;
    Ok(())
}

/// Whether a draft looks at a triangle. Of those far smaller than a spacing, an even sample packs as densely.
fn is_in_draft<const D: usize>(tiler: &Tiler<D>, piece: usize) -> bool {
    const TO_A_SQUARE_SPACING: f64 = 24.0;
    let lot = (piece as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) as f64 / u64::MAX as f64;
    tiler.room_on(piece).is_none_or(|nodes| lot < TO_A_SQUARE_SPACING * nodes)
}

/// The candidates of one tile.
struct Candidates<'a, 's, const D: usize> {
    tiler: &'a Tiler<'a, D>,
    mosaic: Option<&'a Mosaic>,
    panel: &'a Panel<D>,
    counts: [u32; D],
    /// The patch's normal in the middle of the tile.
    normal: [f64; D],
    /// Negative if the patch was inside out at its last node.
    sign: &'a mut f64,
    sieve: &'a mut Sieve<'s, D>,
}

impl<const D: usize> Candidates<'_, '_, D> {
    /// Tries the candidates along the first `axes`, with the other entries of `at` as given.
    /// `layers` starts with the corners of that slice of the tile; the rest is space for its slices.
    fn scan(
        &mut self,
        axes: usize,
        layers: &mut [Sample<D>],
        mut at: [f64; D],
    ) -> Result<(), Error> {
        let Some(axis) = axes.checked_sub(1) else { return self.try_place(layers[0], at) };
        let (corners, slice) = layers.split_at_mut(1 << axes);
        let (lower, upper) = corners.split_at(1 << axis);
        let step = 1.0 / f64::from(self.counts[axis]);
        for share in (0..self.counts[axis]).map(|number| (f64::from(number) + 0.5) * step) {
            at[axis] = self.panel.lo[axis] + share * (self.panel.hi[axis] - self.panel.lo[axis]);
            if axis == 0 {
                self.try_place(lower[0].towards(&upper[0], share), at)?;
                continue;
            }
            for ((corner, low), high) in slice.iter_mut().zip(lower).zip(upper) {
                *corner = low.towards(high, share);
            }
            self.scan(axis, slice, at)?;
        }
        Ok(())
    }

    /// Most candidates fail on the interpolated `guess`, without a look at the patch or the spacing.
    #[inline]
    fn try_place(&mut self, guess: Sample<D>, at: [f64; D]) -> Result<(), Error> {
        // A step beyond its sides, no candidate is the nearest to a point of the district.
        if self.sieve.depth(guess.point) < -width_and_step(2).1 * guess.h {
            return Ok(());
        }
        let normal = self.normal.map(|x| *self.sign * x);
        let guess = BoundaryNode { point: guess.point, h: guess.h, normal, group: 0 };
        if self.sieve.has_room(&guess, Room::FACE)
            && let Some(mut node) = self.tiler.node(self.panel.piece, at)?
        {
            *self.sign = dot(node.normal, self.normal).signum();
            if let Some(mosaic) = self.mosaic
                && mosaic.is_rough(cast(node.point), node.h)
            {
                // The true tips of a rough mesh have their nodes already.
                if self.tiler.rank == 0 {
                    return Ok(());
                }
                let site = Node { position: cast(node.point), h: node.h };
                node.normal = cast(mosaic.normal(site, cast(node.normal)));
            }
            self.sieve.offer(node, Room::FACE)?;
        }
        Ok(())
    }
}
