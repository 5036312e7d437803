//! The range query on grid buckets. It descends to the boxes that the ball's bounding box overlaps,
//! then filters their entries by approximate distance, with SIMD integer arithmetic.

use std::array::from_fn;

use super::{BITS, CODE_BITS, Frame, MOST_AXES, Rest, Tile, WIDTH, box_number};
use crate::geometry::Ball;
use crate::index::link::{Access, View};
use crate::sync::Entries;
use crate::util::simd::{FILTER_ENTRIES, Filter, Lanes};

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
    /// A view of every link at which the descent ended, for the recheck. Empty unless the access is
    /// shared.
    pub(in crate::index) views: Vec<View<'g, Rest>>,
    tiles: Vec<Probe<'g, D>>,
    filters: Vec<Filter<'g>>,
}

impl Tile {
    /// Appends to `found` every node within `radius` of `centre`, and a few just beyond.
    #[inline]
    pub(in crate::index) fn gather<'g, const D: usize>(
        &'g self,
        Ball { centre, radius }: Ball<D>,
        frame: &Frame<D>,
        lanes: Lanes,
        access: &Access<'g>,
        scratch: &mut Scratch<'g, D>,
        found: &mut Vec<u32>,
    ) {
        // Allow for the rounding of positions and radius to fixed point.
        let radius = frame.fixed(radius, WIDEST_RADIUS) + 4;

        let mut next = Some(Probe { tile: self, centre: frame.place(centre), radius });
        while let Some(probe) = next {
            next = probe.visit(access, scratch).or_else(|| scratch.tiles.pop());
        }
        lanes.sift::<D>(&scratch.filters, found);
        scratch.filters.clear();
    }
}

impl<'g, const D: usize> Probe<'g, D> {
    /// Queues each box that the ball's bounding box overlaps: a tile to be visited, or a list of
    /// entries to be filtered. If there is just one box and it is a tile, as is usual near the
    /// root, returns that instead.
    #[inline(always)]
    fn visit(self, access: &Access<'g>, scratch: &mut Scratch<'g, D>) -> Option<Self> {
        let Tile { per_axis, ref links } = *self.tile;
        let (centre, radius) = (self.centre.map(|x| x * per_axis), self.radius * per_axis);
        let along = |axis: usize, x: i64| {
            if axis < MOST_AXES { (x >> BITS).max(0).min(per_axis - 1) } else { 0 }
        };
        let first: [i64; D] = from_fn(|axis| along(axis, centre[axis] - radius));
        let last: [i64; D] = from_fn(|axis| along(axis, centre[axis] + radius));

        // The ball in the coordinates of the box `at`.
        let (centre, radius, stride) = if radius > WIDEST_RADIUS {
            ([0; D], WIDEST_RADIUS, 0)
        } else {
            (centre, radius, WIDTH)
        };
        let from = |at: [i64; D]| {
            from_fn(|axis| if axis < MOST_AXES { centre[axis] - at[axis] * stride } else { 0 })
        };
        if (0..D).fold(true, |same, axis| same & (first[axis] == last[axis]))
            && let Some(Rest::Tile(tile)) = links[box_number(first, per_axis)].view(access).rest()
        {
            return Some(Self { tile, centre: from(first), radius });
        }

        // Allow for codes, centre and radius being rounded down.
        let radius_squared = ((radius >> CODE_BITS) as i32 + 3).pow(2);
        let mut at = first;
        loop {
            let (start, mut centre): (usize, [i64; D]) = (box_number(at, per_axis), from(at));
            for link in &links[start..=start + (last[0] - first[0]) as usize] {
                scratch.take(link.view(access), centre, radius, radius_squared, access.is_shared());
                centre[0] -= stride;
            }
            let mut axis = 1;
            while axis < D && at[axis] == last[axis] {
                at[axis] = first[axis];
                axis += 1;
            }
            *at.get_mut(axis)? += 1;
        }
    }
}

impl<'g, const D: usize> Scratch<'g, D> {
    /// Queues one box. Near a front it is unpredictable whether a box is empty, so nothing branches
    /// on that.
    #[inline(always)]
    fn take(
        &mut self,
        view: View<'g, Rest>,
        centre: [i64; D],
        radius: i64,
        radius_squared: i32,
        is_watched: bool,
    ) {
        let code = from_fn(|axis| centre.get(axis).map_or(0, |x| (x >> CODE_BITS) as i16));
        let filter = |entries| Filter { entries, centre: code, radius_squared };
        match view.rest().unwrap_or(&Rest::Nothing) {
            Rest::Nothing => {}
            Rest::Older(older) => {
                for run in older.runs() {
                    let chunks = run.chunks(FILTER_ENTRIES);
                    self.filters.extend(chunks.map(|entries| filter(Entries::from(entries))));
                }
            }
            Rest::Tile(tile) => return self.tiles.push(Probe { tile, centre, radius }),
        }
        if is_watched {
            self.views.push(view);
        }
        self.filters.push(filter(view.entries()));
        self.filters.truncate(self.filters.len() - usize::from(view.len() == 0));
    }
}
