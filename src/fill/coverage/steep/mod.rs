//! Coverage where h is steep or may dip between the nodes, so that their own spacings cannot be trusted.
//!
//! `zones` chooses where to look. There a branch and bound, in `clearing`, either proves every block of
//! the domain covered or finds a hole in it. New nodes only bring points nearer to a node, so a later
//! round looks again only where there was a hole, and around the new nodes. See docs/coverage.md.

mod clearing;
mod sharing;
mod zones;

use crate::Warning;
use crate::fill::distributed::Halo;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::geometry::Cuboid;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::util::{interleave, parallel};
use clearing::{Clearing, Findings};
use zones::Zone;

/// A block is cleared as a whole once its radius is at most this many spacings of its finest zone.
const WIDEST_BLOCK: f64 = 2.5;

/// A part of the bounds that meets no more zones than this is divided by one thread.
const FEW_ZONES: usize = 1024;

pub(super) struct SteepSearch<const D: usize> {
    is_maximal: bool,
    is_first_round: bool,
    /// The blocks in which the last round found holes, and a zone around each hole.
    uncleared: Vec<SteepBlock<D>>,
    zones: Vec<Zone<D>>,
}

/// A part of the bounds that meets some zones.
#[derive(Clone, Copy)]
struct SteepBlock<const D: usize> {
    bounds: Cuboid<D>,
    /// The greatest slope of those zones, and their least spacing.
    slope: f64,
    h: f64,
    /// The rank that clears it: the first of those with a zone of that spacing.
    rank: u32,
}

impl<const D: usize> SteepSearch<D> {
    pub(super) fn new(is_maximal: bool) -> Self {
        Self { is_maximal, is_first_round: true, uncleared: Vec::new(), zones: Vec::new() }
    }

    /// The centres of holes, in an order that does not depend on the threads.
    pub(super) fn next_round(
        &mut self,
        placement: &mut Placement<'_, D>,
        halo: &mut Halo<'_, D>,
    ) -> Result<Vec<[f64; D]>, Halt> {
        let (mut blocks, mut zones) =
            (std::mem::take(&mut self.uncleared), std::mem::take(&mut self.zones));
        if std::mem::take(&mut self.is_first_round) {
            zones::add_unseen(placement, halo, &mut zones)?;
        }
        zones::add_seen(placement, self.is_maximal, &mut zones)?;
        let (problem, threads) = (placement.problem, placement.schedule.threads);
        blocks.extend(sharing::own_blocks(problem.domain.bounds(), zones, halo, threads)?);

        let found = halo.search(placement, blocks.len(), &|number, reader| {
            Clearing::run(problem, reader, blocks[number], self.is_maximal)
        })?;
        let mut darts = Vec::new();
        for (block, findings) in blocks.into_iter().zip(found) {
            let Findings { holes, mut dips, abandoned_at } = findings;
            if !holes.is_empty() {
                self.uncleared.push(block);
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

/// The blocks of `bounds` that meet any of the `zones`. They do not depend on the order of those.
fn blocks_meeting<const D: usize>(
    bounds: Cuboid<D>,
    zones: Vec<Zone<D>>,
    threads: usize,
) -> Vec<SteepBlock<D>> {
    // In many dimensions a few blocks hold millions of boxes, and it takes many to keep fibers busy.
    let is_narrow = D > MOST_EXACT_DIMENSIONS && interleave::is_on();
    let widest = WIDEST_BLOCK * if is_narrow { 0.4 } else { 1.0 };
    // Zones crowd where h is steep, so threads share parts of about as many zones, not of equal size.
    let (mut few, mut parts) = (zones.len(), vec![(bounds, zones)]);
    while few > FEW_ZONES {
        few /= 2;
        parts = divide_each(&parts, few, widest, threads, |part, met| (part.bounds, met.to_vec()));
    }
    divide_each(&parts, 0, widest, threads, |block, _| block)
}

/// What to `keep` of each piece into which the `parts` [`divide`], in order.
fn divide_each<const D: usize, T: Send>(
    parts: &[(Cuboid<D>, Vec<Zone<D>>)],
    few: usize,
    widest: f64,
    threads: usize,
    keep: fn(SteepBlock<D>, &[Zone<D>]) -> T,
) -> Vec<T> {
    let kept = parallel::map(threads, parts.len(), |number| {
        let ((bounds, mut zones), mut kept) = (parts[number].clone(), Vec::new());
        divide(bounds, &mut zones, few, widest, &mut |piece, met| kept.push(keep(piece, met)));
        kept
    });
    kept.into_iter().flatten().collect()
}

/// Halves `bounds` until the radius of a part is at most `widest` spacings, or it meets only `few` of the
/// `zones`, whose order it changes. It visits each part that meets any, with those.
fn divide<const D: usize>(
    bounds: Cuboid<D>,
    zones: &mut [Zone<D>],
    few: usize,
    widest: f64,
    visit: &mut dyn FnMut(SteepBlock<D>, &[Zone<D>]),
) {
    let (mut block, mut met) = (SteepBlock { bounds, slope: 0.0, h: f64::INFINITY, rank: 0 }, 0);
    for number in 0..zones.len() {
        let zone = zones[number];
        if zone.meets(&bounds) {
            block.slope = block.slope.max(zone.slope);
            if (zone.node.h, zone.rank) < (block.h, block.rank) {
                (block.h, block.rank) = (zone.node.h, zone.rank);
            }
            zones.swap(met, number);
            met += 1;
        }
    }
    if met > few && bounds.radius() > widest * block.h {
        for half in bounds.halves(bounds.longest_axis()) {
            divide(half, &mut zones[..met], few, widest, visit);
        }
    } else if met > 0 {
        visit(block, &zones[..met]);
    }
}
