//! Finding the nodes near a point in a grid.

use std::array::from_fn;

use super::{BITS, CODE_BITS, Frame, MOST_AXES, Rest, Tile, WIDTH, box_number};
use crate::index::link::{Access, View};
use crate::simd::{Lanes, SIEVE_ENTRIES, Sieve};

/// A ball wider than this is taken to cover its box, which keeps products and codes from overflowing.
const WIDEST_RADIUS: i64 = 8 * WIDTH;

/// A ball in the fixed-point coordinates of a tile.
#[derive(Clone, Copy)]
struct Probe<'g, const D: usize> {
    tile: &'g Tile,
    centre: [i64; D],
    radius: i64,
}

/// The working lists of a query.
#[derive(Default)]
pub(in crate::index) struct Scratch<'g, const D: usize> {
    /// Every link at which the descent ended, as it was seen.
    pub(in crate::index) views: Vec<View<'g, Rest>>,
    tiles: Vec<Probe<'g, D>>,
    sieves: Vec<Sieve<'g>>,
}

impl Tile {
    /// Appends to `found` every node within `radius` of `centre`, and a few just beyond.
    #[inline]
    pub(in crate::index) fn gather<'g, const D: usize>(
        &'g self,
        (centre, radius): ([f64; D], f64),
        (frame, lanes): (&Frame<D>, Lanes),
        access: &Access<'g>,
        scratch: &mut Scratch<'g, D>,
        found: &mut Vec<u32>,
    ) {
        // Places and radius are rounded down.
        let radius = ((radius * frame.per_length) as i64).min(WIDEST_RADIUS) + 4;

        let mut next = Some(Probe { tile: self, centre: frame.place(centre), radius });
        while let Some(probe) = next {
            probe.visit(access, scratch);
            next = scratch.tiles.pop();
        }
        lanes.sift::<D>(&scratch.sieves, found);
        scratch.sieves.clear();
    }
}

impl<'g, const D: usize> Probe<'g, D> {
    /// Sorts the boxes that the ball's bounds touch into tiles and sieves.
    #[inline]
    fn visit(self, access: &Access<'g>, scratch: &mut Scratch<'g, D>) {
        let per_axis = self.tile.per_axis;
        let (centre, radius) = (self.centre.map(|x| x * per_axis), self.radius * per_axis);
        let along = |axis: usize, x: i64| {
            if axis < MOST_AXES { (x >> BITS).max(0).min(per_axis - 1) } else { 0 }
        };
        let first: [i64; D] = from_fn(|axis| along(axis, centre[axis] - radius));
        let last: [i64; D] = from_fn(|axis| along(axis, centre[axis] + radius));
        let mut at = first;
        loop {
            let view = self.tile.links[box_number(at, per_axis)].view(access);
            let centre =
                from_fn(
                    |axis| if axis < MOST_AXES { centre[axis] - (at[axis] << BITS) } else { 0 },
                );
            let (centre, radius) =
                if radius > WIDEST_RADIUS { ([0; D], WIDEST_RADIUS) } else { (centre, radius) };
            match view.rest() {
                Some(Rest::Tile(tile)) => scratch.tiles.push(Probe { tile, centre, radius }),
                Some(Rest::Older(older)) => {
                    scratch.views.push(view);
                    let centre =
                        from_fn(|axis| centre.get(axis).map_or(0, |x| (x >> CODE_BITS) as i16));
                    // Codes, centre and radius are rounded down.
                    let radius_squared = ((radius >> CODE_BITS) as i32 + 3).pow(2);
                    scratch.sieves.push(Sieve { entries: view.entries(), centre, radius_squared });
                    for entries in older.chunks(SIEVE_ENTRIES) {
                        #[cfg(loom)]
                        let entries = entries.into();
                        scratch.sieves.push(Sieve { entries, centre, radius_squared });
                    }
                }
                None => scratch.views.push(view),
            }
            let Some(axis) = (0..D).find(|&axis| at[axis] < last[axis]) else { return };
            at = from_fn(|other| {
                if other < axis { first[other] } else { at[other] + i64::from(other == axis) }
            });
        }
    }
}
