//! Weights for integrals: each node's share of the domain, of each face, and of each interface.
//!
//! A node's share is its Voronoi [`cell`], cut by the faces of the domain. A part of that which the node cannot see, as
//! beyond a slit, goes to one of the [`owners`] on that side. The [`shares`] of all cells are then added up.

mod cell;
mod neighbours;
mod owners;
pub(crate) mod shares;

use super::{NONE, NodeSet};
use crate::Error;
use crate::geometry::groups::place_of;
use crate::geometry::vector::dot;

/// The weights of a fill with [`quadrature`](crate::Fill::quadrature).
#[derive(Clone, Debug, Default)]
pub struct Quadrature<const D: usize> {
    pub(crate) volumes: Vec<f64>,
    pub(crate) splits: Vec<VolumeShare>,
    pub(crate) surface: Vec<FaceShare<D>>,
    pub(crate) interfaces: Vec<FaceShare<D>>,
}

/// A node's share of one face of the boundary, or of an interface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaceShare<const D: usize> {
    pub(crate) node: u32,
    pub(crate) group: u32,
    /// The region that its normal leaves, and the one that it enters.
    pub(crate) regions: [u32; 2],
    pub(crate) area: f64,
    pub(crate) normal: [f64; D],
}

/// A part of a node's volume that is in another region than the node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VolumeShare {
    pub(crate) node: u32,
    pub(crate) region: u32,
    pub(crate) volume: f64,
}

/// What an integral is taken over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Over<'a> {
    /// The whole domain, or for a flux its whole boundary.
    Domain,
    /// The faces of a boundary group, or an embedded sheet.
    Group(&'a str),
    /// A region, or for a flux all that bounds it.
    Region(&'a str),
}

fn index(number: u32) -> Option<usize> {
    (number != NONE).then_some(number as usize)
}

impl<const D: usize> Quadrature<D> {
    /// Each node's share of the domain. That of a ghost is zero.
    pub fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    /// The parts of those that are not in their nodes' own [regions](NodeSet::region), in the order of the nodes.
    pub fn splits(&self) -> &[VolumeShare] {
        &self.splits
    }

    /// The shares of the boundary, in the order of their nodes. A node on an edge has one for each face.
    pub fn surface(&self) -> &[FaceShare<D>] {
        &self.surface
    }

    /// The same for interfaces and embedded sheets.
    pub fn interfaces(&self) -> &[FaceShare<D>] {
        &self.interfaces
    }
}

impl<const D: usize> FaceShare<D> {
    /// The number of its node.
    pub fn node(&self) -> usize {
        self.node as usize
    }

    /// In 2-D it is a length, and in 1-D it is 1.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The unit normal of the face, out of the domain or of its [`region`](Self::region).
    pub fn normal(&self) -> [f64; D] {
        self.normal
    }

    /// An index into [`NodeSet::group_names`], unless it is between regions or its group has no nodes.
    pub fn group(&self) -> Option<usize> {
        index(self.group)
    }

    /// The region that its normal leaves, as an index into [`NodeSet::region_names`], if that has nodes.
    pub fn region(&self) -> Option<usize> {
        index(self.regions[0])
    }

    /// The one that its normal enters, on an interface.
    pub fn other_region(&self) -> Option<usize> {
        index(self.regions[1])
    }
}

impl VolumeShare {
    /// The number of its node.
    pub fn node(&self) -> usize {
        self.node as usize
    }

    /// An index into [`NodeSet::region_names`], if that region has nodes.
    pub fn region(&self) -> Option<usize> {
        index(self.region)
    }

    /// It is included in the node's entry of [`Quadrature::volumes`].
    pub fn volume(&self) -> f64 {
        self.volume
    }
}

impl<const D: usize> NodeSet<D> {
    /// The weights for integrals, if [they were asked for](crate::Fill::quadrature).
    pub fn quadrature(&self) -> Option<&Quadrature<D>> {
        self.quadrature.as_ref()
    }

    /// The integral of the function that has this `value` at each node. Ghosts are not asked for theirs.
    ///
    /// ```
    /// use nodefill::{Cuboid, Fill, Over};
    ///
    /// let nodes = Fill::new(Cuboid::new([0.0; 2], [2.0, 1.0]), 0.05).quadrature(true).run()?;
    /// let x = |node: usize| nodes.positions()[node][0];
    /// assert!((nodes.integrate(Over::Domain, x)? - 2.0).abs() < 1e-3);
    /// assert!((nodes.integrate(Over::Group("ymax"), x)? - 2.0).abs() < 1e-6);
    /// assert!((nodes.flux(Over::Domain, |node| [x(node), 0.0])? - 2.0).abs() < 1e-6);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the set has no weights, or no group or region of that name.
    pub fn integrate(&self, over: Over<'_>, value: impl Fn(usize) -> f64) -> Result<f64, Error> {
        let (weights, number) = self.weights_over(over)?;
        let whole = |is_wanted: &dyn Fn(usize) -> bool| -> f64 {
            let nodes =
                (0..self.len()).filter(|&node| weights.volumes[node] > 0.0 && is_wanted(node));
            nodes.map(|node| weights.volumes[node] * value(node)).sum()
        };
        Ok(match over {
            Over::Domain => whole(&|_| true),
            Over::Group(_) => {
                let shares = weights.surface.iter().chain(&weights.interfaces);
                shares
                    .filter(|share| share.group() == number)
                    .map(|share| share.area * value(share.node()))
                    .sum()
            }
            Over::Region(_) => {
                let moved = |share: &VolumeShare| {
                    let sign = f64::from(share.region() == number)
                        - f64::from(self.region(share.node()) == number);
                    if sign == 0.0 { 0.0 } else { sign * share.volume * value(share.node()) }
                };
                whole(&|node| self.region(node) == number)
                    + weights.splits.iter().map(moved).sum::<f64>()
            }
        })
    }

    /// The outward flux of the field that has this `vector` at each node.
    ///
    /// # Errors
    /// As for [`integrate`](Self::integrate).
    pub fn flux(&self, over: Over<'_>, vector: impl Fn(usize) -> [f64; D]) -> Result<f64, Error> {
        let (weights, number) = self.weights_over(over)?;
        let sign = |share: &FaceShare<D>| match over {
            Over::Domain => 1.0,
            Over::Group(_) => f64::from(share.group() == number),
            Over::Region(_) => {
                f64::from(share.region() == number) - f64::from(share.other_region() == number)
            }
        };
        let shares = weights
            .surface
            .iter()
            .chain(weights.interfaces.iter().filter(|_| over != Over::Domain));
        let flux = |share: &FaceShare<D>| {
            sign(share) * share.area * dot(share.normal, vector(share.node()))
        };
        Ok(shares.filter(|share| sign(share) != 0.0).map(flux).sum())
    }

    /// The weights, and the number of the group or the region.
    fn weights_over(&self, over: Over<'_>) -> Result<(&Quadrature<D>, Option<usize>), Error> {
        let weights = self
            .quadrature()
            .ok_or_else(|| Error::option("quadrature", "the fill was not asked for it"))?;
        let (what, name, names) = match over {
            Over::Domain => return Ok((weights, None)),
            Over::Group(name) => ("group", name, self.group_names()),
            Over::Region(name) => ("region", name, self.region_names()),
        };
        let number = place_of(name, names);
        number.map(|_| (weights, number)).ok_or_else(|| {
            Error::option(what, format!("there is no {name:?}; the nodes have {names:?}"))
        })
    }
}
