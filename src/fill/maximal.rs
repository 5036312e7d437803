//! Closing holes: search around the nodes, offer what is found as new nodes, and repeat.
//!
//! Each search gives at most one hole, so a later round searches again around the nodes that gave
//! one, and around the new nodes. Whatever is left of a hole borders one of these.

use std::time::Instant;

use super::placement::Placement;
use super::problem::Halt;
use crate::holes::{Goal, HoleSearch, Query, Scratch};
use crate::index::Node;
use crate::{Error, parallel};

const PIECE: usize = 1024;

/// Many points lie exactly one spacing from a node, and rounding must not make holes of them.
const MARGIN: f64 = 1.0 + 1e-9;

/// Adds nodes until no point is farther than `gap` spacings from one. `gap` is at least 1.
///
/// The search starts from the given `suspects`, or else from every node.
pub(super) fn close_holes<const D: usize>(
    placement: &mut Placement<'_, D>,
    gap: f64,
    suspects: Option<Vec<u32>>,
) -> Result<(), Halt> {
    if suspects.as_ref().is_some_and(Vec::is_empty) {
        return Ok(());
    }
    let (start, phases) = (Instant::now(), placement.report.phases);
    let problem = placement.problem;
    let search = HoleSearch::new(problem.domain, problem.spacing, problem.lanes, Goal::Any);
    let along_steps = suspects.is_none();
    let mut runs_seen = if suspects.is_some() { placement.runs.len() } else { 0 };
    let mut suspects = suspects.unwrap_or_default();
    loop {
        let query = Query {
            threshold: MARGIN * gap,
            extent: f64::INFINITY,
            may_share: runs_seen == 0,
            along_steps,
        };
        suspects.extend(placement.runs[runs_seen..].iter().cloned().flatten());
        runs_seen = placement.runs.len();
        let holes;
        (suspects, holes) = find_holes(placement, &search, &suspects, query)?;
        let before = placement.len();
        placement.grow(&[], &holes)?;
        if placement.len() == before {
            break;
        }
    }
    placement.report.phases = phases;
    placement.report.phases.holes = start.elapsed();
    Ok(())
}

/// Those of `rows` whose cells have a hole, and the centre of each such hole, in the same order.
fn find_holes<const D: usize>(
    placement: &Placement<'_, D>,
    search: &HoleSearch<'_, D>,
    rows: &[u32],
    query: Query,
) -> Result<(Vec<u32>, Vec<[f64; D]>), Error> {
    let ledger = placement.index.ledger();
    let pieces: Vec<_> = rows.chunks(PIECE).collect();
    let search_piece = |piece: usize| {
        placement.problem.monitor.check()?;
        let (mut reader, mut scratch) = (placement.index.reader(), Scratch::default());
        let mut gather = |centre, radius: f64, nodes: &mut Vec<Node<D>>| {
            nodes.extend(reader.within(centre, radius).map(|row| ledger.node(row)));
        };
        let mut found = Vec::new();
        for &row in pieces[piece].iter().filter(|&&row| ledger.h(row) > 0.0) {
            let node = ledger.node(row);
            let hole = search.around(node, query, &mut gather, &mut scratch)?;
            found.extend(hole.map(|hole| (row, hole.centre)));
        }
        Ok(found)
    };
    let found = parallel::map(placement.crew.threads, pieces.len(), search_piece);
    Ok(found.into_iter().collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().unzip())
}
