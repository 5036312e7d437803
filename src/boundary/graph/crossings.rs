//! The points in the plane at which a crack or an embedded curve crosses another curve. Any other two curves
//! that cross have an end there, since one hides a part of the other.

use super::curve::{Curve, Mark};
use crate::Error;
use crate::boundary::context::Context;
use crate::geometry::vector::{between, distance, dot, sub};

/// A crossing is narrowed down by this many halvings of a span.
const HALVINGS: u32 = 48;

pub(super) fn points<const D: usize>(
    context: &Context<D>,
    curves: &[Curve<D>],
) -> Result<Vec<[f64; D]>, Error> {
    let boundary = context.boundary;
    let is_inner = |curve: &&Curve<D>| boundary.role_of(curve.marks[0].feet[0].sheet).is_inner();
    let spans = curves
        .iter()
        .filter(is_inner)
        .flat_map(|curve| (0..curve.spans()).map(move |span| (curve, span)));
    let spans: Vec<_> = spans.collect();
    context.each(spans.len(), 256, &|place, points| {
        let (curve, span) = spans[place];
        let [from, to] = [curve.marks[span], curve.marks[span + 1]];
        let length = distance(from.point, to.point);
        boundary.any_near(between(from.point, to.point, 0.5), length, &mut |sheet| {
            if sheet != from.feet[0].sheet {
                points.extend(crossing(context, curve, span, sheet));
            }
            false
        });
        Ok(())
    })
}

/// Where a `span` of `curve` passes through another `sheet`.
fn crossing<const D: usize>(
    context: &Context<D>,
    curve: &Curve<D>,
    span: usize,
    sheet: u32,
) -> Option<[f64; D]> {
    let (boundary, [from, to]) = (context.boundary, [curve.marks[span], curve.marks[span + 1]]);
    let reach = 1.5 * distance(from.point, to.point);
    let is_ahead = |mark: &Mark<D>| match boundary.is_within(sheet, mark.point) {
        Some(is_within) => Some(!is_within),
        None => boundary
            .closest(sheet, mark.point, reach, None)
            .map(|foot| dot(sub(mark.point, foot.point), foot.normal) > 0.0),
    };
    let starts_ahead = is_ahead(&from).filter(|&own| is_ahead(&to) == Some(!own))?;
    let (mut shares, mut mark) = ([0.0, 1.0], from);
    for _ in 0..HALVINGS {
        let middle = 0.5 * (shares[0] + shares[1]);
        mark = curve.mark_at(context, (span, middle));
        shares[usize::from(is_ahead(&mark)? != starts_ahead)] = middle;
    }
    // The sheet may have ended before, may be no face here, or may only run along the curve.
    let faces = boundary.faces_through(mark.point, 1e-6 * mark.step, mark.step);
    let is_across = |normal| dot(normal, mark.feet[0].normal).abs() < 0.999;
    faces
        .iter()
        .any(|face| face.foot.sheet == sheet && is_across(face.outward))
        .then_some(mark.point)
}
