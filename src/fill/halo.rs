//! The halo: the nodes of other ranks that a rank keeps in its index, near the border of its subdomain.
//!
//! The steps of the pipeline call the halo wherever ranks would have to communicate. A fill in one process
//! has the [`EmptyHalo`], whose behaviour is the default of each method here. The halo of a distributed fill
//! is in `distributed`, and is compiled only for programs that distribute.

use super::attempts::Filled;
use super::conflicts::{self, Resolution};
use super::placement::Placement;
use super::problem::Halt;
use crate::Error;
use crate::distributed::Ranks;
use crate::geometry::{Ball, Node};
use crate::index::{Index, Located, Placed, Reader};
use crate::util::parallel;

/// Runs the tasks with the given numbers, and returns for each its range queries that reached another rank.
pub(super) type Tasks<'a, const D: usize> =
    dyn FnMut(&mut Placement<'_, D>, &[usize]) -> Result<Vec<Vec<Located<D>>>, Halt> + 'a;

/// A task that only reads the index.
type Search<'a, const D: usize, T> =
    dyn Fn(usize, &mut Reader<'_, D>) -> Result<T, Error> + Sync + 'a;

pub(super) trait Halo<const D: usize> {
    /// What the steps after the fill must know of how the nodes are spread over the ranks.
    type Distribution
    where
        Self: Sized;

    fn ranks(&self) -> &Ranks<'_>;

    /// How many rows this rank's node store needs, if that of a single process would need `all`.
    fn share_of_rows(&self, all: usize) -> usize {
        all
    }

    /// For each cell, whether it is another rank's. It is empty if none is.
    fn remote_cells(&self) -> Vec<bool> {
        Vec::new()
    }

    /// Each number below `count`, paired with each other rank whose subdomain its `ball` may reach.
    fn ranks_reached(
        &self,
        _count: usize,
        _ball: &(dyn Fn(usize) -> Ball<D> + Sync),
    ) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// Pins those of the `nodes` that this rank needs, and returns its own. Every rank has the whole list.
    fn pin(
        &mut self,
        placement: &mut Placement<'_, D>,
        nodes: &[Node<D>],
    ) -> Result<Vec<Placed>, Halt> {
        placement.pin(nodes)
    }

    /// Those of all `count` cells that pass `test` on the rank that owns them, in order.
    fn cells_with(&self, test: &dyn Fn(usize) -> bool, count: usize) -> Result<Vec<u32>, Error> {
        Ok((0..count as u32).filter(|&cell| test(cell as usize)).collect())
    }

    /// Sends each of the `darts` to the rank of its cell, and returns this rank's. `None` if no rank has any.
    fn deal(&self, darts: Vec<[f64; D]>) -> Result<Option<Vec<[f64; D]>>, Error> {
        Ok(Some(darts).filter(|darts| !darts.is_empty()))
    }

    /// Runs `count` tasks. Any whose range queries missed a node of another rank, placed before the turn
    /// `first_hidden`, gets that node and is repeated.
    fn run_tasks(
        &mut self,
        placement: &mut Placement<'_, D>,
        count: usize,
        _first_hidden: u32,
        tasks: &mut Tasks<'_, D>,
    ) -> Result<(), Halt> {
        tasks(placement, &Vec::from_iter(0..count)).map(drop)
    }

    /// Ends the round that began with `first_run` and `first_turn`: each rank gets the new nodes near its
    /// subdomain, and flags their conflicts. Returns the nodes that each turn of another rank has placed in this
    /// rank's cells.
    fn swap_new_nodes(
        &mut self,
        _placement: &mut Placement<'_, D>,
        _first_run: usize,
        _first_turn: u32,
    ) -> Result<Vec<(u32, Vec<Placed>)>, Halt> {
        Ok(Vec::new())
    }

    /// Removes one node of each conflict. `own` are the conflicts that this rank has flagged.
    fn resolve(&self, index: &mut Index<D>, own: &[(u32, u32)]) -> Result<Resolution<D>, Error> {
        Ok(conflicts::resolve(index, own))
    }

    /// Frees the index, and returns all `pinned` nodes followed by those that this rank has placed.
    fn conclude(
        self,
        placement: Placement<'_, D>,
        _pinned: &[Node<D>],
    ) -> Result<Filled<D, Self::Distribution>, Error>
    where
        Self: Sized,
    {
        Ok(placement.into_nodes()?.into())
    }
}

impl<const D: usize> dyn Halo<D> + '_ {
    /// What each of `count` tasks finds in the index, as if that had the nodes of all ranks.
    pub(super) fn search<T: Send>(
        &mut self,
        placement: &mut Placement<'_, D>,
        count: usize,
        task: &Search<'_, D, T>,
    ) -> Result<Vec<T>, Halt> {
        let mut found = Vec::new();
        found.resize_with(count, || None);
        self.run_tasks(placement, count, u32::MAX, &mut |placement, numbers| {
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
}

/// The halo of a fill in one process.
#[derive(Default)]
pub(super) struct EmptyHalo(Ranks<'static>);

impl<const D: usize> Halo<D> for EmptyHalo {
    type Distribution = ();

    fn ranks(&self) -> &Ranks<'_> {
        &self.0
    }
}
