//! Removes from the graph what only the periodic sides have put there.
//!
//! A side cuts each face that crosses it along a curve, the *seam*, and each curve that crosses it in two. If the
//! boundary is smooth there, the seam is dropped and the two curves get a *joint* instead of a corner.

use std::collections::HashMap;

use super::corners::meeting_radius;
use super::curve::{Curve, Mark};
use super::runs::End;
use crate::Error;
use crate::boundary::context::Context;
use crate::boundary::query::Face;
use crate::geometry::Ball;
use crate::geometry::surface::SHARP;
use crate::geometry::vector::{dot, sub, unit};
use crate::kd_tree::KdTree;
use crate::util::wording::rounded;

/// The `curves` that are no smooth seams.
pub(super) fn without<const D: usize>(
    context: &Context<D>,
    curves: Vec<Curve<D>>,
) -> Result<Vec<Curve<D>>, Error> {
    if D < 3 || !context.boundary.period.is_some() {
        return Ok(curves);
    }
    let is_seam = context.each(curves.len(), 1, &|place, is_seam| {
        is_seam.push(is_smooth_seam(context, &curves[place])?);
        Ok(())
    })?;
    Ok(curves
        .into_iter()
        .zip(is_seam)
        .filter(|(_, is_seam)| !is_seam)
        .map(|(curve, _)| curve)
        .collect())
}

fn is_smooth_seam<const D: usize>(context: &Context<D>, curve: &Curve<D>) -> Result<bool, Error> {
    let boundary = context.boundary;
    for span in 0..curve.spans() {
        let mark = curve.mark_at(context, (span, 0.5));
        if !boundary.is_on_side(mark.point) {
            return Ok(false);
        }
        let mut own = curve.track.faces(context, &mark);
        own.retain(|face| !boundary.is_side(face));
        let opposite = boundary.faces_opposite(mark.point, mark.step);
        if opposite.is_empty() {
            refuse_loose_end(context, &mark, &own)?;
        }
        let go_on = |faces: &[Face<D>], others: &[Face<D>]| {
            faces.iter().all(|face| others.iter().any(|other| boundary.continues(face, other)))
        };
        // Shapes that match only to within the tolerance may show no faces opposite.
        if !(opposite.is_empty() || go_on(&own, &opposite) && go_on(&opposite, &own)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// For each end of a curve that goes on smoothly at the opposite side, the end there. The user's `given` points stay corners.
pub(super) fn joints<const D: usize>(
    context: &Context<D>,
    curves: &[Curve<D>],
    given: &[[f64; D]],
) -> Result<HashMap<End, End>, Error> {
    let (boundary, mut joints) = (context.boundary, HashMap::new());
    if !boundary.period.is_some() {
        return Ok(joints);
    }
    let mark = |end: &End| curves[end.curve].end(end.is_last);
    let ball = |end: &End| Ball::new(mark(end).point, meeting_radius(context, mark(end)));
    let open = (0..curves.len()).filter(|&curve| !curves[curve].is_loop);
    let mut ends: Vec<_> =
        open.flat_map(|curve| [false, true].map(|is_last| End { curve, is_last })).collect();
    ends.retain(|end| boundary.period.crosses(ball(end)));
    let points: Vec<_> =
        ends.iter().map(|end| mark(end).point).chain(given.iter().copied()).collect();
    let tree = KdTree::with_threads(&points, 1)?;
    let inset = |end: &End| curves[end.curve].inset(context, end.is_last);
    let onward = |end: &End| unit(sub(mark(end).point, inset(end).point));
    for (place, end) in ends.iter().enumerate() {
        let mut others = Vec::new();
        tree.for_each_image_within(&boundary.period, ball(end), |found, shift| {
            others.extend((found.node != place).then_some((found.node, shift != [0; D])));
        });
        match others[..] {
            [] if D == 2 => refuse_loose_end(
                context,
                mark(end),
                &curves[end.curve].track.faces(context, &inset(end)),
            )?,
            [(other, true)]
                if other < ends.len() && dot(onward(end), onward(&ends[other])) < -SHARP =>
            {
                joints.insert(*end, ends[other]);
            }
            _ => {}
        }
    }
    let both_ways = joints.iter().filter(|&(end, other)| joints.get(other) == Some(end));
    Ok(both_ways.map(|(&end, &other)| (end, other)).collect())
}

/// Fails if one of the `faces` at `mark`, which has none opposite, is a crack or an embedded sheet. No inside test shows those.
fn refuse_loose_end<const D: usize>(
    context: &Context<D>,
    mark: &Mark<D>,
    faces: &[Face<D>],
) -> Result<(), Error> {
    let mut operands = faces.iter().map(|face| context.boundary.operand_of(face.foot.sheet));
    operands.find(|operand| operand.role.is_inner()).map_or(Ok(()), |operand| {
        let (name, point) = (&operand.names[0], rounded(&mark.point));
        Err(Error::option(
            "periodic",
            format!("{name:?} reaches a side at {point:?}, but does not go on at the opposite one"),
        ))
    })
}
