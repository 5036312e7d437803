//! Inserting halo nodes, which other ranks have placed and sent, into this rank's index.

use crate::distributed::fields_on_wire;
use crate::fill::fronts::BATCH;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::geometry::{Ball, Node};
use crate::index::{Index, Location, Placed, Turn};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// A node as it is sent, with the turn that has placed it.
#[derive(Clone, Copy)]
pub(super) struct HaloNode<const D: usize> {
    pub(super) node: Node<D>,
    pub(super) turn: u32,
}

fields_on_wire!(HaloNode: node turn);

impl<const D: usize> HaloNode<D> {
    pub(super) fn of(index: &Index<D>, id: u32) -> Self {
        Self { node: index.node_store().node(id), turn: index.node_store().turn(id) }
    }
}

/// Inserts halo nodes from earlier rounds, whose conflicts the ranks of their cells have seen.
pub(super) fn insert_earlier<const D: usize>(
    placement: &mut Placement<'_, D>,
    mut nodes: Vec<HaloNode<D>>,
) -> Result<(), Halt> {
    let Placement { index, workers, gaps, .. } = placement;
    let (mut handle, state) = (index.alone(), &mut workers[0].state);
    sort_by(&mut nodes, |a, b| a.turn.cmp(&b.turn));
    for nodes in nodes.chunk_by(|a, b| a.turn == b.turn) {
        state.turn = Some(Turn { number: nodes[0].turn, first_of_round: u32::MAX });
        handle.with_guard(state, |guard| {
            nodes.iter().try_for_each(|remote| {
                guard.insert_pinned(remote.node).map(|placed| gaps.push(placed.id))
            })
        })?;
        (state.turn, state.placed) = (None, state.placed - nodes.len());
    }
    drop(handle);
    placement.return_spare_rows();
    Ok(())
}

/// Inserts the nodes of other ranks' `turns` in the round that began with `first_turn`, as if those were taken
/// here. That flags their conflicts.
pub(super) fn insert_new<const D: usize>(
    placement: &mut Placement<'_, D>,
    turns: &[(usize, &[HaloNode<D>])],
    first_turn: u32,
) -> Result<Vec<Vec<Placed>>, Halt> {
    let Placement { index, workers, .. } = placement;
    let (shared, share) = (index.lock_free(), turns.len().div_ceil(workers.len()).max(1));
    let shares = parallel::each(turns.chunks(share).zip(workers), |(turns, worker)| {
        let (mut handle, state, mut all) = (shared.join(), &mut worker.state, Vec::new());
        for &(_, nodes) in turns {
            let mut placed = Vec::with_capacity(nodes.len());
            state.turn = Some(Turn { number: nodes[0].turn, first_of_round: first_turn });
            for batch in nodes.chunks(BATCH) {
                handle.with_guard(state, |guard| {
                    for &HaloNode { node, .. } in batch {
                        let location = guard.cells().locate(node.position);
                        guard.range_query(Ball::new(node.position, node.h), location);
                        let inserted = guard.insert(node, 0.0)?;
                        let location = Location::in_cell(location.cell);
                        placed.push(Placed { location, ..inserted });
                    }
                    Ok::<_, Halt>(())
                })?;
            }
            (state.turn, state.placed) = (None, state.placed - nodes.len());
            all.push(placed);
        }
        Ok::<_, Halt>(all)
    });
    let mut all = Vec::new();
    for share in shares {
        all.append(&mut share?);
    }
    Ok(all)
}
