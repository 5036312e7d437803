//! The short list of nodes that one expansion tests its candidates against.
//!
//! It is kept four nodes at a time, an array per axis, so that every loop here becomes vector code.

use std::array::from_fn;

use crate::geometry::{LENIENCE, Node};
use crate::index::NodeStore;
use crate::util::simd::{Blockers, QUAD};

/// Single precision blocks a candidate only if it is too close by this share of the squared spacing,
/// which is far more than its rounding. All closer calls are left to double precision.
const SURELY_TOO_CLOSE: f64 = 1.0 - 1e-4;

type Quad = [f64; QUAD];

/// The lists only ever grow, and are overwritten in place, which is far cheaper than pushing.
#[derive(Default)]
pub(super) struct Neighbourhood<const D: usize> {
    /// How many entries of the next two lists are in use.
    len: usize,
    quartets: Vec<Quartet<D>>,
    blockers: Vec<Blockers<D>>,
    /// Loaded only when a candidate needs them, which none does where h is uniform.
    spacings: Vec<Quad>,
}

#[derive(Clone, Copy)]
struct Quartet<const D: usize> {
    positions: [Quad; D],
    ids: [u32; QUAD],
}

/// The sphere on which the candidates lie, scaled to radius one.
#[derive(Clone, Copy)]
pub(super) struct UnitFrame<const D: usize> {
    centre: [f64; D],
    per_length: f64,
    bias: f32,
}

impl<const D: usize> UnitFrame<D> {
    /// For candidates at `step` from `parent`, which must keep the parent's spacing from every node.
    /// Rounding moves a candidate by up to `step - parent.h`, so that much is left out of the radius.
    #[inline(always)]
    pub(super) fn new(parent: Node<D>, step: f64) -> Self {
        let per_length = step.recip();
        let radius = (2.0 * parent.h - step) * per_length;
        Self {
            centre: parent.position,
            per_length,
            bias: (0.5 * (radius * radius * SURELY_TOO_CLOSE - 1.0)) as f32,
        }
    }

    /// For a unit vector u, |u - w|² <= r² is u · w + (r² - 1 - |w|²) / 2 >= 0.
    #[inline(always)]
    fn blockers(&self, positions: &[Quad; D]) -> Blockers<D> {
        let mut blockers = Blockers { offsets: [[0.0; QUAD]; D], biases: [self.bias; QUAD] };
        for (axis, offsets) in blockers.offsets.iter_mut().enumerate() {
            *offsets = from_fn(|lane| {
                ((positions[axis][lane] - self.centre[axis]) * self.per_length) as f32
            });
            blockers.biases =
                from_fn(|lane| blockers.biases[lane] - 0.5 * offsets[lane] * offsets[lane]);
        }
        blockers
    }
}

#[inline(always)]
fn distances_squared<const D: usize>(positions: &[Quad; D], point: [f64; D]) -> Quad {
    let along = |axis: usize| positions[axis].map(|x| (x - point[axis]) * (x - point[axis]));
    (1..D).map(along).fold(along(0), |sum, square| from_fn(|lane| sum[lane] + square[lane]))
}

#[inline(always)]
fn lesser(a: Quad, b: Quad) -> Quad {
    from_fn(|lane| if a[lane] < b[lane] { a[lane] } else { b[lane] })
}

#[inline(always)]
fn any_negative(quad: Quad) -> bool {
    quad.iter().fold(false, |any, &x| any | (x < 0.0))
}

