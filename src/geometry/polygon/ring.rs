//! One closed outline (*ring*) of a polygon: it is validated, freed of repeated points, and
//! oriented so that the inside is on its left.

use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::interior::{fault_of, fault_of_size, orientation};
use crate::geometry::vector::{add_scaled, distance, sub};

/// A closed outline of at least three points, of which none repeats the one before it.
#[derive(Clone, Debug)]
pub(crate) struct Ring {
    /// The corners. The last is joined to the first.
    pub(crate) points: Vec<[f64; 2]>,
    /// For the edge that starts at each corner, an index into the polygon's group names.
    pub(crate) groups: Vec<u32>,
    /// Whether it runs the other way than it was given.
    is_turned: bool,
}

impl Ring {
    /// Cleans the polygon's ring of this `number`, which also becomes its group.
    pub(super) fn new(mut points: Vec<[f64; 2]>, number: u32) -> Result<Self, Error> {
        let refuse =
            |why: &str| Err(Error::geometry(format!("ring {number} of the polygon {why}")));
        if let Some(fault) = points.iter().find_map(|&point| fault_of(point)) {
            return refuse(&format!("has the point {fault}"));
        }
        points.dedup();
        if points.first() == points.last() {
            points.pop();
        }
        if points.len() < 3 {
            return refuse("has fewer than 3 distinct points");
        }
        if let Some(fault) = fault_of_size(&Cuboid::around(points.iter().copied())) {
            return refuse(&fault);
        }
        if points.iter().all(|&point| orientation(points[0], points[1], point) == 0.0) {
            return refuse("encloses nothing: its points lie on one line");
        }
        Ok(Self { groups: vec![number; points.len()], points, is_turned: false })
    }

    /// Each edge, as its start and its end.
    pub(crate) fn edges(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let ends = self.points.iter().cycle().skip(1);
        self.points.iter().zip(ends).map(|(&start, &end)| [start, end])
    }

    /// Takes `values` from the order in which its edges were given to that in which they now run.
    pub(super) fn reorder<T>(&self, values: &mut [T]) {
        if self.is_turned {
            values.reverse();
        }
    }

    /// Turns the ring so that, for most of its length, the points that are `inside` lie on its left.
    pub(super) fn orient(&mut self, inside: impl Fn([f64; 2]) -> bool) {
        let vote = |[start, end]: [[f64; 2]; 2]| {
            let (along, length) = (sub(end, start), distance(start, end));
            let nudge =
                1e-7 + 8.0 * f64::EPSILON * Cuboid::around([start, end]).magnitude() / length;
            let middle = add_scaled(start, 0.5, along);
            let side = |step| f64::from(inside(add_scaled(middle, step, [-along[1], along[0]])));
            length * (side(nudge) - side(-nudge))
        };
        if self.edges().step_by(self.points.len().div_ceil(64)).map(vote).sum::<f64>() < 0.0 {
            self.points[1..].reverse();
            self.is_turned = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Polygon;

    #[test]
    fn rings_are_turned_to_have_the_inside_on_their_left() {
        let square = |lo: f64, hi: f64| vec![[lo, lo], [hi, lo], [hi, hi], [lo, hi]];
        let clockwise = |lo: f64, hi: f64| vec![[lo, lo], [lo, hi], [hi, hi], [hi, lo]];
        let given = [clockwise(0.0, 5.0), square(1.0, 4.0), square(2.0, 3.0)];
        let polygon = Polygon::from_rings(given).unwrap();
        let turned: Vec<_> = polygon.rings().iter().map(|ring| ring.points.clone()).collect();
        assert_eq!(turned, [square(0.0, 5.0), clockwise(1.0, 4.0), square(2.0, 3.0)]);
    }
}
