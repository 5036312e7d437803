//! One connected surface of a mesh (a *body*): its volume and orientation, and the tests of whether
//! it contains or touches another.

use std::cell::OnceCell;

use super::contact::{centroid, flush_gap, touch};
use super::solid_angle::SolidAngle;
use super::weld::tolerance;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::interior::{Facets, crossing};
use crate::geometry::vector::{add_scaled, area_vector, between, dot, norm, sub, unit};
use crate::geometry::{Cuboid, Domain};

/// A surface with holes encloses something if its generalised winding number exceeds this at some
/// point. Just behind a flat sheet, that number is 0.5.
const LEAST_WINDING: f64 = 0.6;
/// How many points are tried for that test, each at the cost of a sum over all triangles.
const PROBES: usize = 64;

/// Where the surface of a body ends.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Openness {
    Closed,
    /// It ends only on edges of other bodies, like a wall between two materials.
    Attached,
    Open,
}

/// How a body meets one that holds it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contact {
    Apart,
    /// At points or along edges.
    Touching,
    /// With a face.
    Flush,
}

/// One connected surface, wound one way.
pub(super) struct Body<'a> {
    mesh: &'a Facets<3>,
    pub(super) triangles: &'a [u32],
    pub(super) bounds: Cuboid<3>,
    area: f64,
    /// Negative if it is wound inward.
    pub(super) volume: f64,
    /// From 1 if the file winds all its area outward, to -1 if inward.
    pub(super) outwardness: f64,
    /// The share of its area that the file lists in both orientations. It does not count towards
    /// `outwardness`.
    pub(super) two_sided: f64,
    pub(super) openness: Openness,
    tree: OnceCell<BoxTree<3>>,
}

impl<'a> Body<'a> {
    /// `votes` has 1 for each triangle of `mesh` that is wound as the file has it, -1 for each that
    /// was turned, and 0 for each that is two-sided.
    pub(super) fn new(mesh: &'a Facets<3>, triangles: &'a [u32], votes: &[i8]) -> Self {
        let origin = mesh.get(triangles[0])[0];
        let (mut area, mut flux, mut moment, mut opening) = (0.0, 0.0, [0.0; 3], [0.0; 3]);
        let (mut vote, mut one_sided) = (0.0, 0.0);
        for &triangle in triangles {
            let corners = mesh.get(triangle).map(|corner| sub(corner, origin));
            let (normal, middle) = (area_vector(corners), centroid(corners));
            let own = f64::from(votes[triangle as usize]) * norm(normal);
            (vote, one_sided) = (vote + own, one_sided + own.abs());
            area += norm(normal);
            flux += dot(middle, normal);
            moment = add_scaled(moment, norm(normal), middle);
            opening = add_scaled(opening, 1.0, normal);
        }
        // The divergence theorem gives an open surface a volume that depends on the origin. Take
        // the surface's centroid for that.
        let volume = (flux - dot(moment, opening) / area) / 3.0;
        Self {
            mesh,
            triangles,
            bounds: Cuboid::around(triangles.iter().flat_map(|&triangle| mesh.get(triangle))),
            area,
            volume,
            outwardness: if one_sided > 0.0 { volume.signum() * vote / one_sided } else { 0.0 },
            two_sided: 1.0 - one_sided / area,
            openness: Openness::Closed,
            tree: OnceCell::new(),
        }
    }

    pub(super) fn encloses_something(&self) -> bool {
        let depth = self.volume / self.area;
        let winds_behind = |corners| {
            let probe = add_scaled(centroid(corners), -0.1 * depth, unit(area_vector(corners)));
            self.winding(probe).abs() > LEAST_WINDING
        };
        let rounding = 1e-9 * self.bounds.radius() + f64::EPSILON * self.bounds.magnitude();
        depth.abs() > rounding
            && (self.openness == Openness::Closed || self.sample(PROBES).any(winds_behind))
    }

    /// The tolerance within which a point counts as on its surface.
    pub(super) fn gap(&self) -> f64 {
        tolerance(self.bounds.radius(), self.bounds.magnitude())
    }

