//! [`Report`]: the counts, timings and warnings of one fill.

use std::time::Duration;

use crate::Warning;

/// Figures about one fill.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The factor on the spacing: as given, or as found for the count.
    pub scale: f64,
    /// How many threads advanced fronts.
    pub threads: usize,
    /// How many cells the bootstrap made.
    pub cells: usize,
    /// The rounds of a reproducible fill, in which cells take their turns. They do not depend on threads or ranks.
    pub rounds: usize,
    /// Nodes that were part of a conflict.
    pub flagged: usize,
    /// Flagged nodes that the post-pass removed.
    pub removed: usize,
    /// Nodes that the post-pass added where it had removed one.
    pub refilled: usize,
    /// Compare-and-swap attempts in the index that another thread beat.
    pub failed_cas: usize,
    /// Times that a thread found the lock of a cell taken, and had to wait.
    pub contended_locks: usize,
    /// The length of those waits, summed over the threads.
    pub blocked: Duration,
    /// Batches of nodes that one thread took from another.
    pub steals: usize,
    /// The work of each thread.
    pub work: Vec<ThreadWork>,
    /// All the library's work, from the estimate to the finished node set.
    pub total: Duration,
    /// The share of each step in `total`.
    pub phases: Phases,
    /// The part of `total` that only one thread can work on. It includes the starting and ending of the others.
    pub serial: Duration,
    /// What the user should know about this fill.
    pub warnings: Vec<Warning>,
}

/// The time that each step of a fill took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phases {
    /// Estimating the node count, and the trial fills that find the scale for a count.
    pub estimate: Duration,
    /// Placing boundary nodes.
    pub boundary: Duration,
    /// Placing the seeds, and building the cells.
    pub bootstrap: Duration,
    /// Advancing the fronts.
    pub fronts: Duration,
    /// Searching for components that no front reached.
    pub search: Duration,
    /// Resolving conflicts, and refilling.
    pub post_pass: Duration,
    /// Searching for holes and closing them: all in a maximal fill, and otherwise the wide ones.
    pub holes: Duration,
    /// Freeing the index, closing the gaps in the node list, and ending the threads.
    pub output: Duration,
    /// Relaxation, ghost nodes, parts and stencils.
    pub finish: Duration,
}

/// What one thread did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ThreadWork {
    /// Nodes that it placed.
    pub placed: usize,
    /// Nodes that it expanded.
    pub expanded: usize,
}
