//! The boundary of a shape that is known by its inside test alone, found by bisection.

use super::{Foot, Operand, Sheet, Surface};
use crate::geometry::bvh::upright;
use crate::geometry::vector::{
    add_scaled, basis_across, between, distance, dot, norm, sub, unit, without,
};
use crate::geometry::{Cuboid, Domain};
use crate::util::parallel;

/// Asking ahead for this many halvings takes about as long as one more call.
const LEVELS_AT_ONCE: u32 = 5;

/// The shares of the reach at which a search along a line looks for the other side.
const LOOKS: [f64; 3] = [0.12, 0.4, 1.0];

/// A normal comes from points this share of the reach away.
const DIFFERENCE: f64 = 1e-5;

/// A surface that leaves its tangent plane by less than this slope counts as flat.
const FLAT: f64 = 0.05;

/// A point inside the shape, and one outside.
type Bracket<const D: usize> = [[f64; D]; 2];

impl<'a, const D: usize> Surface<'a, D> {
    /// The sides of the bounds of `shape`, and where its inside test changes within them.
    pub(in crate::geometry) fn of_inside_test(shape: &'a (impl Domain<D> + ?Sized)) -> Self {
        let bounds = shape.bounds();
        let sheet = ImplicitSurface { shape: Box::new(shape), bounds };
        Self::of_cuboid(bounds).joined(Operand::borrowed(sheet, Vec::new()).into_surface())
    }
}

struct ImplicitSurface<'a, const D: usize> {
    shape: Box<dyn Domain<D> + Send + 'a>,
    bounds: Cuboid<D>,
}

impl<const D: usize> ImplicitSurface<'_, D> {
    /// Beyond the bounds the shape goes on as it ends, so that they are no part of this sheet.
    fn is_inside(&self, point: [f64; D]) -> bool {
        self.shape.contains(self.bounds.clamp(point))
    }

    /// The first crossing on the way from `start` along `normal`, at these shares of `reach`. The
    /// way that the normal suggests comes first.
    fn cross(
        &self,
        start: [f64; D],
        normal: [f64; D],
        reach: f64,
        looks: &[f64],
    ) -> Option<Bracket<D>> {
        let is_inside = self.is_inside(start);
        let ways = if is_inside { [reach, -reach] } else { [-reach, reach] };
        ways.into_iter().find_map(|way| {
            let mut last = self.bounds.clamp(start);
            looks.iter().find_map(|share| {
                let next = self.bounds.clamp(add_scaled(start, share * way, normal));
                let last = std::mem::replace(&mut last, next);
                let bracket = if is_inside { [last, next] } else { [next, last] };
                (self.is_inside(next) != is_inside).then_some(bracket)
            })
        })
    }

    /// Halves `bracket` until it is at most `width` wide, or as narrow as rounding allows.
    fn narrow(&self, mut bracket: Bracket<D>, width: f64) -> Bracket<D> {
        let width = width.max(self.bounds.rounding());
        let mut left = (distance(bracket[0], bracket[1]) / width).log2().ceil() as u32;
        while left > 0 && parallel::batches_searches() && self.shape.prefers_batches() {
            bracket = self.halved(bracket, left.min(LEVELS_AT_ONCE));
            left = left.saturating_sub(LEVELS_AT_ONCE);
        }
        for _ in 0..left {
            let middle = between(bracket[0], bracket[1], 0.5);
            bracket[usize::from(!self.shape.contains(middle))] = middle;
        }
        bracket
    }

    /// `bracket` after some `levels` of halving, for which it asks ahead.
    #[cold]
    fn halved(&self, bracket: Bracket<D>, levels: u32) -> Bracket<D> {
        // A binary tree, in which the first child of a bracket is its half if its middle is inside.
        let (mut tree, mut middles) = (vec![bracket], Vec::new());
        for parent in 0..(1 << levels) - 1 {
            let [inside, outside] = tree[parent];
            middles.push(between(inside, outside, 0.5));
            tree.extend([[middles[parent], outside], [inside, middles[parent]]]);
        }
        let is_inside = (&*self.shape as &dyn Domain<D>).are_inside(&middles);
        tree[(0..levels).fold(0, |fork, _| 2 * fork + 2 - usize::from(is_inside[fork]))]
    }

    /// The normal at its `point`, from other points about `radius` away. `hint` leads outside.
    fn normal(&self, point: [f64; D], hint: [f64; D], radius: f64) -> Option<[f64; D]> {
        let near = |start: [f64; D], normal| {
            let bracket = self.cross(start, normal, radius, &[0.4, 1.5, 8.0, 40.0])?;
            Some(self.narrow(bracket, 1e-6 * radius))
        };
        // The search must not feel the kink at the bounds, beyond which the shape goes on straight.
        let inner = self.bounds.grown(-3.0 * radius).clamp(point);
        let centre = if inner == point { point } else { near(inner, hint)?[0] };
        let mut chords = basis_across(hint);
        for axis in 0..D - 1 {
            let start = |by: f64| add_scaled(centre, by * radius, chords[axis]);
            let end = near(start(1.0), hint).or_else(|| near(start(-1.0), hint))?[0];
            chords[axis] = unit(without(sub(end, centre), &chords[..axis]));
        }
        Some(unit(without(hint, &chords[..D - 1]))).filter(|&normal| normal != [0.0; D])
    }

    /// Whether, at this `offset` from `foot` in its tangent plane, it is above that (1), below (-1) or in it.
    fn level(&self, foot: &Foot<D>, offset: [f64; D]) -> i32 {
        let (level, margin) = (add_scaled(foot.point, 1.0, offset), FLAT * norm(offset));
        let is_inside = |by: f64| i32::from(self.is_inside(add_scaled(level, by, foot.normal)));
        is_inside(margin) + is_inside(-margin) - 1
    }
}

