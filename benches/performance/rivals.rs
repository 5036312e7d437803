//! Concurrent sets of points in the unit square, for the benchmark of the index: the lock-free one of
//! nodefill, and two that take locks.

use std::sync::RwLock;

use nodefill::index::ConcurrentIndex;
use rstar::RTree;

pub type Point = [f64; 2];

pub trait SharedSet: Sync {
    /// Adds a point whose neighbours are about `h` away.
    fn add(&self, point: Point, h: f64);

    fn count_within(&self, centre: Point, radius: f64) -> usize;
}

impl SharedSet for ConcurrentIndex<2> {
    fn add(&self, point: Point, h: f64) {
        self.insert(point, h).expect("it is in bounds");
    }

    fn count_within(&self, centre: Point, radius: f64) -> usize {
        let mut found = 0;
        self.for_each_within(centre, radius, |_, _| found += 1);
        found
    }
}

impl SharedSet for RwLock<RTree<Point>> {
    fn add(&self, point: Point, _: f64) {
        self.write().expect("no thread panics").insert(point);
    }

    fn count_within(&self, centre: Point, radius: f64) -> usize {
        self.read()
            .expect("no thread panics")
            .locate_within_distance(centre, radius * radius)
            .count()
    }
}

/// A uniform grid with a read-write lock for each box.
pub struct LockedGrid {
    per_side: usize,
    boxes: Vec<RwLock<Vec<Point>>>,
}

impl LockedGrid {
    /// With boxes at least `width` wide.
    pub fn new(width: f64) -> Self {
        let per_side = (width.recip() as usize).max(1);
        Self { per_side, boxes: (0..per_side * per_side).map(|_| RwLock::default()).collect() }
    }

    fn place(&self, x: f64) -> usize {
        ((x * self.per_side as f64) as usize).min(self.per_side - 1)
    }
}

impl SharedSet for LockedGrid {
    fn add(&self, point: Point, _: f64) {
        let number = self.place(point[1]) * self.per_side + self.place(point[0]);
        self.boxes[number].write().expect("no thread panics").push(point);
    }

    fn count_within(&self, [x, y]: Point, radius: f64) -> usize {
        let span = |centre: f64| self.place(centre - radius)..=self.place(centre + radius);
        let is_within = |[u, v]: &&Point| (u - x).powi(2) + (v - y).powi(2) <= radius * radius;
        let mut found = 0;
        for row in span(y) {
            for points in &self.boxes[row * self.per_side..][span(x)] {
                found += points.read().expect("no thread panics").iter().filter(is_within).count();
            }
        }
        found
    }
}
