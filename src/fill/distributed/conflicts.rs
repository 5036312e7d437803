//! Resolving the conflicts of all ranks. They are few, and a chain of them can cross any border, so every
//! rank gathers them all and makes the same choices.

use crate::Error;
use crate::distributed::Ranks;
use crate::fill::conflicts::{Resolution, compare, identity, losers, remove};
use crate::geometry::Node;
use crate::index::Index;
use crate::util::sorting::sort_by;

/// Removes one node of each conflict of any rank. This rank has flagged its `own`.
pub(super) fn resolve_together<const D: usize>(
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
