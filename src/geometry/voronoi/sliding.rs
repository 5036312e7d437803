//! Some of the vertices of a cell that has too many to list.
//!
//! Each is reached by leaving the node along a heading, and sliding outwards along every wall that is
//! met. Single precision picks the next wall, in vector registers, and double precision moves to it.

use super::{Vertex, VoronoiCell, Wall};
use crate::geometry::vector::{add_scaled, dot, unit, without};
use crate::util::simd::Lanes;

/// A wall that is approached more slowly than this is one that is being slid along, but for rounding.
const LEAST_SPEED: f32 = 1e-5;

/// The walls are made up to a multiple of this many, so that no loop over them has a remainder.
const BLOCK: usize = 32;

/// The walls of a cell in single precision, as a moving point sees them.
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
    /// Adds a vertex for each of the `headings`.
    pub(super) fn slide(&mut self, headings: &[[f64; D]]) {
        let (approach, lanes) = (&mut self.approach, Lanes::detect());
        approach.set(&self.walls);
        for &heading in headings {
            approach.gaps.copy_from_slice(&approach.levels);
            // An orthonormal basis of the normals of the walls met so far.
            let (mut at, mut met, mut time) = ([0.0; D], [[0.0; D]; D], 0.0);
            for step in 0..D {
                let direction = unit(without(add_scaled(at, 0.1, heading), &met[..step]));
                let next = lanes.run(
                    #[inline(always)]
                    || approach.turn(time as f32, direction.map(|x| x as f32)),
                );
                let Some(wall) = next.map(|next| self.walls[next]) else { break };
                time = (wall.level - dot(at, wall.normal)).max(0.0) / dot(direction, wall.normal);
                at = add_scaled(at, time, direction);
                met[step] = unit(without(wall.normal, &met[..step]));
            }
            self.vertices.push(Vertex { at, faces: 0 });
        }
    }
}

impl Approach {
    fn set<const D: usize>(&mut self, walls: &[Wall<D>]) {
        let count = walls.len().next_multiple_of(BLOCK);
        self.normals.clear();
        for axis in 0..D {
            self.normals.extend(walls.iter().map(|wall| wall.normal[axis] as f32));
            self.normals.resize((axis + 1) * count, 0.0);
        }
        self.levels.clear();
        self.levels.extend(walls.iter().map(|wall| wall.level as f32));
        self.speeds.clear();
        for list in [&mut self.levels, &mut self.gaps, &mut self.speeds] {
            list.resize(count, 0.0);
        }
        self.times.resize(count, 0);
    }

    /// Moves on for a `time`, turns to `direction`, and gives the number of the first wall that way.
    #[inline(always)]
    fn turn<const D: usize>(&mut self, time: f32, direction: [f32; D]) -> Option<usize> {
        let count = self.gaps.len();
        let normals: [_; D] = std::array::from_fn(|axis| &self.normals[axis * count..][..count]);
        let (speeds, times) = (&mut self.speeds[..count], &mut self.times[..count]);
        let mut least = u32::MAX;
        for (wall, gap) in self.gaps.iter_mut().enumerate() {
            *gap -= time * speeds[wall];
            speeds[wall] = (0..D).map(|axis| direction[axis] * normals[axis][wall]).sum();
            let ahead = if *gap > 0.0 { *gap } else { 0.0 };
            let never = u32::from(speeds[wall] > LEAST_SPEED).wrapping_sub(1);
            times[wall] = (ahead / speeds[wall]).to_bits() | never;
            least = least.min(times[wall]);
        }
        let numbers = times.iter().zip(0..count as u32);
        let first = numbers.map(|(&time, wall)| if time == least { wall } else { u32::MAX }).min();
        first.filter(|_| least < u32::MAX).map(|wall| wall as usize)
    }
}
