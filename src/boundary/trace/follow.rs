//! Walking along a curve in steps that shrink where it bends, until it ends in a corner or closes.

use crate::Error;
use crate::boundary::context::Context;
use crate::geometry::vector::{add_scaled, distance, dot, sub, unit};

/// The longest step, in spacings.
const LONGEST: f64 = 0.5;

/// A curve that takes more tries than this for one spacing is too rough to follow.
const MOST_TRIES: u32 = 200;

/// A point of a curve.
#[derive(Clone, Copy)]
pub(super) struct CurvePoint<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) tangent: [f64; D],
    pub(super) normal: [f64; D],
    /// On a crease, the angle between the normals of its faces.
    pub(super) bend: f64,
    pub(super) h: f64,
}

/// Finds points of one kind of curve.
pub(super) trait Guide<const D: usize>: Sync {
    /// The point of the curve beside `guess`, which lies a `step` or less from a known one, if the
    /// curve is there much as `guess` expects. The spacing stays that of `guess`.
    fn settle(&self, guess: &CurvePoint<D>, step: f64) -> Option<CurvePoint<D>>;
}

/// The marks of the curve through `start`, in order. Those of a loop end with the first again.
pub(super) fn both_ways<const D: usize>(
    context: &Context<D>,
    start: CurvePoint<D>,
    guide: &dyn Guide<D>,
) -> Result<Vec<CurvePoint<D>>, Error> {
    let (ahead, is_loop) = one_way(context, start, guide)?;
    if is_loop {
        return Ok(with_tangents(ahead, true));
    }
    let (mut marks, _) =
        one_way(context, CurvePoint { tangent: start.tangent.map(|x| -x), ..start }, guide)?;
    marks.reverse();
    marks.extend(&ahead[1..]);
    Ok(with_tangents(marks, false))
}

/// Gives each mark the tangent of the parabola through it and its neighbours.
fn with_tangents<const D: usize>(
    mut marks: Vec<CurvePoint<D>>,
    is_loop: bool,
) -> Vec<CurvePoint<D>> {
    let chords: Vec<_> = marks.windows(2).map(|pair| sub(pair[1].point, pair[0].point)).collect();
    let (Some(&first), Some(&last)) = (chords.first(), chords.last()) else { return marks };
    let [before, after] = if is_loop { [last, first] } else { [first, last] };
    for (mark, pair) in marks.iter_mut().zip([&[before], &chords[..], &[after]].concat().windows(2))
    {
        let weight = dot(pair[0], pair[0]) / dot(pair[1], pair[1]);
        mark.tangent = unit(add_scaled(pair[0], weight, pair[1]));
    }
    marks
}

/// The marks from `start` on, and whether they came back to it.
fn one_way<const D: usize>(
    context: &Context<D>,
    start: CurvePoint<D>,
    guide: &dyn Guide<D>,
) -> Result<(Vec<CurvePoint<D>>, bool), Error> {
    let (mut marks, mut last, mut step) = (vec![start], start, LONGEST * start.h);
    let (mut tries, mut travelled, mut milestone) = (0, 0.0, 1.0);
    while step > context.small(last.h, 1e-6, 1e4) && tries < MOST_TRIES {
        context.go_on()?;
        tries += 1;
        let guess = CurvePoint { point: add_scaled(last.point, step, last.tangent), ..last };
        let Some(mut next) = guide.settle(&guess, step) else {
            step *= 0.5;
            continue;
        };
        if marks.len() > 2 && passes(&last, &next, &start) {
            marks.push(start);
            return Ok((marks, true));
        }
        // A walk that has strayed onto another loop meets this mark of it sooner or later.
        if marks.len() > 8 && passes(&last, &next, &marks[marks.len().next_power_of_two() / 2 - 3])
        {
            break;
        }
        next.h = context.spacing.at(next.point)?;
        if step > 2.0 * LONGEST * next.h {
            step *= 0.5;
            continue;
        }
        travelled += step / next.h;
        if travelled >= milestone {
            context.admit(travelled)?;
            (tries, milestone) = (0, travelled + 1.0);
        }
        marks.push(next);
        (last, step) = (next, (1.5 * step).min(LONGEST * next.h));
    }
    Ok((marks, false))
}

/// Whether the step `from` one mark `to` the next goes through `mark`, the same way.
fn passes<const D: usize>(from: &CurvePoint<D>, to: &CurvePoint<D>, mark: &CurvePoint<D>) -> bool {
    let chord = sub(to.point, from.point);
    let share = dot(sub(mark.point, from.point), chord) / dot(chord, chord);
    0.0 < share
        && share <= 1.05
        && distance(add_scaled(from.point, share, chord), mark.point)
            < 0.15 * distance(from.point, to.point)
        && dot(to.normal, mark.normal).min(dot(to.tangent, mark.tangent)) > 0.8
}
