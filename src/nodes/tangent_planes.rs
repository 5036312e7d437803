//! The visibility test for stencils: whether the segment between two nodes leaves their region. The
//! boundary and the interfaces are approximated by the tangent planes at their nodes.
//!
//! A segment can leave its region only by crossing one of these planes near the plane's node. Such
//! a crossing only says where to sample the segment, and the domain's inside test decides. So a
//! slit is found however thin it is, and a plane that extends past a corner hides nothing.
//!
//! No inside test shows a crack, so each segment near one is also intersected with it.

use std::collections::HashMap;

use super::{Kind, NONE, NodeSet};
use crate::Error;
use crate::boundary::query::Boundary;
use crate::boundary::{BoundaryNodes, lips};
use crate::geometry::partition::Partition;
use crate::geometry::vector::{add_scaled, between, distance, distance_squared, dot, sub};
use crate::geometry::{Ball, Cuboid};
use crate::kd_tree::KdTree;
use crate::util::{pages, parallel};

/// If boundary nodes are more than this many spacings apart, their tangent planes are too sparse,
/// and the boundary is sampled separately.
pub(crate) const WIDEST_PLANE_SPACING: f64 = 1.5;

/// A plane approximates the boundary within this many spacings.
const RADIUS: f64 = 2.0;

/// A node on the boundary is moved `SHALLOW` spacings into its region before a segment from it is
/// tested. If the cosine between the normals at the two ends exceeds `ALIKE`, both are moved `DEEP`
/// spacings, so that neighbours on a concave surface see each other.
const SHALLOW: f64 = 0.03;
const DEEP: f64 = 0.25;
const ALIKE: f64 = 0.5;

/// Beside a slit the cosine must exceed this, or a node on its rim would see round its tip.
const ALIKE_BY_SLIT: f64 = 0.75;

/// A point is ahead of a plane if it is more than this many spacings to the outer side.
const AHEAD: f64 = 1e-4;

/// It is beyond the plane if also the sine of its elevation, seen from the plane's node, exceeds
/// this. A gently concave surface stays below that.
const BEYOND: f64 = 0.2;

/// A segment that crosses a plane is sampled every `STEP` spacings, and at these `HEIGHTS`, in
/// spacings, on both sides of the plane.
const STEP: f64 = 0.25;
const HEIGHTS: [f64; 4] = [1e-6, 1e-3, 0.01, 0.05];

/// Planes face the same way if the cosine between them is above this.
const PARALLEL: f64 = 0.95;

/// A gap is a slit if it is narrower than this many spacings. Its two sides then share their nodes.
const SLIT: f64 = 0.55;

/// How many planes a thread takes at a time.
const TASK: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct TangentPlane<const D: usize> {
    centre: [f64; D],
    normal: [f64; D],
    h: f64,
    /// The region that the normal leaves.
    region: u32,
    /// How far a node on it can move into that region, and into the other, up to [`DEEP`].
    depths: [f64; 2],
}

impl<const D: usize> TangentPlane<D> {
    #[inline]
    fn height(&self, point: [f64; D]) -> f64 {
        dot(sub(point, self.centre), self.normal)
    }

    /// Whether `point` is ahead of it.
    #[inline]
    pub(super) fn faces(&self, point: [f64; D]) -> bool {
        self.height(point) > AHEAD * self.h
    }

    /// Whether `point` is beyond it.
    #[inline]
    pub(super) fn screens(&self, point: [f64; D]) -> bool {
        self.faces(point) & (self.height(point) > BEYOND * distance(point, self.centre))
    }
}

/// The point that stands for a node in the visibility test: a boundary node is moved slightly into
/// its region.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<const D: usize> {
    pub(super) shallow: [f64; D],
    deep: [f64; D],
    /// If the node is on the boundary or an interface.
    normal: Option<[f64; D]>,
    /// The cosine above which another normal is like that.
    alike: f64,
    h: f64,
    /// The number of its own plane, if it has one.
    place: u32,
}

impl<const D: usize> Viewpoint<D> {
    /// That of the same node if it had this `plane`.
    #[inline]
    fn on(
        &self,
        &TangentPlane { centre, normal, depths: [depth, _], .. }: &TangentPlane<D>,
    ) -> Self {
        let [shallow, deep] =
            [depth.min(SHALLOW * self.h), depth].map(|by| add_scaled(centre, -by, normal));
        Self { shallow, deep, normal: Some(normal), ..*self }
    }

