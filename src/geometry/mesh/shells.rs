//! Joins the triangles of a mesh into *shells*: connected surfaces with a consistent orientation.
//! It pairs up the half-edges at each edge, also where more than two meet. Those left over border
//! holes.

use super::edges::{Edges, HalfEdge, MAX_COMPARED, PARALLEL, any_lie_on_each_other};
use super::gaps::Gaps;
use super::patches::are_parallel;
use super::weld::Soup;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{area_vector, cross, dot, norm, sub, unit};
use crate::util::sorting::{sort_by, sort_by_key};

/// Triangles joined edge to edge, or across narrow gaps.
pub(super) struct Shells {
    /// The sets are the shells. All members face the same way.
    pub(super) union_find: UnionFind,
    pub(super) rims: Vec<Rim>,
    /// For each triangle, 1 if it is wound as given, -1 if it was turned, and 0 if it is two-sided.
    pub(super) votes: Vec<i8>,
}

/// A side without a partner, which borders a hole.
pub(super) struct Rim {
    /// Its direction is not updated when its triangle is flipped.
    pub(super) side: HalfEdge,
    /// Whether it lies along an edge of other triangles.
    pub(super) is_attached: bool,
}

impl Shells {
    /// Finds the shells, drops redundant ones, and in each flips the triangles that disagree with
    /// most of its area. The input triangles that the sorted list `two_sided` names have no vote.
    pub(super) fn new(soup: &mut Soup, edges: &Edges, two_sided: &[u32]) -> Self {
        let mut pairing = Pairing::new(&soup.mesh, edges);
        let spare = pairing.spare_triangles(&soup.mesh);
        if spare.contains(&true) {
            soup.retain(|triangle, _| !spare[triangle]);
            pairing = Pairing::new(&soup.mesh, &Edges::new(&soup.mesh));
        }
        let Pairing { mut union_find, loose } = pairing;
        let sides: Vec<_> = loose.iter().map(|&(side, _)| side).collect();
        let gaps = Gaps::between(&soup.mesh, &sides);
        gaps.join(&soup.mesh, &mut union_find);

        let count = soup.sources.len();
        let facings: Vec<_> = (0..count as u32).map(|triangle| union_find.find(triangle)).collect();
        let vote = |source| i8::from(two_sided.binary_search(source).is_err());
        let mut votes: Vec<_> = soup.sources.iter().map(vote).collect();
        let mut balances = vec![0.0; count];
        let mut settled = UnionFind::new(count);
        for ((triangle, &(root, opposed)), &vote) in (0..).zip(&facings).zip(&votes) {
            let area = f64::from(vote) * norm(area_vector(soup.mesh.get(triangle)));
            balances[root as usize] += if opposed { area } else { -area };
            settled.join(root, triangle, false);
        }
        for (triangle, (root, opposed)) in facings.into_iter().enumerate() {
            if opposed != (balances[root as usize] > 0.0) {
                soup.mesh.corners[triangle].swap(1, 2);
                votes[triangle] *= -1;
            }
        }
        for [a, b] in gaps.neighbours {
            settled.join(a, b, false);
        }
        let rim = |(side, why)| Rim { side, is_attached: why != Loose::Rim };
        Self { union_find: settled, rims: loose.into_iter().map(rim).collect(), votes }
    }
}

/// Why a side has no partner.
#[derive(Clone, Copy, PartialEq)]
enum Loose {
    /// It borders a hole, or its shell is not orientable, like a Möbius strip.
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
        let (mut non_manifold, mut well_wound) = (Vec::new(), true);
        for sides in edges.iter() {
            let rising = sides.iter().filter(|side| side.rises()).count();
            well_wound &= rising.abs_diff(sides.len() - rising) <= 1;
            match *sides {
                [side] => pairing.loose.push((side, Loose::Rim)),
                [a, b] => pairing.pair(a, b),
                _ => non_manifold.push(sides),
            }
        }
        non_manifold
            .into_iter()
            .for_each(|sides| pairing.pair_non_manifold(mesh, sides, well_wound));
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
    /// `well_wound`, or else with their neighbours around the edge. Where faces lie on each other
    /// they go by their order, because files list one body after the other.
    fn pair_non_manifold(&mut self, mesh: &Facets<3>, sides: &[HalfEdge], well_wound: bool) {
        let mut left = self.without_settled_pairs(sides);
        if left.len() % 2 == 1 {
            let is_copy = |&place: &usize| {
                sides.iter().filter(|side| side.apex(mesh) == left[place].apex(mesh)).count() > 1
            };
            let (place, why) = match (0..left.len()).rev().take(MAX_COMPARED).find(is_copy) {
                Some(place) => (place, Loose::Copy),
                None => (odd_one_out(mesh, &left), Loose::Extra),
            };
            self.loose.push((left.remove(place), why));
        }
        if !well_wound && left.len() > 2 && !any_lie_on_each_other(mesh, &left) {
            sort_around_edge(mesh, &mut left);
        }
        while let Some(side) = left.pop() {
            let misfit = |&place: &usize| {
                let other = left[place];
                (well_wound && other.rises() == side.rises(), other.apex(mesh) == side.apex(mesh))
            };
            if let Some(place) = (0..left.len()).rev().take(MAX_COMPARED).min_by_key(misfit) {
                self.pair(side, left.remove(place));
            }
        }
    }

    /// `sides` in the order of their triangles, without the pairs that are already in one shell and
    /// run in opposite directions.
    fn without_settled_pairs(&mut self, sides: &[HalfEdge]) -> Vec<HalfEdge> {
        let keyed = sides.iter().map(|&side| {
            let (root, opposed) = self.union_find.find(side.triangle);
            ((root, opposed != side.rises()), side)
        });
        let mut keyed: Vec<_> = keyed.collect();
        sort_by_key(&mut keyed, |&(key, _)| key);
        let mut left = Vec::new();
        for shell in keyed.chunk_by(|(a, _), (b, _)| a.0 == b.0) {
            let falling = shell.partition_point(|((_, rises), _)| !rises);
            let pairs = falling.min(shell.len() - falling);
            left.extend(shell[pairs..shell.len() - pairs].iter().map(|&(_, side)| side));
        }
        sort_by_key(&mut left, |side| side.triangle);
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
            hemmed_in
                && (!reasons.contains(&Loose::Extra) || are_parallel(mesh, triangles, PARALLEL))
        };
        let spare: Vec<bool> = shells.iter().zip(reasons).map(is_spare).collect();
        numbers.into_iter().map(|shell| spare[shell as usize]).collect()
    }
}

fn sort_around_edge(mesh: &Facets<3>, sides: &mut [HalfEdge]) {
    let ([start, end], first) = (sides[0].points(mesh), sides[0].heading(mesh));
    let second = cross(unit(sub(end, start)), first);
    let angle = |side: &HalfEdge| {
        let heading = side.heading(mesh);
        dot(heading, second).atan2(dot(heading, first))
    };
    sort_by(sides, |a, b| angle(a).total_cmp(&angle(b)));
}

/// The index of the side whose triangle is farthest from continuing any of the others in a straight
/// line.
fn odd_one_out(mesh: &Facets<3>, sides: &[HalfEdge]) -> usize {
    let headings: Vec<_> = sides.iter().take(MAX_COMPARED).map(|side| side.heading(mesh)).collect();
    let bend =
        |place: usize| headings.iter().map(|&to| dot(headings[place], to)).fold(1.0, f64::min);
    (0..headings.len()).max_by(|&a, &b| bend(a).total_cmp(&bend(b))).unwrap_or(0)
}
