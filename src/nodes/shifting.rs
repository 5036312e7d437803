//! Dropping nodes and making room for others, in place and without changing the order of those that stay.

use super::{GhostLink, Kind, NodeSet, Origin};

/// The new number of a node that goes.
pub(crate) const DROPPED: u32 = u32::MAX;

impl<const D: usize> NodeSet<D> {
    /// Makes node `i` node `new[i]` of `len`. The nodes that none becomes are interior ones, whose positions,
    /// spacings, origins and regions are the caller's to set. No stencil may hold a node that is dropped.
    pub(crate) fn shift(&mut self, new: &[u32], len: usize) {
        // Every field is named, so that a new column cannot be forgotten here.
        let Self {
            positions,
            spacings,
            origins,
            roles,
            ghost_links,
            stencils,
            other_stencils,
            parts: _,
            repairs: _,
            dips: _,
            report: _,
        } = self;
        shift(positions, new, len, [0.0; D]);
        shift(spacings, new, len, 0.0);
        shift(origins, new, len, Origin::default());
        if let Some(roles) = roles {
            // The zeros of the interior nodes take no memory as long as nothing writes them.
            let (mut normals, mut groups) = (vec![[0.0; D]; len], vec![0; len]);
            let mut kinds = vec![Kind::Interior; len];
            for (old, (&kind, &new)) in roles.kinds.iter().zip(new).enumerate() {
                if kind != Kind::Interior && new != DROPPED {
                    let new = new as usize;
                    (kinds[new], normals[new], groups[new]) =
                        (kind, roles.normals[old], roles.groups[old]);
                }
            }
            (roles.kinds, roles.normals, roles.groups) = (kinds, normals, groups);
            if !roles.regions.is_empty() {
                shift(&mut roles.regions, new, len, [0; 2]);
            }
        }
        ghost_links.retain_mut(|GhostLink { ghost, boundary }| {
            (*ghost, *boundary) = (new[*ghost as usize], new[*boundary as usize]);
            *ghost != DROPPED
        });
        for members in stencils.iter_mut().map(|all| &mut all.nodes).chain(other_stencils) {
            members.iter_mut().for_each(|node| *node = new[*node as usize]);
        }
    }
}

/// The same for one column. What it gains is `filler`, or stale.
pub(crate) fn shift<T: Copy>(column: &mut Vec<T>, new: &[u32], len: usize, filler: T) {
    column.reserve_exact(len.saturating_sub(column.len()));
    column.resize(len.max(column.len()), filler);
    let moves = new.iter().enumerate().filter(|&(_, &new)| new != DROPPED);
    let moves = moves.map(|(old, &new)| (old, new as usize));
    // In these orders no move overwrites what has yet to move.
    moves.clone().filter(|(old, new)| new < old).for_each(|(old, new)| column[new] = column[old]);
    moves.rev().filter(|(old, new)| new > old).for_each(|(old, new)| column[new] = column[old]);
    column.truncate(len);
    column.shrink_to_fit();
}
