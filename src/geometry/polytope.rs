//! A convex polytope as a list of vertices, which can be cut by planes and measured.
//!
//! Exactly `D` faces meet in each vertex. Where more would, there are several vertices at one place.

use std::array::from_fn;

use super::Cuboid;
use super::vector::{add_scaled, cast, cross, dot, greater, sub};

/// A vertex this little beyond a plane stays, so that the many planes that meet in each vertex of a
/// lattice do not cut one another to splinters. Polytopes are of about unit size.
const TOLERANCE: f64 = 1e-11;

/// The half-space `x · normal <= level`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfSpace<const D: usize> {
    pub(crate) normal: [f64; D],
    pub(crate) level: f64,
}

impl<const D: usize> HalfSpace<D> {
    /// The one behind the plane through `point`.
    pub(crate) fn behind(point: [f64; D], normal: [f64; D]) -> Self {
        Self { normal, level: dot(point, normal) }
    }

    /// Those of the sides of `block`, in the order of the faces of [`Polytope::set_to`].
    pub(crate) fn of_sides(block: Cuboid<D>) -> impl Iterator<Item = Self> {
        (0..2 * D).map(move |side| {
            let (axis, sign) = (side / 2, [-1.0, 1.0][side % 2]);
            let normal = from_fn(|other| if other == axis { sign } else { 0.0 });
            Self { normal, level: sign * [block.lo, block.hi][side % 2][axis] }
        })
    }

    /// How far `point` is beyond it, times the length of its normal.
    #[inline(always)]
    pub(crate) fn height(&self, point: [f64; D]) -> f64 {
        dot(point, self.normal) - self.level
    }

