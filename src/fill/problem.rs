//! The inputs that every step of a fill shares, which are the domain and the scaled spacing, together with
//! progress reports, cancellation and the errors that stop a step.

use std::sync::atomic::{AtomicBool, Ordering};

use super::candidates::Spheres;
use crate::Error;
use crate::geometry::{CheckedSpacing, Domain, Node, Period};
use crate::index::Full;
use crate::util::simd::Lanes;

/// A domain and its spacing, with what the kernel needs to fill it.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a, const D: usize> {
    pub(crate) domain: &'a dyn Domain<D>,
    pub(crate) spacing: CheckedSpacing<'a, D>,
    /// Both of those repeat with it.
    pub(crate) period: &'a Period<D>,
    pub(crate) spheres: &'a Spheres<D>,
    pub(crate) lanes: Lanes,
    pub(crate) monitor: Monitor<'a>,
}

impl<const D: usize> Problem<'_, D> {
    /// A node at `position`, with the spacing there.
    #[inline]
    pub(super) fn node_at(&self, position: [f64; D]) -> Result<Node<D>, Error> {
        Ok(Node { position, h: self.spacing.at(position)? })
    }

    /// A node at each of the `positions`.
    pub(super) fn nodes_at(&self, positions: &[[f64; D]]) -> Result<Vec<Node<D>>, Error> {
        let mut nodes = Vec::with_capacity(positions.len());
        for (&position, h) in positions.iter().zip(self.spacing.at_many(positions)) {
            nodes.push(Node { position, h: h? });
        }
        Ok(nodes)
    }

    /// Whether the domain or the spacing is much faster in batches, so that it pays to prefetch.
    pub(super) fn prefers_batches(&self) -> bool {
        self.domain.prefers_batches() || self.spacing.prefers_batches()
    }

    /// Whether a worker advances the fronts of many cells as one. On a line each front has only two nodes,
    /// which are too few for a batch.
    pub(super) fn joins_fronts(&self) -> bool {
        D == 1 && self.prefers_batches()
    }
}

/// How far a fill has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// About how many nodes are placed. It starts again from zero if a fill has to be repeated.
    pub placed: usize,
    /// About how many there will be; never less than `placed`.
    pub estimate: usize,
}

/// The user's view of a running fill, and their way to stop it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Monitor<'a> {
    pub(super) progress: Option<&'a (dyn Fn(Progress) + Sync)>,
    pub(crate) cancel: Option<&'a AtomicBool>,
    pub(super) estimate: usize,
}

impl Monitor<'_> {
    /// An error if the user has cancelled the fill.
    pub(crate) fn check(&self) -> Result<(), Error> {
        // Relaxed: the flag carries no data.
        if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Tells the user how many nodes are `placed`, if they want to know.
    pub(super) fn report(&self, placed: impl FnOnce() -> usize) {
        if let Some(progress) = self.progress {
            let placed = placed();
            progress(Progress { placed, estimate: self.estimate.max(placed) });
        }
    }

    /// The same, for a trial whose progress would mislead.
    pub(super) fn muted(self) -> Self {
        Self { progress: None, ..self }
    }
}

/// Why the placing of nodes stopped early.
#[derive(Debug)]
pub(crate) enum Halt {
    /// The node store is full. A larger one may do.
    Full,
    /// Boxed, because the kernel returns this type for every node.
    Failed(Box<Error>),
}

impl From<Full> for Halt {
    fn from(_: Full) -> Self {
        Self::Full
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}
