//! Finding a local minimum of h within the domain, by a compass search, which needs no derivatives.
//!
//! The nodes only sample h, so its least value can lie between them. Coverage and the estimate both need that value.

use super::problem::Problem;
use crate::Error;
use crate::geometry::Node;
use crate::geometry::vector::distance;

/// Ends a search that crawls along a narrow valley.
const MOST_STEPS: usize = 256;

/// A search along the axes, whose stride halves whenever no step leads down.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub(super) first_stride: f64,
    /// It ends when the stride is less than this share of the least spacing found.
    pub(super) last_stride: f64,
    /// It goes no farther than this from its start.
    pub(super) reach: f64,
}

impl Descent {
    /// The lowest point that it finds from `start`.
    pub(super) fn run<const D: usize>(
        self,
        problem: &Problem<'_, D>,
        start: Node<D>,
    ) -> Result<Node<D>, Error> {
        let (mut best, mut stride) = (start, self.first_stride);
        for _ in 0..MOST_STEPS {
            let from = best;
            for side in 0..2 * D {
                let mut position = best.position;
                position[side / 2] += [-stride, stride][side % 2];
                if distance(position, start.position) <= self.reach
                    && problem.domain.contains(position)
                {
                    let next = problem.node_at(position)?;
                    best = if next.h < best.h { next } else { best };
                }
            }
            stride *= if best == from { 0.5 } else { 1.0 };
            if stride < self.last_stride * best.h {
                break;
            }
        }
        Ok(best)
    }
}
