//! A k-d tree that grows a point at a time. Its cells are halved in space, so it stays shallow in
//! whatever order the points come.

use crate::geometry::vector::{distance_squared, sub};
use crate::geometry::{Ball, Cuboid, Period};

/// A cell with more points than this is halved.
const CAPACITY: usize = 16;

/// Points with a value each.
pub(super) struct PointTree<const D: usize, T> {
    /// In the order in which they came.
    pub(super) values: Vec<T>,
    /// What the first cell divides. Points may lie beyond it.
    frame: Cuboid<D>,
    cells: Vec<Cell<D>>,
    /// The box around the points.
    bounds: Cuboid<D>,
}

enum Cell<const D: usize> {
    Leaf(Vec<([f64; D], u32)>),
    /// Its upper half follows the `lower`.
    Fork {
        axis: usize,
        level: f64,
        lower: usize,
    },
}

impl<const D: usize, T> PointTree<D, T> {
    pub(super) fn new(frame: Cuboid<D>) -> Self {
        let cells = vec![Cell::Leaf(Vec::new())];
        Self { values: Vec::new(), frame, cells, bounds: Cuboid::around([]) }
    }

    pub(super) fn insert(&mut self, point: [f64; D], value: T) {
        let (mut place, mut block, next) = (0, self.frame, self.cells.len());
        while let Cell::Fork { axis, level, lower } = self.cells[place] {
            let is_upper = point[axis] >= level;
            *if is_upper { &mut block.lo[axis] } else { &mut block.hi[axis] } = level;
            place = lower + usize::from(is_upper);
        }
        if let Cell::Leaf(entries) = &mut self.cells[place] {
            entries.push((point, self.values.len() as u32));
            let axis = block.longest_axis();
            let level = block.centre()[axis];
            if entries.len() > CAPACITY && block.lo[axis] < level && level < block.hi[axis] {
                let (below, above) = entries.iter().partition(|entry| entry.0[axis] < level);
                self.cells[place] = Cell::Fork { axis, level, lower: next };
                self.cells.extend([Cell::Leaf(below), Cell::Leaf(above)]);
            }
        }
        self.values.push(value);
        self.bounds = self.bounds.hull(&Cuboid::new(point, point));
    }

    /// Whether the value of some point within `radius` of `centre` passes the `test`.
    #[inline]
    pub(super) fn any(
        &self,
        centre: [f64; D],
        radius: f64,
        test: &mut dyn FnMut(&T) -> bool,
    ) -> bool {
        self.bounds.meets(&Cuboid::new(centre, centre).grown(radius))
            && self.any_in(0, centre, radius, test)
    }

    /// The same for the nearest images of the points. The test also gets the way from each point to its image.
    #[inline]
    pub(super) fn any_image(
        &self,
        period: &Period<D>,
        ball: Ball<D>,
        mut test: impl FnMut(&T, [f64; D]) -> bool,
    ) -> bool {
        period.copies(ball).any(|copy| {
            self.any(copy.centre, copy.radius, &mut |value| {
                test(value, sub(ball.centre, copy.centre))
            })
        })
    }

    fn any_in(
        &self,
        mut place: usize,
        centre: [f64; D],
        radius: f64,
        test: &mut dyn FnMut(&T) -> bool,
    ) -> bool {
        loop {
            match &self.cells[place] {
                Cell::Leaf(entries) => {
                    return entries.iter().any(|&(point, value)| {
                        distance_squared(point, centre) <= radius * radius
                            && test(&self.values[value as usize])
                    });
                }
                &Cell::Fork { axis, level, lower } => {
                    let (above, near) = (centre[axis] - level, usize::from(centre[axis] >= level));
                    place = lower + near;
                    if above.abs() <= radius {
                        if self.any_in(place, centre, radius, test) {
                            return true;
                        }
                        place = lower + 1 - near;
                    }
                }
            }
        }
    }
}
