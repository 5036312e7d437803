//! A fill that several ranks share. It runs the ordinary pipeline with a halo that is not empty, and then a
//! finish of its own. docs/distributed.md describes the protocol.
//!
//! Recursive `bisection` divides the cells into `subdomains`, one for each rank. The `halo` sends other ranks
//! the nodes within the `halo_width` of their subdomains, and `query_check` finds any range query for which
//! that was not enough. After the fill, `balance` evens out and numbers the `local_nodes` of each rank, which
//! then get their `weights` and `stencils`.

mod balance;
mod bisection;
mod conflicts;
mod halo;
mod halo_nodes;
mod halo_width;
mod local_nodes;
mod query_check;
mod stencils;
mod subdomains;
mod weights;

use std::fmt;
use std::time::Instant;

use super::attempts::{Attempt, Filled};
use super::bootstrap::Seeds;
use super::options::{Options, Strategy};
use super::request::Request;
use super::{Fill, coverage, finish, pipeline};
use crate::distributed::{Exchange, Machine, Piece, Ranks};
use crate::{Error, Warning};
use halo::RankHalo;
use local_nodes::{Distribution, LocalNodes};

/// A fill that all ranks of an [`Exchange`] share: see [`Fill::distributed`].
#[must_use = "a fill does nothing until it is run"]
pub struct DistributedFill<'a, const D: usize> {
    fill: Fill<'a, D>,
    exchange: &'a dyn Exchange,
}

impl<const D: usize> DistributedFill<'_, D> {
    /// Fills the domain together with the other ranks, all of which must call this.
    ///
    /// # Errors
    /// As [`Fill::run`], and on all ranks or none. Those that are not the cause give
    /// [`Error::RankFailed`]. The exchange is then fit for further use.
    ///
    /// # Panics
    /// As [`Fill::run`]. The other ranks fail.
    pub fn run(&self) -> Result<Piece<D>, Error> {
        let ranks = Ranks::new(self.exchange);
        ranks.together(|| self.fill.run_on(&ranks))
    }
}

impl<const D: usize> fmt::Debug for DistributedFill<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DistributedFill").field("fill", &self.fill).finish_non_exhaustive()
    }
}

impl<'a, const D: usize> Fill<'a, D> {
    /// Shares the fill among the ranks of `exchange`, all of which must ask for the same. The nodes are
    /// those of a [`reproducible`](Self::reproducible) fill in one process.
    ///
    /// [`surface_only`](Self::surface_only), [`relax`](Self::relax), [`parts`](Self::parts) and the
    /// strategies with locks are refused. [`max_nodes`](Self::max_nodes) holds for all ranks together.
    /// The [`threads`](Self::threads) and the [`progress`](Self::progress) are each rank's own.
    ///
    /// ```no_run
    /// # #[cfg(feature = "mpi")] {
    /// use nodefill::{Ball, Fill};
    ///
    /// let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
    /// let world = universe.world();
    /// let piece = Fill::new(Ball::new([0.0; 3], 1.0), 0.01).stencil(35).distributed(&world).run()?;
    /// println!("ids {:?}, and a halo of {}", piece.ids(), piece.halo_ids().len());
    /// # }
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn distributed(self, exchange: &'a dyn Exchange) -> DistributedFill<'a, D> {
        DistributedFill { fill: self, exchange }
    }

    /// This rank's piece. The caller tells the other `ranks` of a failure.
    #[inline(never)] // See `precompiled`.
    pub(crate) fn run_on(&self, ranks: &Ranks) -> Result<Piece<D>, Error> {
        self.with_request(&shared(&self.options, ranks)?, ranks, |request| {
            let new_halo = |attempt: &Attempt<'_, D>, seeds: &Seeds<D>| {
                RankHalo::new(request.ranks, attempt, seeds)
            };
            let steps = || finish(request, pipeline::place(request, &new_halo)?);
            pipeline::on_one_thread_pool(request.started, steps, |piece| &mut piece.nodes.report)
        })
    }
}

