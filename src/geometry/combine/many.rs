//! Unions of many shapes, in which a point is tested only against the shapes near it.

use super::Shape;
use crate::geometry::bvh::Bvh;
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// [`Domain::contains_many`] of the shape at a place.
type TestOfShape<'a, const D: usize> = dyn Fn(usize, &[[f64; D]], &mut [bool]) + 'a;

/// The bounds of a list of shapes, which it knows by their places.
pub(crate) struct ShapeIndex<const D: usize> {
    tree: Bvh<D, (Cuboid<D>, u32)>,
    /// The shapes whose bounds are empty or not finite. They count as near every point.
    unbounded: Vec<usize>,
}

impl<const D: usize> ShapeIndex<D> {
    pub(crate) fn new(bounds: &[Cuboid<D>]) -> Self {
        let (mut boxes, mut unbounded) = (Vec::new(), Vec::new());
        for (place, bounds) in bounds.iter().enumerate() {
            if bounds.sides().iter().all(|side| (0.0..1e150).contains(side)) {
                // Rounding lets an inside test reach a little beyond the bounds.
                let margin = 1e-6 * bounds.radius() + 64.0 * bounds.rounding();
                boxes.push((bounds.grown(margin), place as u32));
            } else {
                unbounded.push(place);
            }
        }
        Self { tree: Bvh::new(&boxes), unbounded }
    }

    /// Whether `test` passes for any of the shapes that may hold `point`. They come in no set order.
    #[inline]
    fn any(&self, point: [f64; D], mut test: impl FnMut(usize) -> bool) -> bool {
        let mut found = false;
        self.tree.search(point, 0.0, |_, (bounds, place)| {
            found = bounds.contains(point) && test(*place as usize);
            if found { -1.0 } else { 0.0 }
        });
        found || self.unbounded.iter().any(|&place| test(place))
    }

    /// The first shape that `holds` the `point`.
    pub(crate) fn first(&self, point: [f64; D], holds: impl Fn(usize) -> bool) -> Option<usize> {
        let mut first = None;
        self.any(point, |place| {
            if first.is_none_or(|first| place < first) && holds(place) {
                first = Some(place);
            }
            first == Some(0)
        });
        first
    }

    /// The [`first`](Self::first) for each of the `points`, with at most one `test` of each shape.
    pub(crate) fn first_of_each(
        &self,
        points: &[[f64; D]],
        test: &TestOfShape<'_, D>,
    ) -> Vec<Option<usize>> {
        let mut pairs = Vec::new();
        for (number, &point) in points.iter().enumerate() {
            self.any(point, |place| {
                pairs.push((place, number));
                false
            });
        }
        pairs.sort_unstable();
        let mut firsts = vec![None; points.len()];
        for near in pairs.chunk_by(|a, b| a.0 == b.0) {
            let (place, numbers) = (near[0].0, near.iter().map(|pair| pair.1));
            let open: Vec<_> = numbers.filter(|&number| firsts[number].is_none()).collect();
            if !open.is_empty() {
                let chosen: Vec<_> = open.iter().map(|&number| points[number]).collect();
                let mut inside = vec![false; open.len()];
                test(place, &chosen, &mut inside);
                for (number, inside) in open.into_iter().zip(inside) {
                    firsts[number] = inside.then_some(place);
                }
            }
        }
        firsts
    }

    /// The overlap of `block` with the union, from that with each shape.
    fn overlap(&self, block: &Cuboid<D>, of_shape: &dyn Fn(usize) -> Overlap) -> Overlap {
        let mut so_far = Overlap::Outside;
        let mut add = |place| {
            so_far = so_far.opposite().and(of_shape(place).opposite()).opposite();
            so_far
        };
        let mut reach_squared = (1.001 * block.radius() + D as f64 * block.rounding()).powi(2);
        self.tree.search(block.centre(), reach_squared, |_, (bounds, place)| {
            if bounds.meets(block) {
                reach_squared = match add(*place as usize) {
                    Overlap::Outside => reach_squared,
                    // Only a shape around the centre can still hold the whole block.
                    Overlap::Unknown => 0.0,
                    Overlap::Inside => -1.0,
                };
            }
            reach_squared
        });
        self.unbounded.iter().any(|&place| add(place) == Overlap::Inside);
        so_far
    }
}

