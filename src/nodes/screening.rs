//! The quick test in front of the search for visible nodes: whether any of some nodes may be hidden from another.
//! Along a flat or convex boundary none is, and that is most of a boundary.

use std::array::from_fn;
use std::mem::replace;

use super::NodeSet;
use super::tangent_planes::{TangentPlane, TangentPlanes};
use crate::util::simd::Lanes;

/// Points are tested so many at a time.
const BLOCK: usize = 8;

/// The viewpoints of some nodes, and buffers that the next nodes reuse.
#[derive(Default)]
pub(super) struct Screening<const D: usize> {
    /// An array per axis in each block. Copies of a point fill the last.
    blocks: Vec<[[f64; BLOCK]; D]>,
    /// The nodes that are their own viewpoint, and one node for each plane.
    inner: Vec<u32>,
    with_planes: Vec<u32>,
    points: Vec<[f64; D]>,
}

impl<const D: usize> Screening<D> {
    /// Moves on to the `candidates`. Says whether one is by a slit or a crack, or one of `region` is beyond the plane of another.
    pub(super) fn may_hide(
        &mut self,
        nodes: &NodeSet<D>,
        planes: &TangentPlanes<D>,
        candidates: &[u32],
        region: u32,
    ) -> bool {
        self.divide(planes, candidates);
        let Self { blocks, inner, with_planes, points } = self;
        let belongs = |&node: &usize| nodes.is_of_region(node, region);
        let inner = inner.iter().map(|&node| node as usize).filter(belongs);
        let outer = with_planes.iter().map(|&node| node as usize).filter(belongs);
        points.clear();
        points.extend(inner.map(|node| nodes.positions[node]));
        points.extend(outer.map(|node| planes.viewpoint(nodes, node, region).shallow));
        if let Some(&last) = points.last() {
            points.resize(points.len().next_multiple_of(BLOCK), last);
        }
        let by_axis = |block: &[[f64; D]; BLOCK]| from_fn(|axis| from_fn(|lane| block[lane][axis]));
        blocks.clear();
        blocks.extend(points.as_chunks().0.iter().map(by_axis));
        candidates.iter().any(|&node| planes.is_by_slit(node))
            || planes.are_by_crack(nodes, candidates)
            || Lanes::detect().run(
                #[inline(always)]
                || {
                    for &node in &self.with_planes {
                        if let Some(plane) = planes.plane(node as usize, region)
                            && self.any(|point| plane.faces(point))
                            && self.any(|point| plane.screens(point))
                        {
                            return true;
                        }
                    }
                    false
                },
            )
    }

    /// Whether the viewpoint of any candidate is ahead of `plane`.
    pub(super) fn is_faced_by(&self, plane: &TangentPlane<D>) -> bool {
        self.any(|point| plane.faces(point))
    }

    /// Sorts the `candidates` into `inner` and `with_planes`, without a branch to mispredict.
    fn divide(&mut self, planes: &TangentPlanes<D>, candidates: &[u32]) {
        // A ghost has the plane and the viewpoint of its boundary node. This catches most such repeats.
        let mut latest = [u32::MAX; 64];
        self.inner.resize(candidates.len(), 0);
        self.with_planes.resize(candidates.len(), 0);
        let (inner, with_planes) = (&mut self.inner[..], &mut self.with_planes[..]);
        let mut counts = [0; 2];
        for &node in candidates {
            let (place, is_own) = planes.place(node);
            let is_new = replace(&mut latest[place as usize % 64], place) != place;
            (inner[counts[0]], with_planes[counts[1]]) = (node, node);
            counts[0] += usize::from(!is_own);
            counts[1] += usize::from(planes.touch(node) & is_new);
        }
        self.inner.truncate(counts[0]);
        self.with_planes.truncate(counts[1]);
    }

    /// Whether any viewpoint passes `test`. All are tried, which lets them share vector instructions.
    #[inline(always)]
    fn any(&self, test: impl Fn([f64; D]) -> bool) -> bool {
        let mut passed = [0_u64; BLOCK];
        for block in &self.blocks {
            for (lane, passed) in passed.iter_mut().enumerate() {
                *passed |= u64::from(test(from_fn(|axis| block[axis][lane]))).wrapping_neg();
            }
        }
        passed.iter().fold(0, |any, lane| any | lane) != 0
    }
}
