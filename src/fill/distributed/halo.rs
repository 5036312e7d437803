//! The copies of other ranks' nodes in a rank's index, and the steps of the pipeline that keep them up to date.
//!
//! A rank has every node of its own cells. In a fill that is not distributed, all this does next to nothing.

use super::arrivals::{Copied, insert_earlier, insert_new};
use super::copies::{Copies, Inquiry, Lacked};
use super::holding::Dispersal;
use super::reach::Reach;
use super::subdomains::{Buffers, Subdomains};
use crate::Error;
use crate::distributed::Ranks;
use crate::fill::attempts::{Attempt, Filled};
use crate::fill::bootstrap::Seeds;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::geometry::Node;
use crate::index::{Located, Location, Origin, Placed, Reader};
use crate::util::parallel;

/// A rank's node store has this many times its share of the rows, and up to so many more.
const ROW_MARGIN: f64 = 1.25;
const SPARE_ROWS: usize = 1 << 18;

pub(in crate::fill) struct Halo<'a, const D: usize> {
    pub(in crate::fill) ranks: &'a Ranks<'a>,
    /// Present in a distributed fill.
    subdomains: Option<Subdomains<D>>,
    reach: Reach,
    /// By rows of the node store.
    copies: Copies,
    /// The cell of each pinned node, of all ranks.
    pinned: Vec<Origin>,
}

