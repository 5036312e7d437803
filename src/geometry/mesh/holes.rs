//! The winding number of a mesh with holes.
//!
//! Each hole gets a cap: a fan of triangles from its rim to its middle. The capped mesh is closed,
//! so rays count its winding number exactly, and that of the mesh itself is this count less the
//! winding number of the caps alone. That is small away from the holes, where a tree of dipoles
//! bounds it, so only points near a hole pay for solid angles.

use std::f64::consts::{PI, TAU};

use super::edges::Side;
use super::forest::Forest;
use crate::geometry::Cuboid;
use crate::geometry::interior::{Cell, Cells, Facets, Interior};
use crate::geometry::vector::{
    add_scaled, area_vector, cross, distance, dot, norm, segment_distance, sub,
};

/// From how many of its radii away a group of caps is taken for a dipole: at first, and then for as
/// long as the error leaves the answer open.
const OPENINGS: [f64; 4] = [2.0, 5.0, 15.0, f64::INFINITY];

/// The winding number of `triangles` around `point`: their solid angle, as a share of the sphere.
pub(super) fn winding_of(triangles: impl Iterator<Item = [[f64; 3]; 3]>, point: [f64; 3]) -> f64 {
    // Half of each solid angle is the argument of a complex number. Their product needs only one
    // arctangent, and a count of the times that it passes the negative real axis.
    let (mut re, mut im, mut laps) = (1.0, 0.0, 0);
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| sub(corner, point));
        let [la, lb, lc] = [a, b, c].map(norm);
        let x = la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb;
        let y = dot(a, cross(b, c));
        let size = x.abs() + y.abs();
        if size > 0.0 {
            let ([x, y], was_below) = ([x / size, y / size], im < 0.0);
            (re, im) = (re * x - im * y, re * y + im * x);
            if was_below == (y < 0.0) && was_below != (im < 0.0) {
                laps += if was_below { -1 } else { 1 };
            }
            if re.abs() + im.abs() < 1e-100 {
                (re, im) = (re * 1e100, im * 1e100);
            }
        }
    }
    f64::from(laps) + f64::atan2(im + 0.0, re) / TAU
}

/// The caps over the holes of a mesh, as a binary tree.
#[derive(Clone, Debug)]
pub(super) struct Caps {
    bounds: Cuboid<3>,
    area: f64,
    dipole: [f64; 3],
    content: Content,
}

#[derive(Clone, Debug)]
enum Content {
    /// The triangles over one hole. The first two corners of each are on the rim.
    Fan(Vec<[[f64; 3]; 3]>),
    Halves(Box<[Caps; 2]>),
}

/// A winding number, and how far from it the true ones may be.
#[derive(Default)]
struct Estimate {
    value: f64,
    error: f64,
    /// Whether a cap may pass through the block, across which the winding number jumps by 1.
    may_jump: bool,
}

impl Estimate {
    fn is_decisive(&self) -> bool {
        (self.value - self.value.round()).abs() + self.error < 0.5 - 1e-9
    }
}

impl Caps {
    /// Closes the holes that `rims` border, if any, by appending vertices and triangles to `mesh`.
    pub(super) fn close(mesh: &mut Facets<3>, rims: &[Side]) -> Option<Self> {
        let mut holes = Forest::new(mesh.vertices.len());
        rims.iter().for_each(|rim| _ = holes.join(rim.ends[0], rim.ends[1], false));
        let mut rims: Vec<_> = rims.iter().map(|rim| (holes.root(rim.ends[0]), rim)).collect();
        rims.sort_by_key(|&(hole, _)| hole);
        let mut fans = Vec::new();
        for hole in rims.chunk_by(|a, b| a.0 == b.0) {
            let (origin, share) = (hole[0].1.points(mesh)[0], 0.5 / hole.len() as f64);
            let ends = hole.iter().flat_map(|(_, rim)| rim.points(mesh));
            let offset = ends.fold([0.0; 3], |sum, end| add_scaled(sum, share, sub(end, origin)));
            let (middle, first) = (mesh.vertices.len() as u32, mesh.corners.len() as u32);
            mesh.vertices.push(add_scaled(origin, 1.0, offset));
            for (_, rim) in hole {
                let [a, b] = rim.directed(mesh);
                mesh.corners.push([b, a, middle]);
            }
            fans.push(Self::fan((first..mesh.corners.len() as u32).map(|t| mesh.get(t)).collect()));
        }
        Self::tree(fans)
    }

