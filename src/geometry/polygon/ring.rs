//! One closed outline of a polygon.

use robust::{Coord, orient2d};

use crate::Error;

/// A closed outline of at least three points, of which none repeats the one before it.
#[derive(Clone, Debug)]
pub(crate) struct Ring {
    /// The corners. The last is joined to the first.
    pub(crate) points: Vec<[f64; 2]>,
    /// For the edge that starts at each corner, its place among the polygon's group names.
    pub(crate) groups: Vec<u32>,
    /// The part of the polygon that the ring belongs to.
    pub(crate) part: u32,
}

impl Ring {
    /// Cleans the polygon's ring of this `number`, which also becomes its group.
    pub(super) fn new(mut points: Vec<[f64; 2]>, number: u32, part: u32) -> Result<Self, Error> {
        let refuse =
            |why: &str| Err(Error::geometry(format!("ring {number} of the polygon {why}")));
        if let Some(point) = points.iter().find(|point| !point.iter().all(|x| x.is_finite())) {
            return refuse(&format!("has the point {point:?}, which is not finite"));
        }
        points.dedup();
        if points.first() == points.last() {
            points.pop();
        }
        if points.len() < 3 {
            return refuse("has fewer than 3 distinct points");
        }
        if points.iter().all(|&point| turn(points[0], points[1], point) == 0.0) {
            return refuse("encloses nothing: its points lie on one line");
        }
        Ok(Self { groups: vec![number; points.len()], points, part })
    }

    /// Each edge, as its start and its end.
    pub(crate) fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let ends = self.points.iter().cycle().skip(1);
        self.points.iter().zip(ends).map(|(&start, &end)| [start, end])
    }
}

/// Positive if `c` is to the left of the line from `a` to `b`. The sign is exact.
pub(super) fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    let [a, b, c] = [a, b, c].map(|[x, y]| Coord { x, y });
    orient2d(a, b, c)
}
