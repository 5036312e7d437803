//! The period of a domain whose opposite sides are one place, and distances across those sides.
//!
//! Every node is stored once, between the sides. Its *images* are its copies in the other periods. The *shift* of an
//! image says how many periods it is from the node along each axis.

use std::array::from_fn;
use std::iter::successors;

use super::vector::{distance_squared, lesser};
use super::{Ball, Cuboid, Node};

pub(crate) type Shift<const D: usize> = [i32; D];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Period<const D: usize> {
    /// It is unbounded along the axes that are not periodic.
    pub(crate) sides: Cuboid<D>,
    /// Zero along those axes.
    pub(crate) lengths: [f64; D],
    /// How far the faces of the domain may be from the sides that they are meant to lie in.
    pub(crate) tolerance: f64,
    is_some: bool,
}

impl<const D: usize> Default for Period<D> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<const D: usize> Period<D> {
    /// That of a domain which is not periodic.
    pub(crate) const NONE: Self = Self {
        sides: Cuboid { lo: [f64::NEG_INFINITY; D], hi: [f64::INFINITY; D] },
        lengths: [0.0; D],
        tolerance: 0.0,
        is_some: false,
    };

    /// Between the sides of `bounds` along these `axes`.
    pub(crate) fn new(bounds: &Cuboid<D>, axes: &[usize], tolerance: f64) -> Self {
        let mut period = Self { tolerance, is_some: !axes.is_empty(), ..Self::NONE };
        for &axis in axes {
            (period.sides.lo[axis], period.sides.hi[axis]) = (bounds.lo[axis], bounds.hi[axis]);
            period.lengths[axis] = bounds.hi[axis] - bounds.lo[axis];
        }
        period
    }

    /// The same period, between sides that have `centre` midway.
    pub(crate) fn around(mut self, centre: [f64; D]) -> Self {
        for axis in self.axes() {
            self.sides.lo[axis] = centre[axis] - 0.5 * self.lengths[axis];
            self.sides.hi[axis] = centre[axis] + 0.5 * self.lengths[axis];
        }
        self
    }

    #[inline(always)]
    pub(crate) fn is_some(&self) -> bool {
        self.is_some
    }

    pub(crate) fn axes(&self) -> impl Iterator<Item = usize> + use<D> {
        let lengths = self.lengths;
        (0..D).filter(move |&axis| lengths[axis] > 0.0)
    }

    /// The least of its lengths, or infinity.
    pub(crate) fn shortest(&self) -> f64 {
        self.axes().map(|axis| self.lengths[axis]).fold(f64::INFINITY, lesser)
    }

    /// The distance from `point` to the nearest side. It is negative beyond one.
    #[inline]
    pub(crate) fn depth(&self, point: [f64; D]) -> f64 {
        let Cuboid { lo, hi } = self.sides;
        let along = |axis: usize| lesser(point[axis] - lo[axis], hi[axis] - point[axis]);
        (0..D).map(along).fold(f64::INFINITY, lesser)
    }

    /// Whether `ball` reaches a side.
    #[inline(always)]
    pub(crate) fn crosses(&self, ball: Ball<D>) -> bool {
        self.is_some && self.depth(ball.centre) <= ball.radius
    }

    /// The image of `point` between the sides. It is never on an upper side.
    #[inline(always)]
    pub(crate) fn wrap(&self, point: [f64; D]) -> [f64; D] {
        if self.crosses(Ball::new(point, 0.0)) { self.wrap_beyond(point) } else { point }
    }

    #[inline(never)]
    fn wrap_beyond(&self, mut point: [f64; D]) -> [f64; D] {
        for axis in self.axes() {
            let (within, length) = (self.sides.lo[axis]..self.sides.hi[axis], self.lengths[axis]);
            if !within.contains(&point[axis]) {
                let x = point[axis] - ((point[axis] - within.start) / length).floor() * length;
                point[axis] = if x < within.start || x >= within.end { within.start } else { x };
            }
        }
        point
    }

    /// The same, but clear of the sides by the tolerance, where an inside test can be trusted.
    #[inline(always)]
    pub(crate) fn inward(&self, point: [f64; D]) -> [f64; D] {
        if self.crosses(Ball::new(point, self.tolerance)) {
            self.sides.grown(-self.tolerance).clamp(self.wrap_beyond(point))
        } else {
            point
        }
    }

