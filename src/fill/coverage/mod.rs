//! Coverage: finding the points of the domain that the fronts have left too far from every node.
//!
//! Such a point has room for a node, so it is enough to find it and start a front there. There are three searches.
//! `components` runs once, and finds the parts of the domain that no front has reached. The other two take turns until
//! neither finds anything. `closing` runs the search of `holes` in the Voronoi cells of the suspect nodes, or of all
//! nodes in a maximal fill. `steep` runs a branch and bound where h is steep, steps, or may dip between the nodes.

mod closing;
mod components;
pub(crate) mod holes;
mod steep;

use std::time::Instant;

use super::attempts::Attempt;
use super::crowds::Standing;
use super::estimate::SpacingRange;
use super::halo::Halo;
use super::options::Options;
use super::placement::Placement;
use super::problem::Halt;
use super::request::FillPurpose;
use super::suspects::{ENOUGH_CANDIDATES, WIDEST_HOLE};
use crate::geometry::Node;
use crate::nodes::Phases;
use closing::Closing;
use steep::SteepSearch;
pub(super) use steep::warn_of_doubt;

/// A hole must exceed its threshold by this factor. Many points lie exactly one spacing from a node, and rounding
/// must not make holes of them.
const ROUNDING_MARGIN: f64 = 1.0 + 1e-9;

/// A search leaves the places where h is this many times finer or coarser to the nodes there, which see them at
/// their own scale. At a slope of 1, between any hole and its nearest node lies another hole whose h is within a
/// factor of 2.3 of the node's, so none is lost.
const SCALE_RATIO: f64 = 4.0;

pub(super) struct Coverage<'a, const D: usize> {
    options: &'a Options<D>,
    closes_holes: bool,
    /// The spacing in the domain, until the search for components has used it.
    range: Option<SpacingRange>,
    holes: Option<HoleRounds<D>>,
}

struct HoleRounds<const D: usize> {
    closing: Closing,
    steep: SteepSearch<D>,
    /// When the first round began, and the times until then. All that follows counts as closing holes.
    started: Instant,
    phases: Phases,
}

impl<'a, const D: usize> Coverage<'a, D> {
    pub(super) fn new(attempt: &Attempt<'a, D>, first_seed: Node<D>) -> Self {
        let Attempt { options, purpose, range, standings, .. } = *attempt;
        let range = range.or(Some(SpacingRange { least: first_seed.h, most: first_seed.h }));
        // Of a trial only the count matters, which wide holes hardly change. But the fronts around a crowd may have to
        // start from holes.
        let closes_holes = purpose == FillPurpose::Final
            || options.maximal
            || standings.contains(&Standing::Centre);
        Self { options, closes_holes, range, holes: None }
    }

    /// The points from which this rank starts its next fronts, until the domain is covered.
    pub(super) fn uncovered(
        &mut self,
        placement: &mut Placement<'_, D>,
        halo: &mut dyn Halo<D>,
    ) -> Result<Option<Vec<[f64; D]>>, Halt> {
        let period = placement.problem.period;
        let deal = |found: Vec<[f64; D]>, halo: &dyn Halo<D>| {
            halo.deal(found.into_iter().map(|dart| period.wrap(dart)).collect())
        };
        if let Some(range) = self.range.take() {
            let start = Instant::now();
            let found = components::uncovered(placement, halo, range)?;
            placement.report.phases.search = start.elapsed();
            if let Some(darts) = deal(found, halo)? {
                return Ok(Some(darts));
            }
        }
        if !self.closes_holes {
            return Ok(None);
        }
        let rounds = self.holes.get_or_insert_with(|| HoleRounds::new(self.options, placement));
        let found = rounds.closing.next_round(placement, halo)?;
        let mut darts = deal(found, halo)?;
        if darts.is_none() {
            let found = rounds.steep.next_round(placement, halo)?;
            darts = deal(found, halo)?;
        }
        placement.report.phases = Phases { holes: rounds.started.elapsed(), ..rounds.phases };
        Ok(darts)
    }
}

impl<const D: usize> HoleRounds<D> {
    fn new(options: &Options<D>, placement: &mut Placement<'_, D>) -> Self {
        let (started, phases) = (Instant::now(), placement.report.phases);
        let Options { maximal, candidates, .. } = *options;
        let suspects =
            (!maximal && candidates >= ENOUGH_CANDIDATES).then(|| placement.take_suspects());
        let gap = if maximal { 1.0 } else { WIDEST_HOLE };
        let closing = Closing::new(placement, gap, suspects);
        Self { closing, steep: SteepSearch::new(maximal), started, phases }
    }
}
