//! Choosing the zones: the balls in which the branch and bound has to prove coverage.
//!
//! A proof for the whole domain would cost several fills. So a node gets a zone only if h was found to be steep or to jump near it,
//! if h falls away from it into a dip, or if nothing rules out a dip near it.

use std::array::from_fn;

use crate::Error;
use crate::distributed::{Ranks, fields_on_wire};
use crate::fill::descent::Descent;
use crate::fill::halo::Halo;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::fill::suspects::{GENTLE_SLOPE, PROMISED_GAP, WIDEST_HOLE};
use crate::geometry::{Ball, Cuboid, Domain, Node, Overlap, Period};
use crate::util::parallel;

/// The radius of a zone, in spacings. It takes in the Voronoi cell of its node and those of the neighbours.
pub(super) const ZONE_RADIUS: f64 = 2.5;

/// Coverage is promised up to this slope, so no Lipschitz bound needs to be higher.
const PROMISED_SLOPE: f64 = 1.0;

/// A slope between two nodes is a mean, and need not be along the gradient. As a guess at the Lipschitz bound, it is
/// multiplied by this.
const SLOPE_MARGIN: f64 = 1.5;

/// A ball around a node, and a Lipschitz bound for h in it.
#[derive(Clone, Copy)]
pub(super) struct Zone<const D: usize> {
    pub(super) node: Node<D>,
    pub(super) slope: f64,
    /// The rank that has found it, once it is shared.
    pub(super) rank: u32,
}

fields_on_wire!(Zone: node slope rank);

impl<const D: usize> Zone<D> {
    pub(super) fn around(node: Node<D>, slope: f64) -> Self {
        Self { node, slope: slope.min(PROMISED_SLOPE), rank: 0 }
    }

    pub(super) fn ball(&self) -> Ball<D> {
        Ball::new(self.node.position, ZONE_RADIUS * self.node.h)
    }

    #[inline]
    pub(super) fn meets(&self, bounds: &Cuboid<D>) -> bool {
        let Ball { centre, radius } = self.ball();
        bounds.distance_squared(centre) <= radius.powi(2)
    }
}

/// Adds the images of the `zones` that reach across a periodic side.
pub(super) fn add_images<const D: usize>(period: &Period<D>, zones: &mut Vec<Zone<D>>) {
    for number in 0..zones.len() {
        let (zone, ball) = (zones[number], zones[number].ball());
        if period.crosses(ball) {
            let copies = period.copies(ball).filter(|copy| copy.centre != ball.centre);
            zones.extend(
                copies
                    .map(|copy| Zone { node: Node { position: copy.centre, ..zone.node }, ..zone }),
            );
        }
    }
}

/// Adds the zones of the nodes that have found h steep, or themselves at a minimum of it, since the last call.
pub(super) fn add_seen<const D: usize>(
    placement: &mut Placement<'_, D>,
    is_maximal: bool,
    zones: &mut Vec<Zone<D>>,
) -> Result<(), Error> {
    let Placement { problem, index, workers, schedule, .. } = placement;
    let store = index.node_store();
    let seen = |node: Node<D>, slope: f64| {
        let ball = Ball::new(node.position, ZONE_RADIUS * node.h);
        // A maximal fill has no margin for a guess that is too low.
        let guess = if is_maximal { PROMISED_SLOPE } else { SLOPE_MARGIN * slope };
        Zone::around(node, problem.spacing.slope_within(&ball.bounds()).unwrap_or(guess))
    };
    let mut minima = Vec::new();
    for worker in workers {
        minima.append(&mut worker.suspects.minima);
        for (id, slope) in worker.suspects.steep.drain(..) {
            zones.extend((store.h(id) > 0.0).then(|| seen(store.node(id), slope)));
        }
    }

    // A fall by less than this share of h is within the margin of the search of Voronoi cells.
    let least_fall = if is_maximal { 0.01 } else { 0.03 };
    let pieces = parallel::split(&minima, 256);
    let follow = |piece: usize| {
        let mut zones = Vec::new();
        for &id in pieces[piece].iter().filter(|&&id| store.h(id) > 0.0) {
            let node = store.node(id);
            // The neighbours are coarser, so the minimum is nearer than they are.
            let descent =
                Descent { first_stride: 0.5 * node.h, last_stride: 0.1, reach: 2.0 * node.h };
            let bottom = descent.run(problem, node)?;
            if node.h - bottom.h > least_fall * node.h {
                zones
                    .extend_from_slice(&[seen(node, PROMISED_SLOPE), seen(bottom, PROMISED_SLOPE)]);
            }
        }
        problem.monitor.check().map(|()| zones)
    };
    zones.append(&mut parallel::try_concat(schedule.threads, pieces.len(), follow)?);
    Ok(())
}

