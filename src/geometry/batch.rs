//! Testing many points against a domain in one call of [`Domain::contains_many`].

use super::Domain;

/// The most points that a step passes to a domain or a spacing in one call. That makes the cost of a call
/// negligible, and keeps the arrays of a vectorised function in the cache.
pub(crate) const BATCH_POINTS: usize = 4096;

/// A test with the arguments of [`Domain::contains_many`].
type BatchTest<'a, const D: usize> = dyn Fn(&[[f64; D]], &mut [bool]) + 'a;

impl<const D: usize> dyn Domain<D> + '_ {
    /// Whether each of the `points` is inside. A domain that does not prefer batches gets them one by one,
    /// which spares a combination of shapes the copying between its parts.
    pub(crate) fn are_inside(&self, points: &[[f64; D]]) -> Vec<bool> {
        let mut inside = vec![false; points.len()];
        if self.prefers_batches() {
            for (points, inside) in points.chunks(BATCH_POINTS).zip(inside.chunks_mut(BATCH_POINTS))
            {
                self.contains_many(points, inside);
            }
        } else {
            inside
                .iter_mut()
                .zip(points)
                .for_each(|(inside, &point)| *inside = self.contains(point));
        }
        inside
    }

    /// Those of the `points` that are inside.
    pub(crate) fn keep_inside(&self, mut points: Vec<[f64; D]>) -> Vec<[f64; D]> {
        let inside = self.are_inside(&points);
        keep_where(&mut points, &inside);
        points
    }
}

/// Keeps those `items` whose entry of `keep` is true.
pub(crate) fn keep_where<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

/// Runs `test` on those `points` whose entry of `inside` is `undecided`, and writes its results there.
/// This is `&&` or `||` for slices: a later part of a combination sees only the points that still matter.
pub(crate) fn test_where<const D: usize>(
    undecided: bool,
    points: &[[f64; D]],
    inside: &mut [bool],
    test: &BatchTest<'_, D>,
) {
    let mut chosen = Vec::with_capacity(points.len());
    for (&point, &inside) in points.iter().zip(&*inside) {
        if inside == undecided {
            chosen.push(point);
        }
    }
    if !chosen.is_empty() {
        let mut results = vec![false; chosen.len()];
        test(&chosen, &mut results);
        let entries = inside.iter_mut().filter(|inside| **inside == undecided);
        entries.zip(results).for_each(|(inside, result)| *inside = result);
    }
}

/// Clears the entries of `inside` whose `points` are in `shape`.
pub(super) fn subtract<const D: usize>(
    points: &[[f64; D]],
    inside: &mut [bool],
    shape: &BatchTest<'_, D>,
) {
    test_where(true, points, inside, &|points, inside| {
        shape(points, inside);
        inside.iter_mut().for_each(|inside| *inside = !*inside);
    });
}
