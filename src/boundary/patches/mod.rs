//! The faces of a domain within one small convex cell, as flat patches.
//!
//! 1. Each sheet near the cell gives outlines: its facets, or else its tangent planes. They are clipped to the cell.
//! 2. The planes of other sheets cut them, so that each is a face all over or nowhere.
//! 3. The query tells which are faces. Those from tangent planes are lifted onto their sheets.
//!
//! Flat faces come out exactly, and curved ones with an error of the second order in the size of the cell.

mod outline;

pub(crate) use outline::Outline;

use super::query::{Boundary, Face};
use crate::geometry::Ball;
use crate::geometry::polytope::HalfSpace;
use crate::geometry::surface::{Flat, Foot, SHARP};
use crate::geometry::vector::{
    add_scaled, basis_across, between, distance, dot, norm, sub, unit, without,
};

/// Curved facets are flattened in parts of at most this size. Here and below, lengths are in the units of the window.
const FLATTENED: f64 = 0.45;

/// Outlines that face the same way are in one plane if they are no farther than this from it.
const SAME_PLANE: f64 = 0.15;

/// A corner is lifted along a side of its cell only if that is steeper than this to the sheet, as the square of the sine.
const STEEP_SIDE: f64 = 0.02;

/// A cell is cut by at most this many planes, those of the largest areas.
const MOST_PLANES: usize = 8;

/// A convex cell. Its coordinates start at `centre`, and are in units of `unit`.
pub(crate) struct Window<'a, const D: usize> {
    pub(crate) centre: [f64; D],
    pub(crate) unit: f64,
    /// It is within this distance of its origin, and within all of these `sides`.
    pub(crate) radius: f64,
    pub(crate) sides: &'a [HalfSpace<D>],
    /// The places and the normals of the boundary nodes around it, the nearest first. An implicit sheet is sought from those.
    pub(crate) hints: &'a [([f64; D], [f64; D])],
    /// The spacing there, in the units of the domain.
    pub(crate) h: f64,
}

impl<const D: usize> Window<'_, D> {
    pub(crate) fn global(&self, point: [f64; D]) -> [f64; D] {
        add_scaled(self.centre, self.unit, point)
    }

    pub(crate) fn local(&self, point: [f64; D]) -> [f64; D] {
        sub(point, self.centre).map(|x| x / self.unit)
    }
}

/// A flat part of a sheet, in the coordinates of its window.
#[derive(Clone)]
pub(crate) struct Patch<const D: usize> {
    pub(crate) outline: Outline<D>,
    pub(crate) area: f64,
    pub(crate) middle: [f64; D],
    /// As that of its [`Face`], once that is known.
    pub(crate) normal: [f64; D],
    pub(crate) regions: [u32; 2],
    pub(crate) group: Option<u32>,
    /// Its sheet and its facet.
    pub(crate) foot: Foot<D>,
    /// Whether the true face bends away from it.
    pub(crate) is_curved: bool,
    is_tangent: bool,
    /// The centre of its window, in the period that its sheet is in.
    pub(crate) centre: [f64; D],
}

impl<const D: usize> Patch<D> {
    fn with(&self, outline: Outline<D>) -> Self {
        let (area, middle) = outline.measure();
        Self { outline, area, middle, ..*self }
    }
}

/// The mean plane of some patches, and the largest of those.
pub(crate) struct Plane<const D: usize> {
    pub(crate) behind: HalfSpace<D>,
    pub(crate) patch: usize,
}

