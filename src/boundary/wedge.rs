//! Looking at the boundary in a plane: on a small ring, it shows as two crossings.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::bracket::Bracket;
use super::context::Context;
use crate::geometry::vector::{add_scaled, cross, dot, mean_direction, norm, sub, unit, without};

/// The points of a ring. Two are on its first axis, and none at 45° or 90° to it, where the faces
/// of a box would be.
const POINTS: usize = 14;
static RING: LazyLock<[[f64; 2]; POINTS]> = LazyLock::new(|| {
    from_fn(|point| (TAU * point as f64 / POINTS as f64).sin_cos()).map(|(sin, cos)| [cos, sin])
});

/// The cosine of the least bend that is followed as a crease: 15°.
const FAINTEST: f64 = 0.966;

/// Two unit vectors at a right angle.
#[derive(Clone, Copy)]
pub(super) struct Plane<const D: usize>(pub(super) [[f64; D]; 2]);

impl<const D: usize> Plane<D> {
    /// In three dimensions, the plane across `tangent` whose first axis is nearest to `normal`.
    fn across([normal, tangent]: [[f64; D]; 2]) -> Self {
        let first = unit(without(normal, &[tangent]));
        Self([first, cross_in_space(tangent, first)])
    }

    fn lift(&self, origin: [f64; D], [x, y]: [f64; 2]) -> [f64; D] {
        add_scaled(add_scaled(origin, x, self.0[0]), y, self.0[1])
    }

    fn flatten(&self, vector: [f64; D]) -> [f64; 2] {
        self.0.map(|axis| dot(axis, vector))
    }
}

/// The cross product, for callers that run only when `D` is 3.
pub(super) fn cross_in_space<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    let product = cross(from_fn(|axis| a[axis]), from_fn(|axis| b[axis]));
    from_fn(|axis| product[axis])
}

/// A point of a crease.
pub(super) struct Wedge<const D: usize> {
    pub(super) point: [f64; D],
    /// The mean of the normals of its two faces.
    pub(super) normal: [f64; D],
    /// The angle between those normals.
    pub(super) bend: f64,
}

/// The outward normals of two faces that leave a point along these `wings`. Counter-clockwise, the
/// outside lies between the first wing and the second.
fn normals([first, second]: [[f64; 2]; 2]) -> [[f64; 2]; 2] {
    [[-first[1], first[0]], [second[1], -second[0]]].map(unit)
}

impl<const D: usize> Context<'_, D> {
    /// Each side of a ring that the boundary crosses, and whether the ring leaves the domain there.
    pub(super) fn crossings(
        &self,
        centre: [f64; D],
        plane: Plane<D>,
        radius: f64,
    ) -> impl Iterator<Item = (Bracket<D>, bool)> + use<D> {
        let points = RING.map(|point| plane.lift(centre, point.map(|x| radius * x)));
        let inside = self.domain.are_inside(&points);
        (0..POINTS).filter_map(move |from| {
            let to = (from + 1) % POINTS;
            (inside[from] != inside[to])
                .then(|| (Bracket::new([points[from], points[to]], inside[from]), inside[from]))
        })
    }

    /// Where a ring leaves the domain and where it enters, if it does each once.
    fn wings(
        &self,
        centre: [f64; D],
        plane: Plane<D>,
        radius: f64,
        precision: f64,
    ) -> Option<[[f64; 2]; 2]> {
        let mut crossings = self.crossings(centre, plane, radius);
        let (Some((first, leaves)), Some((second, _)), None) =
            (crossings.next(), crossings.next(), crossings.next())
        else {
            return None;
        };
        let brackets = if leaves { [first, second] } else { [second, first] };
        Some(brackets.map(|bracket| {
            plane.flatten(sub(self.narrow(bracket, precision * radius).middle(), centre))
        }))
    }

    /// Whether the boundary passes within `radius` of a point on an edge with this normal and tangent.
    pub(super) fn is_near_boundary(
        &self,
        point: [f64; D],
        axes: [[f64; D]; 2],
        radius: f64,
    ) -> bool {
        self.outward(point, axes[0], radius).is_some()
            || self.crossings(point, Plane::across(axes), radius).next().is_some()
    }

    /// The mean normal of the faces that meet at a point on an edge with this normal and tangent.
    pub(super) fn crease_normal(
        &self,
        point: [f64; D],
        axes: [[f64; D]; 2],
        radius: f64,
    ) -> Option<[f64; D]> {
        let plane = Plane::across(axes);
        let normals = normals(self.wings(point, plane, radius, 1e-4)?);
        Some(unit(plane.lift([0.0; D], mean_direction(normals))))
    }

    /// The crease well within `radius` of `guess`, given roughly its normal and tangent.
    ///
    /// Two rings cut each face twice, and the lines through the cuts meet near the crease. Smaller
    /// rings around that point then remove the effect of curvature.
    pub(super) fn wedge(
        &self,
        guess: [f64; D],
        axes: [[f64; D]; 2],
        radius: f64,
    ) -> Option<Wedge<D>> {
        let plane = Plane::across(axes);
        let mut found: Option<Wedge<D>> = None;
        for radius in [1.0, 6.0, 100.0, 3000.0].map(|divisor| radius / divisor) {
            if found.is_some() && radius < 1000.0 * self.rounding {
                break;
            }
            let centre = found.map_or(guess, |wedge| wedge.point);
            let inner = self.wings(centre, plane, 0.5 * radius, 1e-4)?;
            let outer = self.wings(centre, plane, radius, 5e-5)?;
            let wings = [0, 1].map(|face| sub(outer[face], inner[face]));
            let normals = normals(wings);
            let along = dot(sub(inner[1], inner[0]), normals[1]) / dot(wings[0], normals[1]);
            let (meeting, cosine) =
                (add_scaled(inner[0], along, wings[0]), dot(normals[0], normals[1]));
            if !(cosine < FAINTEST && norm(meeting) < 0.5 * radius) {
                return None;
            }
            let normal = unit(plane.lift([0.0; D], mean_direction(normals)));
            found = Some(Wedge {
                // A crease may lie in a side of the bounds, beyond which the spacing need not be known.
                point: self.bounds.clamp(plane.lift(centre, meeting)),
                normal,
                bend: cosine.max(-1.0).acos(),
            });
        }
        found
    }
}