    #[inline]
    fn segment_to(&self, other: &Self) -> [[f64; D]; 2] {
        let are_alike = self
            .normal
            .zip(other.normal)
            .is_some_and(|(m, n)| dot(m, n) > self.alike.max(other.alike));
        if are_alike { [self.deep, other.deep] } else { [self.shallow, other.shallow] }
    }
}

pub(crate) struct TangentPlanes<'a, const D: usize> {
    partition: &'a Partition<'a, D>,
    list: Vec<TangentPlane<D>>,
    /// For each node, the index of its plane: its own, that of its boundary node if it is a ghost,
    /// or that of a boundary sample nearby.
    places: Vec<u32>,
    /// The planes before this index belong to nodes, and the rest to samples of the boundary.
    first_sample: u32,
    /// For each node, whether a slit is near.
    is_by_slit: Vec<bool>,
    /// The boundary, if it has cracks.
    cracks: Option<&'a Boundary<'a, D>>,
    /// For the plane of a node on a crack, those of the other lips at its place.
    twins: HashMap<u32, Vec<u32>>,
}

impl<'a, const D: usize> TangentPlanes<'a, D> {
    /// A plane for each boundary node, and each node between regions.
    pub(crate) fn of(
        nodes: &NodeSet<D>,
        partition: &'a Partition<'a, D>,
        cracks: Option<&'a Boundary<'a, D>>,
        threads: usize,
    ) -> Result<Self, Error> {
        let is_on_plane = |&node: &usize| {
            nodes.kind(node) == Kind::Boundary || nodes.other_region(node).is_some()
        };
        let owners: Vec<_> = (0..nodes.len()).filter(is_on_plane).collect();
        let plane = |&node: &usize| {
            let (centre, h) = (nodes.positions[node], nodes.spacings[node]);
            let normal = nodes.normals().unwrap_or_default()[node];
            let [region, other] = nodes.regions_of(node).unwrap_or_default();
            // The greatest of these depths at which both the point and the one halfway to it are in
            // the region. A thin fin may not have room for `DEEP`, nor a fork of a crack.
            let depth = |region, way: f64| {
                let at = |by: f64| add_scaled(centre, way * by, normal);
                let is_within = |by: f64| partition.locate(at(by)) == Some(region);
                let is_clear = |by: f64| {
                    cracks.is_none_or(|cracks| !cracks.crosses_crack([at(0.1 * by), at(by)]))
                };
                let mut depths = [DEEP, 0.1, SHALLOW, 1e-3].into_iter().map(|share| share * h);
                depths
                    .find(|&depth| is_within(depth) && is_within(0.5 * depth) && is_clear(depth))
                    .unwrap_or(0.0)
            };
            let depths =
                [depth(region, -1.0), if other == region { 0.0 } else { depth(other, 1.0) }];
            TangentPlane { centre, normal, h, region, depths }
        };
        let tasks: Vec<_> = owners.chunks(TASK).collect();
        let lists = parallel::map(threads, tasks.len(), |task| {
            tasks[task].iter().map(plane).collect::<Vec<_>>()
        });
        let mut list = pages::committed(owners.len(), threads);
        lists.into_iter().for_each(|planes| list.extend(planes));
        let mut places = vec![NONE; nodes.len()];
        owners.iter().zip(0..).for_each(|(&node, place)| places[node] = place);
        for link in &nodes.ghost_links {
            places[link.ghost as usize] = places[link.boundary as usize];
        }
        let twins = cracks.map_or(Ok(HashMap::new()), |cracks| twins(&list, &cracks.bounds))?;
        let first_sample = owners.len() as u32;
        Ok(Self { partition, list, places, first_sample, is_by_slit: Vec::new(), cracks, twins })
    }

