//! The read-only top level of the index: the Voronoi cells of the seeds.

use crate::Error;
use crate::geometry::Ball;
use crate::geometry::vector::{distance, distance_squared, dot, norm, sub};
use crate::kd_tree::KdTree;

/// Where a point lies among the cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Location {
    pub(crate) cell: u32,
    /// No other cell is nearer than this. A child inherits it, less its distance from its parent,
    /// so that nodes far from a border never search the top level.
    clearance: f64,
}

impl Location {
    /// In `cell`, at an unknown distance from its border.
    pub(crate) fn in_cell(cell: u32) -> Self {
        Self { cell, clearance: 0.0 }
    }

    /// Where to start from for a point at `distance`. That may lie in another cell, which
    /// [`Cells::near`] then lists.
    #[inline]
    pub(crate) fn moved(self, distance: f64) -> Self {
        Self { clearance: self.clearance - distance, ..self }
    }
}

/// The plane halfway between a seed and another.
struct Border<const D: usize> {
    other: u32,
    normal: [f64; D],
    offset: f64,
}

pub(crate) struct Cells<const D: usize> {
    seeds: Vec<[f64; D]>,
    tree: KdTree<D>,
    /// For each seed, its borders with the nearest others, nearest first.
    borders: Vec<Box<[Border<D>]>>,
}

impl<const D: usize> Cells<D> {
    /// The cells of at least one seed, no two of which coincide.
    pub(crate) fn new(seeds: Vec<[f64; D]>) -> Result<Self, Error> {
        let tree = KdTree::with_threads(&seeds, 1)?;
        let mut nearest = Vec::new();
        let borders = (seeds.iter())
            .map(|&seed| {
                tree.k_nearest(seed, 8 << D.min(4), &mut nearest);
                let border = |other: usize| {
                    let length = distance(seeds[other], seed);
                    Border {
                        other: other as u32,
                        normal: sub(seeds[other], seed).map(|x| x / length),
                        offset: 0.5 * length,
                    }
                };
                nearest[1..].iter().map(|other| border(other.node)).collect()
            })
            .collect();
        Ok(Self { seeds, tree, borders })
    }

    pub(crate) fn len(&self) -> usize {
        self.seeds.len()
    }

    /// The cell of the nearest seed.
    pub(crate) fn locate(&self, point: [f64; D]) -> Location {
        Location::in_cell(self.tree.nearest(point).map_or(0, |seed| seed.node as u32))
    }

    /// Lists, in ascending order, every cell that can hold a point within `radius` of `centre`, and
    /// improves the `location` of `centre`.
    #[inline]
    pub(crate) fn near(
        &self,
        Ball { centre, radius }: Ball<D>,
        location: &mut Location,
        cells: &mut Vec<u32>,
    ) {
        cells.clear();
        cells.push(location.cell);
        if location.clearance <= radius {
            location.clearance = self.add_others(centre, radius, location.cell as usize, cells);
        }
    }

    /// Adds the cells beside `own` that the ball reaches, and returns the clearance of its centre.
    fn add_others(&self, centre: [f64; D], radius: f64, own: usize, cells: &mut Vec<u32>) -> f64 {
        let borders = &self.borders[own];
        let (Some(first), Some(last)) = (borders.first(), borders.last()) else {
            return f64::INFINITY;
        };
        let from_seed = sub(centre, self.seeds[own]);
        let length = norm(from_seed);
        // Nodes join a cell by rounded distances, so they can lie this far beyond its true border.
        let blur =
            16.0 * f64::EPSILON * (length + radius) * (1.0 + (length + radius) / first.offset);
        let (reach, beyond) = (radius + blur, length + blur);

        let mut clearance =
            if borders.len() + 1 < self.len() { last.offset - length } else { f64::INFINITY };
        if clearance <= reach {
            // Seeds beyond the listed ones matter too, and the clearance stays unknown.
            clearance = 0.0;
            self.tree.for_each_within(centre, beyond + 2.0 * reach, |seed| {
                cells.extend(Some(seed.node as u32).filter(|&cell| cell as usize != own));
            });
        } else {
            for border in borders.iter() {
                if border.offset - length > clearance.max(reach) {
                    break;
                }
                let gap = border.offset - dot(border.normal, from_seed);
                clearance = clearance.min(gap);
                if gap <= reach {
                    cells.push(border.other);
                }
            }
        }
        cells.sort_unstable();
        clearance - blur
    }

    /// The location of a point at `distance` from a centre that lies at `location` and near `cells`.
    #[inline]
    pub(super) fn beside(
        &self,
        point: [f64; D],
        distance: f64,
        location: Location,
        cells: &[u32],
    ) -> Location {
        if cells.len() == 1 {
            return location.moved(distance);
        }
        let away = |&cell: &u32| distance_squared(self.seeds[cell as usize], point).to_bits();
        Location::in_cell(cells.iter().copied().min_by_key(away).unwrap_or(location.cell))
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// A wide look must leave a location that is still right for a narrower one.
    #[test]
    fn looks_of_any_width_and_order_list_the_cell_of_every_point_that_they_cover() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut point = || [(); 2].map(|()| random.random::<f64>().powi(3));
        let cells = Cells::new((0..300).map(|_| point()).collect()).unwrap();
        let mut near = Vec::new();
        for _ in 0..500 {
            let centre = point();
            let mut location = cells.locate(centre);
            for radius in [0.3, 0.1, 0.03, 0.01, 0.001, 0.05] {
                cells.near(Ball::new(centre, radius), &mut location, &mut near);
                assert!(near.is_sorted_by(|a, b| a < b));
                for (sin, cos) in (0..24).map(|step| f64::from(step).sin_cos()) {
                    let on_rim = [centre[0] + radius * cos, centre[1] + radius * sin];
                    assert!(near.contains(&cells.locate(on_rim).cell));
                }
            }
        }
    }
}
