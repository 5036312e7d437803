//! The nodes that one rank holds from the end of the fill until they become its piece of the result.
//!
//! They are kept in the order that a single process would give them: the pinned nodes, the nodes of each turn,
//! and the ghosts. So ties in distance within a stencil are broken the same way on any number of ranks. Every
//! rank holds all pinned nodes and ghosts.

use std::ops::Range;

use super::query_check::SentNodes;
use super::subdomains::Subdomains;
use crate::distributed::{Piece, Ranks, fields_on_wire};
use crate::geometry::{Ball, Node};
use crate::index::{Located, Origin};
use crate::kd_tree::KdTree;
use crate::nodes::Shift;
use crate::nodes::piece::Links;
use crate::util::sorting::sort_by;
use crate::{Error, NodeSet};

/// Without stencils, a node is in the halo of the ranks within this many of its spacings.
const PLAIN_HALO: f64 = 2.0;

/// How the nodes of an attempt are spread over the ranks.
pub(super) struct Distribution<const D: usize> {
    pub(super) subdomains: Subdomains<D>,
    /// The number of pinned nodes, and then the turn and the length of each run of this rank's nodes.
    pub(super) pinned: usize,
    pub(super) turns: Vec<(u32, usize)>,
}

pub(super) struct LocalNodes<const D: usize> {
    pub(super) nodes: NodeSet<D>,
    pub(super) subdomains: Subdomains<D>,
    pinned: usize,
    /// For each node, a number that rises along the order of one process: its turn, and its place in that.
    pub(super) keys: Vec<u64>,
    /// For each node, its number in this rank's piece, or else the length of that plus its place among the
    /// `remote_ids`. These three are empty until the nodes are balanced.
    pub(super) numbers: Vec<u32>,
    pub(super) remote_ids: Vec<u64>,
    pub(super) rank_offsets: Vec<u64>,
}

/// A node that is neither pinned nor a ghost, on its way to another rank.
#[derive(Clone, Copy)]
pub(super) struct PackedNode<const D: usize> {
    node: Node<D>,
    cell: u32,
    region: u32,
    key: u64,
    id: u64,
}

fields_on_wire!(PackedNode: node cell region key id);

/// The ids and positions of a piece's halo, in order.
pub(super) type PieceHalo<const D: usize> = Vec<(u64, [f64; D])>;

impl<const D: usize> LocalNodes<D> {
    /// `nodes` have their ghosts.
    pub(super) fn new(nodes: NodeSet<D>, distribution: Distribution<D>) -> Self {
        let Distribution { subdomains, pinned, turns } = distribution;
        let mut keys = Vec::with_capacity(nodes.len());
        for (turn, len) in
            [(0, pinned)].into_iter().chain(turns).chain([(u32::MAX, nodes.ghost_links.len())])
        {
            let first = (u64::from(turn) << 32).max(keys.last().map_or(0, |last| last + 1));
            keys.extend(first..first + len as u64);
        }
        let (numbers, remote_ids, rank_offsets) = Default::default();
        Self { nodes, subdomains, pinned, keys, numbers, remote_ids, rank_offsets }
    }

    /// The nodes that only some ranks hold.
    pub(super) fn placed(&self) -> Range<usize> {
        self.pinned..self.nodes.len() - self.nodes.ghost_links.len()
    }

    /// The cell and the position that decide the rank of `node`. A ghost goes with its boundary node.
    #[inline]
    pub(super) fn anchor(&self, node: usize) -> (u32, [f64; D]) {
        let link = node.checked_sub(self.placed().end).map(|ghost| self.nodes.ghost_links[ghost]);
        let node = link.map_or(node, |link| link.boundary as usize);
        let position = self.nodes.positions[node];
        (self.subdomains.cells.of(position, self.nodes.origins[node]), position)
    }

    #[inline]
    pub(super) fn owner(&self, node: usize) -> usize {
        let (cell, position) = self.anchor(node);
        self.subdomains.owner(cell, position) as usize
    }

    #[inline]
    pub(super) fn ball(&self, node: usize, radius: f64) -> Located<D> {
        (Ball::new(self.nodes.positions[node], radius), self.anchor(node).0)
    }

    /// The number of this rank's own nodes.
    #[inline]
    pub(super) fn own_count(&self) -> u32 {
        let rank = self.subdomains.own as usize;
        (self.rank_offsets[rank + 1] - self.rank_offsets[rank]) as u32
    }

    /// The number that `node` will have in this rank's piece, if it is one of its own.
    #[inline]
    pub(super) fn own_number(&self, node: usize) -> Option<u32> {
        Some(self.numbers[node]).filter(|&number| number < self.own_count())
    }

    pub(super) fn id(&self, node: usize) -> u64 {
        match self.own_number(node) {
            Some(number) => self.rank_offsets[self.subdomains.own as usize] + u64::from(number),
            None => self.remote_ids[(self.numbers[node] - self.own_count()) as usize],
        }
    }

    /// The entry of `numbers` for another rank's node with this `id`.
    pub(super) fn number_remote(&mut self, id: u64) -> u32 {
        self.remote_ids.push(id);
        self.own_count() + self.remote_ids.len() as u32 - 1
    }

