//! Many short lists stored in one array, as in the compressed rows of a sparse matrix, and built by
//! a counting sort.

use std::ops::Range;

/// Items sorted into numbered bins.
#[derive(Clone, Debug)]
pub(super) struct Bins<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Clone + Default> Bins<T> {
    /// Puts each item in the bin whose number comes with it, keeping their order.
    pub(super) fn new(count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        // While the items are placed, `starts[bin + 1]` moves from the bin's start to its end.
        let mut starts = vec![0; count + 2];
        items.clone().for_each(|(bin, _)| starts[bin as usize + 2] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        let mut sorted = vec![T::default(); starts[count + 1] as usize];
        items.for_each(|(bin, item)| {
            let next = &mut starts[bin as usize + 1];
            sorted[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items: sorted }
    }
}

impl<T> Bins<T> {
    /// Sorts each bin, keeping the order of items with equal keys.
    pub(super) fn sorted_by_key<K: Ord>(mut self, key: impl Fn(&T) -> K) -> Self {
        for bin in 0..self.count() {
            let range = self.range(bin);
            self.items[range].sort_by_key(&key);
        }
        self
    }

    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn get(&self, bin: usize) -> &[T] {
        &self.items[self.range(bin)]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.count()).map(|bin| self.get(bin))
    }

    #[inline]
    fn range(&self, bin: usize) -> Range<usize> {
        self.starts[bin] as usize..self.starts[bin + 1] as usize
    }
}