/// The points in any of a list of shapes, which is not empty. `P` is a pointer to a `dyn Domain`.
pub(crate) struct UnionOfMany<const D: usize, P> {
    shapes: Vec<P>,
    index: ShapeIndex<D>,
    bounds: Cuboid<D>,
    prefers_batches: bool,
}

impl<const D: usize, P: Domain<D>> UnionOfMany<D, P> {
    pub(crate) fn new(shapes: Vec<P>) -> Self {
        let each: Vec<_> = shapes.iter().map(P::bounds).collect();
        let bounds = each.iter().fold(each[0], |all, one| all.hull(one));
        let prefers_batches = shapes.iter().any(P::prefers_batches);
        Self { shapes, index: ShapeIndex::new(&each), bounds, prefers_batches }
    }
}

impl<const D: usize, P: Domain<D>> Domain<D> for UnionOfMany<D, P> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.index.any(point, |place| self.shapes[place].contains(point))
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        let firsts = self.index.first_of_each(points, &|place, points, inside| {
            self.shapes[place].contains_many(points, inside)
        });
        inside.iter_mut().zip(firsts).for_each(|(inside, first)| *inside = first.is_some());
    }

    fn prefers_batches(&self) -> bool {
        self.prefers_batches
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.index.overlap(block, &|place| self.shapes[place].overlap(block))
    }

    fn surface(&self) -> Surface<'_, D> {
        self.shapes[1..].iter().fold(self.shapes[0].surface(), |all, one| all.joined(one.surface()))
    }
}

type Boxed<'a, const D: usize> = Box<dyn Domain<D> + 'a>;

/// A domain that is being combined with one shape after another. Shapes that are added in a row, or
/// subtracted in a row, become one [`UnionOfMany`].
pub(crate) struct Combination<'a, const D: usize> {
    /// The domain before the last such run.
    base: Boxed<'a, D>,
    run: Vec<Boxed<'a, D>>,
    is_added: bool,
}

impl<'a, const D: usize> Combination<'a, D> {
    pub(crate) fn new(base: Boxed<'a, D>) -> Self {
        Self { base, run: Vec::new(), is_added: false }
    }

    pub(crate) fn add(self, shape: Boxed<'a, D>) -> Self {
        self.then(true, shape)
    }

    pub(crate) fn subtract(self, shape: Boxed<'a, D>) -> Self {
        self.then(false, shape)
    }

    pub(crate) fn intersect(self, shape: Boxed<'a, D>) -> Self {
        Self::new(Box::new(self.into_domain().intersection(shape)))
    }

    fn then(mut self, is_added: bool, shape: Boxed<'a, D>) -> Self {
        if is_added != self.is_added {
            self = Self { is_added, ..Self::new(self.into_domain()) };
        }
        self.run.push(shape);
        self
    }

    pub(crate) fn into_domain(self) -> Boxed<'a, D> {
        let Self { base, mut run, is_added } = self;
        let operand: Boxed<'a, D> = match run.len() {
            0 => return base,
            1 => run.remove(0),
            _ => Box::new(UnionOfMany::new(run)),
        };
        if is_added { Box::new(base.union(operand)) } else { Box::new(base.difference(operand)) }
    }

    /// Does `work` on the domain so far.
    pub(crate) fn with_domain<T>(&self, work: impl FnOnce(&dyn Domain<D>) -> T) -> T {
        let whole = (!self.run.is_empty()).then(|| self.borrowed().into_domain());
        work(whole.as_deref().unwrap_or(&*self.base))
    }

    fn borrowed(&self) -> Combination<'_, D> {
        let run = self.run.iter().map(|shape| Box::new(&**shape) as _).collect();
        Combination { base: Box::new(&*self.base), run, is_added: self.is_added }
    }
}
