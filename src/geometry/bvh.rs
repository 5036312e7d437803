//! A bounding volume hierarchy with oriented boxes, to find the items near a point.
//!
//! The boxes turn with their items. Upright ones would all overlap on the fans of slivers in a CAD
//! export, and a query would then cost as much as the number of triangles.

use std::array::from_fn;
use std::ops::Range;

use super::Cuboid;
use super::vector::{dot, greater, lesser};

/// The most items in a leaf.
const LEAF: usize = 4;

/// A box around more items than this stays upright, and is found from its halves alone.
const MOST_ORIENTED: usize = 128;

/// Unit vectors at right angles.
pub(crate) type Axes<const D: usize> = [[f64; D]; D];

pub(crate) fn upright<const D: usize>() -> Axes<D> {
    from_fn(|row| from_fn(|axis| f64::from(row == axis)))
}

/// What a [`Bvh`] can hold.
pub(crate) trait Bounded<const D: usize>: Clone {
    fn centre(&self) -> [f64; D];

    /// The least and the greatest dot product of its points with the unit vector `axis`.
    fn extent(&self, axis: [f64; D]) -> [f64; 2];

    /// The axes of a tight box around it and its neighbours.
    fn axes(&self) -> Axes<D> {
        upright()
    }
}

/// A finite box, and a number for what it bounds.
impl<const D: usize> Bounded<D> for (Cuboid<D>, u32) {
    fn centre(&self) -> [f64; D] {
        self.0.centre()
    }

    fn extent(&self, axis: [f64; D]) -> [f64; 2] {
        extent_of(&self.0, axis)
    }
}

fn extent_of<const D: usize>(block: &Cuboid<D>, axis: [f64; D]) -> [f64; 2] {
    [[block.lo, block.hi], [block.hi, block.lo]].map(|[with, against]| {
        dot(axis, from_fn(|i| if axis[i] >= 0.0 { with[i] } else { against[i] }))
    })
}

#[derive(Clone)]
pub(crate) struct Bvh<const D: usize, T> {
    /// In the order of the leaves.
    pub(crate) items: Vec<T>,
    /// Each is followed by its first half.
    volumes: Vec<Volume<D>>,
}

#[derive(Clone)]
struct Volume<const D: usize> {
    axes: Axes<D>,
    /// In the coordinates of the `axes`.
    block: Cuboid<D>,
    items: Range<u32>,
    /// The place of its second half, or 0 in a leaf.
    second: u32,
    diagonal: f32,
}

impl<const D: usize> Volume<D> {
    #[inline]
    fn distance_squared(&self, point: [f64; D]) -> f64 {
        let mut sum = 0.0;
        for axis in 0..D {
            let x = dot(self.axes[axis], point);
            sum += greater(greater(self.block.lo[axis] - x, x - self.block.hi[axis]), 0.0).powi(2);
        }
        sum
    }

    fn upright_bounds(&self) -> Cuboid<D> {
        let ends: [_; D] = from_fn(|axis| extent_of(&self.block, self.axes.map(|row| row[axis])));
        Cuboid::new(ends.map(|ends| ends[0]), ends.map(|ends| ends[1]))
    }
}

impl<const D: usize, T: Bounded<D>> Bvh<D, T> {
    pub(crate) fn new(items: &[T]) -> Self {
        let mut order: Vec<_> = items.iter().map(T::centre).zip(0..).collect();
        sort_spatially(&mut order);
        let items: Vec<_> = order.iter().map(|&(_, item)| items[item as usize].clone()).collect();
        let mut tree = Self { volumes: Vec::with_capacity(2 * items.len() / 3), items };
        if !order.is_empty() {
            tree.enclose(0..order.len());
        }
        tree
    }