    pub(crate) fn opposite(self) -> Self {
        Self { normal: self.normal.map(|x| -x), level: -self.level }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Vertex<const D: usize> {
    pub(crate) at: [f64; D],
    /// A bit for each of the faces that meet here.
    pub(crate) faces: u64,
}

impl<const D: usize> Vertex<D> {
    #[inline]
    pub(super) fn shares_edge(&self, other: &Self) -> bool {
        let own = self.faces & !other.faces;
        own & own.wrapping_sub(1) == 0
    }
}

/// What a cut works in: how far each vertex is beyond the plane, the vertices that are, those that may be next to them, and the edges that it crosses.
#[derive(Default)]
pub(crate) struct Knife {
    heights: Vec<f64>,
    beyond: Vec<usize>,
    rim: Vec<usize>,
    crossed: Vec<[usize; 2]>,
}

#[derive(Clone, Default)]
pub(crate) struct Polytope<const D: usize> {
    pub(super) vertices: Vec<Vertex<D>>,
}

impl<const D: usize> Polytope<D> {
    pub(crate) fn set_to(&mut self, Cuboid { lo, hi }: Cuboid<D>) {
        self.vertices.clear();
        self.vertices.extend((0..1_usize << D).map(|corner| Vertex {
            at: from_fn(|axis| if corner >> axis & 1 == 0 { lo[axis] } else { hi[axis] }),
            faces: (0..D).map(|axis| 1_u64 << (2 * axis + (corner >> axis & 1))).sum(),
        }));
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = [f64; D]> + Clone {
        self.vertices.iter().map(|vertex| vertex.at)
    }

    pub(crate) fn face_count(&self) -> u32 {
        self.vertices.iter().fold(0, |all, vertex| all | vertex.faces).count_ones()
    }

    /// The square of the distance from the origin to the farthest vertex.
    #[inline]
    pub(crate) fn farthest_squared(&self) -> f64 {
        self.corners().map(|at| dot(at, at)).fold(0.0, greater)
    }

    /// The mean of its vertices.
    pub(crate) fn middle(&self) -> [f64; D] {
        let share = 1.0 / self.vertices.len() as f64;
        self.corners().fold([0.0; D], |sum, at| add_scaled(sum, share, at))
    }

    /// Its length, area or volume, in up to three dimensions. In space, each edge makes a tetrahedron with the middle
    /// and with one vertex of each of its two faces.
    pub(crate) fn volume(&self) -> f64 {
        // A bit for each vertex of each face. With 64 faces there are at most 124.
        let (middle, mut on_face, mut sum) = (self.middle(), [0_u128; 64], 0.0);
        for (place, vertex) in self.vertices.iter().enumerate().take(128) {
            faces_of::<D>(vertex.faces).into_iter().for_each(|face| on_face[face] |= 1 << place);
        }
        let last = |set: u128| cast::<D, 3>(sub(self.vertices[set.ilog2() as usize].at, middle));
        for vertex in self.vertices.iter().take(128) {
            let (faces, own) = (faces_of::<D>(vertex.faces), cast::<D, 3>(sub(vertex.at, middle)));
            // An edge is taken from its first vertex. At its last one it has no length.
            for at in 0..D {
                let (a, b) = (on_face[faces[at]], on_face[faces[(at + 1) % D]]);
                let area = cross(own, last(a & if D == 3 { b } else { a }));
                sum += match D {
                    1 => own[0].abs(),
                    2 => area[2].abs() / 2.0,
                    _ => (dot(area, last(a)).abs() + dot(area, last(b)).abs()) * (1.0 / 6.0),
                };
            }
        }
        sum
    }

    /// Its parts behind `plane` and ahead of it, if that passes through it.
    pub(crate) fn split(&self, plane: HalfSpace<D>, knife: &mut Knife) -> Option<[Self; 2]> {
        let sides = [plane, plane.opposite()];
        let passes = sides.iter().all(|side| self.corners().any(|at| side.height(at) > TOLERANCE));
        passes.then(|| {
            sides.map(|side| {
                let mut part = self.clone();
                part.cut(side, knife);
                part
            })
        })
    }

    /// Its halves across the longest side of its bounds.
    pub(crate) fn halves(&self, knife: &mut Knife) -> Option<[Self; 2]> {
        let bounds = Cuboid::around(self.corners());
        let normal = from_fn(|axis| f64::from(axis == bounds.longest_axis()));
        self.split(HalfSpace::behind(bounds.centre(), normal), knife)
    }

    /// Removes what is beyond `plane`, and tells whether there was anything. If it already has a face for every bit, it
    /// is left too large.
    #[inline]
    pub(crate) fn cut(&mut self, plane: HalfSpace<D>, knife: &mut Knife) -> bool {
        let (vertices, Knife { heights, beyond, rim, crossed }) = (&mut self.vertices, knife);
        let len = vertices.len();
        if heights.len() < len {
            heights.resize(2 * len, 0.0);
            beyond.resize(2 * len, 0);
            rim.resize(2 * len, 0);
        }
        let (mut faces, mut cuts) = (0, false);
        for (vertex, height) in vertices.iter().zip(heights.iter_mut()) {
            faces |= vertex.faces;
            *height = plane.height(vertex.at);
            cuts |= *height > TOLERANCE;
        }
        if !cuts || faces == u64::MAX {
            return cuts;
        }
        // Lists are written first and counted afterwards: these branches are too hard to predict.
        let (mut removed, mut opened) = (0, 0);
        for (index, (vertex, &height)) in vertices.iter().zip(heights.iter()).enumerate() {
            beyond[removed] = index;
            removed += usize::from(height > TOLERANCE);
            opened |= vertex.faces & u64::from(height > TOLERANCE).wrapping_neg();
        }
        // Only a vertex with at most one other face can have an edge to those.
        let mut near = 0;
        for (index, (vertex, &height)) in vertices.iter().zip(heights.iter()).enumerate() {
            rim[near] = index;
            near += usize::from(
                vertex.shares_edge(&Vertex { faces: opened, ..*vertex }) & (height <= TOLERANCE),
            );
        }
        if crossed.len() <= removed * near {
            crossed.resize(2 * removed * near + 1, [0; 2]);
        }
        let mut edges = 0;
        for &outer in &beyond[..removed] {
            let end = vertices[outer];
            for &inner in &rim[..near] {
                crossed[edges] = [inner, outer];
                edges += usize::from(end.shares_edge(&vertices[inner]));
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

/// The places of the `D` bits that are set.
#[inline(always)]
fn faces_of<const D: usize>(mut set: u64) -> [usize; D] {
    from_fn(|_| {
        let place = set.trailing_zeros() as usize % 64;
        set &= set.wrapping_sub(1);
        place
    })
}
