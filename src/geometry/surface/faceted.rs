//! A sheet of facets: segments in the plane, or triangles in space. A facet may stand for a curved piece.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Flat, Foot, Sheet, Wanted};
use crate::geometry::bvh::{Axes, Bounded, Bvh};
use crate::geometry::curved::{Bulge, Weights, blend, corner};
use crate::geometry::vector::{
    add_scaled, area_vector, between, cast, closest_on_segment, cross, distance, distance_squared,
    dot, greater, lesser, sub, unit,
};
use crate::geometry::{Ball, Cuboid};

/// A jag makes a sheet rough only if it is shorter than this many spacings.
const JAG_LENGTH: f64 = 0.5;

/// A facet whose sides are all this many spacings long is never rough.
const WIDE: f64 = 2.0;

/// A point is rough if it has so many jags within so many spacings, for each pair of any one list.
/// Faint noise leaves gaps between its jags.
const ROUGH_IN_THE_PLANE: &[&[(usize, f64)]] = &[&[(1, 0.3)], &[(2, 1.0)]];
const ROUGH_IN_SPACE: &[&[(usize, f64)]] = &[&[(6, 1.0)], &[(1, 1.0), (18, 2.0)]];

/// A part of a curved facet strays by no more than this share of its length from the flat one between its corners.
const STRAY: f64 = 0.2;

/// The most steps in the search for the point where a segment crosses a facet, and the share of its length by which
/// that may miss the facet.
const FLAT_CROSSING: (u32, f64) = (0, 1e-9);
const CURVED_CROSSING: (u32, f64) = (40, 1e-5);

/// The points of a [`Sheet::frame`] lie one of these shares of the way from the foot to the facet's corners. The normals
/// of a fitted piece are truest at its corners, but it may be degenerate just there.
const NEAR_FOOT: f64 = 0.02;
const NEAR_CORNERS: f64 = 0.9;

/// The shortest side of a sliver is less than this share of its radius.
const SLIVER: f64 = 0.5;

#[derive(Clone)]
pub(in crate::geometry) struct Facet<const D: usize> {
    corners: [[f64; D]; D],
    pub(super) normal: [f64; D],
    pub(super) group: u32,
    /// Whether a short side of it leads from a convex bend to a concave one, as in noise or pixels.
    pub(super) is_jag: bool,
    pub(super) bulge: Option<Arc<Bulge<D>>>,
}

/// A point of a facet.
#[derive(Clone, Copy)]
struct Hit<const D: usize> {
    point: [f64; D],
    is_on_edge: bool,
    /// Only a curved facet needs them.
    weights: Weights<D>,
}

impl<const D: usize> Facet<D> {
    /// The normal is on the right of a segment, and follows the right-hand rule on a triangle.
    pub(in crate::geometry) fn new(corners: [[f64; D]; D], group: u32) -> Self {
        Self { corners, normal: normal_of(corners), group, is_jag: false, bulge: None }
    }

    pub(in crate::geometry) fn under(self, bulge: Option<Arc<Bulge<D>>>) -> Self {
        Self { bulge, ..self }
    }

    pub(super) fn foot(&self, point: [f64; D]) -> Foot<D> {
        Foot { group: self.group, ..Foot::new(point, self.normal) }
    }

    /// The normal of the true shape at these `weights`.
    #[inline]
    pub(super) fn normal_at(&self, weights: Weights<D>) -> [f64; D] {
        let Some(bulge) = &self.bulge else { return self.normal };
        let normal = match &bulge.normals {
            Some(normals) => unit(blend(normals, weights)),
            None => normal_of(bulge.piece.tangent(weights).1),
        };
        // A piece may have no normal at a tip, or fold over within a plane.
        match dot(normal, self.normal) {
            0.0 => self.normal,
            cosine => normal.map(|x| cosine.signum() * x + 0.0),
        }
    }

    fn middle(&self) -> Hit<D> {
        let weights = [1.0 / D as f64; D];
        let point = self.bulge.as_ref().map_or(self.centre(), |bulge| bulge.piece.point(weights));
        Hit { point, is_on_edge: false, weights }
    }

    /// How far the true shape may be from it along a unit `axis`.
    #[inline]
    fn margin(&self, axis: [f64; D]) -> f64 {
        self.bulge.as_ref().map_or(0.0, |bulge| {
            let sine = greater(1.0 - dot(axis, self.normal).powi(2), 0.0).sqrt();
            lesser(bulge.height, bulge.rise + sine * bulge.height)
        })
    }

    fn side(&self, side: usize) -> [[f64; D]; 2] {
        [self.corners[side], self.corners[(side + 1) % D]]
    }

    fn shortest_side(&self) -> f64 {
        (0..D).map(|at| self.side(at)).map(|[a, b]| distance(a, b)).fold(f64::INFINITY, lesser)
    }

