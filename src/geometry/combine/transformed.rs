//! A shape that is moved, turned or scaled.

use super::affine::Affine;
use crate::geometry::surface::Rule;
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// A shape that is moved, turned or scaled: see [`Shape`](super::Shape).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transformed<const D: usize, S> {
    shape: S,
    map: Affine<D>,
}

impl<const D: usize, S> Transformed<D, S> {
    pub(crate) fn new(shape: S, map: Affine<D>) -> Self {
        Self { shape, map }
    }
}

impl<const D: usize, S: Domain<D>> Domain<D> for Transformed<D, S> {
    fn bounds(&self) -> Cuboid<D> {
        self.map.forward_box(&self.shape.bounds())
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.shape.contains(self.map.back(point))
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        let points: Vec<_> = points.iter().map(|&point| self.map.back(point)).collect();
        self.shape.contains_many(&points, inside);
    }

    fn prefers_batches(&self) -> bool {
        self.shape.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.shape.overlap(&self.map.back_box(block))
    }

    fn surface(&self) -> Surface<'_, D> {
        let (mut surface, map) = (self.shape.surface(), &self.map);
        for operand in &mut surface.operands {
            operand.map = Some(operand.map.map_or(*map, |inner| inner.then(map)));
            for Rule { group, test } in std::mem::take(&mut operand.rules) {
                let test = Box::new(move |point| test(map.back(point)));
                operand.rules.push(Rule { group, test });
            }
            operand.precision *= map.stretch;
            operand.slack *= map.stretch;
        }
        surface
    }
}
