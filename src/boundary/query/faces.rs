//! Which faces pass through a point.
//!
//! A *face* is a part of a sheet with the domain on one side only, or with a different region on each
//! side. The inside test decides that, just beyond all sheets that coincide there. A crack or an embedded sheet is
//! a face wherever it has the domain on both sides.

use std::array::from_fn;

use super::{Boundary, WIDEST_TOLERANCE};
use crate::geometry::surface::{Foot, Role, SHARP};
use crate::geometry::vector::{add_scaled, distance, dot, norm, sub, unit, without};

/// The region beyond the boundary.
pub(crate) const OUTSIDE: u32 = u32::MAX;

/// The cosine within which sheets are parallel enough to coincide: 2.5°.
pub(super) const PARALLEL: f64 = 0.999;

/// Where sheets meet, each is probed this many spacings from the edge: an exact edge, the kink of an
/// implicit sheet, and a rough edge.
const BESIDE_EDGE: [f64; 3] = [1e-7, 1e-3, 0.5];

/// Sheets that coincide for less than this many spacings only touch.
const TANGENT_WIDTH: f64 = 0.2;

/// In how many directions a face is followed before it counts as ending.
const WAYS: u32 = 16;

/// A probe that is farther from its sheet than this share of its way has gone over its rim.
const ASTRAY: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Face<const D: usize> {
    pub(crate) foot: Foot<D>,
    /// Its normal out of the domain, or out of the later of two regions. That of a crack or an embedded sheet is its own.
    pub(crate) outward: [f64; D],
    /// The region that this normal leaves, and the one that it enters. A crack and an embedded sheet have the first region.
    pub(crate) regions: [u32; 2],
}

impl<const D: usize> Face<D> {
    pub(crate) fn is_interface(&self) -> bool {
        self.regions[1] != OUTSIDE
    }
}

