//! The boundary of a triangle mesh: a sheet for each connected part, with its sharp edges and tips.

use std::sync::{Arc, OnceLock};

use super::creases::{Walk, walks};
use super::faceted::{Facet, Faceted};
use super::{
    Chain, ChainKind, Description, Features, Foot, Operand, RIM, Role, Rule, SHARP, Surface,
};
use super::{SHARP_ON_CURVES, ShallowBends, least_slack, precision_of};
use crate::geometry::Cuboid;
use crate::geometry::bvh::Bvh;
use crate::geometry::curved::{Curving, Weights, corner};
use crate::geometry::mesh::edges::{Edges, HalfEdge};
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{
    add_scaled, area_vector, between, cross, distance, distance_squared, dot, norm, sub, unit,
};

/// The cosine of the bend beyond which a surface doubles back: 150°.
const DOUBLED_BACK: f64 = -0.866;

/// A patch that doubles back all round is a fold if it has less than this share of the area beyond.
const FOLD_SHARE: f64 = 0.1;

/// A vertex is a bump or a dent if the mean sine of the bends at its edges is beyond this.
const LEAST_BULGE: f64 = 0.045;

/// The lesser end of a jag bulges at least this share of the greater. Beside a true edge it does not.
const ALIKE_BULGES: f64 = 0.25;

/// Repaired triangles, as a solid and an open surface both have them.
#[derive(Clone, Copy)]
pub(in crate::geometry) struct MeshView<'a> {
    pub(in crate::geometry) vertices: &'a [[f64; 3]],
    pub(in crate::geometry) triangles: &'a [[u32; 3]],
    /// For each triangle, a place in `names`.
    pub(in crate::geometry) groups: &'a [u32],
    pub(in crate::geometry) names: &'a [String],
    pub(in crate::geometry) curving: Option<&'a Curving<3>>,
    /// The mesh keeps them, since every trial for a count needs them again.
    pub(in crate::geometry) features: &'a OnceLock<Arc<Features<'static, 3>>>,
}

/// A sharp or open edge.
struct Crease {
    side: HalfEdge,
    sheet: u32,
    kind: ChainKind,
}

impl<'a> Surface<'a, 3> {
    /// `slack` is how far apart the faces that two bodies share may be.
    pub(in crate::geometry) fn of_solid(mesh: MeshView<'a>, slack: f64) -> Self {
        let operand =
            Operand { slack, ..mesh.operand(ChainKind::Crease) }.with_curving(mesh.curving);
        Self { may_have_films: slack > 0.0, ..operand.into_surface() }
    }

    pub(in crate::geometry) fn of_open(mesh: MeshView<'a>) -> Self {
        let mut operand = Operand { role: Role::Open, ..mesh.operand(ChainKind::Segments) };
        if let Description::Owned(features) = &operand.description {
            operand.rules.extend(rim_rule(features(), mesh.names.len() as u32));
        }
        operand.names.push(RIM.into());
        operand.with_curving(mesh.curving).into_surface()
    }
}

/// Puts the points of the open edges in `group`, if there are any.
fn rim_rule<'a>(features: Arc<Features<'static, 3>>, group: u32) -> Option<Rule<'a, 3>> {
    let (mut segments, mut boxes) = (Vec::new(), Vec::new());
    for (number, rim) in features.chains.iter().enumerate() {
        for (at, &[from, to]) in
            rim.vertices.array_windows().enumerate().filter(|_| rim.kind == ChainKind::Segments)
        {
            // A curve stays within half its chord of that.
            let margin = if rim.curves.is_empty() { 0.0 } else { 0.5 * distance(from, to) };
            boxes.push((Cuboid::around([from, to]).grown(margin), segments.len() as u32));
            segments.push((number, at));
        }
    }
    let reach = least_slack(&Cuboid::around(boxes.iter().flat_map(|(own, _)| [own.lo, own.hi])));
    let tree = Bvh::new(&boxes);
    let test = move |point| {
        let mut is_on_rim = false;
        tree.search(point, reach * reach, |_, &(_, segment)| {
            let (rim, at) = segments[segment as usize];
            is_on_rim |= distance(features.chains[rim].closest(at, point), point) <= reach;
            reach * reach
        });
        is_on_rim
    };
    (!boxes.is_empty()).then(|| Rule { group, test: Box::new(test) })
}

