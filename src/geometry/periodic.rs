//! A domain and a spacing that repeat beyond the sides of a [`Period`], so that a fill can step across those.

use super::period::Period;
use super::spacing::Spacing;
use super::surface::least_slack;
use super::{Cuboid, Domain, Overlap, Surface};
use crate::Error;

/// However imprecise its files are, a domain is probed no deeper inside a side than this share of the period.
const DEEPEST: f64 = 1e-4;

/// A domain or a spacing, and its images.
pub(crate) struct Periodic<'a, const D: usize, T: ?Sized> {
    original: &'a T,
    period: Period<D>,
}

impl<'a, const D: usize, T: ?Sized> Periodic<'a, D, T> {
    pub(crate) fn new(original: &'a T, period: Period<D>) -> Self {
        Self { original, period }
    }
}

impl<const D: usize> Period<D> {
    /// That of `domain` along these `axes`.
    pub(crate) fn of(domain: &dyn Domain<D>, axes: &[usize]) -> Result<Self, Error> {
        if let Some(axis) = axes.iter().find(|&&axis| axis >= D) {
            let reason = format!("a domain of {D} dimensions has no axis {axis}, counting x as 0");
            return Err(Error::option("periodic", reason));
        }
        let mut bounds = domain.bounds();
        // Bounds that are empty or not finite are refused elsewhere.
        if axes.is_empty() || !bounds.sides().iter().all(|side| (1e-300..1e300).contains(side)) {
            return Ok(Self::NONE);
        }
        let mut tolerance = least_slack(&bounds);
        for operand in domain.surface().operands {
            tolerance = tolerance.max(operand.precision).max(operand.slack);
            // The bounds of curved elements have a margin, which the flat faces in the sides do not reach.
            let Some(both) = operand.curved_bounds.filter(|_| !operand.is_subtracted) else {
                continue;
            };
            let [flat, wide] = both.map(|own| operand.map.map_or(own, |map| map.forward_box(&own)));
            let wide = wide.grown(tolerance);
            for &axis in axes {
                if (wide.lo[axis]..flat.lo[axis]).contains(&bounds.lo[axis]) {
                    bounds.lo[axis] = flat.lo[axis];
                }
                if (flat.hi[axis]..wide.hi[axis]).contains(&bounds.hi[axis]) {
                    bounds.hi[axis] = flat.hi[axis];
                }
            }
        }
        let shortest = Self::new(&bounds, axes, 0.0).shortest();
        Ok(Self::new(&bounds, axes, (2.0 * tolerance).min(DEEPEST * shortest)))
    }
}

/// Unlike any other domain it has points beyond its bounds, which are those of one period.
impl<const D: usize> Domain<D> for Periodic<'_, D, dyn Domain<D> + '_> {
    fn bounds(&self) -> Cuboid<D> {
        self.original.bounds().clipped(&self.period.sides)
    }

    fn contains(&self, point: [f64; D]) -> bool {
        self.original.contains(self.period.inward(point))
    }

    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        let points: Vec<_> = points.iter().map(|&point| self.period.inward(point)).collect();
        self.original.contains_many(&points, inside);
    }

    fn prefers_batches(&self) -> bool {
        self.original.prefers_batches()
    }

    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let inner = self.period.sides.grown(-self.period.tolerance);
        let each = self.period.pieces(block).map(|Cuboid { lo, hi }| {
            self.original.overlap(&Cuboid::new(inner.clamp(lo), inner.clamp(hi)))
        });
        each.reduce(|a, b| if a == b { a } else { Overlap::Unknown }).unwrap_or(Overlap::Unknown)
    }

    fn surface(&self) -> Surface<'_, D> {
        let surface = self.original.surface();
        Surface {
            original: surface.original.or(Some(self.original)),
            period: self.period,
            ..surface
        }
    }
}

impl<const D: usize> Spacing<D> for Periodic<'_, D, dyn Spacing<D> + '_> {
    fn at(&self, point: [f64; D]) -> f64 {
        self.original.at(self.period.wrap(point))
    }

    fn at_many(&self, points: &[[f64; D]], spacings: &mut [f64]) {
        let points: Vec<_> = points.iter().map(|&point| self.period.wrap(point)).collect();
        self.original.at_many(&points, spacings);
    }

    fn prefers_batches(&self) -> bool {
        self.original.prefers_batches()
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        self.period.pieces(block).try_fold(0.0, |most: f64, piece| {
            let slope = self.original.slope_within(&piece)?;
            Some(if slope >= 0.0 { most.max(slope) } else { f64::INFINITY })
        })
    }
}

/// Calls `work` with `domain` and `spacing`, which repeat along the `axes` if there are any.
pub(crate) fn repeating<const D: usize, T>(
    (domain, spacing): (&dyn Domain<D>, &dyn Spacing<D>),
    axes: &[usize],
    work: impl FnOnce(&dyn Domain<D>, &dyn Spacing<D>, &Period<D>) -> Result<T, Error>,
) -> Result<T, Error> {
    let period = Period::of(domain, axes)?;
    let repeated = (Periodic::new(domain, period), Periodic::new(spacing, period));
    let (domain, spacing): (&dyn Domain<D>, &dyn Spacing<D>) =
        if period.is_some() { (&repeated.0, &repeated.1) } else { (domain, spacing) };
    work(domain, spacing, &period)
}
