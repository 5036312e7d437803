//! The outline of a hidden sheet in the plane.

use super::follow::{Guide, Mark};
use super::{KNOWN_OUTLINE, Tracer};
use crate::Error;
use crate::boundary::bracket::Bracket;
use crate::boundary::front::Front;
use crate::boundary::sieve::Node;
use crate::boundary::wedge::Plane;
use crate::geometry::vector::{add_scaled, basis_across, dot, unit, without};

/// The cosine of the most that the outline may turn in a step: 15°.
const SMOOTH: f64 = 0.966;

impl<const D: usize> Guide<D> for Front<'_, D> {
    fn settle(&self, guess: &Mark<D>, step: f64) -> Option<Mark<D>> {
        let reach = 0.15 * step;
        self.site
            .outward(guess.point, guess.normal, reach)
            .filter(|&outward| outward == guess.normal)?;
        let [inside, outside] = [-reach, reach].map(|by| add_scaled(guess.point, by, guess.normal));
        let point = self.point(Bracket { inside, outside })?;
        let radius =
            self.site.small(guess.h, 1e-5, 1e5).min(1e-3 * step).max(100.0 * self.site.rounding);
        let normal = self.site.normal(point, guess.normal, radius)?;
        let tangent = unit(without(guess.tangent, &[normal]));
        (dot(normal, guess.normal) > SMOOTH).then_some(Mark { point, tangent, normal, ..*guess })
    }
}

impl<'a, const D: usize> Tracer<'a, D> {
    /// Traces the outline through each seed, and on from each corner that it ends in.
    pub(super) fn outlines_of(
        &mut self,
        front: Front<'a, D>,
        seeds: &[Node<D>],
    ) -> Result<(), Error> {
        let mut waiting: Vec<_> = seeds.iter().rev().copied().collect();
        while let Some(seed) = waiting.pop() {
            if !self.known.has_room(&seed, KNOWN_OUTLINE) {
                continue;
            }
            let Node { point, normal, h, .. } = seed;
            let start = Mark { point, tangent: basis_across(normal)[0], normal, bend: 0.0, h };
            let &[first, .., last] = self.trace(start, front, (front.sheet, 0))? else { continue };
            for end in [first, last] {
                let plane = Plane([end.normal, end.tangent]);
                for (bracket, _) in self.site.crossings(end.point, plane, 0.25 * end.h) {
                    waiting.extend(front.node(bracket, &mut self.known, KNOWN_OUTLINE)?);
                }
            }
        }
        Ok(())
    }
}