/// The mean planes of the `patches`. Each has the same volume behind it as they have, to the third order.
pub(crate) fn planes<const D: usize>(patches: &[Patch<D>]) -> Vec<Plane<D>> {
    let mut order: Vec<_> = (0..patches.len()).collect();
    order.sort_by(|&a, &b| patches[b].area.total_cmp(&patches[a].area));
    // For each plane: its first patch, its area, and the sums of the normals and the middles by area.
    let mut sums: Vec<(usize, f64, [f64; D], [f64; D])> = Vec::new();
    for (place, own) in order.into_iter().map(|place| (place, &patches[place])) {
        let is_like = |first: &Patch<D>| {
            first.foot.sheet == own.foot.sheet
                && dot(first.normal, own.normal) > SHARP
                && dot(sub(own.middle, first.middle), between(first.normal, own.normal, 0.5)).abs()
                    < SAME_PLANE
        };
        let at = sums.iter().position(|sum| is_like(&patches[sum.0])).unwrap_or_else(|| {
            sums.push((place, 0.0, [0.0; D], [0.0; D]));
            sums.len() - 1
        });
        let (_, area, normal, middle) = &mut sums[at];
        (*area, *normal, *middle) = (
            *area + own.area,
            add_scaled(*normal, own.area, own.normal),
            add_scaled(*middle, own.area, own.middle),
        );
    }
    sums.sort_by(|a, b| b.1.total_cmp(&a.1));
    let plane = |&(patch, area, normal, middle): &(_, f64, _, [f64; D])| Plane {
        behind: HalfSpace::behind(middle.map(|x| x / area), unit(normal)),
        patch,
    };
    sums.iter().filter(|sum| sum.1 > 0.0).take(MOST_PLANES).map(plane).collect()
}

/// The patches of the faces within `window`.
pub(crate) fn within<const D: usize>(boundary: &Boundary<D>, window: &Window<D>) -> Vec<Patch<D>> {
    let (ball, mut faces) = (Ball::new(window.centre, window.radius * window.unit), Vec::new());
    let period = &boundary.period;
    for shift in period.shifts(&crate::Domain::bounds(&ball), &period.sides) {
        let window = &Window { centre: period.shifted(ball.centre, shift), ..*window };
        let all = Search { boundary, window }.outlines();
        Search { boundary, window }.add_faces(&all, &mut faces);
    }
    faces
}

#[derive(Clone, Copy)]
struct Search<'a, const D: usize> {
    boundary: &'a Boundary<'a, D>,
    window: &'a Window<'a, D>,
}

