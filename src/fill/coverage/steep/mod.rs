//! Coverage where h is steep, steps, or may dip between the nodes, so that the spacings at the nodes say too little.
//!
//! `zones` chooses the balls that have to be searched, and `blocks` covers them with boxes. `branch_and_bound` either
//! proves a block covered or finds holes in it. New nodes only shorten distances, so a later round searches again only
//! where there was a hole, and around the new nodes. See docs/coverage.md.

mod blocks;
mod branch_and_bound;
mod samples;
mod sharing;
mod shortlists;
mod zones;

use crate::Warning;
use crate::fill::halo::Halo;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use blocks::SteepBlock;
use branch_and_bound::{BranchAndBound, Findings};
use zones::Zone;

pub(super) struct SteepSearch<const D: usize> {
    is_maximal: bool,
    is_first_round: bool,
    /// The blocks in which the last round found holes, and a zone around each hole.
    unproved: Vec<SteepBlock<D>>,
    zones: Vec<Zone<D>>,
}

impl<const D: usize> SteepSearch<D> {
    pub(super) fn new(is_maximal: bool) -> Self {
        Self { is_maximal, is_first_round: true, unproved: Vec::new(), zones: Vec::new() }
    }

    /// The centres of holes, in an order that does not depend on the threads.
    pub(super) fn next_round(
        &mut self,
        placement: &mut Placement<'_, D>,
        halo: &mut dyn Halo<D>,
    ) -> Result<Vec<[f64; D]>, Halt> {
        let (mut blocks, mut zones) =
            (std::mem::take(&mut self.unproved), std::mem::take(&mut self.zones));
        if std::mem::take(&mut self.is_first_round) {
            zones::add_unseen(placement, halo, &mut zones)?;
        }
        zones::add_seen(placement, self.is_maximal, &mut zones)?;
        let (problem, threads) = (placement.problem, placement.schedule.threads);
        zones::add_images(problem.period, &mut zones);
        blocks.extend(sharing::own_blocks(problem.domain.bounds(), zones, halo, threads)?);

        let found = halo.search(placement, blocks.len(), &|number, reader| {
            BranchAndBound::run(problem, reader, blocks[number], self.is_maximal)
        })?;
        let mut darts = Vec::new();
        for (block, findings) in blocks.into_iter().zip(found) {
            let Findings { holes, mut dips, abandoned_at } = findings;
            if !holes.is_empty() {
                self.unproved.push(block);
            } else if let Some(point) = abandoned_at {
                warn_of_doubt(&mut placement.report.warnings, point.to_vec());
            }
            for hole in holes {
                darts.push(hole.position);
                self.zones.push(Zone::around(hole, block.slope));
            }
            placement.dips.append(&mut dips);
        }
        Ok(darts)
    }
}

/// Warns of uncertain coverage once, at the least of such points, which does not depend on who finds them.
pub(in crate::fill) fn warn_of_doubt(warnings: &mut Vec<Warning>, point: Vec<f64>) {
    for warning in &mut *warnings {
        if let Warning::UncertainCoverage { point: least } = warning {
            if point < *least {
                *least = point;
            }
            return;
        }
    }
    warnings.push(Warning::UncertainCoverage { point });
}
