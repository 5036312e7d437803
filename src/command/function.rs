//! Functions of a point: typed as text, or from a binding, which learns the dimension only at run time.

use std::sync::Arc;

use super::failure::Failure;
use crate::{Cuboid, Domain, Formula, Region, Spacing};

pub trait Function: Send + Sync {
    /// Comes before any question, on the thread that runs the job, with the corners of its bounds.
    fn prepare(&self, lo: &[f64], hi: &[f64]) -> Result<(), Failure>;

    /// The spacing. For a condition, anything but zero means that it holds.
    fn at(&self, point: &[f64]) -> f64;

    /// As [`Spacing::slope_within`], for the box between two corners.
    fn slope_within(&self, _lo: &[f64], _hi: &[f64]) -> Option<f64> {
        None
    }
}

pub(super) struct Prepared(Arc<dyn Function>);

impl Prepared {
    pub(super) fn new<const D: usize>(
        function: &Arc<dyn Function>,
        bounds: Cuboid<D>,
    ) -> Result<Self, Failure> {
        function.prepare(&bounds.lo, &bounds.hi).map(|()| Self(Arc::clone(function)))
    }
}

impl<const D: usize> Spacing<D> for Prepared {
    fn at(&self, point: [f64; D]) -> f64 {
        self.0.at(&point)
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        self.0.slope_within(&block.lo(), &block.hi())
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
    ) -> Result<Box<dyn Domain<D>>, Failure> {
        Ok(match self {
            Self::Formula(text) => Box::new(Formula::parse(text)?.within(bounds)?),
            Self::Function(function) => {
                let function = Prepared::new(function, bounds)?;
                let holds = move |point: [f64; D]| function.at(point) != 0.0;
                Box::new(Region::new(bounds.lo(), bounds.hi(), holds))
            }
        })
    }
}
