//! The halo of one rank in a distributed fill: which nodes the ranks send each other at each step of the
//! pipeline. A rank's index has all nodes of its own cells, and those of other ranks that are near them.

use super::conflicts::resolve_together;
use super::halo_nodes::{HaloNode, insert_earlier, insert_new};
use super::halo_width::HaloWidth;
use super::local_nodes::Distribution;
use super::query_check::{Missed, QueryCheck, SentNodes};
use super::subdomains::{Buffers, Subdomains};
use crate::Error;
use crate::distributed::Ranks;
use crate::fill::attempts::{Attempt, Filled};
use crate::fill::bootstrap::Seeds;
use crate::fill::conflicts::Resolution;
use crate::fill::halo::{Halo, Tasks};
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::geometry::{Ball, Node};
use crate::index::{Index, Located, Location, Origin, Placed};

/// A rank's node store has this many times its share of the rows, and up to so many more.
const ROW_MARGIN: f64 = 1.25;
const SPARE_ROWS: usize = 1 << 18;

pub(super) struct RankHalo<'a, const D: usize> {
    ranks: &'a Ranks<'a>,
    subdomains: Subdomains<D>,
    width: HaloWidth,
    /// By rows of the node store.
    sent: SentNodes,
    /// The cell of each pinned node, of all ranks.
    pinned: Vec<Origin>,
}

impl<'a, const D: usize> RankHalo<'a, D> {
    /// Divides the cells of the `seeds` among the `ranks`, unless those disagree on the fill so far.
    pub(super) fn new(
        ranks: &'a Ranks<'a>,
        attempt: &Attempt<'_, D>,
        seeds: &Seeds<D>,
    ) -> Result<Self, Error> {
        let differs = "its domain, spacing or arithmetic differs from that";
        ranks.require_alike(fingerprints(attempt, seeds), differs)?;
        Ok(Self {
            ranks,
            subdomains: Subdomains::new(ranks, attempt, seeds)?,
            width: HaloWidth::new(seeds.nodes.len()),
            sent: SentNodes::new(ranks),
            pinned: Vec::new(),
        })
    }
}

