//! The first step of mesh repair: turns a triangle soup into a connected mesh. It merges coincident
//! vertices, closes hairline cracks, and splits triangles at T-junctions.

use std::collections::HashMap;

use super::edges::{Edges, HalfEdge};
use crate::geometry::Cuboid;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{area_vector, distance, segment_distance};
use crate::util::sorting::sort_by;

/// Triangles under repair.
pub(super) struct Soup {
    pub(super) mesh: Facets<3>,
    /// For each triangle, the given one that it is, or is part of.
    pub(super) sources: Vec<u32>,
}

/// The tolerance for gaps beside a feature of this `size`. It is about what single precision or six
/// printed digits lose at coordinates of this `magnitude`, but never a sizeable part of the
/// feature.
pub(super) fn tolerance(size: f64, magnitude: f64) -> f64 {
    (1e-4 * size).min(2e-6 * magnitude)
}

/// A hairline crack is at most this share of the open edges beside it, and of the mesh's radius.
const HAIRLINE_OF_EDGE: f64 = 0.02;
const HAIRLINE_OF_MESH: f64 = 1e-3;

impl Soup {
    /// Merges equal vertices, and drops unused ones and triangles without area.
    pub(super) fn new(vertices: &[[f64; 3]], triangles: Vec<[u32; 3]>) -> Self {
        let sources = (0..triangles.len() as u32).collect();
        let mut soup = Self { mesh: Facets { vertices: Vec::new(), corners: triangles }, sources };
        soup.weld(vertices);
        soup
    }

    /// Takes the corners of the triangles from `vertices`.
    fn weld(&mut self, vertices: &[[f64; 3]]) {
        let at = |corners: [u32; 3]| corners.map(|corner| vertices[corner as usize]);
        self.retain(|_, corners| area_vector(at(corners)) != [0.0; 3]);
        let mut numbers = HashMap::with_capacity(self.sources.len() / 2);
        let mut renumbered = vec![None; vertices.len()];
        let welded = &mut self.mesh.vertices;
        for corner in self.mesh.corners.as_flattened_mut() {
            let old = *corner as usize;
            *corner = *renumbered[old].get_or_insert_with(|| {
                // Adding zero turns -0 into 0.
                *numbers.entry(vertices[old].map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                    welded.push(vertices[old]);
                    welded.len() as u32 - 1
                })
            });
        }
    }

    /// Keeps the triangles whose number and corners pass the test.
    pub(super) fn retain(&mut self, keep: impl Fn(usize, [u32; 3]) -> bool) {
        let mut kept = 0;
        for triangle in 0..self.sources.len() {
            if keep(triangle, self.mesh.corners[triangle]) {
                self.mesh.corners[kept] = self.mesh.corners[triangle];
                self.sources[kept] = self.sources[triangle];
                kept += 1;
            }
        }
        self.mesh.corners.truncate(kept);
        self.sources.truncate(kept);
    }

    /// Closes cracks and T-junctions, and returns the edges as they are then.
    pub(super) fn stitch(&mut self, bounds: &Cuboid<3>) -> Edges {
        let mut edges = Edges::new(&self.mesh);
        for repair in [Self::snap_ends, Self::split_at_junctions] {
            let seams = Seams::new(&self.mesh, &edges, bounds);
            if repair(self, &seams) {
                let vertices = std::mem::take(&mut self.mesh.vertices);
                self.weld(&vertices);
                edges = Edges::new(&self.mesh);
            }
        }
        edges
    }

    /// Moves ends of open edges that nearly coincide onto one another. Returns whether any moved.
    fn snap_ends(&mut self, seams: &Seams) -> bool {
        let mut clusters = UnionFind::new(self.mesh.vertices.len());
        let mut moved = false;
        for (edge, gap) in &seams.edges {
            for (end, point) in edge.ends.into_iter().zip(edge.points(&self.mesh)) {
                for other in seams.ends_in(Cuboid::new(point, point).grown(*gap)) {
                    moved |= other != end;
                    clusters.join(end, other, false);
                }
            }
        }
        for &end in &seams.ends {
            self.mesh.vertices[end as usize] = self.mesh.vertices[clusters.root(end) as usize];
        }
        moved
    }

    /// Splits triangles where an open edge passes through the end of another. Returns whether any
    /// was split.
    fn split_at_junctions(&mut self, seams: &Seams) -> bool {
        let mut junctions = HashMap::new();
        for (edge, gap) in &seams.edges {
            let mut stops = seams.junctions(&self.mesh, edge, *gap);
            if !stops.is_empty() {
                junctions.insert(edge.ends, stops.clone());
                stops.reverse();
                junctions.insert([edge.ends[1], edge.ends[0]], stops);
            }
        }
        if junctions.is_empty() {
            return false;
        }
        let sources = std::mem::take(&mut self.sources);
        for ([a, b, c], source) in std::mem::take(&mut self.mesh.corners).into_iter().zip(sources) {
            let stops = [[a, b], [b, c], [c, a]].map(|ends| junctions.get(&ends));
            split(
                [a, b, c],
                stops.map(|stops| stops.map_or(&[][..], |s| s)),
                &mut self.mesh.corners,
            );
            self.sources.resize(self.mesh.corners.len(), source);
        }
        true
    }
}

