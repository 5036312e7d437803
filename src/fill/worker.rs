//! The state that one thread keeps from step to step of a fill: its counters, and the nodes that it has marked
//! for the search for holes.

use super::problem::Problem;
use super::suspects::Suspects;
use crate::index::{Handle, HandleState};

/// Expansions between two reports of progress.
const REPORT_EVERY: usize = 2048;

#[derive(Debug, Default)]
#[repr(align(128))] // Each thread writes to its own for every node.
pub(crate) struct Worker {
    pub(crate) state: HandleState,
    pub(crate) expanded: usize,
    pub(crate) steals: usize,
    pub(super) suspects: Suspects,
}

impl Worker {
    /// Counts `expanded` nodes. Now and then the first thread, which is the caller's, reports progress.
    pub(super) fn note<const D: usize>(
        &mut self,
        expanded: usize,
        problem: &Problem<'_, D>,
        handle: &Handle<'_, D>,
    ) {
        if self.state.thread == 0 && self.expanded % REPORT_EVERY + expanded >= REPORT_EVERY {
            problem.monitor.report(|| handle.node_store().claimed());
        }
        self.expanded += expanded;
    }
}