/// Does some tasks, given by their numbers, and gives the remote range queries of each.
type Tasks<'a, const D: usize> =
    dyn FnMut(&mut Placement<'_, D>, &[usize]) -> Result<Vec<Vec<Located<D>>>, Halt> + 'a;

/// A task that only reads the index.
type Search<'a, const D: usize, T> =
    dyn Fn(usize, &mut Reader<'_, D>) -> Result<T, Error> + Sync + 'a;

impl<'a, const D: usize> Halo<'a, D> {
    pub(in crate::fill) fn new(attempt: &Attempt<'a, D>, seeds: &Seeds<D>) -> Result<Self, Error> {
        let (ranks, copies, pinned) = (attempt.ranks, Copies::new(attempt.ranks), Vec::new());
        if !ranks.is_distributed() {
            return Ok(Self { ranks, subdomains: None, reach: Reach::new(0), copies, pinned });
        }
        let differs = "its domain, spacing or arithmetic differs from that";
        ranks.require_alike(fingerprints(attempt, seeds), differs)?;
        let subdomains = Some(Subdomains::new(attempt, seeds)?);
        Ok(Self { ranks, subdomains, reach: Reach::new(seeds.nodes.len()), copies, pinned })
    }

    pub(in crate::fill) fn subdomains(&self) -> Option<&Subdomains<D>> {
        self.subdomains.as_ref()
    }

    /// The rows of this rank's node store.
    pub(in crate::fill) fn rows(&self, attempt: &Attempt<'_, D>) -> usize {
        let Some(subdomains) = &self.subdomains else { return attempt.rows };
        let share = subdomains.share.max(1.0 / self.ranks.count() as f64);
        (ROW_MARGIN * share * attempt.rows as f64) as usize + (4 * attempt.rows).min(SPARE_ROWS)
    }

    /// For each cell, whether it is another rank's.
    pub(in crate::fill) fn remote_cells(&self) -> Vec<bool> {
        let Some(subdomains) = &self.subdomains else { return Vec::new() };
        subdomains.cell_owners().iter().map(|&owner| owner != subdomains.own).collect()
    }

    /// Pins those of the `nodes` that this rank needs, and gives its own. Every rank has the whole list.
    pub(in crate::fill) fn pin(
        &mut self,
        placement: &mut Placement<'_, D>,
        nodes: &[Node<D>],
    ) -> Result<Vec<Placed>, Halt> {
        let Some(subdomains) = &self.subdomains else { return placement.pin(nodes) };
        let (mut own, mut copied, mut buffers) = (Vec::new(), Vec::new(), Buffers::default());
        for &node in nodes {
            let cell = subdomains.cells.locate(node.position).cell;
            self.pinned.push(Origin::new(cell, 0));
            if !placement.index.is_remote(cell) {
                own.push(node);
            } else if subdomains
                .near(self.reach.of(node, cell), &mut buffers)
                .contains(&subdomains.own)
            {
                copied.push(Copied { node, turn: 0 });
            }
        }
        let placed = placement.pin(&own)?;
        let ball = |at: usize| self.reach.of(own[at], placed[at].location.cell);
        for (at, rank) in subdomains.reached(own.len(), ball) {
            self.copies.add(rank, placed[at].id);
        }
        insert_earlier(placement, copied)?;
        Ok(placed)
    }

    /// The cells of all ranks that pass `test` on their own, in order. There are `count` cells.
    pub(in crate::fill) fn cells_with(
        &self,
        test: &dyn Fn(usize) -> bool,
        count: usize,
    ) -> Result<Vec<u32>, Error> {
        let Some(subdomains) = &self.subdomains else {
            return Ok((0..count as u32).filter(|&cell| test(cell as usize)).collect());
        };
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

    /// Those of the `darts` of all ranks that lie in this one's cells, unless no rank has any.
    pub(in crate::fill) fn deal(
        &self,
        darts: Vec<[f64; D]>,
    ) -> Result<Option<Vec<[f64; D]>>, Error> {
        if self.ranks.sum(darts.len())? == 0 {
            return Ok(None);
        }
        let Some(subdomains) = &self.subdomains else { return Ok(Some(darts)) };
        let mut lists = self.ranks.lists();
        for dart in darts {
            lists[subdomains.owner(subdomains.cells.locate(dart).cell, dart) as usize].push(dart);
        }
        Ok(Some(self.ranks.swap(lists)?.concat()))
    }

    /// Does `count` tasks, and again those that lacked a node from before the turn `first_hidden`, until none does.
    pub(in crate::fill) fn settle(
        &mut self,
        placement: &mut Placement<'_, D>,
        count: usize,
        first_hidden: u32,
        tasks: &mut Tasks<'_, D>,
    ) -> Result<(), Halt> {
        let mut numbers: Vec<_> = (0..count).collect();
        for repeats in 0.. {
            let queries = tasks(placement, &numbers)?;
            let (Some(subdomains), index) = (&self.subdomains, &placement.index) else { break };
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
                    if is_from_own_cell && self.reach.covers(&near, ball.radius) {
                        continue;
                    }
                    for id in reader.within(ball.centre, ball.radius) {
                        if index.node_store().turn(id) < first_hidden && index.owns_node(id) {
                            visit(place, id);
                        }
                    }
                }
            };
            let inquiry = Inquiry {
                queries: all.len(),
                query: &|query| all[query].1,
                repeats,
                within: &within,
                pack: &|id| Copied::of(index, id),
            };
            let Some(Lacked { queries, nodes }) =
                self.copies.inquire(&inquiry, subdomains, self.ranks)?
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

    /// What each of `count` tasks finds in the index, as if that had the nodes of all ranks.
    pub(in crate::fill) fn search<T: Send>(
        &mut self,
        placement: &mut Placement<'_, D>,
        count: usize,
        task: &Search<'_, D, T>,
    ) -> Result<Vec<T>, Halt> {
        let mut found = Vec::new();
        found.resize_with(count, || None);
        self.settle(placement, count, u32::MAX, &mut |placement, numbers| {
            let (index, mut queries) = (&placement.index, Vec::new());
            let outcomes = parallel::map(placement.schedule.threads, numbers.len(), |place| {
                let mut reader = index.reader();
                (task(numbers[place], &mut reader), reader.remote_queries)
            });
            for (&number, (outcome, remote)) in numbers.iter().zip(outcomes) {
                found[number] = Some(outcome?);
                queries.push(remote);
            }
            Ok(queries)
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    /// Ends the round that began with `first_run` and `first_turn`: each rank gets the new nodes that it needs,
    /// and flags their conflicts. For each turn of another rank, it gives the nodes placed in this one's cells.
    pub(in crate::fill) fn swap_new_nodes(
        &mut self,
        placement: &mut Placement<'_, D>,
        first_run: usize,
        first_turn: u32,
    ) -> Result<Vec<(u32, Vec<Placed>)>, Halt> {
        let (Some(subdomains), index) = (&self.subdomains, &placement.index) else {
            return Ok(Vec::new());
        };
        let rows: Vec<_> = placement.runs[first_run..].iter().cloned().flatten().collect();
        let ball =
            |at: usize| self.reach.of(index.node_store().node(rows[at]), index.cell_of(rows[at]));
        let mut lists = self.ranks.lists();
        for (at, rank) in subdomains.reached(rows.len(), ball) {
            lists[rank].push(Copied::of(index, rows[at]));
            self.copies.add(rank, rows[at]);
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
            for &Placed { id, location } in &placed {
                let node = placement.index.node_store().node(id);
                self.copies.add(sender, id);
                for &rank in subdomains.near(self.reach.of(node, location.cell), &mut buffers) {
                    self.copies.add(rank as usize, id);
                }
            }
            waiting.push((nodes[0].turn, placed));
        }
        Ok(waiting)
    }

    /// Frees the index, and gives all `pinned` nodes and then those that this rank has placed.
    pub(in crate::fill) fn conclude(
        self,
        mut placement: Placement<'_, D>,
        pinned: &[Node<D>],
    ) -> Result<Filled<D>, Error> {
        let Some(subdomains) = self.subdomains else { return Ok(placement.into_nodes()?.into()) };
        let count = self.ranks.sum(placement.len())?;
        drop(self.copies);
        // The first run is this rank's pinned nodes.
        placement.runs.remove(0);
        let runs = placement.rows().into_iter();
        let turns: Vec<_> =
            runs.map(|run| (placement.index.node_store().turn(run.start), run.len())).collect();
        let mut nodes = placement.into_nodes()?;
        nodes.positions.splice(..0, pinned.iter().map(|node| node.position));
        nodes.spacings.splice(..0, pinned.iter().map(|node| node.h));
        nodes.origins.splice(..0, self.pinned);
        let dispersal = Dispersal { subdomains, pinned: pinned.len(), turns };
        Ok(Filled { nodes, count, dispersal: Some(dispersal) })
    }
}

/// What every rank has worked out by itself so far, in short.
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