impl<const D: usize> Search<'_, D> {
    /// The patches of all sheets, whether they are faces or not.
    fn outlines(&self) -> Vec<Patch<D>> {
        let (Self { boundary, window }, mut all) = (*self, Vec::new());
        let ball = Ball::new(window.centre, window.radius * window.unit);
        let wanted = |corners: [[f64; D]; D], margin: f64| {
            let (corners, margin) =
                (corners.map(|at| window.local(at)), margin / window.unit + 1e-9);
            window.sides.iter().all(|side| corners.iter().any(|&at| side.height(at) <= margin))
        };
        // Nothing beyond a periodic side counts.
        let sides = boundary.period.sides;
        let in_period = crate::Cuboid::new(window.local(sides.lo), window.local(sides.hi));
        let in_period = HalfSpace::of_sides(in_period).filter(|side| side.level < window.radius);
        let sides: Vec<_> = window.sides.iter().copied().chain(in_period).collect();
        let mut add = |outline: Outline<D>, foot: Foot<D>, is_curved: bool, is_tangent: bool| {
            let normal =
                if is_curved && !is_tangent { outline.normal(foot.normal) } else { foot.normal };
            let Some(outline) =
                sides.iter().try_fold(outline, |outline, side| outline.clipped(side, normal))
            else {
                return;
            };
            let ((area, middle), centre) = (outline.measure(), window.centre);
            all.push(Patch {
                outline,
                area,
                middle,
                normal,
                regions: [0; 2],
                group: None,
                foot,
                is_curved,
                is_tangent,
                centre,
            });
        };
        boundary.any_near(ball.centre, ball.radius, &mut |sheet| {
            let has_facets = boundary.facets(
                sheet,
                ball,
                FLATTENED * window.unit,
                &wanted,
                &mut |Flat { corners, foot, is_curved }| {
                    if wanted(corners, 0.0) {
                        add(
                            Outline(corners.map(|at| window.local(at)).into()),
                            foot,
                            is_curved,
                            false,
                        );
                    }
                },
            );
            for foot in if has_facets { Vec::new() } else { self.tangents(sheet) } {
                add(
                    Outline::in_plane(
                        HalfSpace::behind(window.local(foot.point), foot.normal),
                        window.radius,
                    ),
                    foot,
                    true,
                    true,
                );
            }
            false
        });
        all
    }

    /// A foot on each smooth part of `sheet` that is near.
    fn tangents(&self, sheet: u32) -> Vec<Foot<D>> {
        let (Self { boundary, window }, mut feet) = (*self, Vec::<Foot<D>>::new());
        let reach = window.radius * window.unit;
        if !boundary.member(sheet).is_implicit {
            return Vec::from_iter(boundary.closest(sheet, window.centre, reach, None));
        }
        let is_known = |feet: &[Foot<D>], point: [f64; D], normal: [f64; D]| {
            feet.iter().any(|foot| {
                let way = sub(window.local(foot.point), point);
                dot(foot.normal, normal).abs() > SHARP
                    && dot(way, foot.normal).abs() < 0.02 + 0.25 * norm(way)
                    && (dot(foot.normal, normal) > 0.0 || dot(way, normal).abs() < 1e-6)
            })
        };
        // A node in the middle of the cell may be on a kink, so it comes last.
        let (own, others) = window
            .hints
            .split_at(window.hints.iter().take_while(|hint| norm(hint.0) < 1e-6).count());
        for &(place, normal) in others.iter().chain(own) {
            if is_known(&feet, place, normal) {
                continue;
            }
            // It is on the hint's face, and a little off any line of symmetry.
            let nearest = normal.map(|x| dot(place, normal) * x);
            let aside = basis_across(normal)[..D - 1]
                .iter()
                .fold([0.0; D], |sum, &axis| add_scaled(sum.map(|x| 0.7 * x), 0.02, axis));
            let start = window.global(add_scaled(between(nearest, place, 0.3), 1.0, aside));
            let found = boundary.closest(
                sheet,
                start,
                0.5 * window.unit,
                Some(&Foot { sheet, ..Foot::new(start, normal) }),
            );
            let found = found.map(|foot| boundary.at_scale(foot, Some(normal), window.h));
            feet.extend(
                found.filter(|foot| !is_known(&feet, window.local(foot.point), foot.normal)),
            );
        }
        feet
    }

    /// Adds to `faces` those parts of `all` patches that are faces.
    fn add_faces(&self, all: &[Patch<D>], faces: &mut Vec<Patch<D>>) {
        let body = |patch: &Patch<D>| self.boundary.member(patch.foot.sheet).body;
        if let Some(largest) = all.iter().max_by(|a, b| a.area.total_cmp(&b.area))
            && all.iter().all(|patch| !patch.is_tangent && patch.foot.sheet == largest.foot.sheet)
            && !self
                .boundary
                .period
                .crosses(Ball::new(self.window.centre, self.window.radius * self.window.unit))
            && self.is_alone(largest)
        {
            // One sheet of facets is a face all over the cell, or nowhere.
            if let Some(face) = self.face_of(largest, &[]) {
                all.iter().for_each(|patch| self.add_by_group(patch.clone(), &face, faces, 3));
            }
            return;
        }
        let planes = planes(all);
        for (place, patch) in all.iter().enumerate() {
            // The facets of one body end where they meet.
            let cuts = planes.iter().filter(|plane| {
                plane.patch != place && (patch.is_tangent || body(&all[plane.patch]) != body(patch))
            });
            let mut parts = vec![patch.outline.clone()];
            for plane in cuts {
                parts = parts
                    .into_iter()
                    .flat_map(|part| part.split(&plane.behind, patch.normal))
                    .collect();
            }
            for part in
                parts.into_iter().map(|part| patch.with(part)).filter(|part| part.area > 0.0)
            {
                if let Some(face) = self.face_of(&part, all) {
                    self.lifted(part, &face)
                        .into_iter()
                        .for_each(|part| self.add_by_group(part, &face, faces, 3));
                }
            }
        }
    }

    /// Whether no implicit sheet, which shows only where it has nodes, may cut the sheet of `patch`.
    fn is_alone(&self, patch: &Patch<D>) -> bool {
        let Self { boundary, window } = *self;
        !boundary.any_near(window.centre, window.unit, &mut |sheet| {
            sheet != patch.foot.sheet && boundary.member(sheet).is_implicit
        })
    }

    /// The face at the middle of `patch`. Where the tangent planes of one sheet among the `others` cross, each counts on its own side.
    fn face_of(&self, patch: &Patch<D>, others: &[Patch<D>]) -> Option<Face<D>> {
        let Self { boundary, window } = *self;
        let point = window.global(patch.middle);
        if !patch.is_curved {
            return boundary.sole_face(Foot { point, ..patch.foot }, window.h);
        }
        let foot = boundary.closest(
            patch.foot.sheet,
            point,
            window.unit,
            Some(&Foot { normal: patch.normal, ..patch.foot }),
        )?;
        let foot = if patch.foot.is_averaged {
            Foot { normal: patch.normal, is_averaged: true, ..foot }
        } else {
            foot
        };
        if patch.is_tangent {
            let aside = |normal| norm(without(sub(foot.point, point), &[normal])) / window.unit;
            let is_nearer = |other: &Patch<D>| {
                other.foot.sheet == foot.sheet
                    && dot(other.normal, foot.normal) > dot(patch.normal, foot.normal)
            };
            if foot.is_on_edge && aside(foot.normal) > 1e-6
                || aside(foot.normal).min(aside(patch.normal)) > 1e-3
                || others.iter().any(is_nearer)
            {
                return None;
            }
        }
        boundary.sole_face(foot, window.h)
    }

    /// A tangent `patch` as a fan with its corners on its sheet.
    fn lifted(&self, patch: Patch<D>, face: &Face<D>) -> Vec<Patch<D>> {
        let (Self { boundary, window }, middle) = (*self, self.window.local(face.foot.point));
        let is_flat = || {
            distance(middle, patch.middle) < 1e-9
                && dot(face.foot.normal, patch.normal) > 1.0 - 1e-12
        };
        if D == 1 || !patch.is_tangent || patch.foot.is_averaged {
            return vec![patch];
        }
        let lift = |&corner: &[f64; D]| {
            let foot = boundary.closest(
                patch.foot.sheet,
                window.global(corner),
                0.5 * window.unit,
                Some(&patch.foot),
            );
            // Beyond a rim or a kink there is another face.
            let Some(foot) = foot.filter(|foot| dot(foot.normal, patch.normal) > 0.5) else {
                return corner;
            };
            // A corner stays in the sides of the cell that it is in, so that the next cell has the same one.
            let mut sides = Vec::new();
            for side in
                window.sides.iter().filter(|side| side.height(corner).abs() < 1e-9).take(D - 1)
            {
                sides.push(unit(without(side.normal, &sides)));
            }
            let (along, way) =
                (without(foot.normal, &sides), sub(window.local(foot.point), corner));
            let along = if dot(along, foot.normal) > STEEP_SIDE { along } else { foot.normal };
            add_scaled(corner, dot(way, foot.normal) / dot(along, foot.normal), along)
        };
        let outline = Outline(patch.outline.0.iter().map(lift).collect());
        if is_flat() && outline.0.iter().zip(&patch.outline.0).all(|(&a, &b)| distance(a, b) < 1e-9)
        {
            return vec![Patch { is_curved: false, ..patch }];
        }
        let within = |part: Outline<D>| {
            let normal = part.normal(patch.normal);
            let part =
                window.sides.iter().try_fold(part, |part, side| part.clipped(side, normal))?;
            Some(Patch { normal, ..patch.with(part) })
        };
        outline.fan(middle, patch.normal).filter_map(within).collect()
    }

    /// Adds `patch` as a part of `face`, split at most so many `times` where the user's tests change its group.
    fn add_by_group(&self, patch: Patch<D>, face: &Face<D>, faces: &mut Vec<Patch<D>>, times: u32) {
        let own = Face { foot: Foot { group: patch.foot.group, ..face.foot }, ..*face };
        let group = |point| self.boundary.group(&own, self.window.global(point));
        if times > 0
            && self.boundary.has_rules(own.foot.sheet)
            && let Some(parts) = patch.outline.split_by(patch.normal, &group)
        {
            return parts
                .into_iter()
                .for_each(|part| self.add_by_group(patch.with(part), face, faces, times - 1));
        }
        let sign = dot(face.outward, face.foot.normal).signum();
        faces.push(Patch {
            normal: patch.normal.map(|x| sign * x + 0.0),
            regions: face.regions,
            group: group(patch.middle),
            ..patch
        });
    }
}
