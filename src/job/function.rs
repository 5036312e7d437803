//! Spacings, inside tests and projections that a language binding supplies. They take points as slices, because a binding
//! learns the dimension only at run time, and are adapted here to [`Spacing`] and [`Domain`].

use std::sync::Arc;

use super::error::Error;
use crate::boundary::projection::Closest;
use crate::geometry::Overlap;
use crate::geometry::batch::test_where;
use crate::{Cuboid, Domain, Formula, Spacing};

pub trait Function: Send + Sync {
    /// Is called before any evaluation, on the thread that runs the job, with the corners of its bounds.
    fn prepare(&self, lo: &[f64], hi: &[f64]) -> Result<(), Error>;

    /// The spacing. For a condition, anything but zero means that it holds.
    fn at(&self, point: &[f64]) -> f64;

    /// As [`Spacing::at_many`], for at least one point. Their `coordinates` follow one another.
    fn at_many(&self, coordinates: &[f64], values: &mut [f64]) {
        let points = coordinates.chunks(coordinates.len() / values.len());
        points.zip(values).for_each(|(point, value)| *value = self.at(point));
    }

    /// As [`Spacing::prefers_batches`], once it is prepared.
    fn prefers_batches(&self) -> bool {
        false
    }

    /// As [`Spacing::slope_within`], for the box between two corners.
    fn slope_within(&self, _lo: &[f64], _hi: &[f64]) -> Option<f64> {
        None
    }
}

/// The closest-point function of [`Fill::project`](crate::Fill::project).
pub trait Projection: Send + Sync {
    /// For each point, the coordinates of the closest one and then the normal there. A node whose
    /// normal is zero stays.
    fn closest(&self, coordinates: &[f64], dimension: usize) -> Vec<f64>;
}

impl dyn Projection {
    pub(super) fn of_points<const D: usize>(&self, points: &[[f64; D]]) -> Vec<Option<Closest<D>>> {
        let found = self.closest(points.as_flattened(), D);
        let pairs = found.as_chunks::<D>().0.as_chunks().0.iter();
        pairs.map(|&[point, normal]| (normal != [0.0; D]).then_some((point, normal))).collect()
    }
}

pub(super) struct Prepared(Arc<dyn Function>);

impl Prepared {
    pub(super) fn new<const D: usize>(
        function: &Arc<dyn Function>,
        bounds: Cuboid<D>,
    ) -> Result<Self, Error> {
        function.prepare(&bounds.lo, &bounds.hi).map(|()| Self(Arc::clone(function)))
    }
}

impl<const D: usize> Spacing<D> for Prepared {
    fn at(&self, point: [f64; D]) -> f64 {
        self.0.at(&point)
    }

    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        if !points.is_empty() {
            self.0.at_many(points.as_flattened(), spacings);
        }
    }

    fn prefers_batches(&self) -> bool {
        self.0.prefers_batches()
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        self.0.slope_within(&block.lo(), &block.hi())
    }
}

/// The points of a box at which a function is not zero. It is evaluated at no others.
struct Support<const D: usize> {
    bounds: Cuboid<D>,
    function: Prepared,
}

impl<const D: usize> Domain<D> for Support<D> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.bounds.contains(point) && self.function.at(point) != 0.0
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.bounds.contains_many(points, inside);
        test_where(true, points, inside, &|points, inside| {
            let mut values = vec![0.0; points.len()];
            self.function.at_many(points, &mut values);
            inside.iter_mut().zip(values).for_each(|(inside, value)| *inside = value != 0.0);
        });
    }

    fn prefers_batches(&self) -> bool {
        self.function.0.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        self.bounds.overlap(block).and(Overlap::Unknown)
    }
}

#[derive(Clone)]
pub enum Condition {
    Formula(String),
    Function(Arc<dyn Function>),
}

impl Condition {
    /// The points of `bounds` at which it holds.
    pub(super) fn within<const D: usize>(
        &self,
        bounds: Cuboid<D>,
    ) -> Result<Box<dyn Domain<D>>, Error> {
        Ok(match self {
            Self::Formula(text) => Box::new(Formula::parse(text)?.within(bounds)?),
            Self::Function(function) => {
                Box::new(Support { bounds, function: Prepared::new(function, bounds)? })
            }
        })
    }
}
