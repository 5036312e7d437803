//! The Voronoi cell of one node, as a convex polytope: a box, clipped by the bisector towards each neighbour in turn.
//!
//! The search for holes and relaxation need its vertices, which are the points farthest from the node.

mod sliding;

use std::array::from_fn;

use crate::geometry::vector::{add_scaled, dot, greater, sub};
use crate::geometry::{Cuboid, Node};

/// With more dimensions a cell has thousands of vertices, and only some are found.
pub(crate) const MOST_EXACT_DIMENSIONS: usize = 4;

/// How many vertices are then sought. Each costs `D` passes over all neighbours.
const SAMPLED_VERTICES: usize = 24;

/// A vertex this little beyond a plane stays, so that the many planes that meet in each vertex of a
/// lattice do not cut one another to splinters.
const TOLERANCE: f64 = 1e-11;

/// The half-space `x · normal <= level`.
#[derive(Clone, Copy)]
struct HalfSpace<const D: usize> {
    normal: [f64; D],
    level: f64,
    /// Half-spaces cut in this order: by the neighbour's distance in its own spacings, so that a crowd of
    /// fine neighbours cannot use up the faces before the coarse ones have theirs.
    rank: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex<const D: usize> {
    pub(crate) at: [f64; D],
    /// A bit for each of the faces that meet here.
    pub(crate) faces: u64,
}

pub(crate) struct Edge<const D: usize> {
    pub(crate) ends: [[f64; D]; 2],
    pub(crate) faces: u64,
}

impl<const D: usize> Vertex<D> {
    #[inline]
    fn shares_edge(&self, other: &Self) -> bool {
        let own = self.faces & !other.faces;
        own & own.wrapping_sub(1) == 0
    }
}

/// A cell within the domain's bounds. Its coordinates start at the node and are in units of the
/// horizon: farther out than 1, nodes that were not gathered may own a part of it.
#[derive(Default)]
pub(crate) struct VoronoiCell<const D: usize> {
    horizon: f64,
    /// The sides of the box, then the bisectors towards the neighbours.
    planes: Vec<HalfSpace<D>>,
    /// The bisectors as they come, and a key to sort each by.
    unsorted: Vec<HalfSpace<D>>,
    keys: Vec<u64>,
    vertices: Vec<Vertex<D>>,
    /// For the present cut: how far each vertex is beyond the plane, the vertices that are, and the
    /// edges that it crosses.
    heights: Vec<f64>,
    beyond: Vec<usize>,
    crossed: Vec<[usize; 2]>,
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
        for axis in 0..D {
            let normal = |sign: f64| from_fn(|other| if other == axis { sign } else { 0.0 });
            self.planes.push(HalfSpace { normal: normal(-1.0), level: -lo[axis], rank: 0.0 });
            self.planes.push(HalfSpace { normal: normal(1.0), level: hi[axis], rank: 0.0 });
        }
        let planes = neighbours.iter().map(|other| {
            let normal = local(other.position);
            let level = 0.5 * dot(normal, normal);
            HalfSpace { normal, level, rank: level * (horizon / other.h).powi(2) }
        });
        self.unsorted.clear();
        self.unsorted.extend(planes.filter(|plane| plane.level > 0.0));
        self.add_by_rank();
        self.vertices.clear();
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
        self.vertices.iter().map(|vertex| vertex.at)
    }

    /// The square of the distance to the farthest vertex.
    pub(crate) fn farthest_squared(&self) -> f64 {
        self.vertices().map(|at| dot(at, at)).fold(0.0, greater)
    }

    /// The edges that end farther out than `radius`, with that end last. One that has two such ends
    /// comes once for each. Where edges are not known, the rays to the vertices stand in for them.
    pub(crate) fn edges_beyond(&self, radius: f64) -> impl Iterator<Item = Edge<D>> {
        let is_far = move |end: &&Vertex<D>| dot(end.at, end.at) > radius * radius;
        self.vertices.iter().filter(is_far).flat_map(|end| {
            let is_joined = |start: &&Vertex<D>| start.faces != end.faces && end.shares_edge(start);
            let ray =
                const { D > MOST_EXACT_DIMENSIONS }.then_some(Vertex { at: [0.0; D], faces: 0 });
            let starts = self.vertices.iter().filter(is_joined).copied().chain(ray);
            starts.map(|start| Edge { ends: [start.at, end.at], faces: start.faces & end.faces })
        })
    }

