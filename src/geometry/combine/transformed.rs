//! A shape that is moved, turned or scaled.

use super::affine::Affine;
use crate::geometry::surface::{Form, Patch, Rule, Sheet, least_slack};
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// A shape that is moved, turned or scaled: see [`Shape`](super::Shape).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transformed<const D: usize, S> {
    shape: S,
    map: Affine<D>,
}

impl<const D: usize, S> Transformed<D, S> {
    pub(super) fn new(shape: S, map: Affine<D>) -> Self {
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
        let sheets = self.shape.surface().sheets.into_iter();
        Surface { sheets: sheets.map(|sheet| moved(sheet, &self.map)).collect() }
    }
}

fn moved<'a, const D: usize>(mut sheet: Sheet<'a, D>, map: &'a Affine<D>) -> Sheet<'a, D> {
    sheet.form = match sheet.form {
        Form::Patch(patch) => Form::Patch(Box::new(MovedPatch { patch, map })),
        Form::Hidden(side) => Form::Hidden(Box::new(move |point| side(map.back(point)))),
    };
    let rule = |Rule { group, test }: Rule<'a, D>| Rule {
        group,
        test: Box::new(move |point| test(map.back(point))),
    };
    sheet.rules = sheet.rules.into_iter().map(rule).collect();
    sheet.bounds = map.forward_box(&sheet.bounds);
    sheet.slack = (sheet.slack * map.stretch).max(least_slack(&sheet.bounds));
    sheet
}

struct MovedPatch<'a, const D: usize> {
    patch: Box<dyn Patch<D> + 'a>,
    map: &'a Affine<D>,
}

impl<const D: usize> Patch<D> for MovedPatch<'_, D> {
    fn rank(&self) -> usize {
        self.patch.rank()
    }

    fn pieces(&self) -> usize {
        self.patch.pieces()
    }

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        self.map.forward(self.patch.point(piece, at))
    }

    fn normal(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        self.map.forward_normal(self.patch.normal(piece, at))
    }

    fn group(&self, piece: usize) -> u32 {
        self.patch.group(piece)
    }

    fn is_flat(&self) -> bool {
        self.patch.is_flat()
    }

    fn continues(&self, piece: usize) -> bool {
        self.patch.continues(piece)
    }
}
