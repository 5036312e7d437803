//! Telling solids from cavities, and turning each so that its normals point out of the material.

use std::cell::OnceCell;

use super::contact::touch;
use super::edges::HalfEdge;
use super::shells::Shells;
use super::solid_angle::SolidAngle;
use super::weld::tolerance;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::interior::{Facets, crossing};
use crate::geometry::vector::{add_scaled, area_vector, distance, dot, norm, sub};
use crate::geometry::{Cuboid, Domain};

/// A surface with holes encloses something if it winds this far around some point. Just behind a
/// flat sheet, the winding number is 0.5.
const LEAST_WINDING: f64 = 0.6;
/// How many points are tried for that.
const PROBES: usize = 64;

/// What [`orient`] found.
pub(super) struct Orientation {
    pub(super) encloses_something: bool,
    pub(super) has_cavities: bool,
}

/// Turns every body outward, or inward if it is a cavity: if it lies within a solid one without
/// touching it.
pub(super) fn orient(mesh: &mut Facets<3>, shells: &mut Shells) -> Orientation {
    join_across_gaps(mesh, shells);
    let (numbers, sets) = shells.union_find.sets();
    let mut bodies: Vec<_> = sets.iter().map(|triangles| Body::new(mesh, triangles)).collect();
    for rim in &shells.rims {
        bodies[numbers[rim.triangle as usize] as usize].open = true;
    }
    // Large before small, so that a body comes after all that hold it.
    bodies.sort_by(|a, b| b.bounds.radius().total_cmp(&a.bounds.radius()));
    let encloses_something = bodies.iter().any(|body| body.encloses_something(mesh));

    let tree = BoxTree::new(bodies.iter().map(|body| body.bounds));
    let mut depths: Vec<usize> = Vec::with_capacity(bodies.len());
    for (place, body) in bodies.iter().enumerate() {
        let around = tree.meeting(Cuboid::around([body.bounds.lo]));
        let holders = around.filter(|&other| other < place && bodies[other].holds(mesh, body));
        let depth = holders.map(|holder| depths[holder] + 1).max();
        depths.push(depth.unwrap_or(0));
    }
    for (body, depth) in bodies.iter().zip(&depths) {
        if (body.volume < 0.0) != (depth % 2 == 1) {
            body.triangles.iter().for_each(|&triangle| mesh.corners[triangle as usize].swap(1, 2));
        }
    }
    Orientation { encloses_something, has_cavities: depths.contains(&1) }
}

/// Joins shells whose rims run close together, as the faces of a CAD part do that were each
/// triangulated on their own.
fn join_across_gaps(mesh: &Facets<3>, shells: &mut Shells) {
    let reach = |rim: &HalfEdge| {
        let [a, b] = rim.points(mesh);
        Cuboid::around([a, b]).grown(0.1 * distance(a, b))
    };
    let tree = BoxTree::new(shells.rims.iter().map(reach));
    for rim in &shells.rims {
        let [a, b] = rim.points(mesh);
        for other in tree.meeting(Cuboid::around([add_scaled(a, 0.5, sub(b, a))])) {
            shells.union_find.join(rim.triangle, shells.rims[other].triangle, false);
        }
    }
}

/// One connected surface, wound one way.
struct Body<'a> {
    triangles: &'a [u32],
    bounds: Cuboid<3>,
    area: f64,
    /// Negative if it is wound inward.
    volume: f64,
    open: bool,
    tree: OnceCell<BoxTree<3>>,
}

impl<'a> Body<'a> {
    fn new(mesh: &Facets<3>, triangles: &'a [u32]) -> Self {
        let origin = mesh.get(triangles[0])[0];
        let (mut area, mut flux, mut moment, mut opening) = (0.0, 0.0, [0.0; 3], [0.0; 3]);
        for &triangle in triangles {
            let corners = mesh.get(triangle).map(|corner| sub(corner, origin));
            let (normal, middle) = (area_vector(corners), centroid(corners));
            area += norm(normal);
            flux += dot(middle, normal);
            moment = add_scaled(moment, norm(normal), middle);
            opening = add_scaled(opening, 1.0, normal);
        }
        // With holes the volume depends on the point of view, which is the surface's own centroid.
        let volume = (flux - dot(moment, opening) / area) / 3.0;
        let bounds = Cuboid::around(triangles.iter().flat_map(|&triangle| mesh.get(triangle)));
        Self { triangles, bounds, area, volume, open: false, tree: OnceCell::new() }
    }

    fn encloses_something(&self, mesh: &Facets<3>) -> bool {
        let depth = self.volume / self.area;
        let winds_behind = |&triangle: &u32| {
            let (corners, normal) = (mesh.get(triangle), area_vector(mesh.get(triangle)));
            let probe = add_scaled(centroid(corners), -0.1 * depth / norm(normal), normal);
            self.winding(mesh, probe).abs() > LEAST_WINDING
        };
        let mut sample = self.triangles.iter().step_by(self.triangles.len().div_ceil(PROBES));
        let rounding = 1e-9 * self.bounds.radius() + f64::EPSILON * self.bounds.magnitude();
        depth.abs() > rounding && (!self.open || sample.any(winds_behind))
    }

    /// Whether `inner` lies within this body and nowhere touches it.
    fn holds(&self, mesh: &Facets<3>, inner: &Self) -> bool {
        let gap = tolerance(inner.bounds.radius(), inner.bounds.magnitude());
        let reach = inner.bounds.grown(gap);
        let touches = |&triangle: &u32| {
            let corners = mesh.get(triangle);
            let mut near = self.near(mesh, Cuboid::around(corners).grown(gap));
            near.any(|other| touch(corners, other, gap))
        };
        self.bounds.contains(reach.lo)
            && self.bounds.contains(reach.hi)
            && self.winds_around(mesh, mesh.get(inner.triangles[0])[0])
            && !inner.triangles.iter().any(touches)
    }

    fn winds_around(&self, mesh: &Facets<3>, point: [f64; 3]) -> bool {
        if self.open {
            return self.winding(mesh, point).abs() > 0.5;
        }
        let ray = Cuboid::new(point, [point[0], point[1], self.bounds.hi[2]]);
        self.near(mesh, ray).map(|corners| crossing(corners, point)).sum::<i32>() != 0
    }

    fn winding(&self, mesh: &Facets<3>, point: [f64; 3]) -> f64 {
        let mut angle = SolidAngle::at(point);
        self.triangles.iter().for_each(|&triangle| angle.add(&mesh.get(triangle)));
        angle.winding()
    }

    /// The triangles whose bounds meet `block`.
    fn near(&self, mesh: &Facets<3>, block: Cuboid<3>) -> impl Iterator<Item = [[f64; 3]; 3]> {
        let bounds = self.triangles.iter().map(|&triangle| Cuboid::around(mesh.get(triangle)));
        let tree = self.tree.get_or_init(|| BoxTree::new(bounds));
        tree.meeting(block).map(|place| mesh.get(self.triangles[place]))
    }
}

fn centroid([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    add_scaled(a, 1.0 / 3.0, add_scaled(sub(b, a), 1.0, sub(c, a)))
}
