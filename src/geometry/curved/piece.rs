//! The part of a patch that lies over one flat segment or triangle, and its closest point.

use std::array::from_fn;
use std::sync::Arc;

use super::{Lattice, Patch};
use crate::geometry::combine::Affine;
use crate::geometry::vector::{
    add_scaled, cast, cross, distance, distance_squared, dot, greater, norm, sub, unit,
};

/// The search for a closest point ends once a step is shorter than this share of the distance, or after
/// so many steps. The distance is then right to the square of that share.
const SETTLED: f64 = 1e-3;
const MOST_STEPS: usize = 12;

/// A point's barycentric coordinates among `N` corners.
pub(crate) type Weights<const N: usize> = [f64; N];

/// A curved segment or triangle, with `N` corners.
#[derive(Clone, Debug)]
pub(crate) struct Piece<const D: usize, const N: usize> {
    patch: Arc<Patch<D>>,
    /// As parameters of the patch.
    corners: [[f64; 2]; N],
}

/// A piece of a curve.
pub(crate) type CurvedSegment<const D: usize> = Piece<D, 2>;

/// The mean of `points` with these `weights`.
pub(crate) fn blend<const D: usize, const N: usize>(
    points: &[[f64; D]; N],
    weights: Weights<N>,
) -> [f64; D] {
    (1..N).fold(points[0], |sum, at| add_scaled(sum, weights[at], sub(points[at], points[0])))
}

/// The weights of a corner.
pub(crate) fn corner<const N: usize>(number: usize) -> Weights<N> {
    from_fn(|at| f64::from(at == number))
}

impl<const D: usize, const N: usize> Piece<D, N> {
    /// The piece of `patch` with `corners` at these parameters.
    pub(crate) fn new(patch: &Arc<Patch<D>>, corners: [[f64; 2]; N]) -> Self {
        Self { patch: patch.clone(), corners }
    }

    /// The piece whose corners are at these `weights` of this one.
    pub(crate) fn part<const M: usize>(&self, weights: [Weights<N>; M]) -> Piece<D, M> {
        Piece { patch: self.patch.clone(), corners: weights.map(|at| blend(&self.corners, at)) }
    }

    pub(crate) fn point(&self, weights: Weights<N>) -> [f64; D] {
        self.patch.at(blend(&self.corners, weights)).0
    }

    /// Its point at `weights`, and the corners of its linearisation there, as offsets from that point.
    #[inline]
    pub(crate) fn tangent(&self, weights: Weights<N>) -> ([f64; D], [[f64; D]; N]) {
        let parameters = blend(&self.corners, weights);
        let (point, [by_u, by_v]) = self.patch.at(parameters);
        let offset = |corner| {
            let [u, v] = sub(corner, parameters);
            add_scaled(by_u.map(|x| u * x), v, by_v)
        };
        (point, self.corners.map(offset))
    }

    /// Its closest point to `target` and the weights of that, by Gauss-Newton steps from the closest point
    /// of the `flat` corners.
    pub(crate) fn closest(&self, flat: &[[f64; D]; N], target: [f64; D]) -> ([f64; D], Weights<N>) {
        let offsets = flat.map(|corner| sub(corner, flat[0]));
        let mut weights = step_within(&offsets, corner(0), sub(target, flat[0]));
        let (mut point, mut offsets) = self.tangent(weights);
        let (rounding, mut damping) = (4.0 * f64::EPSILON * norm(point), 1.0);
        for _ in 0..MOST_STEPS {
            let (miss, away) = (sub(target, point), distance(target, point));
            let aim = step_within(&offsets, weights, miss);
            let way = (0..N).fold([0.0; D], |sum, at| add_scaled(sum, aim[at], offsets[at]));
            if damping * norm(way) <= greater(SETTLED * away, rounding) {
                break;
            }
            let next =
                if damping < 1.0 { add_scaled(weights, damping, sub(aim, weights)) } else { aim };
            let (moved, turned) = self.tangent(next);
            // Far beyond a convex piece, a whole step overshoots.
            if distance(target, moved) < away {
                (weights, point, offsets) = (next, moved, turned);
            } else {
                damping *= 0.5;
            }
        }
        (point, weights)
    }