    /// Adds the volumes for a `range` of the items, and gives the place of the outermost.
    fn enclose(&mut self, range: Range<usize>) -> usize {
        let (place, middle) = (self.volumes.len(), range.start + range.len() / 2);
        let is_oriented = range.len() <= MOST_ORIENTED;
        let axes = if is_oriented { self.items[middle].axes() } else { upright() };
        let (mut block, items) = (Cuboid::around([]), range.start as u32..range.end as u32);
        self.volumes.push(Volume { axes, block, items, second: 0, diagonal: 0.0 });
        if range.len() > LEAF {
            let halves = [self.enclose(range.start..middle), self.enclose(middle..range.end)];
            self.volumes[place].second = halves[1] as u32;
            if !is_oriented {
                let [first, second] = halves.map(|half| self.volumes[half].upright_bounds());
                block = first.hull(&second);
            }
        }
        for item in self.items[range].iter().filter(|_| is_oriented) {
            for (axis, &direction) in axes.iter().enumerate() {
                let [lo, hi] = item.extent(direction);
                block.lo[axis] = lesser(block.lo[axis], lo);
                block.hi[axis] = greater(block.hi[axis], hi);
            }
        }
        let volume = &mut self.volumes[place];
        (volume.block, volume.diagonal) = (block, 2.0 * block.radius() as f32);
        place
    }
}

impl<const D: usize, T> Bvh<D, T> {
    /// Calls `visit` with every item within the root of `reach_squared` of `point`, and with some
    /// beyond, roughly from the nearest on. It gets the item's place too, and gives the square of
    /// the reach from then on, which is negative to stop.
    #[inline]
    pub(crate) fn search(
        &self,
        point: [f64; D],
        reach_squared: f64,
        visit: impl FnMut(usize, &T) -> f64,
    ) {
        self.search_coarsely(point, reach_squared, -1.0, visit);
    }

    /// As [`search`](Self::search), but of the items in a box no wider than `grain` only one is visited.
    #[inline]
    pub(crate) fn search_coarsely(
        &self,
        point: [f64; D],
        mut reach_squared: f64,
        grain: f64,
        mut visit: impl FnMut(usize, &T) -> f64,
    ) {
        // Halving keeps the depth below the bits of an item's number.
        let (mut waiting, mut count) = ([(0, 0.0); 33], usize::from(!self.volumes.is_empty()));
        while count > 0 {
            count -= 1;
            let (mut place, mut away) = waiting[count];
            while away <= reach_squared {
                let Volume { items, second, diagonal, .. } = &self.volumes[place as usize];
                let is_grain = f64::from(*diagonal) <= grain;
                if *second == 0 || is_grain {
                    let end = if is_grain { items.start + 1 } else { items.end };
                    for item in items.start as usize..end as usize {
                        reach_squared = visit(item, &self.items[item]);
                        if reach_squared < 0.0 {
                            return;
                        }
                    }
                    break;
                }
                let half = |at: u32| (at, self.volumes[at as usize].distance_squared(point));
                let (a, b) = (half(place + 1), half(*second));
                let (near, far) = if a.1 <= b.1 { (a, b) } else { (b, a) };
                waiting[count] = far;
                count += usize::from(far.1 <= reach_squared);
                (place, away) = near;
            }
        }
    }
}

/// Orders the `centres` so that each half, each half of those and so on is compact.
fn sort_spatially<const D: usize>(centres: &mut [([f64; D], u32)]) {
    if centres.len() > LEAF {
        let (mut bounds, stride) =
            (Cuboid::new(centres[0].0, centres[0].0), 1 + centres.len() / 32);
        for (centre, _) in (0..centres.len() / stride).map(|at| centres[at * stride]) {
            bounds.lo = from_fn(|axis| lesser(bounds.lo[axis], centre[axis]));
            bounds.hi = from_fn(|axis| greater(bounds.hi[axis], centre[axis]));
        }
        let (axis, middle) = (bounds.longest_axis(), centres.len() / 2);
        centres.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = centres.split_at_mut(middle);
        sort_spatially(first);
        sort_spatially(second);
    }
}