    /// Gives each interior node near the boundary the tangent plane at the nearest of the
    /// boundary's `samples`, or of their images.
    pub(crate) fn add_samples(
        &mut self,
        samples: &BoundaryNodes<D>,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
    ) {
        let (period, bounds) =
            (self.partition.period, Cuboid::around(nodes.positions.iter().copied()));
        let images = |(sample, &centre): (usize, &[f64; D])| {
            let block = bounds.grown(WIDEST_PLANE_SPACING * samples.spacings[sample]);
            period.images(centre, &block).map(move |image| (sample, image))
        };
        for (sample, centre) in samples.positions.iter().enumerate().flat_map(images) {
            let (normal, h, place) =
                (samples.normals[sample], samples.spacings[sample], self.list.len());
            let region = samples.regions.get(sample).map_or(0, |[own, _]| *own);
            self.list.push(TangentPlane { centre, normal, h, region, depths: [0.0; 2] });
            tree.for_each_within(centre, WIDEST_PLANE_SPACING * h, |near| {
                let (old, point) = (self.places[near.node], nodes.positions[near.node]);
                let is_nearer = || {
                    near.distance_squared < distance_squared(point, self.list[old as usize].centre)
                };
                if old == NONE || (old >= self.first_sample && is_nearer()) {
                    self.places[near.node] = place as u32;
                }
            });
        }
    }

    /// Marks the nodes of `tree` that are near a slit. A slit has too few planes for each of
    /// those nodes to find one among its neighbours.
    pub(crate) fn find_slits(&mut self, tree: &KdTree<D>, threads: usize) {
        let tasks = parallel::split(&self.list, TASK);
        let found = parallel::map(threads, tasks.len(), |task| {
            let mut nodes = Vec::new();
            for &TangentPlane { centre, normal, h, region, .. } in tasks[task] {
                if self.partition.locate(add_scaled(centre, SLIT * h, normal)) == Some(region) {
                    tree.for_each_within(centre, RADIUS * h, |near| nodes.push(near.node as u32));
                }
            }
            nodes
        });
        self.is_by_slit = vec![false; tree.len()];
        found.iter().flatten().for_each(|&node| self.is_by_slit[node as usize] = true);
    }

    #[inline]
    pub(super) fn is_by_slit(&self, node: u32) -> bool {
        self.is_by_slit[node as usize]
    }

    /// Whether a crack may pass between the `members`, of which the last is the farthest from the first. In a narrow
    /// place it may have no nodes to show that.
    #[inline]
    pub(super) fn are_by_crack(&self, nodes: &NodeSet<D>, members: &[u32]) -> bool {
        self.cracks.is_some_and(|cracks| {
            let [first, last] =
                [0, members.len() - 1].map(|place| nodes.positions[members[place] as usize]);
            cracks.has_crack_in(Ball::new(first, distance(first, last)))
        })
    }

    /// Whether `node` has a plane: it is on or near the boundary or an interface.
    #[inline]
    pub(super) fn touch(&self, node: u32) -> bool {
        self.places[node as usize] != NONE
    }

    /// The number of the plane of `node`, if they [`touch`](Self::touch), and whether that plane gives it its viewpoint.
    #[inline]
    pub(super) fn place(&self, node: u32) -> (u32, bool) {
        let place = self.places[node as usize];
        (place, place < self.first_sample)
    }

    /// The plane of `node`, facing out of `region`.
    #[inline]
    pub(super) fn plane(&self, node: usize, region: u32) -> Option<TangentPlane<D>> {
        let plane = *self.list.get(self.places[node] as usize)?;
        let [own, other] = plane.depths;
        let turned = || TangentPlane {
            normal: plane.normal.map(|x| -x),
            region,
            depths: [other, own],
            ..plane
        };
        Some(if plane.region == region { plane } else { turned() })
    }

    /// The viewpoint of `node` within `region`.
    #[inline]
    pub(super) fn viewpoint(&self, nodes: &NodeSet<D>, node: usize, region: u32) -> Viewpoint<D> {
        let (point, h) = (nodes.positions[node], nodes.spacings[node]);
        let alike = if self.is_by_slit[node] { ALIKE_BY_SLIT } else { ALIKE };
        let own = Viewpoint { shallow: point, deep: point, normal: None, alike, h, place: NONE };
        match self.plane(node, region).filter(|_| self.places[node] < self.first_sample) {
            None => own,
            Some(plane) => Viewpoint { place: self.places[node], ..own.on(&plane) },
        }
    }