/// Appends triangles that cover `corners` and have a vertex at each of the `stops` on its sides.
fn split(mut corners: [u32; 3], mut stops: [&[u32]; 3], triangles: &mut Vec<[u32; 3]>) {
    let Some(side) = stops.iter().position(|stops| !stops.is_empty()) else {
        return triangles.push(corners);
    };
    corners.rotate_left(side);
    stops.rotate_left(side);
    let ([a, b, c], middle) = (corners, stops[0].len() / 2);
    split([a, stops[0][middle], c], [&stops[0][..middle], &[], stops[2]], triangles);
    split([stops[0][middle], b, c], [&stops[0][middle + 1..], stops[1], &[]], triangles);
}

/// The open edges, each with its tolerance for gaps, and their ends.
struct Seams {
    edges: Vec<(HalfEdge, f64)>,
    ends: Vec<u32>,
    tree: BoxTree<3>,
}

impl Seams {
    fn new(mesh: &Facets<3>, edges: &Edges, bounds: &Cuboid<3>) -> Self {
        let open: Vec<_> = edges.open(mesh).map(|sides| sides[0]).collect();
        let length = |edge: &HalfEdge| {
            let [a, b] = edge.points(mesh);
            distance(a, b)
        };
        // Limit the tolerance by the shortest open edge at each vertex, or slivers would collapse.
        let mut shortest = vec![f64::INFINITY; mesh.vertices.len()];
        for (edge, end) in open.iter().flat_map(|edge| edge.ends.map(|end| (edge, end as usize))) {
            shortest[end] = shortest[end].min(length(edge));
        }
        let gap = |edge: &HalfEdge| {
            let shares = edge.ends.map(|end| HAIRLINE_OF_EDGE * shortest[end as usize]);
            let hairline = shares.into_iter().fold(HAIRLINE_OF_MESH * bounds.radius(), f64::min);
            hairline.max(tolerance(length(edge), bounds.magnitude()))
        };
        let edges: Vec<_> = open.iter().map(|edge| (*edge, gap(edge))).collect();
        let mut ends: Vec<u32> = edges.iter().flat_map(|(edge, _)| edge.ends).collect();
        ends.sort_unstable();
        ends.dedup();
        let tree =
            BoxTree::new(ends.iter().map(|&end| Cuboid::around([mesh.vertices[end as usize]])));
        Self { edges, ends, tree }
    }

    fn ends_in(&self, block: Cuboid<3>) -> impl Iterator<Item = u32> {
        self.tree.meeting(block).map(|place| self.ends[place])
    }

    /// The ends of other open edges that lie on `edge`, in order along it.
    fn junctions(&self, mesh: &Facets<3>, edge: &HalfEdge, gap: f64) -> Vec<u32> {
        let (segment, at) = (edge.points(mesh), |end: u32| mesh.vertices[end as usize]);
        let mut stops: Vec<u32> = self
            .ends_in(Cuboid::around(segment).grown(gap))
            .filter(|&end| !edge.ends.contains(&end) && segment_distance(segment, at(end)) <= gap)
            .collect();
        sort_by(&mut stops, |&a, &b| {
            distance(segment[0], at(a)).total_cmp(&distance(segment[0], at(b)))
        });
        stops
    }
}