impl<const D: usize> Halo<D> for RankHalo<'_, D> {
    type Distribution = Distribution<D>;

    fn ranks(&self) -> &Ranks<'_> {
        self.ranks
    }

    fn share_of_rows(&self, all: usize) -> usize {
        let share = self.subdomains.share.max(1.0 / self.ranks.count() as f64);
        (ROW_MARGIN * share * all as f64) as usize + (4 * all).min(SPARE_ROWS)
    }

    fn remote_cells(&self) -> Vec<bool> {
        self.subdomains.cell_owners().iter().map(|&owner| owner != self.subdomains.own).collect()
    }

    fn ranks_reached(
        &self,
        count: usize,
        ball: &(dyn Fn(usize) -> Ball<D> + Sync),
    ) -> Vec<(usize, usize)> {
        let subdomains = &self.subdomains;
        subdomains.reached(count, |number| subdomains.locate(ball(number)))
    }

    fn pin(
        &mut self,
        placement: &mut Placement<'_, D>,
        nodes: &[Node<D>],
    ) -> Result<Vec<Placed>, Halt> {
        let subdomains = &self.subdomains;
        let (mut own, mut copied, mut buffers) = (Vec::new(), Vec::new(), Buffers::default());
        for &node in nodes {
            let cell = subdomains.cells.locate(node.position).cell;
            self.pinned.push(Origin::new(cell, 0));
            if !placement.index.is_remote(cell) {
                own.push(node);
            } else if subdomains
                .near(self.width.of(node, cell), &mut buffers)
                .contains(&subdomains.own)
            {
                copied.push(HaloNode { node, turn: 0 });
            }
        }
        let placed = placement.pin(&own)?;
        let ball = |at: usize| self.width.of(own[at], placed[at].location.cell);
        for (at, rank) in subdomains.reached(own.len(), ball) {
            self.sent.add(rank, placed[at].id);
        }
        insert_earlier(placement, copied)?;
        Ok(placed)
    }

    fn cells_with(&self, test: &dyn Fn(usize) -> bool, count: usize) -> Result<Vec<u32>, Error> {
        let subdomains = &self.subdomains;
        let owners = subdomains.cell_owners();
        let own: Vec<_> = (0..count).filter(|&cell| owners[cell] == subdomains.own).collect();
        let byte =
            |cells: &[usize]| cells.iter().rfold(0, |bits, &cell| bits << 1 | u8::from(test(cell)));
        let bits = self.ranks.gather(&[Vec::from_iter(own.chunks(8).map(byte))])?;
        let mut places = vec![0_usize; bits.len()];
        let passes = |&cell: &u32| {
            let rank = owners[cell as usize] as usize;
            let place = places[rank];
            places[rank] += 1;
            bits[rank][place / 8] >> (place % 8) & 1 == 1
        };
        Ok((0..count as u32).filter(passes).collect())
    }

    fn deal(&self, darts: Vec<[f64; D]>) -> Result<Option<Vec<[f64; D]>>, Error> {
        if self.ranks.sum(darts.len())? == 0 {
            return Ok(None);
        }
        let subdomains = &self.subdomains;
        let mut lists = self.ranks.lists();
        for dart in darts {
            lists[subdomains.owner(subdomains.cells.locate(dart).cell, dart) as usize].push(dart);
        }
        Ok(Some(self.ranks.swap(lists)?.concat()))
    }

    fn run_tasks(
        &mut self,
        placement: &mut Placement<'_, D>,
        count: usize,
        first_hidden: u32,
        tasks: &mut Tasks<'_, D>,
    ) -> Result<(), Halt> {
        let mut numbers: Vec<_> = (0..count).collect();
        for repeats in 0.. {
            let queries = tasks(placement, &numbers)?;
            let (subdomains, index) = (&self.subdomains, &placement.index);
            let mut all = Vec::new();
            for (&task, queries) in numbers.iter().zip(queries) {
                all.extend(queries.into_iter().map(|ball| (task, ball)));
            }
            let within = |rank, queries: &[Located<D>], visit: &mut dyn FnMut(usize, u32)| {
                let (mut reader, mut near) = (index.reader(), Vec::new());
                for (place, &(ball, cell)) in queries.iter().enumerate() {
                    let is_from_own_cell = subdomains.cell_owners()[cell as usize] as usize == rank;
                    index.cells().near(ball, &mut Location::in_cell(cell), &mut near);
                    near.retain(|&cell| !index.is_remote(cell));
                    if is_from_own_cell && self.width.covers(&near, ball.radius) {
                        continue;
                    }
                    for id in reader.within(ball.centre, ball.radius) {
                        if index.node_store().turn(id) < first_hidden && index.owns_node(id) {
                            visit(place, id);
                        }
                    }
                }
            };
            let check = QueryCheck {
                queries: all.len(),
                query: &|query| all[query].1,
                repeats,
                within: &within,
                pack: &|id| HaloNode::of(index, id),
            };
            let Some(Missed { queries, nodes }) =
                self.sent.check_queries(&check, subdomains, self.ranks)?
            else {
                break;
            };
            let mut is_short = vec![false; count];
            queries.into_iter().for_each(|query| is_short[all[query].0] = true);
            numbers.retain(|&task| is_short[task]);
            insert_earlier(placement, nodes)?;
        }
        Ok(())
    }

    fn swap_new_nodes(
        &mut self,
        placement: &mut Placement<'_, D>,
        first_run: usize,
        first_turn: u32,
    ) -> Result<Vec<(u32, Vec<Placed>)>, Halt> {
        let (subdomains, index) = (&self.subdomains, &placement.index);
        let rows: Vec<_> = placement.runs[first_run..].iter().cloned().flatten().collect();
        let ball =
            |at: usize| self.width.of(index.node_store().node(rows[at]), index.cell_of(rows[at]));
        let mut lists = self.ranks.lists();
        for (at, rank) in subdomains.reached(rows.len(), ball) {
            lists[rank].push(HaloNode::of(index, rows[at]));
            self.sent.add(rank, rows[at]);
        }
        let (lists, mut turns) = (self.ranks.swap(lists)?, Vec::new());
        for (sender, list) in lists.iter().enumerate() {
            turns.extend(list.chunk_by(|a, b| a.turn == b.turn).map(|nodes| (sender, nodes)));
        }

        let (mut waiting, mut buffers) = (Vec::new(), Buffers::default());
        for (&(sender, nodes), mut placed) in
            turns.iter().zip(insert_new(placement, &turns, first_turn)?)
        {
            placement.gaps.extend(placed.iter().map(|placed| placed.id));
            placed.retain(|placed| !placement.index.is_remote(placed.location.cell));
            for &Placed { id, location, .. } in &placed {
                let node = placement.index.node_store().node(id);
                self.sent.add(sender, id);
                for &rank in subdomains.near(self.width.of(node, location.cell), &mut buffers) {
                    self.sent.add(rank as usize, id);
                }
            }
            waiting.push((nodes[0].turn, placed));
        }
        Ok(waiting)
    }

    fn resolve(&self, index: &mut Index<D>, own: &[(u32, u32)]) -> Result<Resolution<D>, Error> {
        resolve_together(index, own, self.ranks)
    }

    fn conclude(
        self,
        mut placement: Placement<'_, D>,
        pinned: &[Node<D>],
    ) -> Result<Filled<D, Distribution<D>>, Error> {
        let subdomains = self.subdomains;
        let count = self.ranks.sum(placement.len())?;
        drop(self.sent);
        // The first run is this rank's pinned nodes.
        placement.runs.remove(0);
        let runs = placement.rows().into_iter();
        let turns: Vec<_> =
            runs.map(|run| (placement.index.node_store().turn(run.start), run.len())).collect();
        let mut nodes = placement.into_nodes()?;
        nodes.positions.splice(..0, pinned.iter().map(|node| node.position));
        nodes.spacings.splice(..0, pinned.iter().map(|node| node.h));
        nodes.origins.splice(..0, self.pinned);
        let distribution = Distribution { subdomains, pinned: pinned.len(), turns };
        Ok(Filled { nodes, count, distribution: Some(distribution) })
    }
}

/// A digest of what every rank has computed by itself so far, which must be the same on all.
fn fingerprints<const D: usize>(attempt: &Attempt<'_, D>, seeds: &Seeds<D>) -> Vec<u64> {
    let of = |point: [f64; D], first| {
        point.iter().fold(first, |all: u64, x| all.rotate_left(7) ^ x.to_bits())
    };
    let nodes =
        seeds.nodes.iter().chain(attempt.pinned).map(|node| of(node.position, node.h.to_bits()));
    nodes
        .chain([of(attempt.bounds.lo, 0), of(attempt.bounds.hi, 0), attempt.nodes as u64])
        .collect()
}
