//! [`Piece`]: what one rank gets from a distributed fill. It has the rank's own nodes, its halo,
//! and their global ids.

use std::ops::Range;

use super::NodeSet;
use crate::kd_tree::Stencils;

/// One rank's own nodes, and its halo: the nodes of other ranks that it needs.
///
/// Every node of the fill has a 64-bit *id*, and those of a rank are consecutive. Within a piece, nodes also
/// have *numbers*: from 0 for its own, and on from there for its halo. So a vector with a value for each
/// number is what a solver applies the [`stencils`](Self::stencils) to.
#[derive(Clone, Debug)]
pub struct Piece<const D: usize> {
    pub(crate) nodes: NodeSet<D>,
    pub(crate) links: Links,
}

/// How a piece relates to those of the other ranks: global ids, the halo, and stencils that refer
/// to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    pub(crate) rank: usize,
    pub(crate) rank_offsets: Vec<u64>,
    pub(crate) halo_ids: Vec<u64>,
    pub(crate) halo_coordinates: Vec<f64>,
    /// As those of a node set, but with the halo's numbers too.
    pub(crate) stencils: Option<Stencils>,
    pub(crate) other_stencils: Stencils,
    /// Whether any piece has ghosts.
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    pub(crate) has_ghosts: bool,
    /// Whether the fill had existing nodes.
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    pub(crate) has_sources: bool,
}

impl Links {
    pub(crate) fn ids(&self) -> Range<u64> {
        self.rank_offsets[self.rank]..self.rank_offsets[self.rank + 1]
    }

    #[inline]
    pub(crate) fn id(&self, number: usize) -> u64 {
        let Range { start, end } = self.ids();
        match number.checked_sub((end - start) as usize) {
            Some(place) => self.halo_ids[place],
            None => start + number as u64,
        }
    }

    pub(crate) fn owner(&self, id: u64) -> Option<usize> {
        let next = self.rank_offsets.partition_point(|&first| first <= id);
        (next < self.rank_offsets.len()).then(|| next - 1)
    }
}

impl<const D: usize> Piece<D> {
    /// This rank's own nodes, without stencils. A ghost is on the rank of its boundary node. The names of
    /// groups and regions, and the warnings, are those of the whole fill.
    pub fn nodes(&self) -> &NodeSet<D> {
        &self.nodes
    }

    /// The ids of the own nodes, in order.
    pub fn ids(&self) -> Range<u64> {
        self.links.ids()
    }

    /// The first id of each rank, and then the number of all nodes.
    pub fn rank_offsets(&self) -> &[u64] {
        &self.links.rank_offsets
    }

    /// The rank that has the node with this `id`, if there is such a node.
    pub fn owner(&self, id: u64) -> Option<usize> {
        self.links.owner(id)
    }

    /// The ids of the halo, in ascending order.
    ///
    /// With stencils, the halo is just the other ranks' nodes in them. Without, it has at least each node
    /// that is within two of its own spacings of a node here, ghosts aside.
    pub fn halo_ids(&self) -> &[u64] {
        &self.links.halo_ids
    }

    /// The position of each node of the halo.
    pub fn halo_positions(&self) -> &[[f64; D]] {
        self.links.halo_coordinates.as_chunks().0
    }

    /// The id of the node with this `number`.
    ///
    /// # Panics
    /// If neither the own nodes nor the halo have it.
    pub fn id(&self, number: usize) -> u64 {
        self.links.id(number)
    }

    /// The stencil of each own node among all nodes of the fill, by numbers, if stencils were asked for.
    pub fn stencils(&self) -> Option<&Stencils> {
        self.links.stencils.as_ref()
    }

    /// As [`NodeSet::other_stencil`], by numbers.
    pub fn other_stencil(&self, node: usize) -> Option<&[u32]> {
        self.nodes.assert_has(node);
        self.links.other_stencils.row_of(node).map(|row| self.links.other_stencils.of(row))
    }

    /// As [`NodeSet::stencil_shifts`], for the [`stencils`](Self::stencils) of the piece.
    pub fn stencil_shifts(&self) -> Option<&[[i8; D]]> {
        self.stencils()?.all_shifts()
    }

    /// As [`NodeSet::other_stencil_shifts`].
    pub fn other_stencil_shifts(&self, node: usize) -> Option<&[[i8; D]]> {
        self.nodes.assert_has(node);
        self.links.other_stencils.shifts_from(node)
    }
}
