//! The lips of the cracks through a point, and the test whether a segment crosses a crack.
//!
//! The graph and the sampler take a crack for one face. Its nodes are then split: cracks and walls divide a small ball
//! around each into *sectors*, and every sector gets a node. Most points have two. A tip has one, since there is a way
//! round it, and a junction of three cracks has three.

use std::array::from_fn;

use super::faces::PARALLEL;
use super::labels::mean_normal;
use super::{Boundary, Face};
use crate::geometry::period::lattice;
use crate::geometry::surface::{Role, SHARP};
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{add_scaled, basis_across, between, distance, dot, sub, unit};
use crate::geometry::{Ball, Cuboid};

/// The radius of that ball, in spacings. It is beyond the tolerance within which faces meet.
const RADIUS: f64 = 0.03;

/// The sectors are found among the directions to a grid on a cube, with this many steps along an edge. Those
/// are about 2° apart in the plane, and 8° in space.
const GRID_STEPS: [i32; 2] = [48, 12];

/// The node of one sector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lip<const D: usize> {
    /// It leads out of the sector, which at a tip is in between the lips.
    pub(crate) normal: [f64; D],
    pub(crate) is_tip: bool,
    pub(crate) region: u32,
}

/// A place where a face bounds a sector: the normal out of that, and the direction from the middle of the ball.
type Bound<const D: usize> = ([f64; D], [f64; D]);

