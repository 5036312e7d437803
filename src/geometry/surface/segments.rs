//! A list of straight segments or single points as a parametric patch of a boundary. It serves for
//! polygons, and for the sharp features of meshes.

use super::Patch;
use crate::geometry::vector::between;

#[derive(Clone)]
pub(super) struct Segment<const D: usize> {
    pub(super) ends: [[f64; D]; 2],
    pub(super) normal: [f64; D],
    pub(super) group: u32,
    /// Whether it goes on from the segment before it, without a corner.
    pub(super) continues: bool,
}

/// Segments as a patch. With rank 0, each stands for its first end.
pub(super) struct Segments<const D: usize> {
    pub(super) rank: usize,
    pub(super) list: Vec<Segment<D>>,
}

impl<const D: usize> Patch<D> for Segments<D> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn pieces(&self) -> usize {
        self.list.len()
    }

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        let [from, to] = self.list[piece].ends;
        between(from, to, at[0])
    }

    fn normal(&self, piece: usize, _: [f64; D]) -> [f64; D] {
        self.list[piece].normal
    }

    fn group(&self, piece: usize) -> u32 {
        self.list[piece].group
    }

    fn is_flat(&self) -> bool {
        true
    }

    fn continues(&self, piece: usize) -> bool {
        self.list[piece].continues
    }
}
