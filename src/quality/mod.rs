//! Figures that tell how good a node set is, and whether it keeps the promises of a fill.
//!
//! The nodes may come from anywhere. All distances are in units of the spacing h.
//!
//! ```
//! use nodefill::Cuboid;
//! use nodefill::quality::Check;
//!
//! let points = [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75]];
//! let quality = Check::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.5).points(&points, None)?;
//! assert_eq!(quality.separation, 1.0);
//!
//! // The empty corner is too far from every node.
//! assert!((quality.gap - 2.5_f64.sqrt()).abs() < 1e-6);
//! assert!(!quality.promises_hold());
//! # Ok::<(), nodefill::Error>(())
//! ```

mod boundary;
mod breach;
mod check;
mod cloud;
mod coverage;
mod histogram;
mod neighbours;
mod probes;
mod sampling;

pub use breach::{BoundaryFault, Breach};
pub use check::Check;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use check::Labels;
pub use histogram::Histogram;

/// What a [`Check`] found. Ghost nodes take no part in any figure.
///
/// A single node has no neighbours: its separations are infinite, and its mean, standard deviation
/// and spread are NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quality {
    /// How many nodes were checked.
    pub nodes: usize,
    /// How many interior nodes are not in the domain.
    pub outside: usize,
    /// The least distance between two nodes a and b, over min(h(a), h(b)), or over half of that for
    /// two boundary nodes. A fill promises at least 1.
    pub separation: f64,
    /// The greatest distance from a point x of the domain to its nearest node, over h(x): the
    /// radius of the largest empty ball. A fill promises at most 1.3.
    pub gap: f64,
    /// The centre of that ball.
    pub gap_at: Vec<f64>,
    /// The greatest diameter of an empty ball with its centre in the domain, over h at a node that
    /// it touches. It is about twice the `gap`.
    pub fill_distance: f64,
    /// The least distance from a node to its nearest neighbour, over h at that node.
    pub separation_distance: f64,
    /// `fill_distance / separation_distance`. Ever finer node sets are quasi-uniform if this stays
    /// bounded.
    pub node_set_ratio: f64,
    /// The mean, over the nodes, of a node's mean distance to its 6 nearest neighbours.
    pub mean: f64,
    /// The standard deviation, over the nodes, of that mean distance.
    pub std: f64,
    /// The mean, over the nodes, of the distance to the 6th neighbour less that to the nearest.
    pub spread: f64,
    /// The distances from every node to its 6 nearest neighbours.
    pub histogram: Histogram,
    /// The worst breach of each promise that is broken.
    pub breaches: Vec<Breach>,
}

impl Quality {
    /// Whether the nodes are inside and separated, cover the domain, and are true to its boundary.
    pub fn promises_hold(&self) -> bool {
        self.breaches.is_empty()
    }
}
