//! Closing holes in rounds: search the Voronoi cells of some nodes, put a node in each hole found, and repeat.
//!
//! The search of a cell gives at most one hole. So the next round searches the cells that gave one again, and those of
//! the new nodes. Whatever is left of a hole touches one of these.

use std::mem::take;

use super::ROUNDING_MARGIN;
use super::holes::{Buffers, Finding, Goal, HoleSearch, Query};
use crate::fill::halo::Halo;
use crate::fill::placement::Placement;
use crate::fill::problem::Halt;
use crate::util::parallel;

/// How many nodes a thread takes at a time. Each dimension makes a search about four times as long.
const fn piece_size(dimensions: usize) -> usize {
    if dimensions < 6 { 4096 >> (2 * dimensions - 2) } else { 4 }
}

pub(super) struct Closing {
    /// Only holes wider than this many spacings are closed. It is at least 1.
    gap: f64,
    /// The next round searches around these, and around the nodes of all later runs than `runs_seen`.
    suspects: Vec<u32>,
    runs_seen: usize,
    /// The number of nodes before the last round.
    nodes: Option<usize>,
}

impl Closing {
    /// It starts around the `suspects`, or else around every node.
    pub(super) fn new<const D: usize>(
        placement: &Placement<'_, D>,
        gap: f64,
        suspects: Option<Vec<u32>>,
    ) -> Self {
        Self {
            gap,
            runs_seen: if suspects.is_some() { placement.runs.len() } else { 0 },
            suspects: suspects.unwrap_or_default(),
            nodes: None,
        }
    }

    /// The centres of more holes, unless the last round has added no node. Nodes at which h is too
    /// steep for this search are handed to the branch and bound.
    pub(super) fn next_round<const D: usize>(
        &mut self,
        placement: &mut Placement<'_, D>,
        halo: &mut dyn Halo<D>,
    ) -> Result<Vec<[f64; D]>, Halt> {
        let nodes = halo.ranks().sum(placement.len())?;
        if self.nodes.replace(nodes) == Some(nodes) {
            return Ok(Vec::new());
        }
        let query = Query {
            threshold: ROUNDING_MARGIN * self.gap,
            extent: f64::INFINITY,
            may_share: self.runs_seen == 0,
        };
        self.suspects.extend(placement.runs[self.runs_seen..].iter().cloned().flatten());
        self.suspects.retain(|&id| !placement.is_crowded(id));
        self.runs_seen = placement.runs.len();
        if halo.ranks().sum(self.suspects.len())? == 0 {
            return Ok(Vec::new());
        }
        let problem = placement.problem;
        let search = HoleSearch::new(
            problem.domain,
            problem.period,
            problem.spacing,
            problem.lanes,
            Goal::Any,
        );
        let mut holes = Vec::new();
        let rows = take(&mut self.suspects);
        for (row, finding) in find_holes(placement, halo, &search, &rows, query)? {
            match finding {
                Finding::Covered => {}
                Finding::Hole(hole) => {
                    self.suspects.push(row);
                    holes.push(hole.centre);
                }
                Finding::TooSteep(slope) => placement.workers[0].suspects.steep.push((row, slope)),
            }
        }
        Ok(holes)
    }
}

/// Those of `rows` whose cells may not be covered, in order, each with what was found.
fn find_holes<const D: usize>(
    placement: &mut Placement<'_, D>,
    halo: &mut dyn Halo<D>,
    search: &HoleSearch<'_, D>,
    rows: &[u32],
    query: Query,
) -> Result<Vec<(u32, Finding<D>)>, Halt> {
    let monitor = placement.problem.monitor;
    let pieces = parallel::split(rows, piece_size(D));
    let found = halo.search(placement, pieces.len(), &|piece, reader| {
        monitor.check()?;
        let (store, mut buffers) = (reader.index().node_store(), Buffers::default());
        let mut gather = |centre, radius, nodes: &mut _| reader.gather(centre, radius, nodes);
        let mut found = Vec::new();
        for &row in pieces[piece].iter().filter(|&&row| store.h(row) > 0.0) {
            let node = store.node(row);
            match search.around(node, query, &mut gather, &mut buffers)? {
                Finding::Covered => {}
                finding => found.push((row, finding)),
            }
        }
        Ok(found)
    })?;
    Ok(found.into_iter().flatten().collect())
}
