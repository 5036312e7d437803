//! The bootstrap: a small sequential fill at a multiple of the spacing. Its nodes become the seeds of the cells,
//! which therefore hold about equal numbers of nodes in the real fill.

use super::attempts::Attempt;
use super::fronts;
use super::options::{Schedule, Strategy};
use super::placement::{Placement, Starts};
use super::problem::{Halt, Problem};
use crate::geometry::{Node, Period, Shape};
use crate::index::{Buckets, Index, NodeStore, Origin};
use crate::kd_tree::KdTree;
use crate::{Ball, Error, NodeSet};

/// Seeds are at least this many spacings apart, however many cells were asked for.
const LEAST_AMPLIFICATION: f64 = 2.0;

pub(super) struct Seeds<const D: usize> {
    /// At least one.
    pub(super) nodes: Vec<Node<D>>,
    /// False if no point of the domain is known, which leaves it to the search for components.
    pub(super) are_inside: bool,
}

pub(super) fn seeds<const D: usize>(attempt: &Attempt<'_, D>) -> Result<Seeds<D>, Error> {
    let Attempt { problem, options, nodes, .. } = *attempt;
    let samples = attempt.samples.iter().map(|sample| sample.position);
    let inside: Vec<_> = samples.chain(options.starts.iter().copied()).collect();
    if inside.is_empty() {
        let centre = problem.node_at(attempt.bounds.centre()).map_err(|_| Error::EmptyDomain)?;
        return Ok(Seeds { nodes: vec![centre], are_inside: false });
    }
    let wanted = options.cells(nodes, attempt.schedule.threads, problem.joins_fronts());
    let positions = amplify(problem, &inside, nodes as f64, wanted)?;
    Ok(Seeds { nodes: problem.nodes_at(&positions)?, are_inside: true })
}

/// At least `wanted` seeds if the domain has room for them, and not many more. `inside` are points
/// of the domain, at least one, and `nodes` is the estimate for the whole fill.
fn amplify<const D: usize>(
    problem: Problem<'_, D>,
    inside: &[[f64; D]],
    nodes: f64,
    wanted: usize,
) -> Result<Vec<[f64; D]>, Error> {
    let mut seeds = inside[..1].to_vec();
    if wanted == 1 {
        return Ok(seeds);
    }
    // Coarse fronts cannot pass narrow places, so further points of the domain start their own.
    let darts = &inside[..inside.len().min(8 * wanted)];
    let most = (64 * wanted).min(Origin::MOST_CELLS).max(8 * wanted);
    let fill = |amplification: f64| coarse_fill(problem, amplification, darts, most);

    // Start too coarse, and halve until there are enough.
    let mut enough = (2.0 * (nodes / wanted as f64).powf(1.0 / D as f64)).max(LEAST_AMPLIFICATION);
    loop {
        match fill(enough)? {
            Some(few) if few.len() < wanted && enough > LEAST_AMPLIFICATION => {
                (seeds, enough) = (few, (0.5 * enough).max(LEAST_AMPLIFICATION));
            }
            many => {
                seeds = many.unwrap_or(seeds);
                break;
            }
        }
    }
    // A halving multiplies the seeds by up to 2^D, so bisect back.
    let mut too_coarse = 2.0 * enough;
    for _ in 0..4 {
        if (wanted..=wanted + wanted / 4).contains(&seeds.len()) {
            break;
        }
        let between = (enough * too_coarse).sqrt();
        match fill(between)? {
            Some(few) if few.len() < wanted => too_coarse = between,
            many => (seeds, enough) = (many.unwrap_or(seeds), between),
        }
    }
    Ok(seeds)
}

/// The nodes of a fill at an amplified spacing, or `None` if they are more than the `most`.
pub(super) fn coarse_fill<const D: usize>(
    problem: Problem<'_, D>,
    amplification: f64,
    darts: &[[f64; D]],
    most: usize,
) -> Result<Option<Vec<[f64; D]>>, Error> {
    // The seeds may be farther apart than a period allows, so here the sides are walls.
    let walled = problem.domain.intersection(problem.domain.bounds());
    let coarse = Problem {
        domain: if problem.period.is_some() { &walled } else { problem.domain },
        period: &Period::NONE,
        spacing: problem.spacing.times(amplification),
        monitor: problem.monitor.muted(),
        ..problem
    };
    let first = Node { position: darts[0], h: problem.spacing.at(darts[0])? * amplification };
    let store = NodeStore::new(most, false)?;
    let index =
        Index::new(&[first], &problem.domain.bounds(), Buckets::Grid, problem.lanes, store)?;
    let schedule =
        Schedule { strategy: Strategy::Sequential, reproducible: false, threads: 1, block: 1 };
    let mut placement = Placement::new(coarse, index, schedule);
    match fronts::advance_alone(&mut placement, &Starts::darts(darts.to_vec())) {
        Ok(()) => apart_across_sides(placement.into_nodes()?, problem.period).map(Some),
        Err(Halt::Full) => Ok(None),
        Err(Halt::Failed(error)) => Err(match *error {
            Error::BadSpacing { point, value } => {
                Error::BadSpacing { point, value: value / amplification }
            }
            other => other,
        }),
    }
}

/// The positions of the `nodes`, but for those that are within half a spacing of an earlier one across a periodic side.
fn apart_across_sides<const D: usize>(
    nodes: NodeSet<D>,
    period: &Period<D>,
) -> Result<Vec<[f64; D]>, Error> {
    if !period.is_some() {
        return Ok(nodes.into_positions());
    }
    let (tree, mut kept) = (KdTree::with_threads(&nodes.positions, 1)?, Vec::new());
    for (node, (&position, &h)) in nodes.positions.iter().zip(&nodes.spacings).enumerate() {
        let mut is_apart = true;
        for Ball { centre, radius } in period.copies(Ball::new(position, 0.5 * h)) {
            tree.for_each_within(centre, radius, |other| {
                is_apart &=
                    other.node >= node || other.distance() >= 0.5 * nodes.spacings[other.node];
            });
        }
        kept.extend(is_apart.then_some(period.wrap(position)));
    }
    Ok(kept)
}
