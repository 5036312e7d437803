//! Estimating how h varies around a node from the spacings of its neighbours, without evaluating it.
//!
//! The search of a Voronoi cell, and relaxation, need to know how low h may be in the cell and whether it is nearly linear.

use crate::fill::step::{LEAST_STEP, shows_step};
use crate::fill::suspects::LINEAR_SLOPE;
use crate::geometry::Node;
use crate::geometry::vector::{greater, lesser};

/// Each figure is a share of h at the node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grading {
    /// The least h to expect within one spacing of the node.
    pub(crate) least: f64,
    /// How far h may sag below a linear function there. `None` if it steps or is steep.
    pub(super) sag: Option<f64>,
    /// The most by which a neighbour's h differs.
    pub(super) variation: f64,
    /// Whether the spacings show a step in h.
    pub(super) steps: bool,
}

impl Grading {
    /// From the `neighbours` within two spacings of `node`.
    pub(crate) fn among<const D: usize>(node: Node<D>, neighbours: &[Node<D>]) -> Self {
        if neighbours.iter().all(|other| other.h == node.h) {
            return Self { least: 1.0, sag: Some(0.0), variation: 0.0, steps: false };
        }
        let (least, most) = neighbours.iter().fold((node.h, node.h), |(least, most), other| {
            (lesser(other.h, least), greater(other.h, most))
        });
        let (fall, rise) = (1.0 - least / node.h, most / node.h - 1.0);
        let variation = fall.max(rise);
        let steps = variation > LEAST_STEP
            && shows_step([least, most], neighbours.iter().map(|other| other.h));
        if steps || variation > 2.0 * LINEAR_SLOPE {
            // Beyond a step h is as at the nodes there, but a steep h can dip between them.
            let dip = variation.min(1.0) * if steps { 0.05 } else { 0.25 };
            return Self { least: (1.0 - fall) * (1.0 - dip), sag: None, variation, steps };
        }
        // A linear h rises as much as it falls, and changes half as much over half the distance. The
        // factors add a margin to that for curvature, of which the difference of rise and fall is a measure.
        Self {
            least: 1.0 - 0.65 * variation,
            sag: Some(0.1 * variation + 0.3 * (rise - fall).abs()),
            variation,
            steps,
        }
    }
}
