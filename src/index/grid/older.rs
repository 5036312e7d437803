//! The entries that a box has beyond those in its page's slots.

use std::slice::Iter;
use std::sync::Arc;

/// A list of entries that each new page copies, and runs of still older ones that it shares.
///
/// Only a box that is too small to split has such runs, so in practice one with equal points. Each is
/// longer than the one before, and an entry is copied a logarithmic number of times.
#[derive(Default)]
pub(in crate::index) struct Older {
    pub(super) entries: Box<[u64]>,
    shared: Option<Arc<Older>>,
}

impl Older {
    /// These entries and the `newer` ones.
    pub(super) fn with(&self, newer: Iter<'_, u64>) -> Self {
        let entries = self.entries.iter().chain(newer).copied().collect();
        Self { entries, shared: self.shared.clone() }
    }

    /// The same entries, all in shared runs.
    pub(super) fn into_shared(mut self) -> Self {
        while let Some(run) = self.shared.take_if(|run| run.entries.len() <= self.entries.len()) {
            self = run.with(self.entries.iter());
        }
        Self { entries: Box::default(), shared: Some(Arc::new(self)) }
    }

    #[inline]
    pub(super) fn runs(&self) -> impl Iterator<Item = &[u64]> {
        std::iter::successors(Some(self), |run| run.shared.as_deref()).map(|run| &*run.entries)
    }
}
