//! Finding points and normals of the boundary from the inside test alone.

use super::context::Context;
use crate::geometry::vector::{add_scaled, basis_across, between, distance, sub, unit, without};
use crate::util::parallel;

/// Asking ahead for this many halvings takes about as long as one more call.
const LEVELS_AT_ONCE: u32 = 5;

/// Two points with the boundary between them.
#[derive(Clone, Copy)]
pub(super) struct Bracket<const D: usize> {
    pub(super) inside: [f64; D],
    pub(super) outside: [f64; D],
}

impl<const D: usize> Bracket<D> {
    /// From two points on different sides, of which the first is inside if `first_is_inside`.
    pub(super) fn new([first, second]: [[f64; D]; 2], first_is_inside: bool) -> Self {
        let [inside, outside] = if first_is_inside { [first, second] } else { [second, first] };
        Self { inside, outside }
    }

    /// It is less than a right angle from the outward normal.
    pub(super) fn direction(&self) -> [f64; D] {
        unit(sub(self.outside, self.inside))
    }

    pub(super) fn middle(&self) -> [f64; D] {
        between(self.inside, self.outside, 0.5)
    }
}

impl<const D: usize> Context<'_, D> {
    /// `normal` or its opposite, whichever leads out of the domain within `reach` of `point`.
    pub(super) fn outward(
        &self,
        point: [f64; D],
        normal: [f64; D],
        reach: f64,
    ) -> Option<[f64; D]> {
        let [behind, ahead] =
            [-reach, reach].map(|by| self.domain.contains(add_scaled(point, by, normal)));
        // The sum turns a negative zero into zero.
        (behind != ahead).then(|| if behind { normal } else { normal.map(|x| -x + 0.0) })
    }

    /// Halves `bracket` until it is at most `width` wide, or as narrow as rounding allows.
    pub(super) fn narrow(&self, mut bracket: Bracket<D>, width: f64) -> Bracket<D> {
        let (mut now, width) =
            (distance(bracket.inside, bracket.outside), width.max(self.rounding));
        while now > width && parallel::batches_searches() && self.domain.prefers_batches() {
            let mut levels = 0;
            while now > width && levels < LEVELS_AT_ONCE {
                (levels, now) = (levels + 1, 0.5 * now);
            }
            bracket = self.halved(bracket, levels);
        }
        while now > width {
            let middle = bracket.middle();
            *if self.domain.contains(middle) {
                &mut bracket.inside
            } else {
                &mut bracket.outside
            } = middle;
            now *= 0.5;
        }
        bracket
    }

    /// `bracket` after some `levels` of halving, for which it asks ahead.
    #[cold]
    fn halved(&self, bracket: Bracket<D>, levels: u32) -> Bracket<D> {
        // A binary tree, in which the first child of a bracket is its half if its middle is inside.
        let (mut tree, forks) = (vec![bracket], (1 << levels) - 1);
        for parent in 0..forks {
            let (whole, middle) = (tree[parent], tree[parent].middle());
            tree.extend([
                Bracket { inside: middle, ..whole },
                Bracket { outside: middle, ..whole },
            ]);
        }
        let middles: Vec<_> = tree[..forks].iter().map(|fork| fork.middle()).collect();
        let is_inside = self.domain.are_inside(&middles);
        tree[(0..levels).fold(0, |fork, _| 2 * fork + 2 - usize::from(is_inside[fork]))]
    }

    /// The boundary about `radius` along `tangent` from its point `from`. The search goes round a
    /// square, so it finds the way round an edge too.
    pub(super) fn step(
        &self,
        from: [f64; D],
        [tangent, normal]: [[f64; D]; 2],
        radius: f64,
    ) -> Option<Bracket<D>> {
        let mut last = add_scaled(from, radius, tangent);
        let started_inside = self.domain.contains(last);
        let across = if started_inside { radius } else { -radius };
        [[1.0, 0.12], [1.0, 0.4], [1.0, 1.0], [0.4, 1.0], [0.0, 1.0], [0.0, 0.3]]
            .into_iter()
            .find_map(|[on, off]| {
                let next = add_scaled(add_scaled(from, on * radius, tangent), off * across, normal);
                let pair = [std::mem::replace(&mut last, next), next];
                (self.domain.contains(next) != started_inside)
                    .then(|| Bracket::new(pair, started_inside))
            })
    }

    /// The outward normal at the boundary point `point`, from other such points about `radius` away.
    /// `hint` is less than a right angle from it.
    pub(super) fn normal(&self, point: [f64; D], hint: [f64; D], radius: f64) -> Option<[f64; D]> {
        let mut chords = basis_across(hint);
        for axis in 0..D - 1 {
            let bracket = self.step(point, [chords[axis], hint], radius)?;
            let chord = sub(self.narrow(bracket, 1e-6 * radius).middle(), point);
            chords[axis] = unit(without(chord, &chords[..axis]));
        }
        let normal = unit(without(hint, &chords[..D - 1]));
        (normal != [0.0; D]).then_some(normal)
    }

    /// `share` of the spacing `h`, but at least so many `roundings`, and well below `h`.
    pub(super) fn small(&self, h: f64, share: f64, roundings: f64) -> f64 {
        (share * h).max(roundings * self.rounding).min(0.02 * h)
    }
}
