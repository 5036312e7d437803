//! The k-d tree's queries around one point: the nearest neighbour, the k nearest, and all within a
//! radius.

use super::{Entry, Extent, KdTree, Subtree};
use crate::geometry::period::{Period, Shift};
use crate::geometry::vector::distance_squared;
use crate::geometry::{Ball, Cuboid, Domain};

/// A point that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its place in the list that the tree was built from.
    pub node: usize,
    /// The square of its distance from the query point.
    pub distance_squared: f64,
}

impl Neighbour {
    /// Farther than any point.
    pub(crate) const NONE: Self = Self { node: usize::MAX, distance_squared: f64::INFINITY };

    /// Its distance from the query point.
    pub fn distance(&self) -> f64 {
        self.distance_squared.sqrt()
    }

    /// An integer that orders by distance and then by number: positive floats order as their bits.
    #[inline]
    pub(crate) fn rank(&self) -> u128 {
        u128::from(self.distance_squared.to_bits()) << 64 | self.node as u128
    }
}

impl<const D: usize> Entry<D> {
    #[inline]
    pub(super) fn seen_from(&self, point: [f64; D]) -> Neighbour {
        Neighbour {
            node: self.node as usize,
            distance_squared: distance_squared(self.point, point),
        }
    }
}

/// A query point with a NaN coordinate has no neighbours.
impl<const D: usize> KdTree<D> {
    /// The point nearest to `point`, unless the tree is empty.
    pub fn nearest(&self, point: [f64; D]) -> Option<Neighbour> {
        if self.is_empty() || has_nan(point) {
            return None;
        }
        let mut best = Neighbour::NONE;
        self.approach(self.root(), point, &mut best);
        Some(best)
    }

    /// Replaces the contents of `found` with the `k` points nearest to `point`, nearest first, or
    /// with all points if there are fewer. Reuse `found`, and queries allocate nothing.
    pub fn k_nearest(&self, point: [f64; D], k: usize, found: &mut Vec<Neighbour>) {
        found.resize(k.min(self.len()), Neighbour::NONE);
        let count = self.nearest_into(point, found).len();
        found.truncate(count);
    }

