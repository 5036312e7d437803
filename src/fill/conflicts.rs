//! Choosing and removing one node of each conflict, which is a pair of nodes that racing threads have placed
//! too close to each other. The choice depends on the nodes alone, not on their numbers or on timing.

use std::cmp::Ordering;
use std::collections::HashSet;

use crate::geometry::Node;
use crate::index::{Index, NodeStore, Placed};
use crate::util::sorting::sort_by;

/// A node's candidates can be blocked from about two spacings away.
const REFILL_REACH: f64 = 2.2;

/// What identifies a node of a reproducible fill on every rank: spacing, position and turn.
pub(super) type Identity<const D: usize> = (f64, ([f64; D], u32));

pub(super) fn identity<const D: usize>(store: &NodeStore<D>, id: u32) -> Identity<D> {
    (store.h(id), (store.position(id), store.turn(id)))
}

/// An order of nodes that does not depend on their numbers. The finer comes first, since removing a
/// coarse node can settle many conflicts. Two turns can place the very same node.
fn priority<const D: usize>(store: &NodeStore<D>, a: u32, b: u32) -> Ordering {
    compare(&identity(store, a), &identity(store, b))
}

pub(super) fn compare<const D: usize>(a: &Identity<D>, b: &Identity<D>) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The nodes to remove, in order of priority, so that no conflict is left and every removed node
/// conflicts with one that stays. In a chain a-b-c, removing b saves c.
pub(crate) fn losers(conflicts: &[(u32, u32)], order: impl Fn(u32, u32) -> Ordering) -> Vec<u32> {
    let order = |a: u32, b: u32| order(a, b).then(a.cmp(&b));
    let mut pairs: Vec<_> =
        conflicts.iter().map(|&(a, b)| if order(a, b).is_lt() { (a, b) } else { (b, a) }).collect();
    // In this order, whether the stronger node of a pair stays is known when the pair comes up.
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

/// Erases the rows of the `removed` nodes from the index, and finds the nodes around them.
pub(super) fn remove<const D: usize>(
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
    let placed = |id| Placed::new(id, index.cells().locate(index.node_store().position(id)));
    Resolution { flagged, removed, erased, around: around.into_iter().map(placed).collect() }
}