impl<const D: usize> Neighbourhood<D> {
    /// Starts anew with the nodes `ids`, among which is the parent.
    /// Some are listed twice, to make whole fours.
    #[inline(always)]
    pub(super) fn load(&mut self, ids: &[u32], store: &NodeStore<D>, frame: &UnitFrame<D>) {
        self.spacings.clear();
        self.set_len(ids.len().div_ceil(QUAD));
        let last =
            ids.last_chunk().copied().unwrap_or_else(|| from_fn(|lane| ids[lane % ids.len()]));
        let whole = ids.as_chunks().0;
        let position = store.positions();
        for (number, (quartet, blockers)) in
            self.quartets[..self.len].iter_mut().zip(&mut self.blockers).enumerate()
        {
            let ids = *whole.get(number).unwrap_or(&last);
            let [a, b, c, d] =
                [position(ids[0]), position(ids[1]), position(ids[2]), position(ids[3])];
            let positions = from_fn(|axis| [a[axis], b[axis], c[axis], d[axis]]);
            (*quartet, *blockers) = (Quartet { positions, ids }, frame.blockers(&positions));
        }
    }

    /// Adds a sibling.
    #[inline(always)]
    pub(super) fn add(&mut self, id: u32, position: [f64; D], frame: &UnitFrame<D>) {
        let (number, positions) = (self.len, position.map(|x| [x; QUAD]));
        self.set_len(number + 1);
        self.quartets[number] = Quartet { positions, ids: [id; QUAD] };
        self.blockers[number] = frame.blockers(&positions);
    }

    #[inline(always)]
    fn set_len(&mut self, len: usize) {
        self.len = len;
        if len > self.quartets.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.quartets.resize(2 * self.len, Quartet { positions: [[0.0; QUAD]; D], ids: [0; QUAD] });
        self.blockers
            .resize(2 * self.len, Blockers { offsets: [[0.0; QUAD]; D], biases: [0.0; QUAD] });
    }

    pub(super) fn blockers(&self) -> &[Blockers<D>] {
        &self.blockers[..self.len]
    }

    /// Whether any node is closer to `point` than `h`.
    #[inline(always)]
    pub(super) fn any_within(&self, point: [f64; D], h: f64) -> bool {
        let mut least = [f64::INFINITY; QUAD];
        for Quartet { positions, .. } in &self.quartets[..self.len] {
            least = lesser(least, distances_squared(positions, point));
        }
        any_negative(least.map(|squared| squared - (h * LENIENCE).powi(2)))
    }

    /// The greatest share by which the spacing of a node within `reach` of `node` differs from its own.
    pub(super) fn variation(&self, node: Node<D>, reach: f64, store: &NodeStore<D>) -> f64 {
        let mut most = 0.0_f64;
        for Quartet { positions, ids } in &self.quartets[..self.len] {
            let distances = distances_squared(positions, node.position);
            for lane in (0..QUAD).filter(|&lane| distances[lane] <= reach * reach) {
                most = most.max((store.h(ids[lane]) - node.h).abs());
            }
        }
        most / node.h
    }

    /// Whether every other node within `reach` of `node` has a greater spacing.
    #[inline(always)]
    pub(super) fn are_all_coarser(&self, node: Node<D>, reach: f64, store: &NodeStore<D>) -> bool {
        self.quartets[..self.len].iter().all(|Quartet { positions, ids }| {
            let distances = distances_squared(positions, node.position);
            let is_other =
                |lane: usize| (distances[lane] > 0.0) & (distances[lane] <= reach * reach);
            !(0..QUAD)
                .fold(false, |any, lane| any | (is_other(lane) & (store.h(ids[lane]) <= node.h)))
        })
    }

    /// Whether [`Node::conflicts_with`] holds for `node` and any other.
    #[inline(always)]
    pub(super) fn conflicts_with(&mut self, node: &Node<D>, store: &NodeStore<D>) -> bool {
        let mut least = [0.0; QUAD];
        for (number, Quartet { positions, ids }) in self.quartets[..self.len].iter().enumerate() {
            if number == self.spacings.len() {
                self.spacings.push([
                    store.h(ids[0]),
                    store.h(ids[1]),
                    store.h(ids[2]),
                    store.h(ids[3]),
                ]);
            }
            let allowed = lesser(self.spacings[number], [node.h; QUAD]).map(|h| h * LENIENCE);
            let distances = distances_squared(positions, node.position);
            least = lesser(least, from_fn(|lane| distances[lane] - allowed[lane] * allowed[lane]));
        }
        any_negative(least)
    }
}
