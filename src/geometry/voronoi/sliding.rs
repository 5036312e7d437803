//! Some of the vertices of a cell that has too many to list.
//!
//! Each is reached by leaving the node along a heading, and sliding outwards along every wall that is
//! met. Single precision picks the next wall for several headings at once, and double precision moves to it.

use std::array::from_fn;

use super::{Vertex, VoronoiCell};
use crate::geometry::vector::{add_scaled, dot, unit, without};
use crate::util::simd::{LANES, Lanes};

/// A wall that is approached more slowly than this is one that is being slid along, but for rounding.
const LEAST_SPEED: f32 = 1e-5;

impl<const D: usize> VoronoiCell<D> {
    /// Adds a vertex for each of the `headings`, which make whole fans.
    pub(super) fn slide(&mut self, headings: &[[f64; D]]) {
        self.rough_walls.clear();
        let rough =
            self.walls.iter().map(|wall| (wall.normal.map(|x| x as f32), wall.level as f32));
        self.rough_walls.extend(rough);
        for headings in headings.as_chunks::<LANES>().0 {
            let mut places = [[0.0; D]; LANES];
            // For each heading, an orthonormal basis of the normals of the walls met so far.
            let mut met = [[[0.0; D]; D]; LANES];
            for step in 0..D {
                let directions: [[f64; D]; LANES] = from_fn(|lane| {
                    let outwards = add_scaled(places[lane], 0.1, headings[lane]);
                    unit(without(outwards, &met[lane][..step]))
                });
                let next = Lanes::detect().run(
                    #[inline(always)]
                    || next_walls(&self.rough_walls, &places, &directions),
                );
                for (lane, wall) in next.into_iter().enumerate() {
                    let Some(wall) = self.walls.get(wall as usize) else { continue };
                    let gap = (wall.level - dot(places[lane], wall.normal)).max(0.0);
                    let time = gap / dot(directions[lane], wall.normal);
                    places[lane] = add_scaled(places[lane], time, directions[lane]);
                    met[lane][step] = unit(without(wall.normal, &met[lane][..step]));
                }
            }
            self.vertices.extend(places.map(|at| Vertex { at, faces: 0 }));
        }
    }
}

/// The first of the `walls` that each ray meets, or `u32::MAX` if it meets none.
#[inline(always)]
fn next_walls<const D: usize>(
    walls: &[([f32; D], f32)],
    places: &[[f64; D]; LANES],
    directions: &[[f64; D]; LANES],
) -> [u32; LANES] {
    let by_axis = |rows: &[[f64; D]; LANES]| -> [[f32; LANES]; D] {
        from_fn(|axis| from_fn(|lane| rows[lane][axis] as f32))
    };
    let (places, directions) = (by_axis(places), by_axis(directions));
    let (mut times, mut first) = ([f32::INFINITY; LANES], [u32::MAX; LANES]);
    for (number, (normal, level)) in (0..u32::MAX).zip(walls) {
        let (mut gaps, mut speeds) = ([*level; LANES], [0.0; LANES]);
        for axis in 0..D {
            gaps = from_fn(|lane| gaps[lane] - places[axis][lane] * normal[axis]);
            speeds = from_fn(|lane| speeds[lane] + directions[axis][lane] * normal[axis]);
        }
        for lane in 0..LANES {
            let time =
                if speeds[lane] > LEAST_SPEED { gaps[lane] / speeds[lane] } else { f32::INFINITY };
            first[lane] = if time < times[lane] { number } else { first[lane] };
            times[lane] = if time < times[lane] { time } else { times[lane] };
        }
    }
    first
}
