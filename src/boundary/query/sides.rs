//! The faces through a point of a periodic side.
//!
//! The query and the graph see one period of the domain, which ends in faces at the periodic sides. Those
//! are no part of the boundary. Any other face that ends in a side goes on at the opposite one.

use super::faces::PARALLEL;
use super::{Boundary, Face};
use crate::geometry::Ball;
use crate::geometry::surface::{Foot, SHARP};
use crate::geometry::vector::{distance_squared, dot};

impl<const D: usize> Boundary<'_, D> {
    /// The inside test of the domain and its images.
    pub(crate) fn contains(&self, point: [f64; D]) -> bool {
        self.domain.contains(self.period.inward(point))
    }

    /// How far a point of a side may be from it.
    fn side_tolerance(&self) -> f64 {
        self.period.tolerance.max(self.tolerance)
    }

    pub(crate) fn is_on_side(&self, point: [f64; D]) -> bool {
        self.period.crosses(Ball::new(point, self.side_tolerance()))
    }

    /// Whether `face` is a part of a periodic side.
    pub(crate) fn is_side(&self, face: &Face<D>) -> bool {
        self.is_in_side(face.foot.point, face.outward)
    }

    /// The same for the plane through `point` with this `outward` normal.
    pub(super) fn is_in_side(&self, point: [f64; D], outward: [f64; D]) -> bool {
        let sides = &self.period.sides;
        self.period.is_some()
            && self.period.axes().any(|axis| {
                let level = if outward[axis] > 0.0 { sides.hi[axis] } else { sides.lo[axis] };
                outward[axis].abs() > PARALLEL
                    && (point[axis] - level).abs() <= self.side_tolerance()
            })
    }

    /// The faces through the images of a `point` at the opposite sides, where the spacing is about `h`.
    pub(crate) fn faces_opposite(&self, point: [f64; D], h: f64) -> Vec<Face<D>> {
        let (mut faces, tolerance) = (Vec::new(), self.side_tolerance());
        for image in self.period.images(point, &self.period.sides.grown(tolerance)) {
            if image != point {
                faces.append(&mut self.faces_among(image, self.feet_near(image, tolerance, h), h));
            }
        }
        faces.retain(|face| !self.is_side(face));
        faces
    }

    /// Turns the `faces` of one period at `point` into those of the whole domain.
    pub(crate) fn join_across_sides(
        &self,
        point: [f64; D],
        faces: &mut Vec<Face<D>>,
        h: impl FnOnce() -> f64,
    ) {
        if self.is_on_side(point) {
            faces.retain(|face| !self.is_side(face));
            if !faces.is_empty() {
                faces.append(&mut self.faces_opposite(point, h()));
            }
        }
    }

    /// The faces of the whole domain through a `point` of this `precision`.
    pub(crate) fn faces_through(&self, point: [f64; D], precision: f64, h: f64) -> Vec<Face<D>> {
        let mut faces = self.faces_among(point, self.feet_near(point, precision, h), h);
        self.join_across_sides(point, &mut faces, || h);
        faces
    }

    /// Whether two faces at one place go on into each other without an edge.
    pub(crate) fn continues(&self, a: &Face<D>, b: &Face<D>) -> bool {
        let (role, cosine) = (self.role_of(a.foot.sheet), dot(a.outward, b.outward));
        (role, a.regions) == (self.role_of(b.foot.sheet), b.regions)
            && (if role.is_inner() { cosine.abs() } else { cosine }) > SHARP
    }

    /// The closest point to `point`, within `reach`, on the sheet of `near`. For a point beyond a periodic side it is
    /// that to its image, on a sheet that faces the same way.
    #[inline]
    pub(crate) fn closest_onward(
        &self,
        near: &Foot<D>,
        point: [f64; D],
        reach: f64,
    ) -> Option<Foot<D>> {
        let image = self.period.wrap(point);
        if image == point {
            return self.closest(near.sheet, point, reach, Some(near));
        }
        let mut best: Option<Foot<D>> = None;
        self.any_near(image, reach, &mut |sheet| {
            let hint = Foot { sheet, ..Foot::new(image, near.normal) };
            let is_better = |foot: &Foot<D>| {
                let away = |foot: &Foot<D>| distance_squared(foot.point, image);
                dot(foot.normal, near.normal).abs() > 0.5
                    && best.is_none_or(|best| away(foot) < away(&best))
            };
            best = self.closest(sheet, image, reach, Some(&hint)).filter(is_better).or(best);
            false
        });
        best
    }
}
