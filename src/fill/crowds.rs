//! Crowds: the places where the user's nodes are far closer together than the spacing.
//!
//! To expand a node or to search its Voronoi cell takes time for each of its neighbours, which in a crowd adds up to
//! the square of its size. So neither is done there. Instead the branch and bound proves coverage once around the
//! whole crowd, and starts fronts in the holes that it finds.

use crate::Error;
use crate::geometry::Node;
use crate::kd_tree::KdTree;

/// A crowd lies within one spacing of its centre, and its spacings differ from that one by no more than this share.
/// So the zone of the centre holds every point that a member covers.
const MOST_VARIATION: f64 = 0.15;

/// One node in so many is tried as a centre.
const STRIDE: usize = 16;

/// The least size of a crowd. The cost of the branch and bound rises steeply with the dimensions.
const fn least_size(dimensions: usize) -> usize {
    if dimensions < 4 { 4 << (2 * dimensions) } else { 1024 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Apart,
    Member,
    Centre,
}

/// The standing of each of the `nodes`.
pub(super) fn find<const D: usize>(
    nodes: &[Node<D>],
    threads: usize,
) -> Result<Vec<Standing>, Error> {
    let mut standings = vec![Standing::Apart; nodes.len()];
    if nodes.len() < least_size(D) {
        return Ok(standings);
    }
    let positions: Vec<_> = nodes.iter().map(|node| node.position).collect();
    let (tree, mut members) = (KdTree::with_threads(&positions, threads)?, Vec::new());
    for centre in tree.order().step_by(STRIDE).map(|centre| centre as usize) {
        if standings[centre] != Standing::Apart {
            continue;
        }
        let Node { position, h } = nodes[centre];
        members.clear();
        tree.for_each_within(position, h, |near| members.push(near.node));
        members.retain(|&member| (nodes[member].h - h).abs() <= MOST_VARIATION * h);
        if members.len() >= least_size(D) {
            members.retain(|&member| standings[member] == Standing::Apart);
            members.iter().for_each(|&member| standings[member] = Standing::Member);
            standings[centre] = Standing::Centre;
        }
    }
    Ok(standings)
}
