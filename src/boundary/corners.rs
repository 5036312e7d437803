//! Nodes where runs end. Ends that meet make one node, with the mean of their normals.

use super::curves::{self, Run};
use super::sieve::{BoundaryNode, Room, Sieve};
use crate::Error;
use crate::geometry::vector::{dot, mean_direction};
use crate::kd_tree::KdTree;
use crate::util::sorting::sort_by;

/// Ends within this many spacings of each other meet.
const MEETING: f64 = 0.02;

/// A corner whose runs are all shorter than this many spacings is only roughness.
const ROUGHNESS: f64 = 0.5;

struct Corner<const D: usize> {
    node: BoundaryNode<D>,
    is_rough: bool,
    /// The least cosine between its normal and those of its runs.
    bluntness: f64,
}

/// Where there is not room for all, the sharpest corners win.
pub(super) fn place<const D: usize>(runs: &[Run<D>], sieve: &mut Sieve<D>) -> Result<(), Error> {
    let ends = curves::gather(runs, &|run| {
        let is_short = run.steps() < ROUGHNESS;
        Ok(run.ends()?.map(|node| (node, is_short)).collect())
    })?;
    let mut corners = merge(&ends)?;
    sort_by(&mut corners, |a, b| {
        a.is_rough.cmp(&b.is_rough).then(a.bluntness.total_cmp(&b.bluntness))
    });
    for corner in corners {
        sieve.offer(corner.node, if corner.is_rough { Room::FACE } else { Room::CORNER })?;
    }
    Ok(())
}

/// One corner for each cluster of `ends`, each of which says whether its run is short. It lies at
/// the cluster's first end, since described curves come before traced ones.
fn merge<const D: usize>(ends: &[(BoundaryNode<D>, bool)]) -> Result<Vec<Corner<D>>, Error> {
    let points: Vec<_> = ends.iter().map(|(node, _)| node.point).collect();
    let tree = KdTree::with_threads(&points, 1)?;
    let (mut corners, mut found, mut taken) = (Vec::new(), Vec::new(), vec![false; ends.len()]);
    for (first, (node, _)) in ends.iter().enumerate() {
        if taken[first] {
            continue;
        }
        tree.within(node.point, MEETING * node.h, &mut found);
        found.retain(|other| !std::mem::replace(&mut taken[other.node], true));
        // A curve that two shapes share counts once.
        let mut normals: Vec<[f64; D]> = Vec::new();
        for normal in found.iter().map(|other| ends[other.node].0.normal) {
            if normals.iter().all(|&known| dot(known, normal) < 1.0 - 1e-9) {
                normals.push(normal);
            }
        }
        let normal = mean_direction(normals.iter().copied());
        corners.push(Corner {
            node: BoundaryNode { normal, ..*node },
            is_rough: found.iter().all(|other| ends[other.node].1),
            bluntness: normals.iter().map(|&own| dot(own, normal)).fold(1.0, f64::min),
        });
    }
    Ok(corners)
}
