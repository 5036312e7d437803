//! The range query on grid buckets. It descends to the boxes that the ball's bounding box overlaps,
//! and filters their entries by approximate distance, with SIMD integer arithmetic.

use std::array::from_fn;

use super::{BITS, CODE_BITS, Frame, Grid, MOST_AXES, Rest, WIDTH, box_number};
use crate::geometry::Ball;
use crate::index::link::Access;
use crate::util::simd::{FILTER_ENTRIES, Filter, Lanes};

/// A ball wider than this is taken to cover its box, which keeps products and codes from overflowing.
const WIDEST_RADIUS: i64 = 8 * WIDTH;

struct Query<'a, 'g> {
    lanes: Lanes,
    is_cold: bool,
    access: &'a Access<'g>,
    found: &'a mut Vec<u32>,
}

impl Grid {
    /// Appends to `found` every node within `radius` of `centre`, and a few just beyond. Only the
    /// boxes within `half_width` along each axis are read.
    #[inline]
    pub(in crate::index) fn gather<const D: usize>(
        &self,
        Ball { centre, radius }: Ball<D>,
        half_width: f64,
        frame: &Frame<D>,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        // Allow for the rounding of positions and radius to fixed point.
        let sizes = [half_width, radius].map(|size| frame.fixed(size, WIDEST_RADIUS) + 4);
        // A clipped query loads a box of a tile, whose pages are seldom in the cache.
        Query { lanes: frame.lanes, is_cold: frame.is_cold || half_width < radius, access, found }
            .visit(self, frame.place(centre), sizes);
    }
}

impl<'g> Query<'_, 'g> {
    #[inline]
    fn visit<const D: usize>(&mut self, grid: &'g Grid, centre: [i64; D], sizes: [i64; 2]) {
        self.lanes.run(
            #[inline(always)]
            || self.visit_boxes(grid, centre, sizes),
        );
    }

    /// Searches a ball that is given in the fixed-point coordinates of `grid`. `sizes` are its half width and radius.
    #[inline(always)]
    fn visit_boxes<const D: usize>(&mut self, grid: &'g Grid, centre: [i64; D], sizes: [i64; 2]) {
        let (mut grid, mut centre, mut sizes) = (grid, centre, sizes);
        let (first, last, stride) = loop {
            let per_axis = grid.per_axis;
            (centre, sizes) = (centre.map(|x| x * per_axis), sizes.map(|x| x * per_axis));
            let along = |axis: usize, x: i64| {
                if axis < MOST_AXES { (x >> BITS).max(0).min(per_axis - 1) } else { 0 }
            };
            let first: [i64; D] = from_fn(|axis| along(axis, centre[axis] - sizes[0]));
            let last: [i64; D] = from_fn(|axis| along(axis, centre[axis] + sizes[0]));
            if sizes[1] > WIDEST_RADIUS {
                (centre, sizes) = ([0; D], [WIDEST_RADIUS; 2]);
                break (first, last, 0);
            }
            // Near the root the ball mostly lies in a single box, which is subdivided.
            if (0..D).fold(true, |same, axis| same & (first[axis] == last[axis]))
                && let Some(Rest::Grid(finer)) =
                    grid.links[box_number(first, per_axis)].view(self.access).rest()
            {
                (grid, centre) = (finer, within(centre, first, WIDTH));
            } else {
                break (first, last, WIDTH);
            }
        };
        let Grid { per_axis, ref links } = *grid;
        // Allow for codes, centre and radius being rounded down.
        let radius_squared = ((sizes[1] >> CODE_BITS) as i32 + 3).pow(2);
        let row =
            |at: [i64; D]| &links[box_number(at, per_axis)..][..=(last[0] - first[0]) as usize];
        let mut at = first;
        let mut is_prefetching = self.is_cold;
        while is_prefetching {
            row(at).iter().for_each(|link| link.view(self.access).prefetch());
            is_prefetching = next_row(&mut at, first, last);
        }
        loop {
            // The centre in the coordinates of each box of this row in turn.
            let mut centre: [i64; D] = within(centre, at, stride);
            for link in row(at) {
                let view = link.view(self.access);
                let code = from_fn(|axis| centre.get(axis).map_or(0, |x| (x >> CODE_BITS) as i16));
                match view.rest() {
                    None => {}
                    Some(Rest::Grid(grid)) => self.visit(grid, centre, sizes),
                    Some(rest) => {
                        let entries = view.entries();
                        let filter = Filter { entries: &entries, centre: code, radius_squared };
                        self.lanes.sift::<D>(filter, self.found);
                        if let Rest::Older(older) = rest {
                            for run in older.runs() {
                                for entries in run.chunks(FILTER_ENTRIES) {
                                    self.lanes.sift::<D>(Filter { entries, ..filter }, self.found);
                                }
                            }
                        }
                    }
                }
                centre[0] -= stride;
            }
            if !next_row(&mut at, first, last) {
                return;
            }
        }
    }
}

/// The `centre` in the coordinates of the box `at`, if boxes are `stride` apart.
#[inline(always)]
fn within<const D: usize>(centre: [i64; D], at: [i64; D], stride: i64) -> [i64; D] {
    from_fn(|axis| if axis < MOST_AXES { centre[axis] - at[axis] * stride } else { 0 })
}

/// Moves `at` to the start of the next row of the boxes from `first` to `last`, or else back to `first`. Returns whether
/// there was one.
#[inline(always)]
fn next_row<const D: usize>(at: &mut [i64; D], first: [i64; D], last: [i64; D]) -> bool {
    for axis in 1..D {
        if at[axis] < last[axis] {
            at[axis] += 1;
            return true;
        }
        at[axis] = first[axis];
    }
    false
}