    /// As many of the points nearest to `point` as fit in `room`, nearest first.
    pub(crate) fn nearest_into<'a>(
        &self,
        point: [f64; D],
        room: &'a mut [Neighbour],
    ) -> &'a [Neighbour] {
        let count = room.len().min(self.len());
        if count == 0 || has_nan(point) {
            return &[];
        }
        let best = &mut room[..count];
        best.fill(Neighbour::NONE);
        self.improve(self.root(), point, best);
        best.sort_unstable_by_key(Neighbour::rank);
        best
    }

    /// Replaces the contents of `found` with the points at most `radius` from `point`, nearest
    /// first. Reuse `found`, and queries allocate nothing.
    pub fn within(&self, point: [f64; D], radius: f64, found: &mut Vec<Neighbour>) {
        found.clear();
        self.for_each_within(point, radius, |neighbour| found.push(neighbour));
        found.sort_unstable_by_key(Neighbour::rank);
    }

    /// Calls `visit` for each point at most `radius` from `point`, in no particular order.
    pub fn for_each_within(&self, point: [f64; D], radius: f64, mut visit: impl FnMut(Neighbour)) {
        if radius >= 0.0 && !has_nan(point) {
            let reach = radius * radius;
            self.leaves_near(self.root(), [point, point], reach, &mut |entries| {
                let all = entries.iter().map(|entry| entry.seen_from(point));
                all.filter(|found| found.distance_squared <= reach).for_each(&mut visit);
                true
            });
        }
    }

    /// The point with the nearest image to `point`, and the distance of that.
    #[inline]
    pub(crate) fn nearest_image(&self, period: &Period<D>, point: [f64; D]) -> Option<Neighbour> {
        let point = period.wrap(point);
        let within = self.nearest(point)?;
        let ball = Ball::new(point, within.distance());
        if !period.crosses(ball) {
            return Some(within);
        }
        period.copies(ball).filter_map(|copy| self.nearest(copy.centre)).min_by_key(Neighbour::rank)
    }

    /// As [`for_each_within`](Self::for_each_within) for the images of the points, each with its shift.
    #[inline]
    pub(crate) fn for_each_image_within(
        &self,
        period: &Period<D>,
        Ball { centre, radius }: Ball<D>,
        mut visit: impl FnMut(Neighbour, Shift<D>),
    ) {
        let Some(&Extent { lo, hi, .. }) = self.extents.first().filter(|_| !self.is_empty()) else {
            return;
        };
        for shift in period.shifts(&Cuboid::new(lo, hi), &Ball { centre, radius }.bounds()) {
            let centre = period.shifted(centre, shift.map(|periods| -periods));
            self.for_each_within(centre, radius, |found| visit(found, shift));
        }
    }

    /// Calls `visit` for each leaf whose squared distance from a box is at most `reach`, for as
    /// long as it returns true. Returns whether it always did.
    pub(super) fn leaves_near(
        &self,
        subtree: Subtree,
        corners: [[f64; D]; 2],
        reach: f64,
        visit: &mut dyn FnMut(&[Entry<D>]) -> bool,
    ) -> bool {
        let Some(children) = subtree.children() else {
            return visit(self.entries(subtree));
        };
        children.into_iter().all(|child| {
            self.extents[child.index].gap_squared(corners[0], corners[1]) > reach
                || self.leaves_near(child, corners, reach, visit)
        })
    }

    /// Puts the nearer points of `subtree` into `best`, a heap with the farthest on top.
    fn improve(&self, subtree: Subtree, point: [f64; D], best: &mut [Neighbour]) {
        let Some(children) = subtree.children() else {
            for entry in self.entries(subtree) {
                let found = entry.seen_from(point);
                if found.rank() < best[0].rank() {
                    replace_top(best, found);
                }
            }
            return;
        };
        let [left, right] = children.map(|child| (self.least_rank(child, point), child));
        for (least, child) in if left.0 <= right.0 { [left, right] } else { [right, left] } {
            if least < best[0].rank() {
                self.improve(child, point, best);
            }
        }
    }

    /// Replaces `best` by any nearer point of `subtree`. The descent to the first leaf tests no
    /// bounding box, since that leaf is nearly always close enough for the splitting planes alone
    /// to rule out the rest.
    fn approach(&self, subtree: Subtree, point: [f64; D], best: &mut Neighbour) {
        if let Some(children) = subtree.children() {
            let Extent { axis, split, .. } = self.extents[subtree.index];
            let beyond = point[axis as usize] - split;
            let side = usize::from(beyond > 0.0);
            if best.node == usize::MAX || self.least_rank(children[side], point) < best.rank() {
                self.approach(children[side], point, best);
            }
            if beyond * beyond <= best.distance_squared
                && self.least_rank(children[1 - side], point) < best.rank()
            {
                self.approach(children[1 - side], point, best);
            }
            return;
        }
        let ranks = self.entries(subtree).iter().map(|entry| entry.seen_from(point).rank());
        let rank = ranks.fold(best.rank(), u128::min);
        *best = Neighbour {
            node: rank as usize,
            distance_squared: f64::from_bits((rank >> 64) as u64),
        };
    }

    /// A lower bound on the [`Neighbour::rank`] of the points of `subtree`.
    #[inline]
    fn least_rank(&self, subtree: Subtree, point: [f64; D]) -> u128 {
        let extent = &self.extents[subtree.index];
        let distance_squared = extent.gap_squared(point, point);
        Neighbour { node: extent.least_node as usize, distance_squared }.rank()
    }
}

fn has_nan<const D: usize>(point: [f64; D]) -> bool {
    point.iter().any(|x| x.is_nan())
}

#[inline]
fn replace_top(heap: &mut [Neighbour], new: Neighbour) {
    let mut hole = 0;
    while 2 * hole + 1 < heap.len() {
        let (left, right) = (2 * hole + 1, (2 * hole + 2).min(heap.len() - 1));
        let child = if heap[right].rank() > heap[left].rank() { right } else { left };
        if heap[child].rank() <= new.rank() {
            break;
        }
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = new;
}
