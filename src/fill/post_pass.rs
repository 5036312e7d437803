//! The post-pass: one node of each conflict goes, and the nodes around it refill its place.
//!
//! The cost follows the conflicts, not the nodes.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::time::Instant;

use super::distributed::Halo;
use super::fronts;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::Error;
use crate::distributed::Ranks;
use crate::geometry::Node;
use crate::index::{Index, NodeStore, Placed};
use crate::nodes::Phases;
use crate::util::sorting::sort_by;

/// A node's candidates can be blocked from about two spacings away.
const REFILL_REACH: f64 = 2.2;

/// Resolves the conflicts that have been flagged since the last pass.
///
/// A reproducible fill refills in rounds, which ranks can share. Those may conflict again, but only among
/// new nodes, of which some stay. So this ends.
pub(super) fn run<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut Halo<'_, D>,
) -> Result<(), Halt> {
    loop {
        let (start, phases) = (Instant::now(), placement.report.phases);
        let Placement { index, workers, .. } = placement;
        let flags = workers.iter_mut().flat_map(|worker| worker.state.conflicts.drain(..));
        // A turn that was undone has left its flags.
        let store = index.node_store();
        let conflicts: Vec<_> = flags.filter(|&(a, b)| store.h(a).min(store.h(b)) > 0.0).collect();
        let Resolution { flagged, removed, erased, around } = if halo.ranks.is_distributed() {
            resolve_together(index, &conflicts, halo.ranks)?
        } else {
            resolve(index, &conflicts)
        };
        if flagged == 0 {
            return Ok(());
        }
        placement.report.flagged += flagged;
        placement.report.removed += removed.len();
        let places = removed.iter().map(|node| node.position);
        placement.repairs.extend(places.filter(|&place| placement.index.owns(place)));
        placement.gaps.extend(erased);
        // A copy is among the gaps already.
        placement.gaps.sort_unstable();
        placement.gaps.dedup();

        let (before, starts) = (placement.len(), Starts { nodes: around, darts: Vec::new() });
        if placement.schedule.reproducible {
            fronts::advance(placement, halo, &starts)?;
        } else {
            fronts::advance_alone(placement, &starts)?;
        }
        placement.report.refilled += halo.ranks.sum(placement.len() - before)?;
        placement.report.phases =
            Phases { post_pass: phases.post_pass + start.elapsed(), ..phases };
    }
}

/// What tells the nodes of a reproducible fill apart on every rank: spacing, position and turn.
type Identity<const D: usize> = (f64, ([f64; D], u32));

fn identity<const D: usize>(store: &NodeStore<D>, id: u32) -> Identity<D> {
    (store.h(id), (store.position(id), store.turn(id)))
}

/// The fixed order of nodes, which owes nothing to their numbers. The finer comes first, since a
/// coarse node that goes can settle many conflicts. Two turns can place the very same node.
fn priority<const D: usize>(store: &NodeStore<D>, a: u32, b: u32) -> Ordering {
    compare(&identity(store, a), &identity(store, b))
}

fn compare<const D: usize>(a: &Identity<D>, b: &Identity<D>) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The nodes to remove, in order of priority, so that no conflict is left and every removed node
/// conflicts with one that stays. In a chain a-b-c, removing b saves c.
pub(crate) fn losers(conflicts: &[(u32, u32)], order: impl Fn(u32, u32) -> Ordering) -> Vec<u32> {
    let order = |a: u32, b: u32| order(a, b).then(a.cmp(&b));
    let mut pairs: Vec<_> =
        conflicts.iter().map(|&(a, b)| if order(a, b).is_lt() { (a, b) } else { (b, a) }).collect();
    // The fate of each stronger node is then settled before it is asked for.
    sort_by(&mut pairs, |&(_, a), &(_, b)| order(a, b));
    let mut removed = HashSet::new();
    let loses =
        |&(stronger, weaker): &(u32, u32)| !removed.contains(&stronger) && removed.insert(weaker);
    pairs.into_iter().filter(loses).map(|(_, weaker)| weaker).collect()
}

/// What resolving conflicts did, and what it leaves to do.
pub(crate) struct Resolution<const D: usize> {
    /// How many nodes were in a conflict.
    pub(crate) flagged: usize,
    pub(crate) removed: Vec<Node<D>>,
    /// The rows that those had on this rank.
    pub(crate) erased: Vec<u32>,
    /// This rank's nodes around them, whose expansion refills the holes.
    pub(crate) around: Vec<Placed>,
}

/// Removes one node of each of the `conflicts`.
pub(crate) fn resolve<const D: usize>(
    index: &mut Index<D>,
    conflicts: &[(u32, u32)],
) -> Resolution<D> {
    let flagged = conflicts.iter().flat_map(|&(a, b)| [a, b]).collect::<HashSet<_>>().len();
    let erased = losers(conflicts, |a, b| priority(index.node_store(), a, b));
    let removed = erased.iter().map(|&id| index.node_store().node(id)).collect();
    remove(index, flagged, removed, erased)
}

/// The same for the conflicts of all ranks. They are few, and a chain of them can cross any border, so every
/// rank resolves them all.
fn resolve_together<const D: usize>(
    index: &mut Index<D>,
    own: &[(u32, u32)],
    ranks: &Ranks,
) -> Result<Resolution<D>, Error> {
    let store = index.node_store();
    let own: Vec<_> = own.iter().map(|&(a, b)| [a, b].map(|id| identity(store, id))).collect();
    let pairs = ranks.gather(&own)?;
    let mut nodes = pairs.concat();
    sort_by(&mut nodes, compare);
    nodes.dedup();
    let place = |node| nodes.partition_point(|other| compare(other, node).is_lt()) as u32;
    let conflicts: Vec<_> = pairs.iter().map(|[a, b]| (place(a), place(b))).collect();

    let (mut reader, mut removed, mut erased) = (index.reader(), Vec::new(), Vec::new());
    for loser in losers(&conflicts, |a, b| a.cmp(&b)) {
        let loser @ (h, (position, _)) = nodes[loser as usize];
        removed.push(Node { position, h });
        erased.extend(reader.within(position, h).filter(|&id| identity(store, id) == loser));
    }
    Ok(remove(index, nodes.len(), removed, erased))
}

fn remove<const D: usize>(
    index: &mut Index<D>,
    flagged: usize,
    removed: Vec<Node<D>>,
    erased: Vec<u32>,
) -> Resolution<D> {
    erased.iter().for_each(|&id| index.erase(id));
    let (mut reader, mut around) = (index.reader(), Vec::new());
    for node in &removed {
        let near = reader.within(node.position, REFILL_REACH * node.h);
        around.extend(near.filter(|&id| index.owns_node(id)));
    }
    sort_by(&mut around, |&a, &b| priority(index.node_store(), a, b).then(a.cmp(&b)));
    around.dedup();
    let placed =
        |id| Placed { id, location: index.cells().locate(index.node_store().position(id)) };
    Resolution { flagged, removed, erased, around: around.into_iter().map(placed).collect() }
}
