//! The short list of nodes that one expansion tests its candidates against.

use crate::geometry::vector::{distance_squared, dot, sub};
use crate::index::{Ledger, Node};
use crate::simd::Blocker;

/// Single precision blocks a candidate only if it is too close by this share of the squared spacing,
/// which is far more than its rounding. All closer calls are left to double precision.
const SURELY_TOO_CLOSE: f64 = 1.0 - 1e-4;

#[derive(Default)]
pub(super) struct Neighbourhood<const D: usize> {
    ids: Vec<u32>,
    positions: Vec<[f64; D]>,
    blockers: Vec<Blocker<D>>,
}

/// The sphere on which the candidates lie, scaled to radius one.
#[derive(Clone, Copy)]
pub(super) struct UnitFrame<const D: usize> {
    centre: [f64; D],
    per_length: f64,
    bias: f64,
}

impl<const D: usize> UnitFrame<D> {
    /// For candidates at `step` from `parent`, which must keep the parent's spacing from every node.
    /// Rounding moves a candidate by up to `step - parent.h`, so that much is left out of the radius.
    #[inline]
    pub(super) fn new(parent: Node<D>, step: f64) -> Self {
        let per_length = step.recip();
        let radius = (2.0 * parent.h - step) * per_length;
        Self {
            centre: parent.position,
            per_length,
            bias: 0.5 * (radius * radius * SURELY_TOO_CLOSE - 1.0),
        }
    }

    /// For a unit vector u, |u - w|² <= r² is u · w + (r² - 1 - |w|²) / 2 >= 0.
    #[inline]
    fn blocker(&self, position: [f64; D]) -> Blocker<D> {
        let offset = sub(position, self.centre).map(|x| x * self.per_length);
        Blocker {
            offset: offset.map(|x| x as f32),
            bias: (self.bias - 0.5 * dot(offset, offset)) as f32,
        }
    }
}

impl<const D: usize> Neighbourhood<D> {
    #[inline]
    pub(super) fn load(&mut self, ids: &[u32], ledger: &Ledger<D>, frame: &UnitFrame<D>) {
        self.ids.clear();
        self.positions.clear();
        self.blockers.clear();
        self.ids.extend_from_slice(ids);
        self.positions.extend(ids.iter().map(|&id| ledger.position(id)));
        self.blockers.extend(self.positions.iter().map(|&position| frame.blocker(position)));
    }

    /// Adds a sibling, and returns it as the only blocker that is new.
    #[inline]
    pub(super) fn add(
        &mut self,
        id: u32,
        position: [f64; D],
        frame: &UnitFrame<D>,
    ) -> &[Blocker<D>] {
        self.ids.push(id);
        self.positions.push(position);
        self.blockers.push(frame.blocker(position));
        &self.blockers[self.blockers.len() - 1..]
    }

    pub(super) fn blockers(&self) -> &[Blocker<D>] {
        &self.blockers
    }

    /// The squared distance from `point` to the nearest node.
    #[inline]
    pub(super) fn nearest_squared(&self, point: [f64; D]) -> f64 {
        let distances = self.positions.iter().map(|&position| distance_squared(position, point));
        distances
            .fold(f64::INFINITY, |least, distance| if distance < least { distance } else { least })
    }

    #[inline]
    pub(super) fn conflicts_with(&self, node: &Node<D>, ledger: &Ledger<D>) -> bool {
        let others = self
            .positions
            .iter()
            .zip(&self.ids)
            .map(|(&position, &id)| Node { position, h: ledger.h(id) });
        others.fold(false, |any, other| any | node.conflicts_with(&other))
    }
}
