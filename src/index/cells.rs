//! The top level of the index: the Voronoi cells of the seed nodes. It finds the cell of a point,
//! and the cells that a ball intersects. It never changes during a fill, so threads share it
//! freely.
//!
//! In a periodic domain distances are measured across the sides, so cells go on across them. Were the sides borders,
//! fronts would always meet there, and leave the nodes 4% farther apart than elsewhere.

use std::sync::OnceLock;

use super::origin::Origin;
use crate::Error;
use crate::geometry::vector::{add_scaled, distance_squared, dot, norm, sub};
use crate::geometry::{Ball, Period};
use crate::kd_tree::{KdTree, Neighbour};

/// Where a point lies among the cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Location {
    pub(crate) cell: u32,
    /// A lower bound on the distance to any other cell. A child inherits its parent's, less the
    /// distance between them, so that nodes far from a border never search the top level.
    clearance: f64,
}

impl Location {
    /// In `cell`, at an unknown distance from its border.
    pub(crate) fn in_cell(cell: u32) -> Self {
        Self { cell, clearance: 0.0 }
    }

    /// The location to assume for a point at `distance` from this one. If that point is in fact in
    /// another cell, [`Cells::near`] still lists that cell.
    #[inline]
    pub(crate) fn moved(self, distance: f64) -> Self {
        Self { clearance: self.clearance - distance, ..self }
    }
}

/// A ball, and the cell of its centre or of a point nearby.
pub(crate) type Located<const D: usize> = (Ball<D>, u32);

/// The plane halfway between a seed and another, or the nearest image of that.
#[derive(Clone, Copy)]
struct Border<const D: usize> {
    other: u32,
    normal: [f64; D],
    offset: f64,
}

pub(crate) struct Cells<const D: usize> {
    seeds: Vec<[f64; D]>,
    tree: KdTree<D>,
    period: Period<D>,
    /// The same, around the origin.
    origin_period: Period<D>,
    /// For each seed, its borders with the nearest other seeds, nearest first. They are computed on
    /// demand, since one rank of a distributed fill needs those of only a few cells.
    borders: Vec<OnceLock<Box<[Border<D>]>>>,
}

/// A chosen subset of one cell's borders, to test quickly that a ball crosses none of them.
pub(crate) struct Enclosure<const D: usize> {
    seed: [f64; D],
    borders: Vec<Border<D>>,
    /// The distance from the seed within which all of the cell's borders are known.
    reach: f64,
    /// The distance from the seed to the nearest of `borders`, or `reach` if there are none.
    clearance: f64,
}

impl<const D: usize> Cells<D> {
    /// The cells of at least one seed, no two of which coincide.
    pub(crate) fn new(seeds: Vec<[f64; D]>, period: Period<D>) -> Result<Self, Error> {
        let tree = KdTree::with_threads(&seeds, 1)?;
        Ok(Self {
            borders: vec![OnceLock::new(); seeds.len()],
            seeds,
            tree,
            period,
            origin_period: period.around([0.0; D]),
        })
    }

    #[inline(always)]
    pub(crate) fn period(&self) -> &Period<D> {
        &self.period
    }

    /// Computes the borders of `cell` in advance. During the fill, a thread could block on another
    /// that is computing them.
    pub(super) fn prepare(&self, cell: usize) {
        self.borders(cell);
    }

    #[inline]
    fn borders(&self, cell: usize) -> &[Border<D>] {
        self.borders[cell].get_or_init(|| {
            let (seed, mut nearest) = (self.seeds[cell], Vec::new());
            self.tree.k_nearest(seed, 8 << D.min(4), &mut nearest);
            if let Some(last) = nearest.last().filter(|_| self.period.is_some()) {
                let (count, ball) = (nearest.len(), Ball::new(seed, 1.001 * last.distance()));
                nearest.clear();
                self.for_each_seed_in(ball, |node| {
                    nearest.push(Neighbour {
                        node,
                        distance_squared: self.period.distance_squared(self.seeds[node], seed),
                    })
                });
                nearest.sort_unstable_by_key(Neighbour::rank);
                nearest.dedup_by_key(|other| other.node);
                nearest.truncate(count);
            }
            let border = |other: usize| {
                let way = sub(self.period.nearest(self.seeds[other], seed), seed);
                let length = norm(way);
                Border {
                    other: other as u32,
                    normal: way.map(|x| x / length),
                    offset: 0.5 * length,
                }
            };
            nearest[1..].iter().map(|other| border(other.node)).collect()
        })
    }

    /// Visits each seed that has an image in `ball`, perhaps several times.
    fn for_each_seed_in(&self, ball: Ball<D>, mut visit: impl FnMut(usize)) {
        for Ball { centre, radius } in self.period.copies(ball) {
            self.tree.for_each_within(centre, radius, |seed| visit(seed.node));
        }
    }

    /// The way to `point` from `seed`, or from the nearest image of that.
    #[inline(always)]
    fn way(&self, seed: [f64; D], point: [f64; D]) -> [f64; D] {
        sub(point, self.period.nearest(seed, point))
    }