    /// Its closest point to `point`, unless the square of their distance is above `most`.
    #[inline]
    fn closest(&self, point: [f64; D], most: f64) -> Option<Hit<D>> {
        let Some(bulge) = &self.bulge else {
            let (point, is_on_edge) = self.closest_if_flat(point, most)?;
            return Some(Hit { point, is_on_edge, weights: [0.0; D] });
        };
        // How far beside the flat facet a point of this height may be, and still be near enough to the piece.
        let above = self.height(point).abs();
        let room =
            Some(most - greater(above - bulge.rise, 0.0).powi(2)).filter(|&room| room >= 0.0)?;
        self.closest_if_flat(point, above * above + (room.sqrt() + bulge.height).powi(2))?;
        let (closest, weights) = bulge.piece.closest(&self.corners, point);
        let hit = Hit { point: closest, is_on_edge: weights.contains(&0.0), weights };
        (distance_squared(closest, point) <= most).then_some(hit)
    }

    /// The same for the flat facet, with whether that point is on its rim.
    #[inline]
    fn closest_if_flat(&self, point: [f64; D], most: f64) -> Option<([f64; D], bool)> {
        let (room, mut is_beyond) = (most - self.height(point).powi(2), [D == 2; D]);
        if room < 0.0 {
            return None;
        }
        for side in (0..D).filter(|_| D == 3) {
            let [a, b] = self.side(side);
            let (along, offset) = (sub(b, a), sub(point, a));
            // The distance from the side's line, times its length.
            let inward = dot(cross(cast(along), cast(offset)), cast(self.normal));
            is_beyond[side] = inward <= 0.0;
            if is_beyond[side] && inward * inward > room * dot(along, along) {
                return None;
            }
        }
        if is_beyond.contains(&true) {
            let (mut best, mut least) = (None, most);
            for side in (0..D).filter(|&side| is_beyond[side] && (D == 3 || side == 0)) {
                let closest = closest_on_segment(self.side(side), point);
                if distance_squared(closest, point) <= least {
                    (best, least) = (Some(closest), distance_squared(closest, point));
                }
            }
            return best.map(|closest| (closest, D == 3 || self.corners.contains(&closest)));
        }
        // The second time removes the rounding of the first, on a face across an axis.
        let lower = |point| add_scaled(point, -self.height(point), self.normal);
        Some((lower(lower(point)), false))
    }

    /// See [`Sheet::facets`]. The `part` has the weights and the points of its corners.
    fn flatten(
        &self,
        part: [(Weights<D>, [f64; D]); D],
        size: f64,
        wanted: &Wanted<'_, D>,
        visit: &mut dyn FnMut([[f64; D]; D]),
    ) {
        let corners = part.map(|corner| corner.1);
        let Some(bulge) = &self.bulge else { return visit(corners) };
        let length = |side: usize| distance(corners[side], corners[(side + 1) % D]);
        let longest = (1..D)
            .fold(0, |longest, side| if length(side) > length(longest) { side } else { longest });
        if !wanted(corners, lesser(2.0 * bulge.height, STRAY * length(longest))) {
            return;
        }
        if length(longest) <= size {
            return visit(corners);
        }
        let weights = between(part[longest].0, part[(longest + 1) % D].0, 0.5);
        let middle = (weights, bulge.piece.point(weights));
        for end in [longest, (longest + 1) % D] {
            self.flatten(
                from_fn(|at| if at == end { middle } else { part[at] }),
                size,
                wanted,
                visit,
            );
        }
    }

    /// Whether the segment passes from one side of the true shape to the other.
    fn is_crossed(&self, [mut from, mut to]: [[f64; D]; 2]) -> bool {
        let height =
            |point| match self.bulge.as_ref().and_then(|_| self.closest(point, f64::INFINITY)) {
                Some(hit) => dot(sub(point, hit.point), self.normal_at(hit.weights)),
                None => self.height(point),
            };
        let (mut start, mut end) = (height(from), height(to));
        if (start > 0.0) == (end > 0.0) {
            return false;
        }
        let (steps, tolerance) = if self.bulge.is_some() { CURVED_CROSSING } else { FLAT_CROSSING };
        let reach = tolerance * distance(from, to) + 8.0 * Cuboid::around([from, to]).rounding();
        // The method of false position.
        let mut point = between(from, to, start / (start - end));
        for _ in 0..steps {
            match height(point) {
                own if own.abs() < 0.5 * reach => break,
                own if (own > 0.0) == (start > 0.0) => (from, start) = (point, own),
                own => (to, end) = (point, own),
            }
            point = between(from, to, start / (start - end));
        }
        self.closest(point, reach * reach).is_some()
    }

