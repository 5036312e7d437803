//! The outline of a hidden sheet in the plane.

use super::follow::{CurvePoint, Guide};
use super::{KNOWN_OUTLINE, Tracer};
use crate::Error;
use crate::boundary::bracket::Bracket;
use crate::boundary::hidden::HiddenSheet;
use crate::boundary::sieve::BoundaryNode;
use crate::boundary::wedge::Plane;
use crate::geometry::vector::{add_scaled, basis_across, dot, unit, without};

/// The cosine of the most that the outline may turn in a step: 15°.
const SMOOTH: f64 = 0.966;

impl<const D: usize> Guide<D> for HiddenSheet<'_, D> {
    fn settle(&self, guess: &CurvePoint<D>, step: f64) -> Option<CurvePoint<D>> {
        let reach = 0.15 * step;
        self.context
            .outward(guess.point, guess.normal, reach)
            .filter(|&outward| outward == guess.normal)?;
        let [inside, outside] = [-reach, reach].map(|by| add_scaled(guess.point, by, guess.normal));
        let point = self.point(Bracket { inside, outside })?;
        let radius = self
            .context
            .small(guess.h, 1e-5, 1e5)
            .min(1e-3 * step)
            .max(100.0 * self.context.rounding);
        let normal = self.context.normal(point, guess.normal, radius)?;
        let tangent = unit(without(guess.tangent, &[normal]));
        (dot(normal, guess.normal) > SMOOTH).then_some(CurvePoint {
            point,
            tangent,
            normal,
            ..*guess
        })
    }
}

impl<'a, const D: usize> Tracer<'a, D> {
    /// Traces the outline through each start, and on from each corner that it ends in.
    pub(super) fn outlines_of(
        &mut self,
        hidden_sheet: HiddenSheet<'a, D>,
        starts: &[BoundaryNode<D>],
    ) -> Result<(), Error> {
        let mut waiting: Vec<_> = starts.iter().rev().copied().collect();
        while let Some(start) = waiting.pop() {
            if !self.known.has_room(&start, KNOWN_OUTLINE) {
                continue;
            }
            let BoundaryNode { point, normal, h, .. } = start;
            let start =
                CurvePoint { point, tangent: basis_across(normal)[0], normal, bend: 0.0, h };
            let &[first, .., last] = self.trace(start, hidden_sheet, hidden_sheet.sheet, 0)? else {
                continue;
            };
            for end in [first, last] {
                let plane = Plane([end.normal, end.tangent]);
                for (bracket, _) in self.context.crossings(end.point, plane, 0.25 * end.h) {
                    waiting.extend(hidden_sheet.node(bracket, &mut self.known, KNOWN_OUTLINE)?);
                }
            }
        }
        Ok(())
    }
}
