//! Pairing the sides of triangles, which joins them into shells that are each wound one way.

use super::edges::{Edges, HalfEdge};
use super::union_find::UnionFind;
use super::weld::Soup;
use crate::geometry::interior::Facets;
use crate::geometry::vector::{add_scaled, area_vector, dot, norm, sub};

/// Triangles joined edge to edge.
pub(super) struct Shells {
    /// The sets are the shells. All members face the same way.
    pub(super) union_find: UnionFind,
    /// The sides without a partner, which border holes. Their direction is not kept up.
    pub(super) rims: Vec<HalfEdge>,
}

impl Shells {
    /// Finds the shells, drops the spare ones, and turns the lesser part of each to agree with the rest.
    pub(super) fn new(soup: &mut Soup, edges: &Edges) -> Self {
        let mut pairing = Pairing::new(&soup.mesh, edges);
        let spare = pairing.spare_triangles(&soup.mesh);
        if spare.contains(&true) {
            soup.retain(|triangle, _| !spare[triangle]);
            pairing = Pairing::new(&soup.mesh, &Edges::new(&soup.mesh));
        }
        let Pairing { mut union_find, loose } = pairing;

        let count = soup.sources.len();
        let facings: Vec<_> = (0..count as u32).map(|triangle| union_find.find(triangle)).collect();
        let mut votes = vec![0.0; count];
        let mut settled = UnionFind::new(count);
        for (triangle, &(root, opposed)) in (0..).zip(&facings) {
            let area = norm(area_vector(soup.mesh.get(triangle)));
            votes[root as usize] += if opposed { area } else { -area };
            settled.join(root, triangle, false);
        }
        for (corners, (root, opposed)) in soup.mesh.corners.iter_mut().zip(facings) {
            if opposed != (votes[root as usize] > 0.0) {
                corners.swap(1, 2);
            }
        }
        Self { union_find: settled, rims: loose.into_iter().map(|(side, _)| side).collect() }
    }
}

/// Why a side has no partner.
#[derive(Clone, Copy, PartialEq)]
enum Loose {
    /// It borders a hole, or its shell has only one face, like a Möbius strip.
    Rim,
    /// The other sides at its edge paired up among themselves.
    Extra,
    /// It is extra, and its triangle repeats another.
    Copy,
}

struct Pairing {
    union_find: UnionFind,
    loose: Vec<(HalfEdge, Loose)>,
}

impl Pairing {
    fn new(mesh: &Facets<3>, edges: &Edges) -> Self {
        let mut pairing =
            Self { union_find: UnionFind::new(mesh.corners.len()), loose: Vec::new() };
        let (mut crowded, mut well_wound) = (Vec::new(), true);
        for sides in edges.iter() {
            let rising = sides.iter().filter(|side| side.rises()).count();
            well_wound &= rising.abs_diff(sides.len() - rising) <= 1;
            match *sides {
                [side] => pairing.loose.push((side, Loose::Rim)),
                [a, b] => pairing.pair(a, b),
                _ => crowded.push(sides),
            }
        }
        crowded.into_iter().for_each(|sides| pairing.pair_crowd(mesh, sides, well_wound));
        pairing
    }

    fn pair(&mut self, a: HalfEdge, b: HalfEdge) {
        if !self.union_find.join(a.triangle, b.triangle, a.rises() == b.rises()) {
            self.loose.extend([(a, Loose::Rim), (b, Loose::Rim)]);
        }
    }

    /// Pairs the sides at an edge where bodies touch, or a wall or a second copy meets one.
    ///
    /// Sides that are in one shell already go together. The rest go by their winding if the mesh is
    /// `well_wound`, and then by their order, because files list one body after the other.
    fn pair_crowd(&mut self, mesh: &Facets<3>, sides: &[HalfEdge], well_wound: bool) {
        let mut left = self.without_settled_pairs(sides);
        if left.len() % 2 == 1 {
            let is_copy = |&place: &usize| {
                sides.iter().filter(|side| side.apex(mesh) == left[place].apex(mesh)).count() > 1
            };
            let (place, why) = match (0..left.len()).rev().take(MAX_CROWD).find(is_copy) {
                Some(place) => (place, Loose::Copy),
                None => (odd_one_out(mesh, &left), Loose::Extra),
            };
            self.loose.push((left.remove(place), why));
        }
        while let Some(side) = left.pop() {
            let misfit = |&place: &usize| {
                let other = left[place];
                (well_wound && other.rises() == side.rises(), other.apex(mesh) == side.apex(mesh))
            };
            if let Some(place) = (0..left.len()).rev().take(MAX_CROWD).min_by_key(misfit) {
                self.pair(side, left.remove(place));
            }
        }
    }

    /// `sides` in order, but for pairs that run opposite ways in one shell.
    fn without_settled_pairs(&mut self, sides: &[HalfEdge]) -> Vec<HalfEdge> {
        let keyed = sides.iter().map(|&side| {
            let (root, opposed) = self.union_find.find(side.triangle);
            ((root, opposed != side.rises()), side)
        });
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_by_key(|&(key, _)| key);
        let mut left = Vec::new();
        for shell in keyed.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let falling = shell.partition_point(|((_, rises), _)| !rises);
            let pairs = falling.min(shell.len() - falling);
            left.extend(shell[pairs..shell.len() - pairs].iter().map(|&(_, side)| side));
        }
        left.sort_by_key(|side| side.triangle);
        left
    }

    /// Marks the triangles of shells that only repeat faces, or are flat walls across a body.
    fn spare_triangles(&mut self, mesh: &Facets<3>) -> Vec<bool> {
        if self.loose.iter().all(|&(_, why)| why == Loose::Rim) {
            return Vec::new();
        }
        let (numbers, shells) = self.union_find.sets();
        let mut reasons = vec![Vec::new(); shells.count()];
        for &(side, why) in &self.loose {
            reasons[numbers[side.triangle as usize] as usize].push(why);
        }
        let is_spare = |(triangles, reasons): (&[u32], Vec<Loose>)| {
            let hemmed_in = !reasons.is_empty() && !reasons.contains(&Loose::Rim);
            hemmed_in && (!reasons.contains(&Loose::Extra) || is_flat(mesh, triangles))
        };
        let spare: Vec<bool> = shells.iter().zip(reasons).map(is_spare).collect();
        numbers.into_iter().map(|shell| spare[shell as usize]).collect()
    }
}

/// How many of the sides at one edge are compared with one another.
const MAX_CROWD: usize = 16;

/// The place of the side whose triangle is the worst continuation of any other.
fn odd_one_out(mesh: &Facets<3>, sides: &[HalfEdge]) -> usize {
    let [start, end] = sides[0].points(mesh);
    let along = sub(end, start);
    let heading = |side: &HalfEdge| {
        let offset = sub(mesh.vertices[side.apex(mesh) as usize], start);
        let across = add_scaled(offset, -dot(offset, along) / dot(along, along), along);
        across.map(|x| x / norm(across))
    };
    let headings: Vec<_> = sides.iter().take(MAX_CROWD).map(heading).collect();
    let bend =
        |place: usize| headings.iter().map(|&to| dot(headings[place], to)).fold(1.0, f64::min);
    (0..headings.len()).max_by(|&a, &b| bend(a).total_cmp(&bend(b))).unwrap_or(0)
}

fn is_flat(mesh: &Facets<3>, triangles: &[u32]) -> bool {
    let first = area_vector(mesh.get(triangles[0]));
    let mut normals = triangles.iter().map(|&triangle| area_vector(mesh.get(triangle)));
    normals.all(|normal| dot(normal, first).abs() > 0.999 * norm(normal) * norm(first))
}