impl<const D: usize> Boundary<'_, D> {
    /// The faces through `point`, where the spacing is about `h`. It is at the `known` feet.
    ///
    /// With a `tangent`, the point is on a curve, and shapes that only cut across that are left out.
    pub(crate) fn faces_at(
        &self,
        point: [f64; D],
        known: &[Foot<D>],
        tangent: Option<[f64; D]>,
        h: f64,
    ) -> Vec<Face<D>> {
        let mut feet = self.others_at(point, known, h);
        feet.retain(|foot| tangent.is_none_or(|tangent| dot(foot.normal, tangent).abs() < 0.1));
        for foot in known.iter().filter(|foot| foot.is_on_edge && !foot.is_averaged) {
            let (body, slack) = (self.member(foot.sheet).body, self.member(foot.sheet).slack);
            self.any_near(point, self.tolerance, &mut |sheet| {
                if self.member(sheet).body == body {
                    self.touching(sheet, point, slack, &mut feet);
                }
                false
            });
        }
        match known {
            [only] if feet.is_empty() => Vec::from_iter(self.face(only, &[], h)),
            _ => self.faces_among(point, [known, &feet].concat(), h),
        }
    }

    /// The feet on the sheets through `point`, within their tolerance, of other bodies than the `known` ones.
    fn others_at(&self, point: [f64; D], known: &[Foot<D>], h: f64) -> Vec<Foot<D>> {
        if self.sheets.len() == 1 {
            return Vec::new();
        }
        self.others_within(point, known, self.operand_of(known[0].sheet).precision, h)
    }

    /// Sheets that coincide with an imprecise one also coincide with each other, so the greatest
    /// `precision` at the point holds for all.
    fn others_within(
        &self,
        point: [f64; D],
        known: &[Foot<D>],
        precision: f64,
        h: f64,
    ) -> Vec<Foot<D>> {
        let (mut feet, home) = (Vec::new(), known[0].sheet);
        self.any_near(point, self.tolerance, &mut |sheet| {
            let member = self.member(sheet);
            if known.iter().all(|foot| self.member(foot.sheet).body != member.body) {
                let precision = self.operand_of(sheet).precision.max(precision);
                let slack = member.slack + self.member(home).slack;
                self.add_feet(
                    sheet,
                    point,
                    precision.min(WIDEST_TOLERANCE * h).max(slack),
                    h,
                    &mut feet,
                );
            }
            false
        });
        let precisions = feet.iter().map(|foot| self.operand_of(foot.sheet).precision);
        let greatest = precisions.fold(precision, f64::max);
        if greatest > precision { self.others_within(point, known, greatest, h) } else { feet }
    }

    /// The feet on all sheets through a `point` of the user's, which was written with this `precision`.
    pub(crate) fn feet_near(&self, point: [f64; D], precision: f64, h: f64) -> Vec<Foot<D>> {
        let (mut feet, reach) =
            (Vec::new(), precision.max(self.tolerance).min(WIDEST_TOLERANCE * h));
        self.any_near(point, reach + self.tolerance, &mut |sheet| {
            let first = feet.len();
            self.add_feet(sheet, point, reach.max(self.member(sheet).slack), h, &mut feet);
            if let Some(rough) = feet
                .get(first)
                .map(|&foot| self.at_scale(foot, None, h))
                .filter(|foot| foot.is_averaged)
            {
                feet.splice(first.., [rough]);
            }
            false
        });
        feet
    }

    fn add_feet(&self, sheet: u32, point: [f64; D], reach: f64, h: f64, feet: &mut Vec<Foot<D>>) {
        let first = feet.len();
        self.touching(sheet, point, reach, feet);
        // A search as short as that gives a poor normal.
        for foot in feet[first..].iter_mut().filter(|_| self.member(sheet).is_implicit) {
            *foot = self.closest(sheet, foot.point, 0.1 * h, Some(foot)).unwrap_or(*foot);
        }
    }

    /// Whether two feet at one place are on parallel sheets of different bodies.
    fn coincide(&self, a: &Foot<D>, b: &Foot<D>) -> bool {
        self.member(a.sheet).body != self.member(b.sheet).body
            && dot(a.normal, b.normal).abs() > PARALLEL
    }

    /// Whether the sheets of two feet that lie side by side part again at once, as a ball and a plane do.
    fn only_touch(&self, a: &Foot<D>, b: &Foot<D>, h: f64) -> bool {
        let (way, width) = (unit(without(b.normal, &[a.normal])), TANGENT_WIDTH * h);
        // Beyond a sharp edge a sheet tells nothing about that.
        let moved = |foot: &Foot<D>, by: f64| {
            let found =
                self.closest(foot.sheet, add_scaled(a.point, by, way), 2.0 * width, Some(foot))?;
            (dot(found.normal, foot.normal) > SHARP).then_some(found.point)
        };
        let gap = |by| Some(dot(sub(moved(a, by)?, moved(b, by)?), a.normal).abs());
        way != [0.0; D]
            && [width, -width].into_iter().filter_map(gap).reduce(f64::min) > Some(self.tolerance)
    }

    /// Whether sheets coincide at `point`, within this `thickness`.
    pub(crate) fn is_doubled(&self, point: [f64; D], thickness: f64) -> bool {
        let feet = self.feet_near(point, 2.0 * thickness, 2.0 * thickness / WIDEST_TOLERANCE);
        feet.iter().any(|a| feet.iter().any(|b| self.coincide(a, b)))
    }

    /// Where several `feet` meet, a sheet is a face if it is one on any side of the others.
    pub(crate) fn faces_among(
        &self,
        point: [f64; D],
        mut feet: Vec<Foot<D>>,
        h: f64,
    ) -> Vec<Face<D>> {
        let mut radius = 0.0_f64;
        for foot in &feet {
            let member = self.member(foot.sheet);
            let is_kink = member.is_implicit
                && feet.iter().filter(|other| other.sheet == foot.sheet).count() > 1;
            let kind = if foot.is_averaged { 2 } else { usize::from(is_kink) };
            let error = 30.0 * distance(foot.point, point).max(member.slack);
            let error = error
                .max(self.operand_of(foot.sheet).precision.min(WIDEST_TOLERANCE * h))
                .min(0.1 * h);
            radius = radius.max(BESIDE_EDGE[kind] * h).max(error);
        }
        // The many facets of a fan count once for each direction.
        let mut distinct: Vec<Foot<D>> = Vec::new();
        for foot in feet.drain(..) {
            let is_like = |other: &Foot<D>| {
                (other.sheet, other.group) == (foot.sheet, foot.group)
                    && dot(other.normal, foot.normal) > 0.9999
            };
            if !distinct.iter().any(is_like) {
                distinct.push(foot);
            }
        }
        let mut faces: Vec<Face<D>> = Vec::new();
        for foot in &distinct {
            let mut axes = vec![foot.normal];
            for other in &distinct {
                let rest = without(other.normal, &axes);
                axes.extend((norm(rest) > 0.015).then(|| unit(rest)));
            }
            let first = faces.len();
            for signs in 0..1 << (axes.len() - 1) {
                let mut direction = [0.0; D];
                for (at, &axis) in axes[1..].iter().enumerate() {
                    // Unequal weights keep it off the diagonals, along which users draw edges.
                    let weight = [1.0, -1.0][signs >> at & 1] * 0.83_f64.powi(at as i32);
                    direction = add_scaled(direction, weight, axis);
                }
                let face = self.face_beside(foot, unit(direction), radius, h);
                faces.extend(face.filter(|face| {
                    let is_like = |other: &Face<D>| {
                        (other.regions, other.outward) == (face.regions, face.outward)
                    };
                    !faces[first..].iter().any(is_like)
                }));
            }
        }
        // Where rounding has pushed a ball just through a plane, the dent is no face.
        faces.retain(|face| {
            let touches =
                |other| self.coincide(&face.foot, other) && self.only_touch(&face.foot, other, h);
            !distinct.iter().any(touches) || self.goes_on(face, TANGENT_WIDTH, h)
        });
        self.without_tangents(faces, h)
    }

    /// The `faces`, less those that only touch another, as a ball does a plane, and are no faces around that.
    pub(crate) fn without_tangents(&self, mut faces: Vec<Face<D>>, h: f64) -> Vec<Face<D>> {
        let goes_on = |face: &Face<D>| self.goes_on(face, TANGENT_WIDTH, h);
        for at in (0..faces.len()).rev() {
            let face = faces[at];
            let mut parallel =
                faces.iter().filter(|other| self.coincide(&face.foot, &other.foot)).peekable();
            if parallel.peek().is_some() && !goes_on(&face) && parallel.any(goes_on) {
                faces.remove(at);
            }
        }
        faces
    }

    /// Whether `face` goes on for so many `steps` in some direction, and is not just a point or a line.
    pub(crate) fn goes_on(&self, face: &Face<D>, steps: f64, h: f64) -> bool {
        let (foot, width) = (&face.foot, steps * h);
        (1..=WAYS).any(|turn| {
            // Unrelated frequencies scatter the directions, and keep them off the lines that users draw.
            let way = from_fn(|axis| (f64::from(turn) * (5.0 + 8.0 * axis as f64).sqrt()).sin());
            let way = unit(without(way, &[foot.normal]));
            let probe =
                self.closest(foot.sheet, add_scaled(foot.point, width, way), width, Some(foot));
            probe.is_some_and(|probe| !probe.is_on_edge)
                && self
                    .face_beside(foot, way, width, h)
                    .is_some_and(|found| found.is_interface() == face.is_interface())
        })
    }

    /// The sheet of `foot` as a face, if it goes on as one for this `radius` in a `direction`.
    fn face_beside(
        &self,
        foot: &Foot<D>,
        direction: [f64; D],
        radius: f64,
        h: f64,
    ) -> Option<Face<D>> {
        let target = add_scaled(foot.point, radius, direction);
        let mut probe = self.closest(foot.sheet, target, ASTRAY * radius, Some(foot))?;
        if foot.is_averaged {
            probe = Foot { normal: foot.normal, is_averaged: true, ..probe };
        }
        if distance(probe.point, target) > ASTRAY * radius || dot(probe.normal, foot.normal) < SHARP
        {
            return None;
        }
        let face = self.face(&probe, &self.others_at(probe.point, &[probe], h), h)?;
        let outward = turned(foot.normal, dot(face.outward, foot.normal) < 0.0);
        Some(Face { foot: Foot { group: probe.group, ..*foot }, outward, ..face })
    }

    /// `foot` as a face, if it is one. The `others` are the feet on other bodies there.
    fn face(&self, foot: &Foot<D>, others: &[Foot<D>], h: f64) -> Option<Face<D>> {
        let role = self.role_of(foot.sheet);
        if role == Role::Open {
            return Some(Face { foot: *foot, outward: foot.normal, regions: [0, OUTSIDE] });
        }
        let mut exact = *foot;
        if foot.is_averaged {
            let own = self.member(foot.sheet).sheet.beside(&self.to_shape(foot));
            let beside = self.to_domain(foot.sheet, Foot { point: own, ..*foot }).point;
            exact = self.closest(foot.sheet, beside, 0.1 * h, Some(foot))?;
        }
        let mut reach = self.member(foot.sheet).slack;
        for other in others.iter().filter(|other| dot(other.normal, exact.normal).abs() > PARALLEL)
        {
            let apart = dot(sub(other.point, exact.point), exact.normal).abs();
            let slack = self.member(other.sheet).slack;
            if apart <= slack || !self.only_touch(&exact, other, h) {
                reach = reach.max(2.0 * apart + slack);
            }
        }
        let [mut behind, mut ahead] = self.regions_beside(&exact, reach);
        if role.is_inner() {
            let regions = [0, if role == Role::Crack { OUTSIDE } else { 0 }];
            return (behind != OUTSIDE && ahead != OUTSIDE).then_some(Face {
                foot: *foot,
                outward: foot.normal,
                regions,
            });
        }
        if behind == ahead {
            return None;
        }
        let is_inside_out =
            [behind, ahead][usize::from(self.operand_of(foot.sheet).is_subtracted)] == OUTSIDE;
        if foot.is_averaged || is_inside_out {
            // A facet of a rough or folded sheet may face either way.
            let wide = self.regions_beside(foot, 0.25 * h);
            if wide == [ahead, behind]
                || wide != [behind, ahead] && dot(exact.normal, foot.normal) < 0.0
            {
                (behind, ahead) = (ahead, behind);
            }
        }
        let is_reversed = behind == OUTSIDE || ahead != OUTSIDE && ahead > behind;
        let regions = if is_reversed { [ahead, behind] } else { [behind, ahead] };
        let face = Face { foot: *foot, outward: turned(foot.normal, is_reversed), regions };
        // The boundary is on the domain's own sheets, even where that of a region coincides.
        (face.is_interface() || !self.shape_of(foot.sheet).groups.is_empty()).then_some(face)
    }

    /// Whether `normal` leads from `point` out of a region, near it or a good part of the spacing `h` away.
    pub(crate) fn leads_out(&self, point: [f64; D], normal: [f64; D], h: f64) -> bool {
        self.is_open()
            || [0.3, 0.02, 1e-3, 1e-6].into_iter().any(|far| {
                let [behind, ahead] =
                    [-far, far].map(|by| self.locate(add_scaled(point, by * h, normal)));
                behind != ahead && behind != OUTSIDE
            })
    }

    /// The regions at this `reach` behind `foot` and ahead of it.
    fn regions_beside(&self, foot: &Foot<D>, reach: f64) -> [u32; 2] {
        [-reach, reach].map(|by| self.region_at(add_scaled(foot.point, by, foot.normal)))
    }

    /// The region at `point` or its image, or [`OUTSIDE`].
    pub(crate) fn locate(&self, point: [f64; D]) -> u32 {
        self.region_at(self.period.inward(point))
    }

    fn region_at(&self, point: [f64; D]) -> u32 {
        if self.domain.contains(point) { self.region_inside(point) } else { OUTSIDE }
    }

    /// The region of a `point` of the domain.
    pub(crate) fn region_inside(&self, point: [f64; D]) -> u32 {
        self.partition.map_or(0, |partition| partition.region_at(point))
    }
}

/// `normal` or its opposite. The sum turns a negative zero into zero.
fn turned<const D: usize>(normal: [f64; D], is_reversed: bool) -> [f64; D] {
    normal.map(|x| if is_reversed { -x } else { x } + 0.0)
}
