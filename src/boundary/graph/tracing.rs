//! Follows the curves that no shape describes, from the samples of the survey.
//!
//! A walk takes steps that shrink where the normals change, so it ends in a corner unless it closes.

use super::curve::{Curve, Mark, Track};
use super::meeting::{self, FAINTEST, on_both};
use crate::Error;
use crate::boundary::context::Context;
use crate::boundary::point_tree::PointTree;
use crate::boundary::survey::Sample;
use crate::geometry::surface::{Foot, SHARP};
use crate::geometry::vector::{
    add_scaled, basis_across, between, cast, cross, distance, dot, segment_distance, sub, unit,
};
use crate::util::sorting::sort_by_key;

/// The longest stride of a walk, in steps.
const LONGEST: f64 = 0.6;

/// The shortest on an exact curve, and on a rough one.
const SHORTEST: [f64; 2] = [1e-6, 0.05];

/// The cosine of the most that a normal may turn in a stride: 17°.
const SMOOTH: f64 = 0.956;

/// A curve that takes more tries than this for one step is too rough to follow.
const MOST_TRIES: u32 = 200;

/// A start within this many steps of a mark is on the curve of that.
const KNOWN: f64 = 0.45;

/// Two samples within this many steps may show a kink between them.
const NEIGHBOURS: f64 = 3.0;

/// A guess at a point of a curve, and the convexity of its [`Track`].
type Start<const D: usize> = (Mark<D>, f64);

/// The curves besides the `described` ones.
pub(super) fn curves<const D: usize>(
    context: &Context<D>,
    samples: &[Sample<D>],
    described: &[Curve<D>],
) -> Result<Vec<Curve<D>>, Error> {
    let mut starts = starts(context, samples)?;
    if starts.is_empty() {
        return Ok(Vec::new());
    }
    let mut known = PointTree::new(context.boundary.bounds);
    for mark in described.iter().filter(|_| D == 3).flat_map(|curve| &curve.marks) {
        known.insert(mark.point, [0.0; D]);
    }
    let sheets = |start: &Start<D>| start.0.feet.map(|foot| foot.sheet);
    sort_by_key(&mut starts, sheets);
    let tasks: Vec<_> = starts.chunk_by(|a, b| sheets(a) == sheets(b)).collect();
    context.gather(tasks.len(), &|task| {
        let (mut curves, mut own) = (Vec::new(), PointTree::new(context.boundary.bounds));
        for &(guess, convexity) in tasks[task] {
            context.go_on()?;
            // In the plane, the other side of a thin wall is another curve.
            let is_new = |mark: &Mark<D>| {
                let is_alike =
                    &mut |&normal: &[f64; D]| D == 3 || dot(normal, mark.feet[0].normal) > SHARP;
                ![&known, &own].iter().any(|tree| tree.any(mark.point, KNOWN * mark.step, is_alike))
            };
            let walk = Walk { context, track: Track::Traced { convexity }, convexity };
            let reach = if convexity == 0.0 { 1.5 * guess.step } else { guess.step };
            let settled =
                is_new(&guess).then(|| meeting::settle(context, &guess, convexity, reach));
            if let Some(start) = settled.flatten().filter(is_new)
                && let Some(curve) = walk.both_ways(start)?
            {
                curve.marks.iter().for_each(|mark| own.insert(mark.point, mark.feet[0].normal));
                curves.extend((curve.marks.len() > 1 && curve.steps() > 0.01).then_some(curve));
            }
        }
        Ok(curves)
    })
}

fn starts<const D: usize>(
    context: &Context<D>,
    samples: &[Sample<D>],
) -> Result<Vec<Start<D>>, Error> {
    let boundary = context.boundary;
    let is_implicit = |sheet: u32| boundary.member(sheet).is_implicit;
    let may_kink = |foot: &Foot<D>| foot.is_averaged || is_implicit(foot.sheet);
    let mut tree = PointTree::new(boundary.bounds);
    for Sample { foot, .. } in samples.iter().filter(|sample| D == 3 && may_kink(&sample.foot)) {
        tree.insert(foot.point, *foot);
    }
    // A kink may lie between a rough face and a flat one.
    let is_beside = |sample: &&Sample<D>| {
        !may_kink(&sample.foot)
            && tree.any(sample.foot.point, NEIGHBOURS * sample.step, &mut |_| true)
    };
    for sample in samples.iter().filter(is_beside).collect::<Vec<_>>() {
        tree.insert(sample.foot.point, sample.foot);
    }
    context.each(samples.len(), 512, &|place, starts| {
        let Sample { foot, step, face, has_rival, .. } = samples[place];
        let mut add = |feet: [Foot<D>; 2], near, convexity, faintest| {
            let tangent = unit(cast(cross(cast(feet[0].normal), cast(feet[1].normal))));
            let point =
                on_both(near, &feet, faintest).filter(|&point| distance(point, near) < 2.0 * step);
            starts.extend(
                point.map(|point| (Mark { tangent, ..Mark::new(point, feet, step) }, convexity)),
            );
        };
        if D == 2 {
            let mark = Mark {
                tangent: basis_across(foot.normal)[0],
                ..Mark::new(foot.point, [foot; 2], step)
            };
            starts.extend((face.is_some() && is_implicit(foot.sheet)).then_some((mark, 0.0)));
            return Ok(());
        }
        // Each pair of sheets is looked at from one side: that of an implicit one, or else of the earlier.
        let rank = |sheet: u32| (!is_implicit(sheet), sheet);
        if has_rival || is_implicit(foot.sheet) {
            boundary.any_near(foot.point, 2.0 * step, &mut |sheet| {
                if boundary.member(sheet).body != boundary.member(foot.sheet).body
                    && rank(sheet) > rank(foot.sheet)
                    && let Some(other) = boundary.closest(sheet, foot.point, 2.0 * step, None)
                {
                    add([foot, other], foot.point, 0.0, FAINTEST[0]);
                }
                false
            });
        }
        // The sample that faces most differently, since one on the very kink has half its bend.
        let (mut unlike, mut least) = (foot, f64::INFINITY);
        if may_kink(&foot) {
            tree.any(foot.point, NEIGHBOURS * step, &mut |other| {
                let cosine = dot(other.normal, foot.normal);
                let score = cosine + 0.1 * distance(other.point, foot.point) / step;
                if other.sheet == foot.sheet && (-0.9..SHARP).contains(&cosine) && score < least {
                    (unlike, least) = (*other, score);
                }
                false
            });
        }
        let convexity =
            dot(sub(unlike.point, foot.point), sub(unlike.normal, foot.normal)).signum();
        let faintest = if foot.is_averaged || unlike.is_averaged { FAINTEST[2] } else { SHARP };
        add([foot, unlike], between(foot.point, unlike.point, 0.5), convexity, faintest);
        Ok(())
    })
}

