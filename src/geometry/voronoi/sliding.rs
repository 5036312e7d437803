//! Finding some vertices of a Voronoi cell in five or more dimensions, where it has too many to list.
//!
//! A point leaves the node in a given direction, and slides outwards along each bounding plane that it meets, until `D`
//! planes hold it at a vertex. Single precision picks the next plane, in vector registers, and double precision moves to it.

use super::{Ranked, Vertex, VoronoiCell};
use crate::geometry::vector::{add_scaled, dot, unit, without};
use crate::util::simd::Lanes;

/// A plane that is approached more slowly than this is one that is being slid along, but for rounding.
const LEAST_SPEED: f32 = 1e-5;

/// The planes are made up to a multiple of this many, so that no loop over them has a remainder.
const BLOCK: usize = 32;

/// The planes of a cell in single precision, as a moving point sees them.
#[derive(Default)]
pub(super) struct Approach {
    /// All first coordinates, then all second ones, and so on.
    normals: Vec<f32>,
    levels: Vec<f32>,
    gaps: Vec<f32>,
    speeds: Vec<f32>,
    /// The bits of the time until each is met, which order as the times do.
    times: Vec<u32>,
}

impl<const D: usize> VoronoiCell<D> {
    /// Adds a vertex for each of the `bearings`, the directions in which to leave the node.
    pub(super) fn slide(&mut self, bearings: &[[f64; D]]) {
        let (approach, lanes) = (&mut self.approach, Lanes::detect());
        approach.set(&self.planes);
        for &bearing in bearings {
            approach.gaps.copy_from_slice(&approach.levels);
            // An orthonormal basis of the normals of the planes met so far.
            let (mut at, mut met, mut time) = ([0.0; D], [[0.0; D]; D], 0.0);
            for step in 0..D {
                let direction = unit(without(add_scaled(at, 0.1, bearing), &met[..step]));
                let next = lanes.run(
                    #[inline(always)]
                    || approach.turn(time as f32, direction.map(|x| x as f32)),
                );
                let Some(plane) = next.map(|next| self.planes[next].side) else { break };
                time =
                    (plane.level - dot(at, plane.normal)).max(0.0) / dot(direction, plane.normal);
                at = add_scaled(at, time, direction);
                met[step] = unit(without(plane.normal, &met[..step]));
            }
            self.shape.vertices.push(Vertex { at, faces: 0 });
        }
    }
}

impl Approach {
    fn set<const D: usize>(&mut self, planes: &[Ranked<D>]) {
        let count = planes.len().next_multiple_of(BLOCK);
        self.normals.clear();
        for axis in 0..D {
            self.normals.extend(planes.iter().map(|plane| plane.side.normal[axis] as f32));
            self.normals.resize((axis + 1) * count, 0.0);
        }
        self.levels.clear();
        self.levels.extend(planes.iter().map(|plane| plane.side.level as f32));
        self.speeds.clear();
        for list in [&mut self.levels, &mut self.gaps, &mut self.speeds] {
            list.resize(count, 0.0);
        }
        self.times.resize(count, 0);
    }

    /// Moves on for a `time`, turns to `direction`, and gives the number of the first plane that way.
    #[inline(always)]
    fn turn<const D: usize>(&mut self, time: f32, direction: [f32; D]) -> Option<usize> {
        let count = self.gaps.len();
        let normals: [_; D] = std::array::from_fn(|axis| &self.normals[axis * count..][..count]);
        let (speeds, times) = (&mut self.speeds[..count], &mut self.times[..count]);
        let mut least = u32::MAX;
        for (plane, gap) in self.gaps.iter_mut().enumerate() {
            *gap -= time * speeds[plane];
            speeds[plane] = (0..D).map(|axis| direction[axis] * normals[axis][plane]).sum();
            let ahead = if *gap > 0.0 { *gap } else { 0.0 };
            let never = u32::from(speeds[plane] > LEAST_SPEED).wrapping_sub(1);
            times[plane] = (ahead / speeds[plane]).to_bits() | never;
            least = least.min(times[plane]);
        }
        let numbers = times.iter().zip(0..count as u32);
        let first =
            numbers.map(|(&time, plane)| if time == least { plane } else { u32::MAX }).min();
        first.filter(|_| least < u32::MAX).map(|plane| plane as usize)
    }
}