/// Adds the zones in which h may have a dip that shows at no node.
pub(super) fn add_unseen<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
    zones: &mut Vec<Zone<D>>,
) -> Result<(), Halt> {
    let (problem, bounds) = (placement.problem, placement.problem.domain.bounds());
    if problem.spacing.slope_within(&bounds).is_some() {
        return Ok(add_by_bound(placement, halo.ranks(), zones)?);
    }
    // Nothing rules out a dip anywhere. A search of the whole domain would cost several fills, so it
    // is limited to where h is so coarse that the bounds would hold no more than this many nodes.
    let nodes: f64 = [20_000.0, 4000.0, 500.0, 50.0].get(D - 1).copied().unwrap_or(0.0);
    let side = bounds.sides().iter().map(|side| side.powf(1.0 / D as f64)).product::<f64>();
    let coarse = side / nodes.powf(1.0 / D as f64);
    let (index, store) = (&placement.index, placement.index.node_store());
    for id in (0..store.claimed() as u32).filter(|&id| store.h(id) >= coarse) {
        zones.extend(index.owns_node(id).then(|| Zone::around(store.node(id), PROMISED_SLOPE)));
    }
    // A corner can be so far from the nodes that it hides even a deep dip.
    let corners =
        problem.domain.keep_inside(corners(bounds).filter(|&at| index.owns(at)).collect());
    let spacings = corners.iter().zip(problem.spacing.at_many(&corners));
    let corners: Vec<_> =
        spacings.flat_map(|(&position, h)| h.map(|h| Node { position, h })).collect();
    let uncovered = halo.search(placement, 1, &|_, reader| {
        let mut uncovered = corners.clone();
        uncovered.retain(|corner| {
            reader.within(corner.position, WIDEST_HOLE * corner.h).next().is_none()
        });
        Ok(uncovered)
    })?;
    zones.extend(uncovered[0].iter().map(|&corner| Zone::around(corner, PROMISED_SLOPE)));
    Ok(())
}

/// The corners of `bounds`, unless there are too many to visit.
pub(super) fn corners<const D: usize>(bounds: Cuboid<D>) -> impl Iterator<Item = [f64; D]> {
    let count = if D > 12 { 0 } else { 2_usize.pow(D as u32) };
    (0..count).map(move |bits| from_fn(|axis| [bounds.lo, bounds.hi][bits >> axis & 1][axis]))
}

/// Halves the bounds for as long as the spacing's own Lipschitz bound is not gentle, and the
/// blocks are not many more than the nodes call for. The nodes in and near those that remain get zones.
fn add_by_bound<const D: usize>(
    placement: &Placement<'_, D>,
    ranks: &Ranks,
    zones: &mut Vec<Zone<D>>,
) -> Result<(), Error> {
    // No part of a block gives a zone to a node that is more radii from the block's centre: see `margin`.
    let reach = 2.0 + 2.0 * PROMISED_GAP;
    let (problem, index, store) =
        (placement.problem, &placement.index, placement.index.node_store());
    let mut slopes = Vec::new();
    let mut blocks = vec![problem.domain.bounds()];
    let mut budget = 256 + ranks.sum(placement.len())? / 2;
    loop {
        blocks.retain(|block| index.owns_near(Ball::new(block.centre(), reach * block.radius())));
        let count = ranks.sum(blocks.iter().filter(|block| index.owns(block.centre())).count())?;
        if count == 0 {
            break;
        }
        let (may_halve, mut reader) = (2 * count <= budget, index.reader());
        budget = budget.saturating_sub(count);
        for block in std::mem::take(&mut blocks) {
            let slope = problem.spacing.slope_within(&block).unwrap_or(PROMISED_SLOPE);
            if slope <= GENTLE_SLOPE || problem.domain.overlap(&block) == Overlap::Outside {
                continue;
            }
            let (centre, radius) = (block.centre(), block.radius());
            // Outside the domain h may be anything, so it is only a hint.
            let h = problem.spacing.at(centre).unwrap_or(0.0);
            if may_halve && radius > h {
                blocks.extend(block.halves(block.longest_axis()));
                continue;
            }
            // A dip in the block lies between these nodes, so its zone is theirs.
            let margin = PROMISED_GAP * h.min(2.0 * radius);
            slopes.resize(store.claimed(), 0.0_f64);
            for id in reader.within(centre, radius + margin) {
                slopes[id as usize] = slopes[id as usize].max(slope);
            }
        }
    }
    for (id, slope) in (0..).zip(slopes) {
        let has_zone = slope > 0.0 && index.owns_node(id);
        zones.extend(has_zone.then(|| Zone::around(store.node(id), slope)));
    }
    Ok(())
}
