//! How h varies around a node, as far as the spacings of its neighbours tell.

use crate::geometry::Node;
use crate::geometry::vector::{greater, lesser};

/// Variation below this share of h is never taken for a step.
const LEAST_STEP: f64 = 0.002;

/// Variation above this share of h is too much for h to pass as linear.
const MOST_SMOOTH: f64 = 0.5;

/// Each figure is a share of h at the node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grading {
    /// The least h to expect within one spacing of the node.
    pub(crate) least: f64,
    /// How far h may sag below a linear function there. `None` if it steps or is steep.
    pub(super) sag: Option<f64>,
    /// The most by which a neighbour's h differs.
    pub(super) variation: f64,
    /// Whether the spacings fall into two groups.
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
        let is_midway =
            |other: &Node<D>| (2.0 * other.h - least - most).abs() < 0.6 * (most - least);
        let steps = variation > LEAST_STEP && !neighbours.iter().any(is_midway);
        if steps || variation > MOST_SMOOTH {
            // Beyond a step h is as at the nodes there, but a steep h can dip between them.
            let dip = variation.min(1.0) * if steps { 0.05 } else { 0.25 };
            return Self { least: (1.0 - fall) * (1.0 - dip), sag: None, variation, steps };
        }
        // A linear h rises as much as it falls, and changes half as much over half the distance.
        Self {
            least: 1.0 - 0.65 * variation,
            sag: Some(0.1 * variation + 0.3 * (rise - fall).abs()),
            variation,
            steps,
        }
    }
}