struct Walk<'a, const D: usize> {
    context: &'a Context<'a, D>,
    track: Track<D>,
    convexity: f64,
}

impl<const D: usize> Walk<'_, D> {
    /// The curve through `start`, if a face runs along it there.
    fn both_ways(&self, mut start: Mark<D>) -> Result<Option<Curve<D>>, Error> {
        self.track.weigh(self.context, &mut start)?;
        if !start.is_live {
            return Ok(None);
        }
        let (mut marks, is_loop) = self.one_way(start)?;
        if !is_loop {
            let (mut back, _) =
                self.one_way(Mark { tangent: start.tangent.map(|x| -x), ..start })?;
            back.reverse();
            back.iter_mut().for_each(|mark| mark.tangent = mark.tangent.map(|x| -x));
            marks.splice(..usize::from(marks.len() > 1 || back.len() > 1), back);
        }
        Ok(Some(Curve { track: self.track.clone(), marks, is_loop }))
    }

    /// The marks from `start` on, and whether they came back to it.
    fn one_way(&self, start: Mark<D>) -> Result<(Vec<Mark<D>>, bool), Error> {
        let context = self.context;
        let (mut marks, mut last, mut stride) = (vec![start], start, LONGEST * start.step);
        let (mut tries, mut travelled, mut milestone) = (0, 0.0, 1.0);
        let least = 1e4 * context.boundary.bounds.rounding();
        while stride > least.max(SHORTEST[usize::from(last.is_rough())] * last.step)
            && tries < MOST_TRIES
        {
            context.go_on()?;
            tries += 1;
            let Some(next) = self.next(&last, stride)? else {
                stride *= 0.5;
                continue;
            };
            if marks.len() > 2 && passes(&last, &next, &start) {
                marks.push(start);
                return Ok((marks, true));
            }
            // A walk that has strayed onto a loop meets this mark of it sooner or later.
            if marks.len() > 8
                && passes(&last, &next, &marks[marks.len().next_power_of_two() / 2 - 3])
            {
                break;
            }
            travelled += stride / next.step;
            if travelled >= milestone {
                context.admit(travelled)?;
                (tries, milestone) = (0, travelled + 1.0);
            }
            marks.push(next);
            (last, stride) = (next, (1.5 * stride).min(LONGEST * next.step));
        }
        if let [.., before, end] = &mut marks[..] {
            *end = self.track.snap(context, *end, [&{ *before }, &{ *end }]);
        }
        Ok((marks, false))
    }

    /// The live mark a `stride` beyond the `last`, if the curve goes on smoothly.
    fn next(&self, last: &Mark<D>, stride: f64) -> Result<Option<Mark<D>>, Error> {
        let guess = Mark { point: add_scaled(last.point, stride, last.tangent), ..*last };
        let goes_on = |next: &Mark<D>| {
            (0..2).all(|side| dot(next.feet[side].normal, last.feet[side].normal) > SMOOTH)
                && dot(sub(next.point, last.point), last.tangent) > 0.5 * stride
        };
        let settled = meeting::settle(self.context, &guess, self.convexity, stride);
        let Some(mut next) = settled.filter(goes_on) else { return Ok(None) };
        self.track.weigh(self.context, &mut next)?;
        Ok((next.is_live && stride < 2.0 * LONGEST * next.step).then_some(next))
    }
}

/// Whether the stride `from` one mark `to` the next goes through `mark`, the same way.
fn passes<const D: usize>(from: &Mark<D>, to: &Mark<D>, mark: &Mark<D>) -> bool {
    let chord = sub(to.point, from.point);
    let share = dot(sub(mark.point, from.point), chord) / dot(chord, chord);
    let width =
        if mark.is_rough() { 0.3 * mark.step } else { 0.15 * distance(from.point, to.point) };
    (0.0..1.05).contains(&share)
        && segment_distance([from.point, to.point], mark.point) < width
        && dot(to.feet[0].normal, mark.feet[0].normal).min(dot(to.tangent, mark.tangent)) > 0.8
}
