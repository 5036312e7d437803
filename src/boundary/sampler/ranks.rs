//! Shares the blocks of a round among the ranks of a distributed fill. Each runs the fronts of its own, and then sends
//! their nodes to all others.

use super::front::{Harvest, Start};
use crate::Error;
use crate::boundary::context::{BoundaryNode, Context};
use crate::boundary::query::Footing;
use crate::distributed::{Ranks, Wire, fields_on_wire};
use crate::geometry::Cuboid;
use crate::geometry::surface::Foot;

/// A [`Harvest`] without its search tree.
struct Packed<const D: usize> {
    nodes: Vec<BoundaryNode<D>>,
    parents: Vec<Start<D>>,
    seeds: Vec<Start<D>>,
}

fields_on_wire!(Packed: nodes parents seeds);
fields_on_wire!(Start: node foot);
fields_on_wire!(BoundaryNode: point normal h step footing group regions);
fields_on_wire!(Foot: point normal sheet facet group is_on_edge is_averaged);

impl Wire for Footing {
    fn put(&self, bytes: &mut Vec<u8>) {
        bytes.push(*self as u8);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        [Self::Wall, Self::Crack, Self::Interface][usize::from(u8::take(bytes))]
    }
}

/// The harvest of the front that is `run` in each of the `blocks`, on whichever rank.
pub(super) fn harvests<const D: usize>(
    context: &Context<D>,
    ranks: &Ranks,
    blocks: &[Cuboid<D>],
    run: &(dyn Fn(usize) -> Result<Harvest<D>, Error> + Sync),
) -> Result<Vec<Harvest<D>>, Error> {
    if ranks.count() == 1 || blocks.len() == 1 {
        return context.gather(blocks.len(), &|block| Ok(vec![run(block)?]));
    }
    // Blocks that follow one another are near and cost alike, so they are dealt in turn.
    let own: Vec<_> = (ranks.own()..blocks.len()).step_by(ranks.count()).collect();
    let mut own = context.gather(own.len(), &|at| Ok(vec![run(own[at])?]))?.into_iter();
    let mut all = Vec::new();
    // One block of each rank at a time, which keeps the messages small.
    for turn in blocks.chunks(ranks.count()) {
        let mut kept = own.next();
        let packed = kept.as_ref().map(|Harvest { nodes, parents, seeds }| Packed {
            nodes: nodes.tree.values.clone(),
            parents: parents.clone(),
            seeds: seeds.clone(),
        });
        for (rank, Packed { nodes, parents, seeds }) in
            ranks.gather(packed.as_slice())?.into_iter().enumerate()
        {
            all.push(kept.take_if(|_| rank == ranks.own()).unwrap_or_else(|| {
                let mut harvest = Harvest { parents, seeds, ..Harvest::new(context, turn[rank]) };
                nodes.into_iter().for_each(|node| harvest.nodes.insert(node));
                harvest
            }));
        }
    }
    Ok(all)
}