    pub(super) fn pack(&self, node: usize) -> PackedNode<D> {
        let NodeSet { positions, spacings, origins, .. } = &self.nodes;
        PackedNode {
            node: Node { position: positions[node], h: spacings[node] },
            cell: origins[node].cell() as u32,
            region: self.nodes.region(node).unwrap_or(0) as u32,
            key: self.keys[node],
            id: if self.numbers.is_empty() { 0 } else { self.id(node) },
        }
    }

    /// Takes in the `arrivals`, and drops the nodes that are `leaving`, which are in order.
    pub(super) fn admit(&mut self, mut arrivals: Vec<PackedNode<D>>, leaving: &[usize]) {
        sort_by(&mut arrivals, |a, b| a.key.cmp(&b.key));
        let (mut shift, mut places, mut next) = (Shift::default(), Vec::new(), 0);
        for end in leaving.iter().copied().chain([self.keys.len()]) {
            while let Some(arrival) = arrivals.get(places.len())
                && self.keys.get(end).is_none_or(|&key| arrival.key < key)
            {
                let before = next
                    + self.keys[next..end].iter().take_while(|&&key| key < arrival.key).count();
                shift.keep(next..before);
                places.push(shift.skip());
                next = before;
            }
            shift.keep(next..end);
            next = end + 1;
        }

        let has_regions = self.nodes.roles.as_ref().is_some_and(|roles| !roles.regions.is_empty());
        let is_numbered = !self.rank_offsets.is_empty();
        self.nodes.shift(&shift);
        shift.apply(&mut self.keys, 0);
        if is_numbered {
            shift.apply(&mut self.numbers, 0);
        }
        for (place, PackedNode { node, cell, region, key, id }) in places.into_iter().zip(arrivals)
        {
            let NodeSet { positions, spacings, origins, roles, .. } = &mut self.nodes;
            (positions[place], spacings[place]) = (node.position, node.h);
            (origins[place], self.keys[place]) = (Origin::new(cell, 0), key);
            if let Some(roles) = roles.as_mut().filter(|_| has_regions) {
                roles.regions[place] = [region; 2];
            }
            if is_numbered {
                self.numbers[place] = self.number_remote(id);
            }
        }
    }

    /// Gives each rank the nodes within so many spacings of its subdomain, and all of them if one has no more than the `widest`
    /// search takes. The record is by the numbers of the piece.
    pub(super) fn copy_border_nodes(
        &mut self,
        reach: f64,
        widest: usize,
        ranks: &Ranks,
    ) -> Result<SentNodes, Error> {
        let placed = self.placed();
        let ball =
            |at| self.ball(placed.start + at, reach * self.nodes.spacings[placed.start + at]);
        // A search that ran out of nodes here could not tell how far it would have gone.
        let wanted = if self.rank_offsets.windows(2).any(|ends| ends[1] - ends[0] <= widest as u64)
        {
            let others = (0..ranks.count()).filter(|&rank| rank != ranks.own());
            others.flat_map(|rank| (0..placed.len()).map(move |at| (at, rank))).collect()
        } else {
            self.subdomains.reached(placed.len(), ball)
        };
        let (mut sent, mut lists) = (SentNodes::new(ranks), ranks.lists());
        for (at, rank) in wanted {
            lists[rank].push(self.pack(placed.start + at));
            sent.add(rank, self.own_number(placed.start + at).expect("the others have left"));
        }
        self.admit(ranks.swap(lists)?.concat(), &[]);
        Ok(sent)
    }

    /// Visits the place of each of the `balls`, with the number of each node in it that only this rank has placed. `tree` has all nodes.
    pub(super) fn own_within(
        &self,
        tree: &KdTree<D>,
        balls: &[Located<D>],
        visit: &mut dyn FnMut(usize, u32),
    ) {
        for (place, &(ball, _)) in balls.iter().enumerate() {
            tree.for_each_image_within(&self.nodes.period, ball, |found, _| {
                if let Some(number) =
                    self.own_number(found.node).filter(|_| self.placed().contains(&found.node))
                {
                    visit(place, number);
                }
            });
        }
    }

    /// The halo of a piece without stencils.
    pub(super) fn swap_border_nodes(&self, ranks: &Ranks) -> Result<PieceHalo<D>, Error> {
        let ball = |node: usize| self.ball(node, PLAIN_HALO * self.nodes.spacings[node]);
        let mut lists = ranks.lists();
        for (node, rank) in self.subdomains.reached(self.nodes.len(), ball) {
            if self.own_number(node).is_some() {
                lists[rank].push((self.id(node), self.nodes.positions[node]));
            }
        }
        Ok(ranks.swap(lists)?.concat())
    }

    /// Keeps only this rank's own nodes. Any stencils are numbered for the piece already.
    pub(super) fn into_piece(mut self, halo: PieceHalo<D>) -> Piece<D> {
        let mut shift = Shift::default();
        for node in (0..self.nodes.len()).filter(|&node| self.own_number(node).is_some()) {
            shift.keep(node..node + 1);
        }
        let links = Links {
            rank: self.subdomains.own as usize,
            rank_offsets: self.rank_offsets,
            halo_ids: halo.iter().map(|node| node.0).collect(),
            halo_coordinates: halo.iter().flat_map(|node| node.1).collect(),
            stencils: self.nodes.stencils.take(),
            other_stencils: std::mem::take(&mut self.nodes.other_stencils),
            has_ghosts: !self.nodes.ghost_links.is_empty(),
            has_sources: !self.nodes.sources.is_empty(),
        };
        self.nodes.shift(&shift);
        Piece { nodes: self.nodes, links }
    }
}
