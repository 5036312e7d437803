//! Dividing a domain into material regions by a list of shapes, and finding the region of a point.

use super::batch::test_where;
use super::combine::ShapeIndex;
use super::groups::merge_equal;
use super::{Cuboid, Domain, Period};

/// The region of all that no shape covers.
const REST: &str = "domain";

/// A shape, after the name of the region that it belongs to.
pub(crate) type RegionShape<'a, const D: usize> = (String, Box<dyn Domain<D> + 'a>);

/// A domain and the shapes of its regions. Where shapes overlap, the later wins.
pub(crate) struct Partition<'a, const D: usize> {
    pub(crate) domain: &'a dyn Domain<D>,
    pub(crate) period: Period<D>,
    /// The latest first.
    claims: Vec<Claim<'a, D>>,
    index: ShapeIndex<D>,
    /// Of the regions, by number. The first is the rest of the domain.
    pub(crate) names: Vec<String>,
}

#[derive(Clone, Copy)]
struct Claim<'a, const D: usize> {
    shape: &'a dyn Domain<D>,
    bounds: Cuboid<D>,
    region: u32,
}

impl<const D: usize> Claim<'_, D> {
    fn holds(&self, point: [f64; D]) -> bool {
        self.bounds.contains(point) && self.shape.contains(point)
    }

    fn holds_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        self.bounds.contains_many(points, inside);
        test_where(true, points, inside, &|points, inside| {
            self.shape.contains_many(points, inside)
        });
    }
}

impl<'a, const D: usize> Partition<'a, D> {
    pub(crate) fn new(
        domain: &'a dyn Domain<D>,
        period: Period<D>,
        shapes: &'a [RegionShape<'a, D>],
    ) -> Self {
        let mut names = vec![REST.to_owned()];
        names.extend(shapes.iter().map(|(name, _)| name.clone()));
        let (regions, names) = merge_equal(names);
        let mut claims = Vec::new();
        for ((_, shape), &region) in shapes.iter().zip(&regions[1..]).rev() {
            claims.push(Claim { shape: &**shape, bounds: shape.bounds(), region });
        }
        let bounds: Vec<_> = claims.iter().map(|claim| claim.bounds).collect();
        Self { domain, period, claims, index: ShapeIndex::new(&bounds), names }
    }

    /// Whether it has any region but the rest.
    pub(crate) fn is_divided(&self) -> bool {
        !self.claims.is_empty()
    }

    /// The region that `point` would be in if the domain reached there.
    pub(crate) fn region_at(&self, point: [f64; D]) -> u32 {
        let point = self.period.inward(point);
        let first = self.index.first(point, |place| self.claims[place].holds(point));
        first.map_or(0, |place| self.claims[place].region)
    }

    /// What [`region_at`](Self::region_at) gives for each of the `points`.
    pub(crate) fn regions_at(&self, points: &[[f64; D]]) -> Vec<u32> {
        if !self.claims.iter().any(|claim| claim.shape.prefers_batches()) {
            return points.iter().map(|&point| self.region_at(point)).collect();
        }
        let points: Vec<_> = points.iter().map(|&point| self.period.inward(point)).collect();
        let firsts = self.index.first_of_each(&points, &|place, points, inside| {
            self.claims[place].holds_many(points, inside)
        });
        firsts.into_iter().map(|first| first.map_or(0, |place| self.claims[place].region)).collect()
    }

    /// The region of `point`, if that is in the domain.
    pub(crate) fn locate(&self, point: [f64; D]) -> Option<u32> {
        self.domain.contains(point).then(|| self.region_at(point))
    }

    /// The shapes of the regions, the latest first.
    pub(crate) fn shapes(&self) -> Vec<&'a dyn Domain<D>> {
        self.claims.iter().map(|claim| claim.shape).collect()
    }
}
