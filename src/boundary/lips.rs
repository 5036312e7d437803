//! Splits each node on a crack into one for each of its lips.

use std::collections::HashMap;

use super::context::{BoundaryNode, Context};
use super::query::{Footing, Lip};
use crate::Error;
use crate::geometry::vector::dot;

/// A node, and for the tip of a crack its [other normal](Lip::other_normal).
pub(super) type Split<const D: usize> = (BoundaryNode<D>, Option<[f64; D]>);

/// The lips of the `nodes`, and the other nodes as they are. The first are the user's, and keep their places in the list.
/// Each of those takes the free lip that best fits the one of the `old_normals` that it came with.
pub(super) fn split<const D: usize>(
    context: &Context<D>,
    nodes: &[BoundaryNode<D>],
    old_normals: &[[f64; D]],
) -> Result<Vec<Split<D>>, Error> {
    let boundary = context.boundary;
    let lips = context.each(nodes.len(), 256, &|place, lips| {
        let BoundaryNode { point, h, footing, .. } = nodes[place];
        let faces = (footing == Footing::Crack).then(|| boundary.faces_through(point, 1e-4 * h, h));
        lips.push(faces.map_or(Vec::new(), |faces| boundary.lips(point, &faces, h)));
        Ok(())
    })?;
    let on = |node: BoundaryNode<D>, lip: Lip<D>| {
        (BoundaryNode { normal: lip.normal, regions: [lip.region; 2], ..node }, lip.other_normal)
    };
    // For each of the user's places, the first node there, which keeps the list of the free lips.
    let (mut lips, mut firsts, mut split) = (lips, HashMap::new(), Vec::new());
    for (place, (&node, &old)) in nodes.iter().zip(old_normals).enumerate() {
        let first = *firsts.entry(node.point.map(f64::to_bits)).or_insert(place);
        let misfit = |&at: &usize| -dot(lips[first][at].normal, old);
        let best = (0..lips[first].len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
        split.push(best.map_or((node, None), |best| on(node, lips[first].remove(best))));
        if first != place {
            lips[place].clear();
        }
    }
    for (place, (&node, lips)) in nodes.iter().zip(lips).enumerate() {
        if lips.is_empty() && place >= old_normals.len() {
            split.push((node, None));
        }
        split.extend(lips.into_iter().map(|lip| on(node, lip)));
    }
    Ok(split)
}
