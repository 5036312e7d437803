//! Joins open shells whose boundary edges (*rims*) run side by side across a narrow gap, and
//! orients them consistently. Such gaps are typical of CAD parts whose faces were triangulated
//! separately.

use std::collections::BTreeMap;

use super::edges::HalfEdge;
use crate::geometry::Cuboid;
use crate::geometry::box_tree::BoxTree;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{between, distance, dot, segment_distance, sub, unit};
use crate::util::sorting::sort_by;

/// The widest gap that is bridged, as a share of the length of the edge beside it.
const WIDEST: f64 = 0.1;
/// The cosine of the angle within which two rims run side by side.
const ALONGSIDE: f64 = 0.9;

/// Pairs of triangles that face each other across a gap.
pub(super) struct Gaps {
    /// Rims that have one clear partner.
    seams: Vec<[HalfEdge; 2]>,
    /// The triangles of the other rims, each with one nearby.
    pub(super) neighbours: Vec<[u32; 2]>,
}

impl Gaps {
    pub(super) fn between(mesh: &Facets<3>, rims: &[HalfEdge]) -> Self {
        let reach = |rim: &HalfEdge| {
            let [a, b] = rim.points(mesh);
            WIDEST * distance(a, b)
        };
        let tree =
            BoxTree::new(rims.iter().map(|rim| Cuboid::around(rim.points(mesh)).grown(reach(rim))));
        let mut gaps = Self { seams: Vec::new(), neighbours: Vec::new() };
        for rim in rims {
            let [a, b] = rim.points(mesh);
            let middle = between(a, b, 0.5);
            let near = || tree.meeting(Cuboid::around([middle])).map(|other| &rims[other]);
            let width = |other: &HalfEdge| segment_distance(other.points(mesh), middle);
            let runs_alongside = |other: &&HalfEdge| {
                other.triangle != rim.triangle
                    && width(other) <= reach(other)
                    && alignment(mesh, rim, other).abs() > ALONGSIDE
                    && dot(rim.heading(mesh), other.heading(mesh)) < ALONGSIDE
            };
            let alongside: Vec<_> = near().filter(runs_alongside).collect();
            let is_clear = |nearest: &&&HalfEdge| {
                let limit = (10.0 * width(nearest)).max(0.1 * reach(rim));
                let mut rivals = alongside.iter().filter(|other| width(other) <= limit);
                rivals.all(|other| alignment(mesh, nearest, other) > 0.0)
            };
            match alongside.iter().min_by(|a, b| width(a).total_cmp(&width(b))).filter(is_clear) {
                Some(&&partner) => gaps.seams.push([*rim, partner]),
                None => gaps.neighbours.extend(near().map(|other| [rim.triangle, other.triangle])),
            }
        }
        gaps
    }

    /// Joins `shells` so that they face the same way across the seams, the longest seams first.
    pub(super) fn join(&self, mesh: &Facets<3>, shells: &mut UnionFind) {
        let mut agreements = BTreeMap::new();
        for [rim, partner] in &self.seams {
            let [(a, turn_a), (b, turn_b)] = [rim, partner].map(|side| shells.find(side.triangle));
            let agrees = (alignment(mesh, rim, partner) < 0.0) == (turn_a == turn_b);
            let [from, to] = rim.points(mesh);
            *agreements.entry([a.min(b), a.max(b)]).or_insert(0.0) +=
                distance(from, to) * if agrees { 1.0 } else { -1.0 };
        }
        let mut agreements: Vec<([u32; 2], f64)> = agreements.into_iter().collect();
        sort_by(&mut agreements, |a, b| b.1.abs().total_cmp(&a.1.abs()));
        for ([a, b], agreement) in agreements {
            shells.join(a, b, agreement < 0.0);
        }
    }
}

/// The cosine between the directions of two sides.
fn alignment(mesh: &Facets<3>, a: &HalfEdge, b: &HalfEdge) -> f64 {
    let [a, b] = [a, b].map(|side| side.points(mesh)).map(|[from, to]| unit(sub(to, from)));
    dot(a, b)
}