impl<const D: usize> Boundary<'_, D> {
    /// Whether a crack comes into `ball`.
    pub(crate) fn has_crack_in(&self, ball: Ball<D>) -> bool {
        self.period.copies(ball).any(|Ball { centre, radius }| {
            self.any_near(centre, radius, &mut |sheet| {
                self.role_of(sheet) == Role::Crack
                    && self.closest(sheet, centre, radius, None).is_some()
            })
        })
    }

    /// Whether the segment between two points passes through a crack.
    pub(crate) fn crosses_crack(&self, ends: [[f64; D]; 2]) -> bool {
        let period = &self.period;
        period.shifts(&Cuboid::around(ends), &period.sides).any(|shift| {
            let Some([from, to]) =
                clipped(ends.map(|end| period.shifted(end, shift)), &period.sides)
            else {
                return false;
            };
            self.any_near(between(from, to, 0.5), 0.5 * distance(from, to), &mut |sheet| {
                let operand = self.operand_of(sheet);
                let own = |end| operand.map.map_or(end, |map| map.back(end));
                operand.role == Role::Crack
                    && self.member(sheet).sheet.is_crossed([from, to].map(own))
            })
        })
    }

    /// The lips at `point`, where the spacing is `h`. It has none unless one of its `faces` is a crack.
    pub(crate) fn lips(&self, point: [f64; D], faces: &[Face<D>], h: f64) -> Vec<Lip<D>> {
        let is_crack = |face: &&Face<D>| self.role_of(face.foot.sheet) == Role::Crack;
        let Some(first) = faces.iter().find(is_crack).filter(|_| const { D == 2 || D == 3 }) else {
            return Vec::new();
        };
        let (normal, radius) = (first.outward, RADIUS * h);
        let is_flat = faces
            .iter()
            .all(|face| face.is_interface() || dot(face.outward, normal).abs() > PARALLEL);
        let sectors = if is_flat && self.is_divided_by(point, normal, radius) {
            vec![vec![(normal, [0.0; D])], vec![(opposite(normal), [0.0; D])]]
        } else {
            self.sectors(point, faces, radius)
        };
        let mut lips: Vec<Lip<D>> = Vec::new();
        for bounds in sectors {
            // Both sides of a face bound the sector of a tip.
            let (twice, once): (Vec<_>, Vec<_>) = (bounds.iter())
                .partition(|own| bounds.iter().any(|other| dot(own.0, other.0) < -PARALLEL));
            let ways = twice.iter().map(|bound: &&Bound<D>| bound.1);
            let along = ways.reduce(|sum, way| add_scaled(sum, 1.0, way)).map(|sum| {
                // The way back from a point ahead of the tip is at right angles to a rim.
                let ahead = add_scaled(first.foot.point, -radius, unit(sum));
                let foot = self.closest(first.foot.sheet, ahead, 2.0 * radius, Some(&first.foot));
                unit(
                    foot.filter(|foot| distance(foot.point, ahead) > 0.5 * radius)
                        .map_or(sum, |foot| sub(foot.point, ahead)),
                )
            });
            let own = mean_normal(&mut once.iter().map(|bound| bound.0).chain(along));
            // The grid may have cut a narrow sector in pieces.
            if lips.iter().all(|known| dot(known.normal, own) < PARALLEL) {
                let region = self.region_inside(add_scaled(point, -radius, own));
                lips.push(Lip { normal: own, is_tip: along.is_some(), region });
            }
        }
        lips
    }

    /// Whether a crack with this `normal` goes on for a `radius` all round `point`.
    fn is_divided_by(&self, point: [f64; D], normal: [f64; D], radius: f64) -> bool {
        let (axes, ends) =
            (basis_across(normal), |end: i32| from_fn(|axis| end * i32::from(axis < D - 1)));
        lattice::<D>(ends(-1), ends(1)).filter(|&steps| steps != [0; D]).all(|steps| {
            let beside = (0..D).fold(point, |at, axis| {
                add_scaled(at, radius * f64::from(steps[axis]), axes[axis])
            });
            self.crosses_crack([-radius, radius].map(|by| add_scaled(beside, by, normal)))
        })
    }

    /// For each sector within `radius` of `point`, the places where the `faces` bound it.
    fn sectors(&self, point: [f64; D], faces: &[Face<D>], radius: f64) -> Vec<Vec<Bound<D>>> {
        let steps = GRID_STEPS[D.clamp(2, 3) - 2];
        let is_on_cube = |at: &[i32; D]| at.iter().any(|&x| x == 0 || x == steps);
        let number =
            |at: [i32; D]| at.iter().rfold(0, |number, &x| number * (steps + 1) + x) as u32;
        // The cube is tilted, so that no direction lies in a plane that users draw.
        let tilt: [[f64; D]; D] =
            basis_across(unit(from_fn(|axis| (2.0 + 1.7 * axis as f64).sqrt())));
        let way =
            |at: [i32; D]| unit(tilt.map(|row| dot(row, at.map(|x| f64::from(2 * x - steps)))));
        let probe = |at: [i32; D]| add_scaled(point, radius, way(at));

        let count = number([steps; D]) as usize + 1;
        let grid: Vec<_> = lattice([0; D], [steps; D]).filter(is_on_cube).collect();
        let (mut is_inside, mut joined, mut blocked) =
            (vec![false; count], UnionFind::new(count), Vec::new());
        grid.iter().for_each(|&at| is_inside[number(at) as usize] = self.contains(probe(at)));
        for (&from, axis) in grid.iter().flat_map(|from| (0..D).map(move |axis| (from, axis))) {
            let to = from_fn(|other| from[other] + i32::from(other == axis));
            if to[axis] > steps || !is_on_cube(&to) {
                continue;
            }
            let role = match [from, to].map(|at| is_inside[number(at) as usize]) {
                [false, false] => continue,
                [true, true] if !self.crosses_crack([probe(from), probe(to)]) => {
                    joined.join(number(from), number(to), false);
                    continue;
                }
                [true, true] => Role::Crack,
                _ => Role::Solid,
            };
            let heights = |face: &Face<D>| [from, to].map(|at| dot(way(at), face.outward));
            let crossed = faces.iter().filter(|face| {
                let [start, end] = heights(face);
                !face.is_interface() && self.role_of(face.foot.sheet) == role && start * end < 0.0
            });
            for face in crossed.clone() {
                let [start, end] = heights(face);
                let crossing = between(probe(from), probe(to), start / (start - end));
                // Next to the line where two faces meet, it is unclear which of them bounds which sector.
                let is_clear =
                    crossed.clone().all(|other| dot(other.outward, face.outward).abs() > SHARP);
                if is_clear && (role == Role::Solid || self.is_on_face(face, point, crossing)) {
                    let onward = if end > 0.0 { face.outward } else { opposite(face.outward) };
                    let way = unit(sub(crossing, point));
                    blocked.extend([
                        (number(from), (onward, way)),
                        (number(to), (opposite(onward), way)),
                    ]);
                }
            }
        }
        let (mut roots, mut sectors) = (Vec::new(), Vec::<Vec<_>>::new());
        for (direction, bound) in blocked.into_iter().filter(|&(at, _)| is_inside[at as usize]) {
            let root = joined.root(direction);
            let place = roots.iter().position(|&known| known == root).unwrap_or_else(|| {
                roots.push(root);
                sectors.push(Vec::new());
                roots.len() - 1
            });
            sectors[place].push(bound);
        }
        sectors
    }

    /// Whether a `probe` in the plane of a `face` through `point` is on that face, and not where only its plane goes on.
    fn is_on_face(&self, face: &Face<D>, point: [f64; D], probe: [f64; D]) -> bool {
        let reach = 0.05 * distance(probe, point);
        let own = add_scaled(face.foot.point, 1.0, sub(probe, point));
        let foot = self.closest(face.foot.sheet, own, reach, Some(&face.foot));
        foot.is_some_and(|foot| face.foot.is_averaged || dot(foot.normal, face.foot.normal) > 0.99)
    }
}

/// The sum turns a negative zero into zero.
fn opposite<const D: usize>(normal: [f64; D]) -> [f64; D] {
    normal.map(|x| -x + 0.0)
}

/// The part of a segment that is in `block`.
fn clipped<const D: usize>([from, to]: [[f64; D]; 2], block: &Cuboid<D>) -> Option<[[f64; D]; 2]> {
    let (mut start, mut end) = (0.0_f64, 1.0_f64);
    for axis in (0..D).filter(|&axis| from[axis] != to[axis]) {
        let [a, b] =
            [block.lo, block.hi].map(|side| (side[axis] - from[axis]) / (to[axis] - from[axis]));
        (start, end) = (start.max(a.min(b)), end.min(a.max(b)));
    }
    (start < end).then(|| [start, end].map(|share| between(from, to, share)))
}