    fn fan(triangles: Vec<[[f64; 3]; 3]>) -> Self {
        let normals = triangles.iter().map(|&triangle| area_vector(triangle));
        Self {
            bounds: Cuboid::around(triangles.iter().flatten().copied()),
            area: normals.clone().map(norm).sum(),
            dipole: normals.fold([0.0; 3], |sum, normal| add_scaled(sum, 1.0, normal)),
            content: Content::Fan(triangles),
        }
    }

    fn tree(mut fans: Vec<Self>) -> Option<Self> {
        if fans.len() <= 1 {
            return fans.pop();
        }
        let bounds = Cuboid::around(fans.iter().flat_map(|fan| [fan.bounds.lo, fan.bounds.hi]));
        let axis = (0..3).max_by(|&a, &b| bounds.sides()[a].total_cmp(&bounds.sides()[b]))?;
        fans.sort_by(|a, b| a.bounds.centre()[axis].total_cmp(&b.bounds.centre()[axis]));
        let upper = Self::tree(fans.split_off(fans.len() / 2))?;
        let lower = Self::tree(fans)?;
        let (area, dipole) = (lower.area + upper.area, add_scaled(lower.dipole, 1.0, upper.dipole));
        Some(Self { bounds, area, dipole, content: Content::Halves(Box::new([lower, upper])) })
    }

    /// The winding number of the caps around `point`, rounded.
    pub(super) fn winding(&self, point: [f64; 3]) -> i32 {
        let mut value = 0.0;
        for opening in OPENINGS {
            let estimate = self.over(&Cuboid::new(point, point), opening);
            value = estimate.value;
            if estimate.is_decisive() {
                break;
            }
        }
        value.round() as i32
    }

    /// Corrects `cells` of the capped mesh's `interior` for the caps, or leaves them undecided.
    /// No block is divided that is at most `finest` cells wide.
    pub(super) fn discount(&self, interior: &mut Interior<3>, cells: Cells<3>, finest: usize) {
        let estimate = self.over(&interior.lattice().bounds(cells), OPENINGS[0]);
        let is_clear = || matches!(interior.common(cells), Some(Cell::Inside | Cell::Outside));
        if estimate.is_decisive() && (!estimate.may_jump || is_clear()) {
            match estimate.value.round() as i32 {
                0 => {}
                offset => interior.lower(cells, offset),
            }
        } else if cells.longest().0 <= finest {
            interior.abstain(cells);
        } else {
            cells.halves().into_iter().for_each(|half| self.discount(interior, half, finest));
        }
    }

    /// The winding number of the caps within `block`.
    fn over(&self, block: &Cuboid<3>, opening: f64) -> Estimate {
        let mut estimate = Estimate::default();
        self.add_to(&mut estimate, block, opening);
        estimate
    }

    fn add_to(&self, estimate: &mut Estimate, block: &Cuboid<3>, opening: f64) {
        let (point, spread) = (block.centre(), block.radius());
        let towards = sub(self.bounds.centre(), point);
        let (away, reach) = (norm(towards), self.bounds.radius() + spread);
        if away > opening * reach {
            // The field of a unit dipole changes by at most 2 / r³ for each unit that it moves.
            estimate.value += dot(self.dipole, towards) / (4.0 * PI * away.powi(3));
            estimate.error += self.area * reach / (TAU * (away - reach).powi(3));
            return;
        }
        match &self.content {
            Content::Halves(halves) => {
                halves.iter().for_each(|h| h.add_to(estimate, block, opening))
            }
            Content::Fan(triangles) => {
                estimate.value += winding_of(triangles.iter().copied(), point);
                if spread > 0.0 {
                    let slopes = triangles.iter().map(|&[a, b, _]| slope([a, b], point, spread));
                    estimate.error += spread * slopes.sum::<f64>();
                    estimate.may_jump |= self.bounds.meets(block);
                }
            }
        }
    }
}

/// The most that one edge of a rim adds to the gradient of the winding number within `spread` of
/// `point`, by the law of Biot and Savart.
fn slope(edge: [[f64; 3]; 2], point: [f64; 3], spread: f64) -> f64 {
    let clearance = (segment_distance(edge, point) - spread).max(0.0);
    (distance(edge[0], edge[1]) / clearance).min(PI) / (4.0 * PI * clearance)
}
