//! Limits on how far each node may move in relaxation from its anchor, the position at which the limit was computed.
//!
//! - **Separation.** Two nodes within [`LINKED`] spacings are neighbours, whose distance is checked in every sweep.
//!   For any other pair, each node may use up half of the excess of their distance over the required separation.
//! - **Coverage.** A node stays near enough to every vertex of its anchor's Voronoi cell. Those cells cover the
//!   domain, so every point keeps a node nearby. A node whose cell is unbounded cannot move.

use std::ops::Range;

use crate::fill::coverage::holes::Grading;
use crate::geometry::vector::{distance_squared, dot, norm, sub};
use crate::geometry::voronoi::VoronoiCell;
use crate::geometry::{Cuboid, Node};

/// Nodes within this many spacings shape a cell.
pub(super) const SURROUNDINGS: f64 = 2.2;

/// In spacings of the finer of two nodes. No spring is as long.
const LINKED: f64 = 1.8;

/// Vertices are kept as whole numbers, in which this is the horizon of their cell.
const HORIZON: f64 = i16::MAX as f64;

/// The most by which that, and single precision, can shorten a distance.
const BLUR: f64 = 2.1;

/// The move limits of a run of nodes.
#[derive(Default)]
pub(super) struct MoveLimits<const D: usize> {
    /// `None` for a node that cannot move.
    pub(super) all: Vec<Option<MoveLimit<D>>>,
    neighbours: Vec<u32>,
    vertices: Vec<[i16; D]>,
    cell: VoronoiCell<D>,
}

pub(super) struct MoveLimit<const D: usize> {
    anchor: Node<D>,
    /// The most that the node's distance from its anchor and the growth of its h may add up to.
    radius: f64,
    /// The least h to expect in the cell, as a share of the anchor's.
    least: f64,
    /// Units of the vertices in a unit of length, and the distance of the farthest vertex in those.
    scale: f64,
    farthest: f64,
    neighbours: Range<u32>,
    /// The vertices of its cell that a move within the radius could leave uncovered.
    vertices: Range<u32>,
}

impl<const D: usize> MoveLimits<D> {
    /// Adds the move limit of `anchor`, given the `others` in its surroundings and their `numbers`. No point of
    /// its cell has an h below `dip`, and each is to stay within `reach` spacings of it.
    pub(super) fn add(
        &mut self,
        anchor: Node<D>,
        others: &[Node<D>],
        numbers: &[u32],
        dip: f64,
        reach: f64,
    ) {
        let everywhere = Cuboid::new([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
        self.cell.build(anchor.position, reach * anchor.h, &everywhere, others, &[]);
        let farthest = self.cell.farthest_squared().sqrt();
        if farthest > 1.0 {
            return self.all.push(None);
        }
        let (first, mut radius) = (self.neighbours.len() as u32, 0.5 * (LINKED - 1.0) * anchor.h);
        for (other, &number) in others.iter().zip(numbers) {
            let (squared, h) =
                (distance_squared(anchor.position, other.position), anchor.h.min(other.h));
            let is_linked = squared <= (LINKED * h).powi(2);
            self.neighbours.push(number);
            self.neighbours.truncate(self.neighbours.len() - usize::from(!is_linked));
            if other.h < anchor.h && !is_linked {
                radius = radius.min(0.5 * (squared.sqrt() - h));
            }
        }
        let least = Grading::among(anchor, others).least.min(dip / anchor.h);
        let (start, safe) =
            (self.vertices.len() as u32, (least - radius / self.cell.horizon()).max(0.0));
        for vertex in self.cell.vertices().filter(|&vertex| dot(vertex, vertex) > safe * safe) {
            self.vertices.push(vertex.map(|x| (x * HORIZON) as i16));
        }
        self.all.push(Some(MoveLimit {
            anchor,
            radius,
            least,
            scale: HORIZON / self.cell.horizon(),
            farthest: farthest * HORIZON,
            neighbours: first..self.neighbours.len() as u32,
            vertices: start..self.vertices.len() as u32,
        }));
    }

    #[inline]
    pub(super) fn neighbours(
        &self,
        limit: &MoveLimit<D>,
        all: &[Node<D>],
    ) -> impl Iterator<Item = Node<D>> {
        let numbers =
            &self.neighbours[limit.neighbours.start as usize..limit.neighbours.end as usize];
        numbers.iter().map(|&other| all[other as usize])
    }

    /// Whether the node of `limit` has all its cell within reach from `position`, if that is within its radius.
    #[inline]
    pub(super) fn cover(&self, limit: &MoveLimit<D>, position: [f64; D]) -> bool {
        let offset = sub(position, limit.anchor.position).map(|x| x * limit.scale);
        let reach = (limit.least * HORIZON - BLUR).max(0.0);
        norm(offset) + limit.farthest <= reach || {
            let (offset, squared) = (offset.map(|x| x as f32), (reach * reach) as f32);
            let vertices =
                &self.vertices[limit.vertices.start as usize..limit.vertices.end as usize];
            vertices.iter().all(|vertex| {
                (0..D).map(|axis| (f32::from(vertex[axis]) - offset[axis]).powi(2)).sum::<f32>()
                    <= squared
            })
        }
    }
}

impl<const D: usize> MoveLimit<D> {
    /// How much slack a step must leave for each unit of its length, since h may grow along it.
    #[inline]
    pub(super) fn margin(&self) -> f64 {
        1.02 - self.least
    }

    /// Whether `moved` is within the radius of the limit.
    #[inline]
    pub(super) fn allows(&self, moved: Node<D>) -> bool {
        let room = self.radius - (moved.h - self.anchor.h).max(0.0);
        room >= 0.0 && distance_squared(moved.position, self.anchor.position) <= room * room
    }
}
