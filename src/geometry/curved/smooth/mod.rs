//! Fits a curved shape to the vertices of a polygon or a mesh.
//!
//! A bend of 25° or more is a true corner or edge. Of the rest, the [`flats`] stay as they are. Everything
//! else gets cubics through its vertices: an [`outline`] with the tangents of circles, and a [`mesh`] with
//! the [`normals`] of [`quadric`]s. So circles, cylinders, cones and spheres come back almost exactly.

mod flats;
pub(in crate::geometry) mod mesh;
mod normals;
pub(in crate::geometry) mod outline;
mod panels;
mod quadric;

use crate::geometry::Cuboid;
use crate::geometry::surface::{least_slack, precision_of};
use crate::geometry::vector::{add_scaled, distance, dot, sub, unit};

/// The cosine of the most that rounding is taken to bend a straight or flat face: 0.5°.
const UNBENT: f64 = 0.999_962;

/// The two inner control points of a cubic Bézier curve.
type Handles<const D: usize> = [[f64; D]; 2];

/// How far rounding may have moved one of these `vertices` off a straight or flat face.
fn tolerance_of<const D: usize>(vertices: &[[f64; D]]) -> f64 {
    precision_of(vertices).max(least_slack(&Cuboid::around(vertices.iter().copied())))
}

/// Those of the cubic between two `ends` that has these unit `tangents`, and is closest to an arc.
fn handles<const D: usize>([from, to]: [[f64; D]; 2], tangents: [[f64; D]; 2]) -> Handles<D> {
    let (chord, length) = (unit(sub(to, from)), distance(from, to));
    let reach = tangents.map(|tangent| 2.0 * length / (3.0 + 3.0 * dot(tangent, chord)));
    [add_scaled(from, reach[0], tangents[0]), add_scaled(to, -reach[1], tangents[1])]
}

/// The points of a cubic at one third and two thirds of its way.
fn thirds<const D: usize>([from, to]: [[f64; D]; 2], [first, second]: Handles<D>) -> [[f64; D]; 2] {
    let third = |start, others: [[f64; D]; 3]| {
        let terms = others.into_iter().zip([12.0, 6.0, 1.0]);
        let offset =
            terms.fold([0.0; D], |sum, (point, by)| add_scaled(sum, by, sub(point, start)));
        add_scaled(start, 1.0 / 27.0, offset)
    };
    [third(from, [first, second, to]), third(to, [second, first, from])]
}

/// The direction at one end of an arc, from that at its `far` end and that of its `chord`. They may all be
/// tangents, or all normals.
fn mirrored<const D: usize>(far: [f64; D], chord: [f64; D]) -> [f64; D] {
    sub(chord.map(|x| 2.0 * dot(far, chord) * x), far)
}

/// Whether a fitted direction is that of the `flat` face beside it, as where a fillet ends. `chord` is the
/// direction of its own facet.
fn is_tangent<const D: usize>(fitted: [f64; D], flat: [f64; D], chord: [f64; D]) -> bool {
    distance(fitted, flat) < 0.5 * distance(chord, flat)
}
