//! The histogram of the distances from each node to its nearest neighbours, in units of h.

use std::ops::Range;

const BINS_PER_SPACING: f64 = 50.0;
const BINS: usize = 200;

/// Many distances are one spacing exactly, and rounding must not split them over two bins.
const ROUNDING: f64 = 1e-6;

/// Counts of distances, in bins 0.02 h wide from 0 to 4 h.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Histogram {
    /// The last entry is for all that are beyond the bins.
    counts: Vec<usize>,
}

impl Histogram {
    pub(super) fn new() -> Self {
        Self { counts: vec![0; BINS + 1] }
    }

    pub(super) fn add(&mut self, distance: f64) {
        self.counts[(((distance + ROUNDING) * BINS_PER_SPACING) as usize).min(BINS)] += 1;
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
    }

    /// The range of each bin in units of h, and its count, from the first bin that holds anything
    /// to the last.
    pub fn bins(&self) -> impl Iterator<Item = (Range<f64>, usize)> {
        let counts = &self.counts[..BINS];
        let end = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        let edge = |bin: usize| bin as f64 / BINS_PER_SPACING;
        let bins = (0..end).map(move |bin| (edge(bin)..edge(bin + 1), counts[bin]));
        bins.skip_while(|(_, count)| *count == 0)
    }

    /// How many distances are too large for any bin.
    pub fn beyond(&self) -> usize {
        self.counts[BINS]
    }
}
