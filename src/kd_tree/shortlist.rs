//! The points around a box, with a fast search for those that are near a point in that box.
//!
//! The search first compares distances in 16-bit fixed point, sixteen at a time. That lets through a few points
//! too many and none too few, and only those get an exact distance.

use std::array::from_fn;

use super::{Entry, Extent, KdTree, Neighbour};
use crate::util::simd::rounded;

/// The 16-bit numbers in a vector, and the bits in each.
const WIDTH: usize = 16;

/// The points that one vector has bits for.
const BLOCK: usize = WIDTH * WIDTH;

/// In fixed point, no listed point is farther than this along an axis from any point of the box.
const SPAN: f64 = 32000.0;

pub(super) struct Shortlist<const D: usize> {
    /// The most points that it takes.
    room: usize,
    /// Points at infinity make their number a multiple of [`BLOCK`].
    entries: Vec<Entry<D>>,
    /// Their coordinates in fixed point, an array per axis in each row.
    rows: Vec<[[i16; WIDTH]; D]>,
    /// Fixed-point coordinates are measured from `origin`, multiplied by `scale`, and wrap around.
    origin: [f64; D],
    scale: f64,
    found: Vec<Neighbour>,
}

impl<const D: usize> Shortlist<D> {
    const FILLER: Entry<D> = Entry { point: [f64::INFINITY; D], node: u32::MAX };

    pub(super) fn new(room: usize) -> Self {
        let (entries, rows, found) = Default::default();
        Self { room, entries, rows, origin: [0.0; D], scale: 0.0, found }
    }

    /// Collects the points within the squared distance `reach` of `group`. Says whether that succeeded, which
    /// it does not if they are too many or too far apart.
    #[inline(always)]
    pub(super) fn gather(&mut self, tree: &KdTree<D>, group: &Extent<D>, reach: f64) -> bool {
        let widest = (0..D).map(|axis| group.hi[axis] - group.lo[axis]).fold(0.0, f64::max);
        (self.origin, self.scale) = (group.lo, SPAN / (widest + reach.sqrt()));
        self.entries.clear();
        let mut take = |leaf: &[Entry<D>]| {
            self.entries.extend_from_slice(leaf);
            self.entries.len() <= self.room
        };
        if !(self.scale.is_normal()
            && tree.leaves_near(tree.root(), [group.lo, group.hi], reach, &mut take))
        {
            return false;
        }
        let len = self.entries.len().next_multiple_of(WIDTH);
        self.entries.resize(len.next_multiple_of(BLOCK), Self::FILLER);
        self.found.resize(len, Neighbour::NONE);
        self.rows.resize(len / WIDTH, [[0; WIDTH]; D]);
        let (origin, scale) = (self.origin, self.scale);
        for (row, entries) in self.rows.iter_mut().zip(self.entries.as_chunks::<WIDTH>().0) {
            for (lane, entry) in entries.iter().enumerate() {
                for axis in 0..D {
                    row[axis][lane] = rounded((entry.point[axis] - origin[axis]) * scale) as i16;
                }
            }
        }
        true
    }

    /// The points within the squared distance `limit` of `point`, and perhaps a few more, in no order. `point`
    /// must be in the box, and `limit` a normal number that is at most the reach.
    #[inline(always)]
    pub(super) fn around(&mut self, point: [f64; D], limit: f64) -> &[Neighbour] {
        let centre: [i16; D] =
            from_fn(|axis| rounded((point[axis] - self.origin[axis]) * self.scale) as i16);
        // Rounding adds about one unit at most along each axis. Squares lose their low 16 bits.
        let radius = limit.sqrt() * self.scale + (D + 1) as f64;
        let limit = (radius * radius / 65536.0) as i16;
        let (found, mut count) = (&mut self.found[..], 0);
        for (rows, entries) in self.rows.chunks(WIDTH).zip(self.entries.as_chunks::<BLOCK>().0) {
            let near = sift(rows, centre, limit);
            for (quarter, lanes) in near.as_chunks::<4>().0.iter().enumerate() {
                let mut word =
                    (0..4).fold(0, |word, lane| word | u64::from(lanes[lane]) << (WIDTH * lane));
                while word != 0 {
                    // The bits go by lane and then by row, and the entries by row and then by lane.
                    let place = (64 * quarter as u8 + word.trailing_zeros() as u8).rotate_left(4);
                    found[count] = entries[usize::from(place)].seen_from(point);
                    (count, word) = (count + 1, word & (word - 1));
                }
            }
        }
        &found[..count]
    }
}

/// For each lane, a bit for each of the `rows`, which is set if the squared distance from `centre`, without its low
/// 16 bits, is at most `limit`.
#[inline(always)]
fn sift<const D: usize>(rows: &[[[i16; WIDTH]; D]], centre: [i16; D], limit: i16) -> [u16; WIDTH] {
    let mut far = [u16::MAX; WIDTH];
    for row in rows.iter().rev() {
        for (lane, far) in far.iter_mut().enumerate() {
            let mut sum = 0_i16;
            for axis in 0..D {
                let offset = i32::from(row[axis][lane].wrapping_sub(centre[axis]));
                sum = sum.saturating_add(((offset * offset) >> 16) as i16);
            }
            *far = far.wrapping_add(*far).wrapping_add(u16::from(sum > limit));
        }
    }
    far.map(|far| !far)
}