    /// Whether the node of the viewpoint `b` is hidden from that of `a` within `region`. `near` are the planes around them.
    #[inline]
    pub(super) fn hide(
        &self,
        [a, b]: [&Viewpoint<D>; 2],
        near: &[TangentPlane<D>],
        region: u32,
    ) -> bool {
        let Some(cracks) = self.cracks else {
            return self.leaves(a, b, near, region);
        };
        let is_hidden = |b: &Viewpoint<D>| {
            cracks.crosses_crack(a.segment_to(b)) || self.leaves(a, b, near, region)
        };
        if is_hidden(b) {
            return true;
        }
        // From straight ahead of a tip both lips are in sight. Only the one that faces the viewpoint more counts.
        let rank = |place: u32| {
            (self.list[place as usize].height(a.shallow), self.list[place as usize].normal)
        };
        let is_better = |&twin: &u32| {
            rank(twin) < rank(b.place)
                && self.list[twin as usize].region == region
                && !is_hidden(&b.on(&self.list[twin as usize]))
        };
        self.twins.get(&b.place).is_some_and(|twins| twins.iter().any(is_better))
    }

    /// Whether the segment between two viewpoints leaves `region`.
    fn leaves(
        &self,
        a: &Viewpoint<D>,
        b: &Viewpoint<D>,
        near: &[TangentPlane<D>],
        region: u32,
    ) -> bool {
        let [from, to] = a.segment_to(b);
        let cross = |plane: &TangentPlane<D>| {
            let [start, end] = [from, to].map(|point| plane.height(point) / plane.h);
            if start.max(end) <= AHEAD || start.min(end) > AHEAD {
                return None;
            }
            let share = (start / (start - end)).clamp(0.0, 1.0);
            let off = distance(between(from, to, share), plane.centre) / plane.h;
            Some(Crossing { normal: plane.normal, off, share, run: 1.0 / (end - start) })
        };
        let mut rest = near.iter().filter_map(cross);
        let Some(first) = rest.find(|crossing| crossing.off < RADIUS) else { return false };
        let is_out = |share: f64| {
            (0.0..1.0).contains(&share)
                && self.partition.locate(between(from, to, share)) != Some(region)
        };
        // Most hidden nodes are settled by the sample just ahead of that plane, whatever the other planes.
        let steps = (distance(from, to) / (STEP * a.h.min(b.h))).ceil().min(64.0);
        let ahead = (first.share * steps) as u32 + u32::from(first.run > 0.0);
        let ahead = ahead.min(steps as u32).max(1);
        if (ahead..steps as u32).chain((1..ahead).rev()).any(|step| is_out(f64::from(step) / steps))
        {
            return true;
        }
        let (mut crossings, mut count) = ([first; 8], 1);
        for crossing in rest {
            // Of planes that face the same way, only the one whose node is nearest to the crossing
            // counts.
            match crossings[..count]
                .iter()
                .position(|known| dot(known.normal, crossing.normal) > PARALLEL)
            {
                Some(place) if crossing.off < crossings[place].off => crossings[place] = crossing,
                None if crossing.off < RADIUS && count < crossings.len() => {
                    (crossings[count], count) = (crossing, count + 1)
                }
                _ => {}
            }
        }
        crossings[..count].iter().any(|&Crossing { share, run, .. }| {
            HEIGHTS
                .iter()
                .any(|height| is_out(share - height * run) || is_out(share + height * run))
        })
    }
}

/// For each of the `planes` that is at the same place as others, their numbers.
fn twins<const D: usize>(
    planes: &[TangentPlane<D>],
    bounds: &Cuboid<D>,
) -> Result<HashMap<u32, Vec<u32>>, Error> {
    let centres: Vec<_> = planes.iter().map(|plane| plane.centre).collect();
    let mut sorted: Vec<_> = lips::firsts(&centres, bounds)?.into_iter().zip(0..).collect();
    sorted.sort_unstable();
    let mut twins = HashMap::new();
    for equal in sorted.chunk_by(|a, b| a.0 == b.0).filter(|equal| equal.len() > 1) {
        let places = || equal.iter().map(|&(_, place)| place);
        twins.extend(places().map(|own| (own, places().filter(|&other| other != own).collect())));
    }
    Ok(twins)
}

/// Where a segment crosses a tangent plane.
#[derive(Clone, Copy)]
struct Crossing<const D: usize> {
    normal: [f64; D],
    /// How many spacings that is from the plane's centre, and what share of the way along the segment.
    off: f64,
    share: f64,
    /// The share of the segment in which it rises by one spacing. It is negative if the segment falls.
    run: f64,
}
