//! The polygon, with holes and several parts.

mod ring;

use ring::Ring;

use super::{Cuboid, Domain};
use crate::Error;

/// A region of the plane with straight edges. It may have holes and several parts.
#[derive(Clone, Debug)]
pub struct Polygon {
    rings: Vec<Ring>,
    group_names: Vec<String>,
    bounds: Cuboid<2>,
}

impl Polygon {
    /// The polygon with these corners.
    pub fn new(outer: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        Self::from_rings([outer])
    }

    /// The points that an odd number of `rings` enclose.
    pub fn from_rings(
        rings: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
    ) -> Result<Self, Error> {
        Self::from_parts([rings])
    }

    /// The union of `parts`, each a list of rings as for [`from_rings`](Self::from_rings).
    pub fn from_parts(
        parts: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>>,
    ) -> Result<Self, Error> {
        let mut rings = Vec::new();
        for (part, outlines) in (0..).zip(parts) {
            for outline in outlines {
                rings.push(Ring::new(outline.into_iter().collect(), rings.len() as u32, part)?);
            }
        }
        if rings.is_empty() {
            return Err(Error::geometry("the polygon has no rings"));
        }
        let group_names = (0..rings.len()).map(|number| format!("ring{number}")).collect();
        let bounds = Cuboid::around(rings.iter().flat_map(|ring| ring.points.iter().copied()));
        Ok(Self { rings, group_names, bounds })
    }

    /// Names the boundary group of each ring, in the order given. Rings of one name share a group.
    pub fn with_groups(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.len() != self.rings.len() {
            let reason = format!("{} names for {} rings", names.len(), self.rings.len());
            return Err(Error::option("with_groups", reason));
        }
        let (numbers, distinct) = super::groups::merge_equal(names);
        self.rings.iter_mut().zip(numbers).for_each(|(ring, number)| ring.groups.fill(number));
        self.group_names = distinct;
        Ok(self)
    }

    /// The names of the boundary groups.
    pub fn group_names(&self) -> &[String] {
        &self.group_names
    }

    /// The rings, in the order given.
    pub(crate) fn rings(&self) -> &[Ring] {
        &self.rings
    }
}

impl Domain<2> for Polygon {
    fn bounds(&self) -> Cuboid<2> {
        self.bounds
    }

    fn contains(&self, point: [f64; 2]) -> bool {
        let crossed = |&[a, b]: &[[f64; 2]; 2]| {
            (a[1] > point[1]) != (b[1] > point[1])
                && (ring::turn(a, b, point) > 0.0) == (b[1] > a[1])
        };
        self.rings()
            .chunk_by(|a, b| a.part == b.part)
            .any(|part| part.iter().flat_map(Ring::edges).filter(crossed).count() % 2 == 1)
    }
}
