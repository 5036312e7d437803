//! Describes a triangle mesh for the placing of boundary nodes: its triangles, sharp edges, pointed
//! vertices and open rims, each as a parametric patch.

use std::sync::OnceLock;

use super::bulges::Bulges;
use super::creases::Features;
use super::segments::{Segment, Segments};
use super::{Patch, RIM, Sheet, Surface};
use crate::geometry::Cuboid;
use crate::geometry::vector::{area_vector, between, distance_squared, dot, sub, unit};

/// Repaired triangles, as a solid and an open surface both have them.
#[derive(Clone, Copy)]
pub(in crate::geometry) struct MeshView<'a> {
    pub(in crate::geometry) vertices: &'a [[f64; 3]],
    pub(in crate::geometry) triangles: &'a [[u32; 3]],
    /// For each triangle, a place in `names`.
    pub(in crate::geometry) groups: &'a [u32],
    pub(in crate::geometry) names: &'a [String],
    pub(in crate::geometry) bounds: Cuboid<3>,
    pub(in crate::geometry) pieces: &'a OnceLock<MeshPieces>,
}

/// The pieces of a mesh's sheets. A mesh keeps them, since every trial for a count needs them again.
#[derive(Clone)]
pub(in crate::geometry) struct MeshPieces {
    rims: Vec<Segment<3>>,
    creases: Vec<Segment<3>>,
    tips: Vec<Segment<3>>,
    triangles: Triangles,
    jagged: Vec<usize>,
}

impl MeshPieces {
    fn of(mesh: MeshView<'_>, rim: Option<u32>) -> Self {
        let points = |corners: &[u32; 3]| corners.map(|corner| mesh.vertices[corner as usize]);
        let normals: Vec<_> =
            mesh.triangles.iter().map(|corners| unit(area_vector(points(corners)))).collect();
        let Features { creases, tips, bulges } = Features::of(mesh, &normals, rim);
        let triangles = Triangles::new(mesh, &normals, &bulges);
        let jagged = (0..triangles.0.len()).filter(|&piece| triangles.0[piece].is_jagged).collect();
        let (rims, creases) = creases.into_iter().partition(|crease| Some(crease.group) == rim);
        Self { rims, creases, tips, triangles, jagged }
    }
}

impl<'a> Surface<'a, 3> {
    /// `slack` is how far apart the faces that two bodies share may be.
    pub(in crate::geometry) fn of_solid(mesh: MeshView<'a>, slack: f64) -> Self {
        // Bodies may overlap, and a surface may cross itself.
        let buried = |sheet: Sheet<'a, 3>| Sheet {
            may_be_buried: true,
            slack: sheet.slack.max(slack),
            ..sheet
        };
        Self { sheets: sheets(mesh, None).into_iter().map(buried).collect() }
    }

    pub(in crate::geometry) fn of_open(mesh: MeshView<'a>) -> Self {
        let mut sheets = sheets(mesh, Some(mesh.names.len() as u32));
        for sheet in &mut sheets {
            sheet.is_open = true;
            sheet.names.push(RIM.into());
        }
        Self { sheets }
    }
}

/// With a group for the `rim`, that comes first and stays however rough the mesh is.
fn sheets(mesh: MeshView<'_>, rim: Option<u32>) -> Vec<Sheet<'_, 3>> {
    let MeshPieces { rims, creases, tips, triangles, jagged } =
        mesh.pieces.get_or_init(|| MeshPieces::of(mesh, rim));
    let segments = |rank, list: &[Segment<3>]| {
        Sheet::of_patch(Segments { rank, list: list.to_vec() }, mesh.bounds)
    };
    let mut sheets = Vec::from_iter(rim.map(|_| segments(1, rims)));
    sheets.extend([
        Sheet { jagged: Some(Vec::new()), ..segments(1, creases) },
        Sheet { jagged: Some(Vec::new()), ..segments(0, tips) },
        Sheet { jagged: Some(jagged.clone()), ..Sheet::of_patch(triangles, mesh.bounds) },
    ]);
    sheets.into_iter().map(|sheet| sheet.with_names(mesh.names)).collect()
}

/// A triangle as a square whose first side has shrunk to the apex.
#[derive(Clone)]
struct Facet {
    /// The apex, then the ends of the shortest side.
    corners: [[f64; 3]; 3],
    normal: [f64; 3],
    group: u32,
    is_jagged: bool,
}

#[derive(Clone)]
struct Triangles(Vec<Facet>);

impl Triangles {
    fn new(mesh: MeshView, normals: &[[f64; 3]], bulges: &Bulges) -> Self {
        let mut facets = Vec::with_capacity(normals.len());
        for ((corners, &normal), &group) in mesh.triangles.iter().zip(normals).zip(mesh.groups) {
            let is_jagged = bulges.is_jagged(*corners);
            let mut add = |corners| {
                facets.push(Facet {
                    corners: facing(corners, |a, b| a < b),
                    normal,
                    group,
                    is_jagged,
                });
            };
            let corners = corners.map(|corner| mesh.vertices[corner as usize]);
            let [top, left, right] = facing(corners, |a, b| a > b);
            // The two directions of a flat cap are nearly parallel, which would make the work
            // quadratic in its length. Its height cuts it into two needles.
            if dot(unit(sub(left, top)), unit(sub(right, top))) < -0.5 {
                let base = sub(right, left);
                let foot = between(left, right, dot(sub(top, left), base) / dot(base, base));
                add([top, left, foot]);
                add([top, foot, right]);
            } else {
                add(corners);
            }
        }
        Self(facets)
    }
}

/// The corners, starting with the one that faces the side whose length `beats` the others.
fn facing(mut corners: [[f64; 3]; 3], beats: impl Fn(f64, f64) -> bool) -> [[f64; 3]; 3] {
    let sides = [0, 1, 2].map(|i| distance_squared(corners[(i + 1) % 3], corners[(i + 2) % 3]));
    corners
        .rotate_left((1..3).fold(0, |best, i| if beats(sides[i], sides[best]) { i } else { best }));
    corners
}

impl Patch<3> for &Triangles {
    fn rank(&self) -> usize {
        2
    }

    fn pieces(&self) -> usize {
        self.0.len()
    }

    fn point(&self, piece: usize, [along, across, _]: [f64; 3]) -> [f64; 3] {
        let [apex, left, right] = self.0[piece].corners;
        between(apex, between(left, right, across), along)
    }

    fn normal(&self, piece: usize, _: [f64; 3]) -> [f64; 3] {
        self.0[piece].normal
    }

    fn group(&self, piece: usize) -> u32 {
        self.0[piece].group
    }

    fn is_flat(&self) -> bool {
        true
    }
}