/// The name of the first of these options that ranks cannot share, and why not.
pub(crate) fn unshareable(
    surface_only: bool,
    relax: usize,
    parts: Option<usize>,
    strategy: Strategy,
) -> Option<(&'static str, &'static str)> {
    if surface_only {
        Some(("surface_only", "a distributed fill has the whole boundary on each rank"))
    } else if relax > 0 {
        Some(("relax", "a distributed fill cannot move nodes once they are placed"))
    } else if parts.is_some() {
        Some(("parts", "a distributed fill has a part for each rank already"))
    } else if matches!(strategy, Strategy::Locked | Strategy::LockedPerCandidate) {
        Some(("strategy", "a distributed fill takes no locks: use lock-free or sequential"))
    } else {
        None
    }
}

/// The `options` for one of the `ranks`, unless they cannot share such a fill.
fn shared<const D: usize>(options: &Options<D>, ranks: &Ranks) -> Result<Options<D>, Error> {
    let Options { surface_only, relax, parts, strategy, .. } = *options;
    if let Some((name, reason)) = unshareable(surface_only, relax, parts, strategy) {
        return Err(Error::option(name, reason));
    }
    // These leave the nodes as they are, so ranks may differ in them.
    let (threads, strategy, portable) = Default::default();
    let common = Options { threads, strategy, portable, reproducible: true, ..options.clone() };
    ranks.require_alike((D, format!("{common:?}")), "its options differ from those")?;
    let machine = Machine::of(ranks)?;
    Ok(Options {
        threads: options.threads.or(Some(machine.cores)),
        strategy: options.strategy,
        portable: options.portable,
        ranks: ranks.count(),
        sharing: machine.memory,
        ..common
    })
}

/// The steps on the filled set: regions, ghost nodes, balance, ids, and stencils or a halo.
fn finish<const D: usize>(
    request: &Request<'_, D>,
    filled: Filled<D, Distribution<D>>,
) -> Result<Piece<D>, Error> {
    let start = Instant::now();
    let Request { options, ranks, partition, monitor, .. } = *request;
    let Filled { mut nodes, count, distribution } = filled;
    let threads = options.schedule(nodes.len()).threads;
    nodes.label_regions(partition, threads);
    finish::add_ghosts(request, &mut nodes, count, threads)?;
    share_coverage_warning(&mut nodes.report.warnings, ranks)?;

    let mut local = LocalNodes::new(nodes, distribution.expect("the fill is distributed"));
    balance::run(&mut local, ranks)?;
    monitor.check()?;
    let mut weighed = None;
    if const { D <= 3 } && options.quadrature {
        let boundary = request.faces();
        weighed =
            Some((weights::shares(&mut local, request, &boundary, threads)?, boundary.group_names));
    }
    let halo = match options.stencil {
        Some(size) => stencils::add(&mut local, request, size, threads)?,
        None => local.swap_border_nodes(ranks)?,
    };
    let mut piece = local.into_piece(halo);
    let regions = piece.nodes.roles.iter().flat_map(|roles| roles.regions.as_flattened());
    let mut is_used = vec![false; partition.names.len()];
    regions.for_each(|&region| is_used[region as usize] = true);
    let used: Vec<u32> = (0..).zip(is_used).filter(|used| used.1).map(|used| used.0).collect();
    piece.nodes.name_regions(partition, &ranks.gather(&used)?);
    if const { D <= 3 } {
        piece.nodes.quadrature = weighed
            .map(|(shares, groups)| shares.into_weights(&piece.nodes, &groups, &partition.names));
    }
    piece.nodes.report.phases.finish = start.elapsed();
    monitor.check().map(|()| piece)
}

/// Gives all `ranks` any warning of uncertain coverage. Each has found the other `warnings` by itself.
fn share_coverage_warning(warnings: &mut Vec<Warning>, ranks: &Ranks) -> Result<(), Error> {
    let mut own = Vec::new();
    warnings.retain(|warning| {
        let Warning::UncertainCoverage { point } = warning else { return true };
        own.push(point.clone());
        false
    });
    ranks.gather(&own)?.into_iter().for_each(|point| coverage::warn_of_doubt(warnings, point));
    Ok(())
}
