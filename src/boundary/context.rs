//! What every step of the placing needs to know.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::Settings;
use crate::Error;
use crate::geometry::{CheckedSpacing, Cuboid, Domain};

pub(super) type Random = Xoshiro256PlusPlus;

/// A lower estimate may be this much too high before it is taken as proof.
const ESTIMATE_MARGIN: f64 = 1.25;

pub(super) struct Context<'a, const D: usize> {
    pub(super) domain: &'a dyn Domain<D>,
    pub(super) spacing: CheckedSpacing<'a, D>,
    pub(super) settings: Settings<'a>,
    pub(super) bounds: Cuboid<D>,
    /// An upper bound on the rounding error of one coordinate.
    pub(super) rounding: f64,
}

impl<'a, const D: usize> Context<'a, D> {
    pub(super) fn new(
        domain: &'a dyn Domain<D>,
        spacing: CheckedSpacing<'a, D>,
        settings: Settings<'a>,
    ) -> Result<Self, Error> {
        let bounds = domain.bounds();
        if bounds.sides().iter().any(|&side| side <= 0.0) {
            return Err(Error::EmptyDomain);
        }
        if !bounds.sides().iter().all(|side| side.is_finite()) {
            return Err(Error::geometry(format!("the bounds {bounds:?} are not finite")));
        }
        Ok(Self { domain, spacing, settings, bounds, rounding: bounds.rounding() })
    }

    /// A fresh stream of random numbers, the same each time.
    pub(super) fn random(&self) -> Random {
        Random::seed_from_u64(self.settings.seed)
    }

    /// The spacing at a point that may be outside the domain, if it is usable.
    pub(super) fn spacing_if_any(&self, point: [f64; D]) -> Option<f64> {
        self.bounds.contains(point).then(|| self.spacing.at(point).ok())?
    }

    pub(super) fn go_on(&self) -> Result<(), Error> {
        if (self.settings.cancelled)() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Refuses a job that needs about `least_count` nodes or more, if that is over the limit.
    pub(super) fn admit(&self, least_count: f64) -> Result<(), Error> {
        let limit = self.settings.max_nodes;
        if least_count > ESTIMATE_MARGIN * limit as f64 {
            return Err(Error::TooManyNodes { estimate: Some(least_count), limit });
        }
        Ok(())
    }
}
