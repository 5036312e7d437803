//! The normals at the corners of the triangles that stand for curved faces.
//!
//! The corners at one vertex that are joined by edges within a curved face make a *fan*, and share a normal.

use super::panels::{Fit, longest_side};
use super::{is_tangent, mirrored, quadric};
use crate::geometry::bins::Bins;
use crate::geometry::mesh::edges::HalfEdge;
use crate::geometry::surface::SHARP;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{add_scaled, dot, sub, unit};
use crate::util::parallel;

/// Of the triangles around one vertex, a fit takes about this many at most.
const MOST_AROUND: usize = 16;

/// A wrong normal bends a long triangle far more than a short one. So where the slivers of a cylinder meet
/// the small triangles of a fillet, the slivers decide: below this share of the longest at the vertex, the
/// weight of a triangle falls with this power of its length.
const LIKE_LENGTH: f64 = 0.6;
const FADING: i32 = 8;

/// Normals are fitted in tasks of this many.
const TASK: usize = 1024;

/// An edge leaves the tangent plane by at most this many times the greatest kink around it. An export makes
/// edges long only where they are straight, and that keeps them so.
const MOST_RISE: f64 = 2.5;

/// The edges of a fan are gone through this often to that end.
const ROUNDS: usize = 4;

struct Fans<'a> {
    fit: &'a Fit<'a>,
    /// For each corner its fan, and for each fan its corners.
    fan_of: Vec<u32>,
    corners: Bins<u32>,
    /// For each triangle, the greatest at its edges within the curved face.
    kinks: Vec<f64>,
}

/// The normal at each corner of each triangle, from the edges within the `curved` faces. It is zero on a flat
/// face and at a pointed tip.
pub(super) fn at_corners(fit: &Fit, curved: &[&[HalfEdge]], is_flat: &[bool]) -> Vec<[f64; 3]> {
    let fans = Fans::new(fit, curved);
    let (count, fan_of) = (fans.corners.count(), &fans.fan_of);
    let normal = |fan: usize| match is_flat[fans.corners.get(fan)[0] as usize / 3] {
        true => [0.0; 3],
        false => fans.normal(fan as u32),
    };
    let task =
        |task: usize| Vec::from_iter((task * TASK..count.min((task + 1) * TASK)).map(normal));
    let fitted = parallel::map(parallel::available(), count.div_ceil(TASK), task).concat();
    // A fillet takes the normal of the flat face that it runs into.
    let mut normals = fitted.clone();
    for sides in fit.edges.iter().filter(|sides| fit.is_shallow(sides)) {
        let [a, b] = [sides[0], sides[1]];
        let (own, other) = if is_flat[b.triangle as usize] { (a, b) } else { (b, a) };
        if is_flat[own.triangle as usize] || !is_flat[other.triangle as usize] {
            continue;
        }
        let fan = |vertex: u32| fan_of[fit.corner(own.triangle, vertex)] as usize;
        let [chord, flat] = fit.normals_of(&[own, other]);
        let across = mirrored(fitted[fan(own.apex(fit.mesh))], chord);
        for end in own.ends.map(fan) {
            if is_tangent(fitted[end], flat, chord) || is_tangent(across, flat, chord) {
                normals[end] = flat;
            }
        }
    }
    fan_of.iter().map(|&fan| normals[fan as usize]).collect()
}

impl<'a> Fans<'a> {
    fn new(fit: &'a Fit, curved: &[&[HalfEdge]]) -> Self {
        let mut joined = UnionFind::new(3 * fit.normals.len());
        let mut kinks = vec![0.0_f64; fit.normals.len()];
        for sides in curved {
            let (triangles, kink) = ([0, 1].map(|side| sides[side].triangle), fit.kink(sides));
            for (end, triangle) in sides[0].ends.into_iter().zip(triangles) {
                let [a, b] = triangles.map(|triangle| fit.corner(triangle, end) as u32);
                joined.join(a, b, false);
                kinks[triangle as usize] = kinks[triangle as usize].max(kink);
            }
        }
        let (fan_of, corners) = joined.sets();
        Self { fit, fan_of, corners, kinks }
    }

    fn vertex(&self, fan: u32) -> [f64; 3] {
        let (mesh, corner) = (self.fit.mesh, self.corners.get(fan as usize)[0]);
        mesh.vertices[mesh.corners.as_flattened()[corner as usize] as usize]
    }

    /// The triangles of some `fans`.
    fn triangles(&self, fans: &[u32]) -> Vec<u32> {
        let of_fan = |&fan: &u32| {
            let corners = self.corners.get(fan as usize);
            corners.iter().step_by(corners.len().div_ceil(MOST_AROUND)).map(|corner| corner / 3)
        };
        distinct(fans.iter().flat_map(of_fan).collect())
    }

    fn of_triangle(&self, triangle: u32) -> &[u32] {
        &self.fan_of[3 * triangle as usize..][..3]
    }

    fn of_triangles(&self, triangles: &[u32]) -> Vec<u32> {
        distinct(triangles.iter().flat_map(|&at| self.of_triangle(at)).copied().collect())
    }

    fn normal(&self, fan: u32) -> [f64; 3] {
        let own = self.triangles(&[fan]);
        let normals = || own.iter().map(|&triangle| self.fit.normals[triangle as usize]);
        let mean = unit(normals().fold([0.0; 3], |sum, next| add_scaled(sum, 1.0, next)));
        if normals().any(|normal| dot(normal, mean) < SHARP) {
            return [0.0; 3];
        }
        let fitted = self.fitted(fan, &own, mean);
        let mut normal = if dot(fitted, mean) > SHARP { fitted } else { mean };
        let most = MOST_RISE * own.iter().map(|&at| self.kinks[at as usize]).fold(0.0, f64::max);
        let ring = self.of_triangles(&own);
        for &other in ring.iter().cycle().take(ROUNDS * ring.len()).filter(|&&other| other != fan) {
            let chord = sub(self.vertex(other), self.vertex(fan));
            let rise = dot(normal, chord);
            normal = unit(add_scaled(
                normal,
                (rise.clamp(-most, most) - rise) / dot(chord, chord),
                chord,
            ));
        }
        normal
    }

    /// The normal of the quadric through the `own` triangles of a `fan` and those of the fans next to it.
    fn fitted(&self, fan: u32, own: &[u32], guess: [f64; 3]) -> [f64; 3] {
        let (mesh, near) = (self.fit.mesh, self.triangles(&self.of_triangles(own)));
        let longest = own.iter().map(|&at| longest_side(mesh.get(at))).fold(0.0, f64::max);
        let weight =
            |corners| (longest_side(corners) / longest / LIKE_LENGTH).min(1.0).powi(FADING);
        let triangles: Vec<_> =
            near.iter().map(|&at| (mesh.get(at), weight(mesh.get(at)))).collect();
        let weighed = |fan: u32| {
            let around =
                near.iter().zip(&triangles).filter(|(at, _)| self.of_triangle(**at).contains(&fan));
            (self.vertex(fan), around.map(|(_, &(_, weight))| weight).fold(0.0, f64::max))
        };
        let vertices: Vec<_> = self.of_triangles(&near).into_iter().map(weighed).collect();
        quadric::normal(self.vertex(fan), guess, &vertices, &triangles)
    }
}

fn distinct(mut all: Vec<u32>) -> Vec<u32> {
    all.sort_unstable();
    all.dedup();
    all
}
