//! Grid buckets: an adaptive hierarchy of uniform grids, whose finest boxes are a few spacings
//! wide.
//!
//! A box that is much wider than the spacing of its first node is subdivided by a grid of its
//! own. Any other box lists its nodes in a page. When that is full, the box gets
//! a longer list, or is subdivided if finer nodes have arrived. Grids are never replaced, and exist
//! only where nodes are, so memory is proportional to the node count.
//!
//! Positions are fixed-point fractions of the current box. Descending into a grid only multiplies
//! and subtracts integers, so an insert and a query agree exactly, at any depth, on the box of a
//! point.

mod gather;
mod insert;
mod older;

use self::older::Older;
use super::link::Link;
use crate::geometry::Cuboid;
use crate::util::simd::Lanes;

/// The width of a box in fixed point is `1 << BITS`.
const BITS: u32 = 48;
const WIDTH: i64 = 1 << BITS;

/// A bucket entry keeps the top byte of the node's fixed-point position on each axis, its *code*.
/// This shift gives that byte.
const CODE_BITS: u32 = BITS - 8;

/// A grid subdivides at most this many axes, since it has at least two boxes along each, and so
/// 2^axes in all.
const MOST_AXES: usize = 10;

/// The most boxes that an axis of the frame is cut into.
const MOST_BOXES: i64 = 1 << 40;

/// What a page holds besides its slots.
pub(super) enum Rest {
    Nothing,
    /// The entries of the pages that it replaced.
    Older(Older),
    Grid(Grid),
}

pub(super) struct Grid {
    per_axis: i64,
    links: Box<[Link<Rest>]>,
}

/// The cube that every cell's grid spans, and how the grids are searched.
#[derive(Clone, Copy)]
pub(super) struct Frame<const D: usize> {
    origin: [f64; D],
    per_length: f64,
    lanes: Lanes,
    /// Whether queries come in no order, so that it pays to prefetch their pages.
    pub(super) is_cold: bool,
}

impl<const D: usize> Frame<D> {
    pub(super) fn around(bounds: &Cuboid<D>, lanes: Lanes) -> Self {
        let side = bounds.sides().into_iter().fold(1e-290, f64::max);
        Self { origin: bounds.lo, per_length: WIDTH as f64 / side, lanes, is_cold: false }
    }

    /// The fixed-point position of `point`. Points outside the cube are clamped to it, which
    /// increases no distance, so a query misses nothing.
    #[inline]
    fn place(&self, point: [f64; D]) -> [i64; D] {
        std::array::from_fn(|axis| self.fixed(point[axis] - self.origin[axis], WIDTH - 1))
    }

    /// A length in fixed point, rounded to the nearest, and held between zero and `most`.
    #[inline]
    fn fixed(&self, length: f64, most: i64) -> i64 {
        // Adding 2^52 leaves the integer in the low bits, in a third of the instructions of a cast.
        const SHIFT: f64 = (1_u64 << 52) as f64;
        let scaled = length * self.per_length;
        let above = if scaled > 0.0 { scaled } else { 0.0 };
        let within = if above < most as f64 { above } else { most as f64 };
        ((within + SHIFT).to_bits() - SHIFT.to_bits()) as i64
    }

    /// Into how many parts to cut each axis of a box, for nodes of spacing `h`. The box's width is
    /// the frame's divided by `boxes`. One means that the box should hold the nodes itself.
    fn cuts(&self, boxes: i64, h: f64) -> i64 {
        // `ideal` is the width, in spacings, of a box that holds about ten nodes. `of_nodes` is the
        // most such boxes across a grid, few enough for the spacing to vary little within it.
        // `of_grids` is the most grids across a grid.
        let (ideal, of_nodes, of_grids) = match D {
            1 => (10.0, 32.0, 64.0),
            2 => (3.4, 12.0, 32.0),
            3 => (2.3, 8.0, 10.0),
            4 => (1.9, 5.0, 5.0),
            5 => (1.7, 3.0, 3.0),
            _ => (1.6, 2.0, 2.0),
        };
        let excess =
            (WIDTH as f64 / (self.per_length * ideal * h)).min(MOST_BOXES as f64) / boxes as f64;
        if excess < 1.6 {
            1
        } else if excess < 1.2 * of_nodes {
            (excess + 0.5) as i64
        } else {
            let grids = (excess / of_nodes).ceil();
            (grids / (grids / of_grids).ceil()).ceil() as i64
        }
    }
}

impl Grid {
    /// The top grid of a cell whose nodes have about the spacing `h`.
    pub(super) fn root<const D: usize>(frame: &Frame<D>, h: f64) -> Self {
        Self::new::<D>(frame.cuts(1, h))
    }

    fn new<const D: usize>(per_axis: i64) -> Self {
        let links = (0..per_axis.pow(D.min(MOST_AXES) as u32)).map(|_| Link::default()).collect();
        Self { per_axis, links }
    }
}

/// The number in its grid of the box `at`.
#[inline]
fn box_number<const D: usize>(at: [i64; D], per_axis: i64) -> usize {
    at[..D.min(MOST_AXES)].iter().rfold(0, |number, x| number * per_axis + x) as usize
}
