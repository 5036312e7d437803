//! Closing holes in rounds: search around the nodes, offer what is found as new nodes, and repeat.
//!
//! Each search gives at most one hole, so a later round searches again around the nodes that gave
//! one, and around the new nodes. Whatever is left of a hole borders one of these.

use super::holes::{Buffers, Goal, HoleSearch, Query};
use crate::Error;
use crate::fill::placement::Placement;
use crate::geometry::Node;
use crate::util::parallel;

const PIECE: usize = 1024;

/// Many points lie exactly one spacing from a node, and rounding must not make holes of them.
const MARGIN: f64 = 1.0 + 1e-9;

pub(super) struct Closing {
    /// Only holes wider than this many spacings are closed. It is at least 1.
    gap: f64,
    /// See [`Query::along_steps`].
    along_steps: bool,
    /// The next round searches around these, and around the nodes of all later runs than `runs_seen`.
    suspects: Vec<u32>,
    runs_seen: usize,
}

impl Closing {
    pub(super) fn around_all(gap: f64, along_steps: bool) -> Self {
        Self { gap, along_steps, suspects: Vec::new(), runs_seen: 0 }
    }

    pub(super) fn around_suspects<const D: usize>(
        gap: f64,
        placement: &mut Placement<'_, D>,
    ) -> Self {
        let (suspects, runs_seen) = (placement.take_suspects(), placement.runs.len());
        Self { gap, along_steps: false, suspects, runs_seen }
    }

    /// The centres of the holes of the next round.
    pub(super) fn holes<const D: usize>(
        &mut self,
        placement: &Placement<'_, D>,
    ) -> Result<Vec<[f64; D]>, Error> {
        let query = Query {
            threshold: MARGIN * self.gap,
            extent: f64::INFINITY,
            may_share: self.runs_seen == 0,
            along_steps: self.along_steps,
        };
        self.suspects.extend(placement.runs[self.runs_seen..].iter().cloned().flatten());
        self.runs_seen = placement.runs.len();
        if self.suspects.is_empty() {
            return Ok(Vec::new());
        }
        let problem = placement.problem;
        let search = HoleSearch::new(problem.domain, problem.spacing, problem.lanes, Goal::Any);
        let holes;
        (self.suspects, holes) = find_holes(placement, &search, &self.suspects, query)?;
        Ok(holes)
    }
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
        let (mut reader, mut buffers) = (placement.index.reader(), Buffers::default());
        let mut gather = |centre, radius: f64, nodes: &mut Vec<Node<D>>| {
            nodes.extend(reader.within(centre, radius).map(|row| ledger.node(row)));
        };
        let mut found = Vec::new();
        for &row in pieces[piece].iter().filter(|&&row| ledger.h(row) > 0.0) {
            let node = ledger.node(row);
            let hole = search.around(node, query, &mut gather, &mut buffers)?;
            found.extend(hole.map(|hole| (row, hole.centre)));
        }
        Ok(found)
    };
    let found = parallel::map(placement.schedule.threads, pieces.len(), search_piece);
    Ok(found.into_iter().collect::<Result<Vec<_>, Error>>()?.into_iter().flatten().unzip())
}