    /// How `inner` meets this body, if it lies within it.
    pub(super) fn holds(&self, inner: &Self) -> Option<Contact> {
        let (gap, room) = (inner.gap(), self.bounds.grown(inner.gap()));
        let mut probes = inner.probes_for(self).map(|probe| self.winds_around(probe.point));
        if !(room.contains(inner.bounds.lo) && room.contains(inner.bounds.hi) && probes.next()?) {
            return None;
        }
        let touches = |corners| {
            self.near(Cuboid::around(corners).grown(gap)).any(|other| touch(corners, other, gap))
        };
        if !inner.sample(usize::MAX).any(touches) {
            return Some(Contact::Apart);
        }
        let is_flush = || self.flush_gaps(inner).next().is_some();
        probes
            .all(|is_in| is_in)
            .then(|| if is_flush() { Contact::Flush } else { Contact::Touching })
    }

    /// The share of the surface of `other` that lies within this body.
    pub(super) fn share_of(&self, other: &Self) -> f64 {
        let (mut within, mut all) = (0.0, 0.0);
        for InnerPoint { point, weight } in other.probes_for(self) {
            within += weight * f64::from(self.winds_around(point));
            all += weight;
        }
        within / all
    }

    /// For each triangle of `other` that lies flat on this body, the distance that rounding has
    /// left between them.
    pub(super) fn flush_gaps(&self, other: &Self) -> impl Iterator<Item = f64> {
        let gap = other.gap();
        other.sample(usize::MAX).filter_map(move |corners| {
            let around = Some(Cuboid::around([centroid(corners)]).grown(gap));
            let mut near = self.near(around.filter(|around| around.meets(&self.bounds))?);
            near.find_map(|own| flush_gap(corners, own, gap))
        })
    }

    /// Points just within this body, with which to test whether it lies in `outer`.
    fn probes_for(&self, outer: &Self) -> impl Iterator<Item = InnerPoint> {
        let most = if outer.openness == Openness::Closed { usize::MAX } else { PROBES / 4 };
        let depth = -2.0 * self.gap() * self.volume.signum();
        self.sample(most).flat_map(move |corners @ [a, b, c]| {
            let (normal, middle) = (area_vector(corners), centroid(corners));
            [middle, a, b, c].map(|towards| InnerPoint {
                point: add_scaled(between(middle, towards, 0.8), depth, unit(normal)),
                weight: norm(normal),
            })
        })
    }

    /// At `most` so many of its triangles.
    pub(super) fn sample(&self, most: usize) -> impl Iterator<Item = [[f64; 3]; 3]> {
        let triangles = self.triangles.iter().step_by(self.triangles.len().div_ceil(most));
        triangles.map(|&triangle| self.mesh.get(triangle))
    }

    fn winds_around(&self, point: [f64; 3]) -> bool {
        if !self.bounds.contains(point) {
            return false;
        }
        if self.openness != Openness::Closed {
            return self.winding(point).abs() > 0.5;
        }
        let ray = Cuboid::new(point, [point[0], point[1], self.bounds.hi[2]]);
        self.near(ray).map(|corners| crossing(corners.each_ref(), point)).sum::<i32>() != 0
    }

    fn winding(&self, point: [f64; 3]) -> f64 {
        let mut angle = SolidAngle::at(point);
        self.sample(usize::MAX).for_each(|corners| angle.add(&corners));
        angle.winding()
    }

    /// The triangles whose bounds meet `block`.
    fn near(&self, block: Cuboid<3>) -> impl Iterator<Item = [[f64; 3]; 3]> {
        let tree =
            self.tree.get_or_init(|| BoxTree::new(self.sample(usize::MAX).map(Cuboid::around)));
        tree.meeting(block).map(|place| self.mesh.get(self.triangles[place]))
    }
}

struct InnerPoint {
    point: [f64; 3],
    /// In proportion to the area that it stands for.
    weight: f64,
}
