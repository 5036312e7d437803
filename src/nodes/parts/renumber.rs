//! The last stage of partitioning: renumbers the nodes so that each part is a contiguous range, and
//! lists each part's halo.

use super::graph::Units;
use crate::Error;
use crate::kd_tree::Stencils;
use crate::nodes::{GhostLink, NodeSet};
use crate::util::parallel;
use crate::util::sorting::sort_by;

impl<const D: usize> NodeSet<D> {
    /// Sorts the nodes by their label. Within a part they follow `order`, but ghosts come
    /// right after their boundary node. Returns where each part begins, and where the last ends.
    pub(super) fn renumber(
        &mut self,
        labels: &[u32],
        order: &[u32],
        count: usize,
        threads: usize,
    ) -> Result<Vec<usize>, Error> {
        let mut starts = vec![0; count + 1];
        labels.iter().for_each(|&part| starts[part as usize + 1] += 1);
        (1..=count).for_each(|part| starts[part] += starts[part - 1]);

        let units = Units::new(self.len(), &self.ghost_links);
        let (mut old, mut new, mut next) =
            (vec![0; self.len()], vec![0; self.len()], starts.clone());
        let place = |node: u32| {
            let next = &mut next[labels[node as usize] as usize];
            (old[*next], new[node as usize]) = (node, *next as u32);
            *next += 1;
        };
        let named = order.iter().filter(|&&node| units.of(node) == node);
        named.flat_map(|&unit| units.members(unit)).for_each(place);
        self.permute(&old, &new, threads)?;
        Ok(starts)
    }

    /// Node `old[i]` becomes node `i`, and so node `i` becomes node `new[i]`.
    fn permute(&mut self, old: &[u32], new: &[u32], threads: usize) -> Result<(), Error> {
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
            tips: _,
            report: _,
        } = self;
        if let Some(stencils) = stencils {
            *stencils = stencils.renumbered(old, new, threads)?;
        }
        other_stencils.nodes.iter_mut().for_each(|node| *node = new[*node as usize]);
        *other_stencils = other_stencils.sorted(&|_| true);
        if !sources.is_empty() {
            reorder(sources, old);
        }
        reorder(positions, old);
        reorder(spacings, old);
        reorder(origins, old);
        if let Some(roles) = roles {
            reorder(&mut roles.kinds, old);
            reorder(&mut roles.normals, old);
            reorder(&mut roles.groups, old);
            if !roles.regions.is_empty() {
                reorder(&mut roles.regions, old);
            }
        }
        for link in ghost_links.iter_mut() {
            *link = GhostLink {
                ghost: new[link.ghost as usize],
                boundary: new[link.boundary as usize],
            };
        }
        sort_by(ghost_links, |a, b| a.ghost.cmp(&b.ghost));
        Ok(())
    }
}

fn reorder<T: Copy>(column: &mut Vec<T>, old: &[u32]) {
    *column = old.iter().map(|&node| column[node as usize]).collect();
}

/// For each part, the nodes of other parts in its stencils and in its `others`, which are in order.
pub(super) fn halos(
    stencils: &Stencils,
    others: &Stencils,
    starts: &[usize],
    threads: usize,
) -> Vec<Vec<u32>> {
    parallel::map(threads, starts.len() - 1, |part| {
        let own = starts[part]..starts[part + 1];
        let others =
            own.clone().filter_map(|node| others.row_of(node)).flat_map(|row| others.of(row));
        let used = own.clone().flat_map(|node| stencils.of(node)).chain(others).copied();
        let mut halo: Vec<_> = used.filter(|&node| !own.contains(&(node as usize))).collect();
        halo.sort_unstable();
        halo.dedup();
        halo.shrink_to_fit();
        halo
    })
}
