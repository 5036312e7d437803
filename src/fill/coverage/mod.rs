//! Coverage: finding the points of the domain that the fronts have left too far from every node.
//!
//! Each such point has room for a node, so it is enough to find it and start a front there. First the
//! bounds are searched for `components` that no front has reached. Then `closing` searches for `holes`
//! around the `suspects`, or in a maximal fill around every node.

mod closing;
mod components;
pub(crate) mod holes;
pub(super) mod suspects;

use std::time::Instant;

use super::attempts::Attempt;
use super::estimate::SpacingRange;
use super::options::Options;
use super::placement::Placement;
use crate::Error;
use crate::geometry::Node;
use closing::Closing;
use suspects::{ENOUGH_CANDIDATES, WIDEST_HOLE};

pub(super) struct Coverage<'a, const D: usize> {
    options: &'a Options<D>,
    stage: Stage,
}

enum Stage {
    Components(SpacingRange),
    BeforeHoles,
    Holes(Box<Closing>),
}

impl<'a, const D: usize> Coverage<'a, D> {
    pub(super) fn new(attempt: &Attempt<'a, D>, first_seed: Node<D>) -> Self {
        let h = first_seed.h;
        let range = attempt.range.unwrap_or(SpacingRange { least: h, most: h });
        Self { options: attempt.options, stage: Stage::Components(range) }
    }

    /// Points from which to start the next fronts. There are none once the domain is covered.
    pub(super) fn uncovered(
        &mut self,
        placement: &mut Placement<'_, D>,
    ) -> Result<Vec<[f64; D]>, Error> {
        loop {
            match &mut self.stage {
                Stage::Components(range) => {
                    let start = Instant::now();
                    let found = components::uncovered(placement, *range)?;
                    placement.report.phases.search = start.elapsed();
                    self.stage = Stage::BeforeHoles;
                    if !found.is_empty() {
                        return Ok(found);
                    }
                }
                Stage::BeforeHoles => self.stage = Stage::Holes(self.closing(placement).into()),
                Stage::Holes(closing) => return closing.next_round(placement),
            }
        }
    }

    fn closing(&self, placement: &mut Placement<'_, D>) -> Closing {
        let Options { maximal, candidates, .. } = *self.options;
        let gap = if maximal { 1.0 } else { WIDEST_HOLE };
        let is_thorough = maximal || candidates < ENOUGH_CANDIDATES;
        let suspects = (!is_thorough).then(|| placement.take_suspects());
        Closing::new(placement, gap, suspects, is_thorough)
    }
}
