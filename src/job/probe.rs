//! The bounds and the inside test of a domain, for a binding whose shapes offer those.

use super::dimension::{self, in_dimension};
use super::domain::{DomainSpec, Reading};
use super::error::Error;
use super::host::Host;
use super::loader::Loader;
use crate::boundary::films::without_films;
use crate::distributed::Ranks;

/// The two corners of a domain's bounds, one after the other, and whether each point is inside.
pub type Probed = (Vec<f64>, Vec<bool>);

impl DomainSpec {
    /// Probes it at the points with these `coordinates`, of which each has `dimension`.
    // An inlined function is compiled by its caller, so the command's build does not wait for this one.
    #[inline]
    pub fn probe(
        &self,
        coordinates: &[f64],
        dimension: usize,
        host: &dyn Host,
    ) -> Result<Probed, Error> {
        let loader = Loader {
            host,
            ranks: &Ranks::default(),
            threads: None,
            smooth: false,
            is_in_space: false,
        };
        let shape = self.load(Reading::Solid, &[], loader)?;
        if !coordinates.is_empty() && dimension != shape.dimension {
            return Err(dimension::mismatch("each point", dimension, shape.dimension));
        }
        in_dimension!(shape.dimension, D => {
            let domain = shape.of_dimension::<D>()?.domain;
            let inside = without_films(&domain, |domain| domain.are_inside(coordinates.as_chunks().0));
            Ok(([domain.bounds().lo, domain.bounds().hi].concat(), inside))
        })
    }
}
