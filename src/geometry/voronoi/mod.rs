//! The Voronoi cell of one node, as a convex polytope: a box, clipped by the bisector towards each neighbour in turn.
//!
//! The search for holes and relaxation need its vertices, which are the points farthest from the node.

mod sliding;

use crate::geometry::polytope::{HalfSpace, Knife, Polytope, Vertex};
use crate::geometry::vector::{dot, sub};
use crate::geometry::{Cuboid, Node};

/// With more dimensions a cell has thousands of vertices, and only some are found.
pub(crate) const MOST_EXACT_DIMENSIONS: usize = 4;

/// How many vertices are then sought. Each costs `D` passes over all neighbours.
const SAMPLED_VERTICES: usize = 24;

/// Half-spaces cut in the order of this number: by the neighbour's distance in its own spacings, so that a crowd of
/// fine neighbours cannot use up the faces before the coarse ones have theirs.
#[derive(Clone, Copy)]
struct Ranked<const D: usize> {
    side: HalfSpace<D>,
    rank: f64,
}

pub(crate) struct Edge<const D: usize> {
    pub(crate) ends: [[f64; D]; 2],
    pub(crate) faces: u64,
}

/// A cell within the domain's bounds. Its coordinates start at the node and are in units of the
/// horizon: farther out than 1, nodes that were not gathered may own a part of it.
#[derive(Default)]
pub(crate) struct VoronoiCell<const D: usize> {
    horizon: f64,
    /// The sides of the box, then the bisectors towards the neighbours.
    planes: Vec<Ranked<D>>,
    /// The bisectors as they come, and a key to sort each by.
    unsorted: Vec<Ranked<D>>,
    keys: Vec<u64>,
    shape: Polytope<D>,
    knife: Knife,
    approach: sliding::Approach,
}

impl<const D: usize> VoronoiCell<D> {
    /// Makes this the cell of the node at `centre`, given the nodes within twice the `horizon`.
    pub(crate) fn build(
        &mut self,
        centre: [f64; D],
        horizon: f64,
        bounds: &Cuboid<D>,
        neighbours: &[Node<D>],
        directions: &[[f64; D]],
    ) {
        self.horizon = horizon;
        let local = |point: [f64; D]| sub(point, centre).map(|x| x * (1.0 / horizon));
        let lo = local(bounds.lo).map(|x| x.clamp(-1.01, 0.0));
        let hi = local(bounds.hi).map(|x| x.clamp(0.0, 1.01));
        self.planes.clear();
        self.planes.extend(
            HalfSpace::of_sides(Cuboid::new(lo, hi)).map(|side| Ranked { side, rank: 0.0 }),
        );
        let planes = neighbours.iter().map(|other| {
            let normal = local(other.position);
            let level = 0.5 * dot(normal, normal);
            Ranked { side: HalfSpace { normal, level }, rank: level * (horizon / other.h).powi(2) }
        });
        self.unsorted.clear();
        self.unsorted.extend(planes.filter(|plane| plane.side.level > 0.0));
        self.add_by_rank();
        self.shape.vertices.clear();
        if const { D <= MOST_EXACT_DIMENSIONS } {
            self.cut_from(lo, hi);
        } else {
            self.slide(&directions[..SAMPLED_VERTICES]);
        }
    }

    pub(crate) fn horizon(&self) -> f64 {
        self.horizon
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = [f64; D]> {
        self.shape.corners()
    }

    /// The square of the distance to the farthest vertex.
    pub(crate) fn farthest_squared(&self) -> f64 {
        self.shape.farthest_squared()
    }

    /// The edges that end farther out than `radius`, with that end last. One that has two such ends
    /// comes once for each. Where edges are not known, the rays to the vertices stand in for them.
    pub(crate) fn edges_beyond(&self, radius: f64) -> impl Iterator<Item = Edge<D>> {
        let is_far = move |end: &&Vertex<D>| dot(end.at, end.at) > radius * radius;
        self.shape.vertices.iter().filter(is_far).flat_map(|end| {
            let is_joined = |start: &&Vertex<D>| start.faces != end.faces && end.shares_edge(start);
            let ray =
                const { D > MOST_EXACT_DIMENSIONS }.then_some(Vertex { at: [0.0; D], faces: 0 });
            let starts = self.shape.vertices.iter().filter(is_joined).copied().chain(ray);
            starts.map(|start| Edge { ends: [start.at, end.at], faces: start.faces & end.faces })
        })
    }

    /// How far the cell reaches along the unit vector `direction`, up to the horizon.
    pub(crate) fn reach(&self, direction: [f64; D]) -> f64 {
        self.planes.iter().fold(1.0, |reach, plane| {
            let speed = dot(direction, plane.side.normal);
            if reach * speed > plane.side.level { plane.side.level / speed } else { reach }
        })
    }

    /// Appends the `unsorted` planes in the order of their ranks, and of their normals where those tie.
    fn add_by_rank(&mut self) {
        let Self { planes, unsorted, keys, .. } = self;
        // Words sort much faster than planes. Each has the high half of a rank, and the number of its plane.
        let coarse = |plane: &Ranked<D>| plane.rank.to_bits() >> 32;
        keys.clear();
        keys.extend((0..).zip(&*unsorted).map(|(number, plane)| coarse(plane) << 32 | number));
        keys.sort_unstable();
        planes.extend(keys.iter().map(|&key| unsorted[key as u32 as usize]));
        for tied in planes[2 * D..].chunk_by_mut(|a, b| coarse(a) == coarse(b)) {
            tied.sort_unstable_by(|a, b| {
                let by_normal =
                    || a.side.normal.map(f64::to_bits).cmp(&b.side.normal.map(f64::to_bits));
                a.rank.to_bits().cmp(&b.rank.to_bits()).then_with(by_normal)
            });
        }
    }

    /// Starts from the box, cuts by every plane, and forgets those that cut nothing.
    fn cut_from(&mut self, lo: [f64; D], hi: [f64; D]) {
        self.shape.set_to(Cuboid::new(lo, hi));
        let (mut kept, mut farthest, mut is_stale) = (2 * D, f64::INFINITY, true);
        for next in 2 * D..self.planes.len() {
            let plane = self.planes[next];
            // Half its level is the square of its distance.
            if 0.5 * plane.side.level < farthest {
                self.planes[kept] = plane;
                // A cell that is left too large is safe: a search measures what it reports.
                if self.shape.cut(plane.side, &mut self.knife) {
                    (kept, is_stale) = (kept + 1, true);
                } else if is_stale {
                    (farthest, is_stale) = (self.farthest_squared(), false);
                }
            }
        }
        self.planes.truncate(kept);
    }
}