    #[inline]
    fn height(&self, point: [f64; D]) -> f64 {
        dot(sub(point, self.corners[0]), self.normal)
    }
}

#[inline]
pub(in crate::geometry) fn normal_of<const D: usize>(corners: [[f64; D]; D]) -> [f64; D] {
    if D == 2 {
        let [x, y] = cast(sub(corners[1], corners[0]));
        unit(cast([y, -x]))
    } else {
        unit(cast(area_vector(from_fn(|corner| cast(corners[corner])))))
    }
}

impl<const D: usize> Bounded<D> for Facet<D> {
    fn centre(&self) -> [f64; D] {
        let (first, share) = (self.corners[0], 1.0 / D as f64);
        self.corners.iter().fold(first, |sum, &corner| add_scaled(sum, share, sub(corner, first)))
    }

    #[inline]
    fn extent(&self, axis: [f64; D]) -> [f64; 2] {
        let first = dot(axis, self.corners[0]);
        let others = self.corners[1..].iter().map(|&corner| dot(axis, corner));
        let [lo, hi] = others.fold([first; 2], |[lo, hi], x| [lesser(lo, x), greater(hi, x)]);
        let margin = self.margin(axis);
        [lo - margin, hi + margin]
    }

    fn axes(&self) -> Axes<D> {
        let sides = (0..D).map(|at| self.side(at)).map(|[a, b]| sub(b, a));
        let longest = sides.reduce(|a, b| if dot(a, a) >= dot(b, b) { a } else { b });
        let along = unit(longest.unwrap_or(self.normal));
        // The normal of a sliver is too imprecise to serve as it is.
        let across = unit(cross(cast(self.normal), cast(along)));
        let normal = cast(cross(cast(along), across));
        from_fn(|axis| [along, normal, cast(across)][axis])
    }
}

#[derive(Clone)]
pub(in crate::geometry) struct Faceted<const D: usize> {
    facets: Bvh<D, Facet<D>>,
    jags: Bvh<D, Facet<D>>,
    bounds: Cuboid<D>,
}

impl<const D: usize> Faceted<D> {
    pub(in crate::geometry) fn new(mut facets: Vec<Facet<D>>) -> Self {
        facets.retain(|facet| facet.normal != [0.0; D]);
        let jags: Vec<_> = facets.iter().filter(|facet| facet.is_jag).cloned().collect();
        let bounds = Cuboid::around(facets.iter().flat_map(|facet| facet.corners));
        let bounds = bounds.grown(
            facets
                .iter()
                .flat_map(|facet| &facet.bulge)
                .map(|bulge| bulge.height)
                .fold(0.0, greater),
        );
        Self { facets: Bvh::new(&facets), jags: Bvh::new(&jags), bounds }
    }

    /// The way from its closest point to `point` to the same place on the flat facet, if that closest
    /// point is within `reach` and on a curved piece.
    pub(in crate::geometry) fn offset_to_flat(
        &self,
        point: [f64; D],
        reach: f64,
    ) -> Option<[f64; D]> {
        let (place, hit) = self.nearest(point, reach, None)?;
        let facet = &self.facets.items[place];
        facet.bulge.is_some().then(|| sub(blend(&facet.corners, hit.weights), hit.point))
    }

    /// The closest facet within `reach`, and its closest point. That of the number `first` is a good guess.
    #[inline]
    fn nearest(
        &self,
        point: [f64; D],
        reach: f64,
        first: Option<usize>,
    ) -> Option<(usize, Hit<D>)> {
        let (mut best, mut squared) = (None, reach * reach);
        let mut visit = |place: usize, facet: &Facet<D>| {
            if let Some(hit) = facet.closest(point, squared) {
                (best, squared) = (Some((place, hit)), distance_squared(hit.point, point));
            }
            // No other facet can beat one that holds the point.
            if squared <= (4.0 * f64::EPSILON).powi(2) * dot(point, point) { -1.0 } else { squared }
        };
        let left = first.map_or(reach * reach, |first| visit(first, &self.facets.items[first]));
        self.facets.search(point, left, visit);
        best
    }

    /// The middle of some facet of each of its groups, if it has several.
    pub(super) fn group_points(&self, sheet: u32) -> Vec<Foot<D>> {
        let mut widest = BTreeMap::new();
        let facets = &self.facets.items;
        if facets.iter().any(|facet| facet.group != facets[0].group) {
            for (place, facet) in facets.iter().enumerate() {
                let known: &mut usize = widest.entry(facet.group).or_insert(place);
                if facet.shortest_side() > facets[*known].shortest_side() {
                    *known = place;
                }
            }
        }
        let middle = |place| self.foot(place, facets[place].middle());
        widest.into_values().map(|place| Foot { sheet, ..middle(place) }).collect()
    }

