//! The edge adjacency of a triangle mesh: for each edge, the half-edges (*sides* of triangles)
//! along it. An edge may have any number, since the mesh need not be manifold.

use crate::geometry::bins::Bins;
use crate::geometry::interior::Facets;
use crate::geometry::vector::{cross, dot, sub, unit, without};

/// The cosine of the angle within which two triangles are parallel.
pub(super) const PARALLEL: f64 = 0.999;
/// How many of the sides at one edge are compared with one another.
pub(super) const MAX_COMPARED: usize = 16;

/// One side of one triangle.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::geometry) struct HalfEdge {
    pub(in crate::geometry) triangle: u32,
    /// The vertex at which it starts and the one at which it ends.
    pub(in crate::geometry) ends: [u32; 2],
}

impl HalfEdge {
    pub(in crate::geometry) fn points(&self, mesh: &Facets<3>) -> [[f64; 3]; 2] {
        self.ends.map(|end| mesh.vertices[end as usize])
    }

    /// The corner of the triangle that is not on this side.
    pub(in crate::geometry) fn apex(&self, mesh: &Facets<3>) -> u32 {
        let [a, b, c] = mesh.corners[self.triangle as usize];
        a ^ b ^ c ^ self.ends[0] ^ self.ends[1]
    }

    /// The unit vector that points from it into its triangle, at a right angle to it.
    pub(super) fn heading(&self, mesh: &Facets<3>) -> [f64; 3] {
        let [start, end] = self.points(mesh);
        let offset = sub(mesh.vertices[self.apex(mesh) as usize], start);
        unit(without(offset, &[unit(sub(end, start))]))
    }

    /// Whether its triangle lies flat on that of `other`, which is at the same edge.
    pub(super) fn lies_on(&self, other: &Self, mesh: &Facets<3>) -> bool {
        let [start, end] = self.points(mesh);
        let [a, b] = [self, other].map(|side| {
            cross(sub(end, start), sub(mesh.vertices[side.apex(mesh) as usize], start))
        });
        dot(a, b) > 0.0 && dot(unit(a), unit(b)) > PARALLEL
    }

    /// Its ends in the order that the triangle now has, which may have been turned.
    pub(super) fn directed(&self, mesh: &Facets<3>) -> [u32; 2] {
        let ([a, b, c], [start, end]) = (mesh.corners[self.triangle as usize], self.ends);
        if [[a, b], [b, c], [c, a]].contains(&self.ends) { [start, end] } else { [end, start] }
    }

    /// Whether it runs from the lower vertex number to the higher.
    pub(super) fn rises(&self) -> bool {
        self.ends[0] < self.ends[1]
    }

    fn higher_end(&self) -> u32 {
        self.ends[0].max(self.ends[1])
    }
}

/// Whether the triangles of two of the `sides` at one edge lie flat on each other.
pub(super) fn any_lie_on_each_other(mesh: &Facets<3>, sides: &[HalfEdge]) -> bool {
    let sides = &sides[..sides.len().min(MAX_COMPARED)];
    (1..sides.len()).any(|at| sides[..at].iter().any(|other| sides[at].lies_on(other, mesh)))
}

/// The sides of all triangles, gathered by edge.
pub(in crate::geometry) struct Edges(Bins<HalfEdge>);

impl Edges {
    pub(super) fn new(mesh: &Facets<3>) -> Self {
        Self::of(mesh.vertices.len(), &mesh.corners)
    }

    /// The edges of `triangles`, whose corners are numbers below `vertices`.
    pub(in crate::geometry) fn of(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let sides = triangles.iter().zip(0..).flat_map(|(&[a, b, c], triangle)| {
            [[a, b], [b, c], [c, a]].map(|ends| (ends[0].min(ends[1]), HalfEdge { triangle, ends }))
        });
        Self(Bins::new(vertices, sides).sorted_by_key(HalfEdge::higher_end))
    }

    /// For each edge, the sides along it in the order of their triangles.
    pub(in crate::geometry) fn iter(&self) -> impl Iterator<Item = &[HalfEdge]> {
        self.0.iter().flat_map(|bin| bin.chunk_by(|a, b| a.higher_end() == b.higher_end()))
    }

    /// The edges whose sides cannot all be paired, or only with copies of their own triangle.
    pub(super) fn open(&self, mesh: &Facets<3>) -> impl Iterator<Item = &[HalfEdge]> {
        let are_copies = |sides: &[HalfEdge]| {
            sides[1..].iter().all(|side| side.apex(mesh) == sides[0].apex(mesh))
        };
        self.iter().filter(move |sides| sides.len() % 2 == 1 || are_copies(sides))
    }
}