impl<'a> MeshView<'a> {
    /// Its open edges make chains of the kind `rims`.
    fn operand(self, rims: ChainKind) -> Operand<'a, 3> {
        let features = move || self.features.get_or_init(|| Arc::new(self.describe(rims))).clone();
        let operand = Operand::owned(features).with_names(self.names);
        let (triangles, is_undescribed) = (self.triangles.len(), self.features.get().is_none());
        Operand { precision: precision_of(self.vertices), triangles, is_undescribed, ..operand }
    }

    fn corners(&self, triangle: usize) -> [[f64; 3]; 3] {
        self.triangles[triangle].map(|corner| self.vertices[corner as usize])
    }

    fn describe(self, rims: ChainKind) -> Features<'static, 3> {
        let facet = |at: usize| {
            let bulge = self.curving.and_then(|curving| curving.bulges[at].clone());
            Facet::new(self.corners(at), self.groups[at]).under(bulge)
        };
        let mut facets: Vec<_> = (0..self.triangles.len()).map(facet).collect();
        let edges = Edges::of(self.vertices.len(), self.triangles);
        let (sheet_of, members) = self.patches(&edges, &facets).sets();
        let is_fold = self.folds(&edges, &facets, &sheet_of, members.count());
        let is_kept = |triangle: u32| !is_fold[sheet_of[triangle as usize] as usize];
        if Curving::may_be_noisy(self.curving) {
            self.mark_jags(&edges, &mut facets);
        }

        let (mut sharp, mut shallow_bends) = (Vec::new(), ShallowBends::default());
        for sides in edges.iter().filter(|sides| sides.iter().all(|side| is_kept(side.triangle))) {
            let sheet = sheet_of[sides[0].triangle as usize];
            if self.is_sharp(sides, &facets) {
                let kind = if sides.len() == 1 { rims } else { ChainKind::Crease };
                sharp.push(Crease { side: sides[0], sheet, kind });
            } else if self.curving.is_none() {
                let pair = [0, 1].map(|side| sides[side].triangle as usize);
                shallow_bends.offer(pair.map(|at| facets[at].normal), || {
                    let [from, to] = sides[0].ends.map(|end| self.vertices[end as usize]);
                    let [a, b] = pair.map(|at| norm(area_vector(self.corners(at))));
                    let foot = Foot { sheet, ..facets[pair[0]].foot(between(from, to, 0.5)) };
                    (foot, 2.0 * a.min(b) / distance(from, to))
                });
            }
        }
        let kept = Vec::from_iter((0..facets.len()).filter(|&at| is_kept(at as u32)));
        let mut features = Features {
            tips: self.tips(&kept, &facets, &sharp, &sheet_of),
            chains: self.chains(&sharp, &facets),
            shallow_bends,
            ..Features::default()
        };
        for (members, sheet) in members.iter().zip(0..) {
            let own = members.iter().filter(|&&at| is_kept(at));
            let faceted = Faceted::new(own.map(|&at| facets[at as usize].clone()).collect());
            features.group_points.extend(faceted.group_points(sheet));
            features.sheets.push((Arc::new(faceted), sheet));
        }
        features
    }

    /// The weights of a `vertex` in a `triangle` that has it.
    fn weights(&self, triangle: u32, vertex: u32) -> Weights<3> {
        self.triangles[triangle as usize].map(|own| f64::from(own == vertex))
    }

    /// Whether the true shape ends or has an edge along these `sides`.
    fn is_sharp(&self, sides: &[HalfEdge], facets: &[Facet<3>]) -> bool {
        let &[first, second] = sides else { return true };
        let [(a, own), (b, other)] = [first, second].map(|HalfEdge { triangle, ends }| {
            let [from, to] = ends.map(|end| self.weights(triangle, end));
            let facet = &facets[triangle as usize];
            (facet.normal_at(between(from, to, 0.5)), facet.group)
        });
        let is_exact = !Curving::may_be_noisy(self.curving);
        dot(a, b) < if is_exact && own != other { SHARP_ON_CURVES } else { SHARP }
    }

    fn chains(&self, creases: &[Crease], facets: &[Facet<3>]) -> Vec<Chain<3>> {
        let ends: Vec<_> = creases.iter().map(|crease| crease.side.ends).collect();
        let kind = |at: usize| (creases[at].sheet, creases[at].kind);
        let chain = |Walk { edges, vertices, is_loop }: Walk| {
            let curves =
                edges.iter().zip(vertices.array_windows()).map(|(&edge, ends): (_, &[_; 2])| {
                    let triangle = creases[edge].side.triangle;
                    let bulge = facets[triangle as usize].bulge.as_ref()?;
                    Some(bulge.piece.part(ends.map(|end| self.weights(triangle, end))))
                });
            let points = vertices.iter().map(|&vertex| self.vertices[vertex as usize]).collect();
            let breaks =
                Vec::from_iter((!is_loop && vertices.first() == vertices.last()).then_some(0));
            let (sheet, kind) = kind(edges[0]);
            Chain { breaks, ..Chain::new(sheet, points, kind).with_curves(curves) }
        };
        walks(self.vertices.len(), &ends, &|a, b| kind(a) == kind(b))
            .into_iter()
            .map(chain)
            .collect()
    }

    /// Joins the triangles that share an edge with each other alone, and do not double back there.
    fn patches(&self, edges: &Edges, facets: &[Facet<3>]) -> UnionFind {
        let mut patches = UnionFind::new(facets.len());
        for sides in edges.iter() {
            if bend(sides, facets).is_some_and(|cosine| cosine > DOUBLED_BACK) {
                patches.join(sides[0].triangle, sides[1].triangle, false);
            }
        }
        patches
    }

    /// Whether each of so many `patches` is folded over its surroundings, which cover the same place.
    fn folds(&self, edges: &Edges, facets: &[Facet<3>], of: &[u32], patches: usize) -> Vec<bool> {
        let (mut areas, mut is_fold) = (vec![0.0; patches], vec![false; patches]);
        for (triangle, &patch) in of.iter().enumerate().filter(|_| patches > 1) {
            areas[patch as usize] += norm(area_vector(self.corners(triangle)));
        }
        for sides in edges.iter().filter(|sides| patches > 1 && bend(sides, facets).is_some()) {
            let [a, b] = [0, 1].map(|side| of[sides[side].triangle as usize] as usize);
            is_fold[a] |= areas[a] < FOLD_SHARE * areas[b];
            is_fold[b] |= areas[b] < FOLD_SHARE * areas[a];
        }
        is_fold
    }

    /// Marks the triangles of which one of the shorter sides joins a bump to a dent. That shows
    /// noise, as in a scan, rather than a true edge.
    fn mark_jags(&self, edges: &Edges, facets: &mut [Facet<3>]) {
        // For each vertex, the sums over its edges of length times the sine of the bend, and of length.
        let mut sums = vec![[0.0; 2]; self.vertices.len()];
        for sides in edges.iter().filter(|sides| sides.len() == 2) {
            let ends = sides[0].ends.map(|end| end as usize);
            let along = sub(self.vertices[ends[1]], self.vertices[ends[0]]);
            let [a, b] = [0, 1].map(|side| facets[sides[side].triangle as usize].normal);
            for end in ends {
                sums[end] = add_scaled(sums[end], 1.0, [dot(cross(a, b), along), norm(along)]);
            }
        }
        for (facet, corners) in facets.iter_mut().zip(self.triangles) {
            let [a, b, c] = corners.map(|corner| corner as usize);
            let sides = [[a, b], [b, c], [c, a]];
            let is_jag = |side: [usize; 2]| {
                let [from, to] = side.map(|at| sums[at][0] / sums[at][1]);
                let least = LEAST_BULGE.max(ALIKE_BULGES * from.abs().max(to.abs()));
                from * to < 0.0 && from.abs().min(to.abs()) > least
            };
            let squared = |[a, b]: [usize; 2]| distance_squared(self.vertices[a], self.vertices[b]);
            let is_short = |side| sides.iter().all(|&other| squared(side) <= 4.0 * squared(other));
            facet.is_jag = sides.into_iter().any(|side| is_jag(side) && is_short(side));
        }
    }

    /// The vertices off the `sharp` edges at which one of the `kept` triangles leans sharply from their mean.
    fn tips(
        &self,
        kept: &[usize],
        facets: &[Facet<3>],
        sharp: &[Crease],
        sheet_of: &[u32],
    ) -> Vec<Foot<3>> {
        let mut means = vec![[0.0; 3]; self.vertices.len()];
        for &triangle in kept {
            let [a, b, c] = self.corners(triangle);
            let along = [sub(b, a), sub(c, b), sub(a, c)].map(unit);
            for (i, &vertex) in self.triangles[triangle].iter().enumerate() {
                // The chord of the angle at the vertex, so that many slivers weigh as one wide triangle.
                let weight = (1.0 + dot(along[i], along[(i + 2) % 3])).max(0.0).sqrt();
                let mean = &mut means[vertex as usize];
                *mean = add_scaled(*mean, weight, facets[triangle].normal_at(corner(i)));
            }
        }
        let mut open: Vec<_> = means.into_iter().map(|mean| Some(unit(mean))).collect();
        sharp.iter().flat_map(|edge| edge.side.ends).for_each(|end| open[end as usize] = None);
        let mut tips = Vec::new();
        for &triangle in kept {
            let (facet, sheet) = (&facets[triangle], sheet_of[triangle]);
            for (i, vertex) in
                self.triangles[triangle].map(|vertex| vertex as usize).into_iter().enumerate()
            {
                if let Some(normal) =
                    open[vertex].take_if(|mean| dot(*mean, facet.normal_at(corner(i))) < SHARP)
                {
                    tips.push(Foot { normal, sheet, ..facet.foot(self.vertices[vertex]) });
                }
            }
        }
        tips
    }
}

/// The cosine of the bend at an edge with these `sides`, if there are just two.
fn bend(sides: &[HalfEdge], facets: &[Facet<3>]) -> Option<f64> {
    let [a, b] = sides else { return None };
    Some(dot(facets[a.triangle as usize].normal, facets[b.triangle as usize].normal))
}