    /// How far the cell reaches along the unit vector `direction`, up to the horizon.
    pub(crate) fn reach(&self, direction: [f64; D]) -> f64 {
        self.planes.iter().fold(1.0, |reach, plane| {
            let speed = dot(direction, plane.normal);
            if reach * speed > plane.level { plane.level / speed } else { reach }
        })
    }

    /// Appends the `unsorted` planes in the order of their ranks, and of their normals where those tie.
    fn add_by_rank(&mut self) {
        let Self { planes, unsorted, keys, .. } = self;
        // Words sort much faster than planes. Each has the high half of a rank, and the number of its plane.
        let coarse = |plane: &HalfSpace<D>| plane.rank.to_bits() >> 32;
        keys.clear();
        keys.extend((0..).zip(&*unsorted).map(|(number, plane)| coarse(plane) << 32 | number));
        keys.sort_unstable();
        planes.extend(keys.iter().map(|&key| unsorted[key as u32 as usize]));
        for tied in planes[2 * D..].chunk_by_mut(|a, b| coarse(a) == coarse(b)) {
            tied.sort_unstable_by(|a, b| {
                let by_normal = || a.normal.map(f64::to_bits).cmp(&b.normal.map(f64::to_bits));
                a.rank.to_bits().cmp(&b.rank.to_bits()).then_with(by_normal)
            });
        }
    }

    /// Starts from the box, cuts by every plane, and forgets those that cut nothing.
    fn cut_from(&mut self, lo: [f64; D], hi: [f64; D]) {
        self.vertices.extend((0..1_usize << D).map(|corner| Vertex {
            at: from_fn(|axis| if corner >> axis & 1 == 0 { lo[axis] } else { hi[axis] }),
            faces: (0..D).map(|axis| 1_u64 << (2 * axis + (corner >> axis & 1))).sum(),
        }));
        let (mut kept, mut farthest, mut is_stale) = (2 * D, f64::INFINITY, true);
        for next in 2 * D..self.planes.len() {
            let plane = self.planes[next];
            // Half its level is the square of its distance.
            if 0.5 * plane.level < farthest {
                self.planes[kept] = plane;
                if self.cut(plane) {
                    (kept, is_stale) = (kept + 1, true);
                } else if is_stale {
                    (farthest, is_stale) = (self.farthest_squared(), false);
                }
            }
        }
        self.planes.truncate(kept);
    }

    /// Removes what is beyond `plane`, and tells whether there was anything. A cell that already has
    /// a face for every bit is left too large, which is safe: a search measures what it reports.
    fn cut(&mut self, plane: HalfSpace<D>) -> bool {
        let Self { vertices, heights, beyond, crossed, .. } = self;
        let len = vertices.len();
        if heights.len() < len {
            heights.resize(2 * len, 0.0);
            beyond.resize(2 * len, 0);
        }
        let (mut faces, mut cuts) = (0, false);
        for (vertex, height) in vertices.iter().zip(heights.iter_mut()) {
            faces |= vertex.faces;
            *height = dot(vertex.at, plane.normal) - plane.level;
            cuts |= *height > TOLERANCE;
        }
        if !cuts || faces == u64::MAX {
            return cuts;
        }
        // Lists are written first and counted afterwards: these branches are too hard to predict.
        let mut removed = 0;
        for (index, &height) in heights[..len].iter().enumerate() {
            beyond[removed] = index;
            removed += usize::from(height > TOLERANCE);
        }
        let mut edges = 0;
        for &outer in &beyond[..removed] {
            if crossed.len() < edges + len {
                crossed.resize(2 * (edges + len), [0; 2]);
            }
            let end = vertices[outer];
            for (inner, (start, &height)) in vertices.iter().zip(heights.iter()).enumerate() {
                crossed[edges] = [inner, outer];
                edges += usize::from(end.shares_edge(start) & (height <= TOLERANCE));
            }
        }
        let new_face = 1 << faces.trailing_ones();
        for &[inner, outer] in &crossed[..edges] {
            let (start, end, below) = (vertices[inner], vertices[outer], heights[inner].min(0.0));
            let at = add_scaled(start.at, below / (below - heights[outer]), sub(end.at, start.at));
            vertices.push(Vertex { at, faces: start.faces & end.faces | new_face });
        }
        for &outer in beyond[..removed].iter().rev() {
            vertices.swap_remove(outer);
        }
        true
    }
}