impl<const D: usize> Sheet<D> for ImplicitSurface<'_, D> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn closest(&self, start: [f64; D], reach: f64, near: Option<&Foot<D>>) -> Option<Foot<D>> {
        if distance(start, self.bounds.clamp(start)) > reach {
            return None;
        }
        if let Some((point, normal)) = self.shape.project(self.bounds.clamp(start)) {
            // The inside test has the last word on where the surface is.
            let is_near = distance(point, start) <= reach;
            let bracket =
                is_near.then(|| self.cross(point, normal, reach, &[1e-9, 1e-4, 1.0]))??;
            return Some(Foot::new(self.narrow(bracket, 0.0)[0], unit(normal)));
        }
        let bracket = match near {
            Some(near) => self.cross(start, near.normal, reach, &LOOKS)?,
            None => {
                upright().into_iter().find_map(|axis| self.cross(start, axis, reach, &[1.0]))?
            }
        };
        let (point, hint) = (self.narrow(bracket, 0.0)[0], unit(sub(bracket[1], bracket[0])));
        let radius = (DIFFERENCE * reach).max(1e5 * self.bounds.rounding()).min(0.02 * reach);
        Some(Foot::new(point, self.normal(point, hint, radius.max(1e3 * self.bounds.rounding()))?))
    }

    /// Pixels show as a riser that is shorter than h, or as a low step beside a tread. A single kink
    /// does not count, since the surface is smooth on one side of it.
    fn is_rough(&self, foot: &Foot<D>, _: f64, h: f64) -> bool {
        basis_across(foot.normal)[..D - 1].iter().any(|tangent| {
            let offsets = [-0.45 * h, 0.45 * h].map(|by| tangent.map(|x| by * x));
            let levels = offsets.map(|offset| self.level(foot, offset));
            if levels[0] == levels[1] {
                return false;
            }
            let mut is_riser = levels[0] == -levels[1];
            for side in (0..2).filter(|&side| levels[side] != 0) {
                let start = add_scaled(foot.point, 1.0, offsets[side]);
                let Some(other) = self.closest(start, 0.3 * h, Some(foot)) else { continue };
                let (cosine, mean) =
                    (dot(foot.normal, other.normal), between(foot.normal, other.normal, 0.5));
                // The chord of a smooth arc is at right angles to the mean of the normals at its ends.
                let is_smooth = dot(unit(sub(other.point, foot.point)), mean).abs() < 0.5 * FLAT;
                if cosine > 0.9999 && !is_smooth {
                    return true;
                }
                is_riser &= !(is_smooth && cosine > 0.75);
            }
            is_riser
        })
    }

    fn implicit(&self) -> Option<&dyn Domain<D>> {
        Some(&*self.shape)
    }
}