    fn foot(&self, facet: usize, Hit { point, is_on_edge, weights }: Hit<D>) -> Foot<D> {
        let own = &self.facets.items[facet];
        Foot { facet: facet as u32, is_on_edge, normal: own.normal_at(weights), ..own.foot(point) }
    }

    fn has_jags(&self, mut count: usize, point: [f64; D], radius: f64, h: f64) -> bool {
        self.jags.search(point, radius * radius, |_, jag| {
            let is_near = jag.closest_if_flat(point, radius * radius).is_some();
            count -= usize::from(is_near && jag.shortest_side() < JAG_LENGTH * h);
            if count == 0 { -1.0 } else { radius * radius }
        });
        count == 0
    }
}

impl<const D: usize> Sheet<D> for Faceted<D> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn closest(&self, point: [f64; D], reach: f64, near: Option<&Foot<D>>) -> Option<Foot<D>> {
        let (facet, hit) = self.nearest(point, reach, near.map(|near| near.facet as usize))?;
        Some(self.foot(facet, hit))
    }

    fn touching(&self, point: [f64; D], reach: f64, feet: &mut Vec<Foot<D>>) {
        self.facets.search(point, reach * reach, |place, facet| {
            feet.extend(
                facet.closest(point, reach * reach).map(|closest| self.foot(place, closest)),
            );
            reach * reach
        });
    }

    fn landmarks(&self, block: &Cuboid<D>, apart: f64, feet: &mut Vec<Foot<D>>) {
        let squared = block.radius().powi(2);
        self.facets.search_coarsely(block.centre(), squared, apart, |place, facet| {
            if block.clamp(facet.centre()) == facet.centre() {
                feet.push(self.foot(place, facet.middle()));
            }
            squared
        });
    }

    fn facets(
        &self,
        ball: Ball<D>,
        size: f64,
        wanted: &Wanted<'_, D>,
        visit: &mut dyn FnMut(Flat<D>),
    ) -> bool {
        self.facets.search(ball.centre, ball.radius.powi(2), |place, facet| {
            let (foot, is_curved) =
                (Foot { facet: place as u32, ..facet.foot(facet.centre()) }, facet.bulge.is_some());
            let whole = from_fn(|at| (corner(at), facet.corners[at]));
            facet.flatten(whole, size, wanted, &mut |corners| {
                visit(Flat { corners, foot, is_curved })
            });
            ball.radius.powi(2)
        });
        true
    }

    fn frame(&self, foot: &Foot<D>) -> Option<[Foot<D>; D]> {
        let facet = self.facets.items.get(foot.facet as usize)?;
        let own = facet.closest(foot.point, f64::INFINITY)?.weights;
        let own = between(own, [1.0 / D as f64; D], NEAR_FOOT);
        // Along a sliver to the tip of a cone, which has no normal, the curvature grows. Any other tip is a corner.
        let normals = facet.bulge.as_ref().and_then(|bulge| bulge.normals);
        let has_tip = normals.is_some_and(|normals| normals.contains(&[0.0; D]));
        let is_sliver = facet.shortest_side() < SLIVER * Cuboid::around(facet.corners).radius();
        let share = if has_tip && is_sliver { NEAR_FOOT } else { NEAR_CORNERS };
        Some(from_fn(|at| {
            let weights = between(own, corner(at), share);
            let point = facet
                .bulge
                .as_ref()
                .map_or(blend(&facet.corners, weights), |bulge| bulge.piece.point(weights));
            Foot::new(point, facet.normal_at(weights))
        }))
    }

    fn is_crossed(&self, [from, to]: [[f64; D]; 2]) -> bool {
        let (squared, mut is_crossed) = (0.25 * distance_squared(from, to), false);
        self.facets.search(between(from, to, 0.5), squared, |_, facet| {
            is_crossed = facet.is_crossed([from, to]);
            if is_crossed { -1.0 } else { squared }
        });
        is_crossed
    }

    fn beside(&self, foot: &Foot<D>) -> [f64; D] {
        between(foot.point, self.facets.items[foot.facet as usize].centre(), 1e-3)
    }

    fn is_rough(&self, foot: &Foot<D>, radius: f64, h: f64) -> bool {
        let is_wide = || self.facets.items[foot.facet as usize].shortest_side() >= WIDE * h;
        if self.jags.items.is_empty() || radius == 0.0 && !foot.is_on_edge && is_wide() {
            return false;
        }
        let holds =
            |&(count, far): &(usize, f64)| self.has_jags(count, foot.point, radius + far * h, h);
        let rules = if D == 2 { ROUGH_IN_THE_PLANE } else { ROUGH_IN_SPACE };
        rules.iter().any(|rule| rule.iter().all(holds))
    }
}
