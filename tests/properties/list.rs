//! Applies the same operations to a concurrent index and to a plain list, and compares their answers. The property
//! test and the fuzzer both use it.

use nodefill::index::ConcurrentIndex;
use nodefill::{Buckets, Cuboid};

#[derive(Clone, Copy, Debug)]
pub enum Operation<const D: usize> {
    /// A point and its spacing.
    Insert([f64; D], f64),
    /// A centre and a radius.
    Query([f64; D], f64),
}

/// Panics unless both kinds of index refuse what they should, and find what the list finds.
pub fn compare<const D: usize>(bounds: Cuboid<D>, capacity: usize, operations: &[Operation<D>]) {
    let (lo, hi) = (bounds.lo(), bounds.hi());
    for buckets in [Buckets::Grid, Buckets::RTree] {
        let index = ConcurrentIndex::new(bounds, buckets, capacity);
        let is_box = (0..D).all(|axis| lo[axis] <= hi[axis] && (hi[axis] - lo[axis]).is_finite());
        assert_eq!(index.is_ok(), is_box, "{bounds:?}");
        let Ok(index) = index else { return };

        let mut list = Vec::new();
        for &operation in operations {
            match operation {
                Operation::Insert(point, spacing) => {
                    let is_inside = (0..D).all(|axis| (lo[axis]..=hi[axis]).contains(&point[axis]));
                    let is_good = is_inside && spacing > 0.0 && spacing.is_finite();
                    let number = (is_good && list.len() < capacity).then_some(list.len());
                    assert_eq!(index.insert(point, spacing).ok(), number, "{operation:?}");
                    list.extend(number.map(|_| point));
                }
                Operation::Query(centre, radius) => query(&index, &list, centre, radius),
            }
        }
        assert_eq!(index.len(), list.len());
        query(&index, &list, lo, f64::INFINITY);
    }
}

fn query<const D: usize>(
    index: &ConcurrentIndex<D>,
    list: &[[f64; D]],
    centre: [f64; D],
    radius: f64,
) {
    let mut found = vec![0; list.len()];
    index.for_each_within(centre, radius, |number, point| {
        assert_eq!(point, list[number]);
        found[number] += 1;
    });
    for (point, times) in list.iter().zip(found) {
        let distance = (0..D).map(|axis| point[axis] - centre[axis]).fold(0.0, f64::hypot);
        // Rounding decides on the sphere itself.
        let is_near = |slack: f64| usize::from(distance <= radius * (1.0 + slack));
        assert!(
            (is_near(-1e-12)..=is_near(1e-12)).contains(&times),
            "{point:?} is found {times} times within {radius:e} of {centre:?}"
        );
    }
}
