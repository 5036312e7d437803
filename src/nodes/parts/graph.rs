//! The graph that is partitioned. Its edges (*links*) join each node to the others in its stencil.
//! Its vertices (*units*) are single nodes, except that a boundary node and its ghosts form one
//! unit, so that they stay in one part.

use std::ops::Range;

use crate::kd_tree::Stencils;
use crate::nodes::GhostLink;
use crate::util::parallel;

/// How many nodes a thread takes at a time.
const BLOCK: usize = 16_384;

pub(super) struct LinkGraph<'a> {
    stencils: &'a Stencils,
    pub(super) threads: usize,
    ghost_links: &'a [GhostLink],
    pub(super) units: Units,
}

impl<'a> LinkGraph<'a> {
    pub(super) fn new(
        stencils: &'a Stencils,
        ghost_links: &'a [GhostLink],
        threads: usize,
    ) -> Self {
        Self {
            stencils,
            threads,
            ghost_links,
            units: Units::new(stencils.iter().len(), ghost_links),
        }
    }

    /// The number of nodes.
    pub(super) fn len(&self) -> usize {
        self.units.partners.len()
    }

    /// The other nodes in the stencil of `node`.
    #[inline]
    pub(super) fn links(&self, node: u32) -> &[u32] {
        &self.stencils.of(node as usize)[1..]
    }

    /// Puts each ghost in the part of its boundary node.
    pub(super) fn label_ghosts(&self, labels: &mut [u32]) {
        for link in self.ghost_links {
            labels[link.ghost as usize] = labels[link.boundary as usize];
        }
    }

    /// The links of `node` that lead to another part.
    #[inline]
    pub(super) fn cut_links(&self, node: u32, labels: &[u32]) -> impl Iterator<Item = u32> {
        let own = labels[node as usize];
        self.links(node).iter().copied().filter(move |&other| labels[other as usize] != own)
    }

    /// How many links join two parts.
    pub(super) fn cut(&self, labels: &[u32]) -> usize {
        let cut = |nodes: Range<u32>| -> usize {
            nodes.map(|node| self.cut_links(node, labels).count()).sum()
        };
        self.map_blocks(cut).into_iter().sum()
    }

    /// Runs `work` on all nodes, block by block and in parallel.
    pub(super) fn map_blocks<O: Send>(&self, work: impl Fn(Range<u32>) -> O + Sync) -> Vec<O> {
        let start = |block: usize| (block * BLOCK).min(self.len()) as u32;
        parallel::map(self.threads, self.len().div_ceil(BLOCK), |block| {
            work(start(block)..start(block + 1))
        })
    }
}

/// Which nodes form a unit. Every boundary node with ghosts has the same number of them, numbered
/// consecutively.
pub(super) struct Units {
    /// For each node its first ghost or its boundary node, or else itself.
    partners: Vec<u32>,
    layers: usize,
}

impl Units {
    pub(super) fn new(count: usize, ghost_links: &[GhostLink]) -> Self {
        let mut partners: Vec<u32> = (0..count as u32).collect();
        for link in ghost_links.iter().rev() {
            (partners[link.ghost as usize], partners[link.boundary as usize]) =
                (link.boundary, link.ghost);
        }
        let first_row = ghost_links.chunk_by(|a, b| a.boundary == b.boundary).next();
        Self { partners, layers: first_row.map_or(0, <[_]>::len) }
    }

    /// The node that names the unit of `node`. A ghost always comes after its boundary node.
    #[inline]
    pub(super) fn of(&self, node: u32) -> u32 {
        if self.layers == 0 { node } else { node.min(self.partners[node as usize]) }
    }

    #[inline]
    pub(super) fn members(&self, unit: u32) -> impl Iterator<Item = u32> {
        std::iter::once(unit).chain(self.partners[unit as usize]..).take(self.weight(unit))
    }

    /// How many nodes `unit` has.
    #[inline]
    pub(super) fn weight(&self, unit: u32) -> usize {
        if self.layers > 0 && self.partners[unit as usize] != unit { self.heaviest() } else { 1 }
    }

    /// The most nodes that a unit has.
    pub(super) fn heaviest(&self) -> usize {
        1 + self.layers
    }
}