    /// The weights of a `vertex` that lies on it or a little beyond its rim, and how far off it that is.
    pub(super) fn locate(&self, vertex: [f64; D]) -> (Weights<N>, f64) {
        let flat: [_; N] = from_fn(|at| self.point(corner(at)));
        let away = flat.map(|corner| distance(corner, vertex));
        let nearest = (0..N).fold(0, |best, at| if away[at] < away[best] { at } else { best });
        let (mut best, rounding) = ((corner(nearest), away[nearest]), 1e-12 * norm(vertex));
        while best.1 > rounding {
            let (point, offsets) = self.tangent(best.0);
            let next = step(&offsets, best.0, sub(vertex, point));
            let miss = distance(self.point(next), vertex);
            if !(..0.9 * best.1).contains(&miss) {
                break;
            }
            best = (next, miss);
        }
        best
    }
}

impl<const D: usize> CurvedSegment<D> {
    /// The whole curve through these equally spaced `nodes`.
    pub(crate) fn through(nodes: Vec<[f64; D]>) -> Self {
        let order = nodes.len() - 1;
        let patch = Patch::through(Lattice { order, corners: 2 }, nodes);
        Self::new(&Arc::new(patch), [[0.0; 2], [order as f64, 0.0]])
    }

    /// Its image under a `map`.
    pub(crate) fn mapped(&self, map: &Affine<D>) -> Self {
        let order = self.patch.order();
        let shares = (0..=order).map(|at| at as f64 / order as f64);
        Self::through(shares.map(|share| map.forward(self.point([1.0 - share, share]))).collect())
    }

    /// The unit vector along it, at its first (0) or its second (1) `end`.
    pub(crate) fn direction(&self, end: usize) -> [f64; D] {
        let (_, [from, to]) = self.tangent(corner(end));
        unit(sub(to, from))
    }
}

/// The weights of the point closest to `target` on the line or plane through some `corners`, among which
/// the origin is at `weights`.
#[inline]
fn step<const D: usize, const N: usize>(
    corners: &[[f64; D]; N],
    weights: Weights<N>,
    target: [f64; D],
) -> Weights<N> {
    let [first, last] = [corners[1], corners[N - 1]].map(|corner| sub(corner, corners[0]));
    let [u, v] = if N == 2 {
        [dot(target, first) / dot(first, first), 0.0]
    } else {
        let [first, last, target] = [first, last, target].map(cast);
        let normal = cross(first, last);
        [cross(target, last), cross(first, target)].map(|x| dot(x, normal) / dot(normal, normal))
    };
    from_fn(|at| weights[at] + [-u - v, u, v][at])
}

/// The same for the segment or triangle itself. On its rim a weight is exactly 0.
#[inline]
fn step_within<const D: usize, const N: usize>(
    corners: &[[f64; D]; N],
    weights: Weights<N>,
    target: [f64; D],
) -> Weights<N> {
    let free = step(corners, weights, target);
    if free.iter().all(|&weight| weight >= 0.0) {
        return free;
    }
    let (mut best, mut least) = (weights, f64::INFINITY);
    for from in 0..if N == 2 { 1 } else { N } {
        let to = (from + 1) % N;
        let (along, offset) = (sub(corners[to], corners[from]), sub(target, corners[from]));
        let share = (dot(offset, along) / dot(along, along)).clamp(0.0, 1.0);
        let squared = distance_squared(offset, along.map(|x| share * x));
        if squared < least {
            (best, least) = ([0.0; N], squared);
            (best[from], best[to]) = (1.0 - share, share);
        }
    }
    best
}
