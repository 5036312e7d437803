//! The post-pass: one node of each conflict goes, and the nodes around it refill its place.
//!
//! The cost follows the conflicts, not the nodes.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::time::Instant;

use super::fronts;
use super::placement::{Placement, Starts};
use super::problem::Halt;
use crate::geometry::Node;
use crate::index::{Index, Ledger, Placed};
use crate::util::sorting::sort_by;

/// A node's candidates can be blocked from about two spacings away.
const REFILL_REACH: f64 = 2.2;

/// Resolves the conflicts that have been flagged since the last pass.
pub(super) fn run<const D: usize>(placement: &mut Placement<'_, D>) -> Result<(), Halt> {
    let start = Instant::now();
    let flags = placement.workers.iter_mut().flat_map(|worker| worker.state.conflicts.drain(..));
    let conflicts: Vec<_> = flags.collect();
    if conflicts.is_empty() {
        return Ok(());
    }
    let Resolution { flagged, removed, around } = resolve(&mut placement.index, &conflicts);
    placement.report.flagged += flagged;
    placement.report.removed += removed.len();
    placement.gaps.extend(removed.iter().map(|&(id, _)| id));
    placement.repairs.extend(removed.iter().map(|(_, node)| node.position));

    let before = placement.len();
    fronts::advance_alone(placement, &Starts { nodes: around, darts: Vec::new() })?;
    placement.report.refilled += placement.len() - before;
    placement.report.phases.post_pass += start.elapsed();
    Ok(())
}

/// The fixed order of nodes, which owes nothing to their numbers. The finer comes first, since a
/// coarse node that goes can settle many conflicts. Two turns can place the very same node.
fn priority<const D: usize>(ledger: &Ledger<D>, a: u32, b: u32) -> Ordering {
    let key = |id| (ledger.h(id), ledger.position(id), ledger.turn(id));
    key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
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
    pub(crate) removed: Vec<(u32, Node<D>)>,
    /// The nodes around those, whose expansion refills the holes.
    pub(crate) around: Vec<Placed>,
}

/// Removes one node of each of the `conflicts`.
pub(crate) fn resolve<const D: usize>(
    index: &mut Index<D>,
    conflicts: &[(u32, u32)],
) -> Resolution<D> {
    let flagged = conflicts.iter().flat_map(|&(a, b)| [a, b]).collect::<HashSet<_>>().len();
    let losers = losers(conflicts, |a, b| priority(index.ledger(), a, b));
    let removed: Vec<_> = losers.iter().map(|&id| (id, index.ledger().node(id))).collect();
    losers.into_iter().for_each(|id| index.erase(id));

    let (mut reader, mut around) = (index.reader(), Vec::new());
    for (_, node) in &removed {
        around.extend(reader.within(node.position, REFILL_REACH * node.h));
    }
    sort_by(&mut around, |&a, &b| priority(index.ledger(), a, b).then(a.cmp(&b)));
    around.dedup();
    let placed = |id| Placed { id, location: index.cells().locate(index.ledger().position(id)) };
    Resolution { flagged, removed, around: around.into_iter().map(placed).collect() }
}
