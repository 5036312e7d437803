//! What ties a node to its anchor, the place that it had when the tethers were made.
//!
//! - **Separation.** Two nodes within [`LINKED`] spacings are neighbours, and mind each other in every sweep.
//!   Of the slack to any other node, the leash allows at most half.
//! - **Coverage.** A node stays within reach of all of its anchor's Voronoi cell. Those cells cover the
//!   domain, so every point keeps a node within reach. A node with an open cell cannot move.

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

/// The tethers of a run of nodes.
#[derive(Default)]
pub(super) struct Tethers<const D: usize> {
    /// `None` for a node that cannot move.
    pub(super) all: Vec<Option<Tether<D>>>,
    neighbours: Vec<u32>,
    vertices: Vec<[i16; D]>,
    cell: VoronoiCell<D>,
}

pub(super) struct Tether<const D: usize> {
    anchor: Node<D>,
    /// The most that the node's distance from its anchor and the growth of its h may add up to.
    leash: f64,
    /// The least h to expect in the cell, as a share of the anchor's.
    pub(super) least: f64,
    /// Units of the vertices in a unit of length, and the distance of the farthest vertex in those.
    scale: f64,
    farthest: f64,
    neighbours: Range<u32>,
    /// Those that the leash would let out of reach.
    vertices: Range<u32>,
}

impl<const D: usize> Tethers<D> {
    /// Adds the tether of `anchor`, given the `others` in its surroundings and their `numbers`. No point of
    /// its cell has an h below `dip`, and each is to stay within `reach` spacings of it.
    pub(super) fn tie(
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
        let (first, mut leash) = (self.neighbours.len() as u32, 0.5 * (LINKED - 1.0) * anchor.h);
        for (other, &number) in others.iter().zip(numbers) {
            let (squared, h) =
                (distance_squared(anchor.position, other.position), anchor.h.min(other.h));
            let is_linked = squared <= (LINKED * h).powi(2);
            self.neighbours.push(number);
            self.neighbours.truncate(self.neighbours.len() - usize::from(!is_linked));
            if other.h < anchor.h && !is_linked {
                leash = leash.min(0.5 * (squared.sqrt() - h));
            }
        }
        let least = Grading::among(anchor, others).least.min(dip / anchor.h);
        let (start, safe) =
            (self.vertices.len() as u32, (least - leash / self.cell.horizon()).max(0.0));
        for vertex in self.cell.vertices().filter(|&vertex| dot(vertex, vertex) > safe * safe) {
            self.vertices.push(vertex.map(|x| (x * HORIZON) as i16));
        }
        self.all.push(Some(Tether {
            anchor,
            leash,
            least,
            scale: HORIZON / self.cell.horizon(),
            farthest: farthest * HORIZON,
            neighbours: first..self.neighbours.len() as u32,
            vertices: start..self.vertices.len() as u32,
        }));
    }

    #[inline]
    pub(super) fn neighbours(&self, tether: &Tether<D>) -> &[u32] {
        &self.neighbours[tether.neighbours.start as usize..tether.neighbours.end as usize]
    }

    /// Whether the node of `tether` has all its cell within reach from `position`, if that is within its leash.
    #[inline]
    pub(super) fn cover(&self, tether: &Tether<D>, position: [f64; D]) -> bool {
        let offset = sub(position, tether.anchor.position).map(|x| x * tether.scale);
        let reach = (tether.least * HORIZON - BLUR).max(0.0);
        norm(offset) + tether.farthest <= reach || {
            let (offset, limit) = (offset.map(|x| x as f32), (reach * reach) as f32);
            let vertices =
                &self.vertices[tether.vertices.start as usize..tether.vertices.end as usize];
            vertices.iter().all(|vertex| {
                (0..D).map(|axis| (f32::from(vertex[axis]) - offset[axis]).powi(2)).sum::<f32>()
                    <= limit
            })
        }
    }
}

impl<const D: usize> Tether<D> {
    /// Whether the leash lets its node become `moved`.
    #[inline]
    pub(super) fn allows(&self, moved: Node<D>) -> bool {
        let room = self.leash - (moved.h - self.anchor.h).max(0.0);
        room >= 0.0 && distance_squared(moved.position, self.anchor.position) <= room * room
    }
}