    #[inline]
    pub(crate) fn shifted(&self, point: [f64; D], shift: Shift<D>) -> [f64; D] {
        from_fn(|axis| point[axis] + f64::from(shift[axis]) * self.lengths[axis])
    }

    /// The image of `point` that is nearest to `target`.
    #[inline(always)]
    pub(crate) fn nearest(&self, mut point: [f64; D], target: [f64; D]) -> [f64; D] {
        if self.is_some {
            for (axis, length) in self.lengths.into_iter().enumerate() {
                let offset = point[axis] - target[axis];
                if length > 0.0 && offset.abs() > 0.5 * length {
                    // Most points are in the next period, and rounding is a call on many processors.
                    let periods = if offset.abs() < 1.5 * length {
                        offset.signum()
                    } else {
                        (offset / length).round()
                    };
                    point[axis] -= periods * length;
                }
            }
        }
        point
    }

    /// The same for a `node`.
    #[inline(always)]
    pub(crate) fn nearest_node(&self, node: Node<D>, target: [f64; D]) -> Node<D> {
        Node { position: self.nearest(node.position, target), ..node }
    }

    /// The square of the shortest way from `a` to `b`.
    #[inline(always)]
    pub(crate) fn distance_squared(&self, a: [f64; D], b: [f64; D]) -> f64 {
        distance_squared(self.nearest(a, b), b)
    }

    /// The shifts by which `moved` comes to meet `block` along the periodic axes.
    pub(crate) fn shifts(
        &self,
        moved: &Cuboid<D>,
        block: &Cuboid<D>,
    ) -> impl Iterator<Item = Shift<D>> + use<D> {
        let (mut from, mut to) = ([0; D], [0; D]);
        for axis in self.axes() {
            from[axis] = ((block.lo[axis] - moved.hi[axis]) / self.lengths[axis]).ceil() as i32;
            to[axis] = ((block.hi[axis] - moved.lo[axis]) / self.lengths[axis]).floor() as i32;
        }
        lattice(from, to)
    }

    /// The images of `point` that are within `block` along the periodic axes. One may be the point itself.
    pub(crate) fn images(
        &self,
        point: [f64; D],
        block: &Cuboid<D>,
    ) -> impl Iterator<Item = [f64; D]> + use<D> {
        let period = *self;
        self.shifts(&Cuboid::new(point, point), block)
            .map(move |shift| period.shifted(point, shift))
    }

    /// Copies of `ball` that together hold each point between the sides which has an image in it.
    pub(crate) fn copies(&self, ball: Ball<D>) -> impl Iterator<Item = Ball<D>> + use<D> {
        let (period, centre, radius) = (*self, self.wrap(ball.centre), ball.radius);
        let reaches =
            |axis: usize, room: f64| i32::from(self.lengths[axis] > 0.0 && room <= radius);
        let from = from_fn(|axis| -reaches(axis, self.sides.hi[axis] - centre[axis]));
        let to = from_fn(|axis| reaches(axis, centre[axis] - self.sides.lo[axis]));
        lattice(from, to).map(move |shift| Ball::new(period.shifted(centre, shift), radius))
    }

    /// The pieces into which the sides cut `block`, each moved between them.
    pub(crate) fn pieces(&self, block: &Cuboid<D>) -> impl Iterator<Item = Cuboid<D>> + use<D> {
        let (period, mut block) = (*self, *block);
        for axis in self.axes() {
            block.hi[axis] = lesser(block.hi[axis], block.lo[axis] + self.lengths[axis]);
        }
        self.shifts(&block, &self.sides).map(move |shift| {
            let corner = |corner| period.sides.clamp(period.shifted(corner, shift));
            Cuboid::new(corner(block.lo), corner(block.hi))
        })
    }
}

/// The points of whole numbers in the box between two corners.
pub(crate) fn lattice<const D: usize>(
    from: [i32; D],
    to: [i32; D],
) -> impl Iterator<Item = [i32; D]> {
    let first = (0..D).all(|axis| from[axis] <= to[axis]).then_some(from);
    successors(first, move |at| {
        let next = (0..D).find(|&axis| at[axis] < to[axis])?;
        Some(from_fn(
            |axis| if axis < next { from[axis] } else { at[axis] + i32::from(axis == next) },
        ))
    })
}
