//! The entries of a grid box that no longer fit in its page's slots: an immutable list, which is
//! extended each time that a full page is replaced.

use std::sync::Arc;

/// A list of entries that each new page copies, and runs of still older ones that it shares.
///
/// Only a box that is too small to subdivide has shared runs, which in practice takes many equal
/// points. Each run is longer than the one before, so an entry is copied a logarithmic number of
/// times.
#[derive(Default)]
pub(in crate::index) struct Older {
    pub(super) entries: Box<[u64]>,
    shared: Option<Arc<Older>>,
}

impl Older {
    /// These entries and the `newer` ones.
    pub(super) fn with(&self, newer: &[u64]) -> Self {
        let entries = [&self.entries, newer].concat().into();
        Self { entries, shared: self.shared.clone() }
    }

    /// The same entries, all in shared runs.
    pub(super) fn into_shared(mut self) -> Self {
        while let Some(run) = self.shared.take_if(|run| run.entries.len() <= self.entries.len()) {
            self = run.with(&self.entries);
        }
        Self { entries: Box::default(), shared: Some(Arc::new(self)) }
    }

    #[inline]
    pub(super) fn runs(&self) -> impl Iterator<Item = &[u64]> {
        std::iter::successors(Some(self), |run| run.shared.as_deref()).map(|run| &*run.entries)
    }
}
