//! Removes nodes from a node set and opens slots for new ones, in place and without changing the
//! order of those that stay.

use std::ops::Range;

use super::{GhostLink, Kind, NONE, NodeSet, Origin};

/// A new numbering that keeps the order.
#[derive(Default)]
pub(crate) struct Shift {
    /// Runs of nodes that stay, in order, each with the new number of its first.
    runs: Vec<(Range<usize>, usize)>,
    len: usize,
}

impl Shift {
    /// Gives the next new numbers to the `old` nodes, which come after all that it has kept.
    #[inline]
    pub(crate) fn keep(&mut self, old: Range<usize>) {
        match self.runs.last_mut() {
            _ if old.is_empty() => {}
            Some((run, new)) if run.end == old.start && *new + run.len() == self.len => {
                run.end = old.end
            }
            _ => self.runs.push((old.clone(), self.len)),
        }
        self.len += old.len();
    }

    /// Leaves the next new number free, and gives it.
    pub(crate) fn skip(&mut self) -> usize {
        self.len += 1;
        self.len - 1
    }

    /// The new number of an `old` node, unless it is dropped.
    fn of(&self, old: u32) -> Option<u32> {
        let old = old as usize;
        let (run, new) = self.runs.get(self.runs.partition_point(|(run, _)| run.end <= old))?;
        Some((new + old.checked_sub(run.start)?) as u32)
    }

    /// Moves the entries of `column`. The slots left free hold `filler` or a stale value.
    pub(crate) fn apply<T: Copy>(&self, column: &mut Vec<T>, filler: T) {
        column.reserve_exact(self.len.saturating_sub(column.len()));
        column.resize(self.len.max(column.len()), filler);
        // In this order no move overwrites what has yet to move.
        let forward = self.runs.iter().filter(|(run, new)| *new < run.start);
        let backward = self.runs.iter().rev().filter(|(run, new)| *new > run.start);
        forward.chain(backward).for_each(|(run, new)| column.copy_within(run.clone(), *new));
        column.truncate(self.len);
        column.shrink_to_fit();
    }

    /// Each old number that stays, with its new one.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.runs.iter().flat_map(|(run, new)| run.clone().zip(*new..))
    }
}

impl<const D: usize> NodeSet<D> {
    /// Renumbers the nodes. The free slots become interior nodes, whose positions, spacings,
    /// origins and regions the caller must set. No stencil may hold a node that is dropped.
    pub(crate) fn shift(&mut self, shift: &Shift) {
        let count = self.len();
        // Every field is named, so that a new column cannot be forgotten here.
        let Self {
            positions,
            spacings,
            origins,
            sources,
            period: _,
            roles,
            ghost_links,
            stencils,
            other_stencils,
            parts: _,
            quadrature: _,
            repairs: _,
            dips: _,
            tips,
            report: _,
        } = self;
        shift.apply(positions, [0.0; D]);
        shift.apply(spacings, 0.0);
        shift.apply(origins, Origin::default());
        if !sources.is_empty() {
            let mut moved = vec![NONE; shift.len];
            shift.pairs().for_each(|(old, new)| moved[new] = sources[old]);
            *sources = moved;
        }
        *tips = tips.iter().filter_map(|&node| shift.of(node)).collect();
        if let Some(roles) = roles {
            // The zeros of the interior nodes take no memory as long as nothing writes them.
            let (mut normals, mut groups) = (vec![[0.0; D]; shift.len], vec![0; shift.len]);
            let mut kinds = vec![Kind::Interior; shift.len];
            for (old, new) in shift.pairs().filter(|&(old, _)| roles.kinds[old] != Kind::Interior) {
                (kinds[new], normals[new]) = (roles.kinds[old], roles.normals[old]);
                groups[new] = roles.groups[old];
            }
            (roles.kinds, roles.normals, roles.groups) = (kinds, normals, groups);
            if !roles.regions.is_empty() {
                shift.apply(&mut roles.regions, [0; 2]);
            }
        }
        let link = |link: &GhostLink| {
            Some(GhostLink { ghost: shift.of(link.ghost)?, boundary: shift.of(link.boundary)? })
        };
        *ghost_links = ghost_links.iter().filter_map(link).collect();
        if let Some(stencils) = stencils {
            let mut numbers = vec![0; count];
            shift.pairs().for_each(|(old, new)| numbers[old] = new as u32);
            for members in [&mut other_stencils.nodes, &mut stencils.nodes] {
                members.iter_mut().for_each(|node| *node = numbers[*node as usize]);
            }
        }
    }
}