    /// A lower bound on the distance from `point` to a `border`, given its [`way`](Self::way) from the cell's seed.
    #[inline(always)]
    fn gap(&self, border: &Border<D>, point: [f64; D], from_seed: [f64; D]) -> f64 {
        let to_plane = border.offset - dot(border.normal, from_seed);
        if !self.period.is_some() {
            return to_plane;
        }
        // The plane is the border as far as the other seed has no nearer image.
        let from_other = add_scaled(from_seed, -2.0 * border.offset, border.normal);
        let room = self.origin_period.depth(from_other);
        if room >= to_plane {
            return to_plane;
        }
        // A step changes the distance to each of the two seeds by no more than its length.
        room.max(0.5 * (norm(self.way(self.seed(border.other), point)) - norm(from_seed)))
    }

    /// Whether `ball` surely crosses none of the borders of an `enclosure`.
    #[inline(always)]
    pub(crate) fn encloses(&self, enclosure: &Enclosure<D>, ball: Ball<D>) -> bool {
        let room = 0.999 * enclosure.clearance - ball.radius;
        distance_squared(ball.centre, enclosure.seed) < room * room.abs()
            || self.clears_each(enclosure, ball)
    }

    fn clears_each(&self, enclosure: &Enclosure<D>, Ball { centre, radius }: Ball<D>) -> bool {
        let from_seed = self.way(enclosure.seed, centre);
        let length = norm(from_seed);
        let radius = radius + 1e-6 * (length + radius);
        let mut near =
            enclosure.borders.iter().take_while(|border| border.offset <= length + radius);
        length + radius < enclosure.reach
            && near.all(|border| self.gap(border, centre, from_seed) > radius)
    }

    /// The borders between `cell` and the cells for which `is_kept_from` is true.
    pub(crate) fn enclosure(&self, cell: u32, is_kept_from: impl Fn(u32) -> bool) -> Enclosure<D> {
        let all = self.borders(cell as usize);
        let last = all.last().filter(|_| all.len() + 1 < self.len());
        let reach = last.map_or(f64::INFINITY, |last| last.offset);
        let borders: Vec<_> =
            all.iter().copied().filter(|border| is_kept_from(border.other)).collect();
        let clearance = borders.first().map_or(reach, |first| first.offset);
        Enclosure { seed: self.seed(cell), borders, reach, clearance }
    }

    pub(crate) fn seed(&self, cell: u32) -> [f64; D] {
        self.seeds[cell as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.seeds.len()
    }

    /// The cell of the nearest seed.
    pub(crate) fn locate(&self, point: [f64; D]) -> Location {
        Location::in_cell(
            self.tree.nearest_image(&self.period, point).map_or(0, |seed| seed.node as u32),
        )
    }

    /// The cell of a node. Its `origin` tells, unless the cells are too many for that.
    #[inline]
    pub(crate) fn of(&self, position: [f64; D], origin: Origin) -> u32 {
        if self.len() <= Origin::MOST_CELLS {
            origin.cell() as u32
        } else {
            self.locate(position).cell
        }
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
        let borders = self.borders(own);
        let (Some(first), Some(last)) = (borders.first(), borders.last()) else {
            return f64::INFINITY;
        };
        let from_seed = self.way(self.seeds[own], centre);
        let length = norm(from_seed);
        // Nodes are assigned to cells by rounded distances, so they can lie this far beyond the
        // true border.
        let rounding =
            16.0 * f64::EPSILON * (length + radius) * (1.0 + (length + radius) / first.offset)
                + self.period.tolerance;
        let (reach, beyond) = (radius + rounding, length + rounding);

        let mut clearance =
            if borders.len() + 1 < self.len() { last.offset - length } else { f64::INFINITY };
        if clearance <= reach {
            // Seeds beyond the listed ones matter too, and the clearance stays unknown.
            clearance = 0.0;
            self.for_each_seed_in(Ball::new(centre, beyond + 2.0 * reach), |cell| {
                cells.push(cell as u32)
            });
        } else {
            for border in borders.iter() {
                if border.offset - length > clearance.max(reach) {
                    break;
                }
                let gap = self.gap(border, centre, from_seed);
                clearance = clearance.min(gap);
                if gap <= reach {
                    cells.push(border.other);
                }
            }
        }
        cells.sort_unstable();
        cells.dedup();
        clearance - rounding
    }

    /// The location of a point at `distance` from the centre of a range query, given the centre's
    /// `location` and the `cells` that the query reached.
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
        let away =
            |&cell: &u32| self.period.distance_squared(self.seeds[cell as usize], point).to_bits();
        Location::in_cell(cells.iter().copied().min_by_key(away).unwrap_or(location.cell))
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    /// A wide range query must leave a location that is still right for a narrower one.
    #[test]
    fn queries_of_any_width_and_order_list_the_cell_of_every_point_that_they_cover() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut point = || [(); 2].map(|()| random.random::<f64>().powi(3));
        let all =
            [(300, &[][..]), (300, &[0, 1]), (300, &[1]), (3, &[0, 1])].map(|(count, axes)| {
                let period = Period::new(&crate::Cuboid::new([0.0; 2], [1.0; 2]), axes, 1e-14);
                Cells::new((0..count).map(|_| point()).collect(), period).unwrap()
            });
        let mut near = Vec::new();
        for cells in all.iter().cycle().take(2000) {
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
