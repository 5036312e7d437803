//! The curves that shapes describe: cut at the corners that they have at the scale of the spacing, and
//! clipped to where a face runs along them.

use std::sync::Arc;

use super::curve::{Curve, Mark, Track, on_chain};
use crate::Error;
use crate::boundary::context::Context;
use crate::geometry::Cuboid;
use crate::geometry::surface::{Chain, ChainKind, Foot, SHARP, SHARP_ON_CURVES};
use crate::geometry::vector::{between, distance, dot, segment_distance, sub, unit};
use crate::util::sorting::sort_by_key;

/// Marks are at most this many steps apart.
const STRIDE: f64 = 0.7;

/// Two straight segments that are each this many steps long meet in a corner at any visible bend.
const LONG: f64 = 3.0;
const STRAIGHT: f64 = 0.9999;

/// A corner must be sharp between the points this many steps to either side. On a rough chain it must
/// be about as sharp three times as far out.
const ARM: f64 = 0.5;
const ALIKE_BENDS: f64 = 0.7;

/// A curve that is clipped shorter than this many steps is where two shapes merely touch.
const GRAZE: f64 = 0.01;

pub(super) fn curves<const D: usize>(context: &Context<D>) -> Result<Vec<Curve<D>>, Error> {
    let mut chains = context.boundary.chains();
    chains.retain(|(_, chain)| !context.settings.is_draft || chain.kind != ChainKind::Crease);
    let piece = 1 + chains.len() / 256;
    context.each(chains.len(), piece, &|place, curves| {
        let (sheet, chain) = chains[place];
        let chain = Chain { sheet, ..chain.mapped(context.boundary.operand_of(sheet).map) };
        let bounds = Cuboid::around(chain.vertices.iter().copied());
        let is_straight = chain.kind != ChainKind::Curved && chain.curves.is_empty();
        let margin = if is_straight { 0.0 } else { 0.5 * bounds.radius() };
        let is_near =
            context.boundary.bounds.meets(&bounds.grown(margin + context.boundary.tolerance));
        if (context.wanted)(sheet) && is_near && bounds.radius().is_finite() {
            for curve in between_corners(context, chain, bounds.radius()) {
                curves.append(&mut clipped(context, curve)?);
            }
        }
        Ok(())
    })
}

/// A chain with marks at some of its vertices, cut at its corners.
fn between_corners<const D: usize>(
    context: &Context<D>,
    chain: Chain<D>,
    size: f64,
) -> Vec<Curve<D>> {
    let (vertices, last) = (&chain.vertices, chain.vertices.len() - 1);
    let outline = Outline { context, chain: &chain, is_loop: vertices[0] == vertices[last] };
    // For each mark, its vertex and the step there.
    let mut picks = vec![(0, context.step_near(vertices[0]))];
    if chain.kind == ChainKind::Crease && size < picks[0].1 && outline.is_rough(0, picks[0].1) {
        return Vec::new();
    }
    for at in 1..=last {
        let (before, step) = picks[picks.len() - 1];
        let stride = (STRIDE * step).min(0.5 * size);
        if at == last || distance(vertices[at + 1], vertices[before]) > stride {
            picks.push((at, context.step_near(vertices[at])));
        }
    }
    let mut corners =
        chain.breaks.iter().map(|&at| (at, context.step_near(vertices[at]))).collect();
    if chain.kind != ChainKind::Curved {
        outline.add_corners(&picks, &mut corners);
    }
    let is_cut = corners.iter().map(|&(at, step)| (at, false, step));
    let mut all: Vec<_> = is_cut.chain(picks.iter().map(|&(at, step)| (at, true, step))).collect();
    sort_by_key(&mut all, |&(at, is_plain, _)| (at, is_plain));
    all.dedup_by_key(|pick| pick.0);
    let mark = |&(vertex, is_plain, step): &(usize, bool, f64)| {
        let (point, foot) = (vertices[vertex], Foot::new(vertices[vertex], [0.0; D]));
        Mark { vertex, is_cut: !is_plain, ..Mark::new(point, [foot; 2], step) }
    };
    let (marks, is_loop) = (all.iter().map(mark).collect(), outline.is_loop);
    Curve { track: Track::Chain(Arc::new(chain)), marks, is_loop }.split()
}

/// The vertices of a chain, as a row that may wrap round.
struct Outline<'a, const D: usize> {
    context: &'a Context<'a, D>,
    chain: &'a Chain<D>,
    is_loop: bool,
}

impl<const D: usize> Outline<'_, D> {
    fn is_rough(&self, at: usize, step: f64) -> bool {
        let foot = Foot::new(self.chain.vertices[at], [0.0; D]);
        self.context.boundary.is_rough(
            &Foot { sheet: self.chain.sheet, is_on_edge: true, ..foot },
            0.0,
            step,
        )
    }

    /// The first vertex at least an `arm` from the one `at`, in each direction, or else the last one tried.
    fn around(&self, at: usize, arm: f64) -> [[f64; D]; 2] {
        let (vertices, count) = (&self.chain.vertices, self.chain.vertices.len() - 1);
        [false, true].map(|is_forward| {
            let most = if self.is_loop {
                count / 3
            } else if is_forward {
                count - at
            } else {
                at
            };
            let vertex = |by: usize| match (is_forward, self.is_loop) {
                (true, false) => vertices[at + by],
                (true, true) => vertices[(at + by) % count],
                (false, _) => vertices[(at + count - by) % count],
            };
            let is_far = |&by: &usize| distance(vertex(by), vertices[at]) >= arm;
            vertex((1..most).find(is_far).unwrap_or(most.max(1)))
        })
    }

    /// The cosine of the bend at a vertex, between those about an `arm` away.
    fn bend(&self, at: usize, arm: f64) -> f64 {
        let ([before, after], vertex) = (self.around(at, arm), self.chain.vertices[at]);
        dot(unit(sub(vertex, before)), unit(sub(after, vertex)))
    }

    /// The cosine of the bend between the tangents at the very vertex.
    fn kink(&self, at: usize) -> f64 {
        let count = self.chain.vertices.len() - 1;
        dot(self.chain.direction((at + count - 1) % count, 1), self.chain.direction(at, 0))
    }

    /// Adds the `corners` from each of the `picks` up to the next, each with the step there.
    fn add_corners(&self, picks: &[(usize, f64)], corners: &mut Vec<(usize, f64)>) {
        let (vertices, strides) = (&self.chain.vertices, picks.len() - 1);
        let mut rough_corners: Vec<[f64; D]> = Vec::new();
        for stride in 0..strides {
            let (own, step) = (
                picks[stride].0.max(usize::from(!self.is_loop))..picks[stride + 1].0,
                picks[stride].1,
            );
            let is_bent = |&at: &usize| {
                let is_long = |other: &[f64; D]| distance(*other, vertices[at]) >= LONG * step;
                let least = if self.chain.curves.is_empty() { SHARP } else { SHARP_ON_CURVES };
                self.kink(at)
                    < if self.around(at, 0.0).iter().all(is_long) { STRAIGHT } else { least }
            };
            let Some(first) = own.clone().find(is_bent) else { continue };
            if !self.is_rough(first, step) {
                let is_corner =
                    |&at: &usize| self.kink(at) >= SHARP || self.bend(at, ARM * step) < SHARP;
                corners.extend(
                    (first..own.end).filter(is_bent).filter(is_corner).map(|at| (at, step)),
                );
                continue;
            }
            // The vertex that sticks out most is the only one that can be a corner.
            let chord = self.around(first, 3.0 * ARM * step);
            let height = |at: usize| segment_distance(chord, vertices[at]);
            let tip = own.max_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(first);
            let [near, far] =
                [ARM, 3.0 * ARM].map(|arm| self.bend(tip, arm * step).clamp(-1.0, 1.0).acos());
            if near.min(far) > SHARP.acos().max(ALIKE_BENDS * near.max(far))
                && self.is_peak(tip, step)
            {
                let is_beside = |known: Option<&[f64; D]>| {
                    known.is_some_and(|&known| distance(known, vertices[tip]) < step)
                };
                if !is_beside(rough_corners.first()) && !is_beside(rough_corners.last()) {
                    rough_corners.push(vertices[tip]);
                    corners.push((tip, step));
                }
            }
        }
    }

    /// Whether no vertex within an arm of the one `at` sticks out farther.
    fn is_peak(&self, at: usize, step: f64) -> bool {
        let (vertices, count) = (&self.chain.vertices, self.chain.vertices.len() - 1);
        let [before, after] =
            self.around(at, 3.0 * ARM * step).map(|end| unit(sub(vertices[at], end)));
        let outward = between(before, after, 0.5);
        [1, count - 1].into_iter().all(|way| {
            let offsets =
                (1..count / 2).map(|by| sub(vertices[(at + by * way) % count], vertices[at]));
            let mut near = offsets.take_while(|&offset| dot(offset, offset) < (ARM * step).powi(2));
            near.all(|offset| dot(offset, outward) <= 0.02 * step)
        })
    }
}

/// The parts of `curve` along which a face runs, with marks less than a step apart.
fn clipped<const D: usize>(
    context: &Context<D>,
    mut curve: Curve<D>,
) -> Result<Vec<Curve<D>>, Error> {
    let (track, last) = (curve.track.clone(), curve.marks.len() - 1);
    let Track::Chain(chain) = &track else { return Ok(vec![curve]) };
    for at in 0..=last {
        let [before, after] =
            [at.max(1) - 1, last.min(at + 1)].map(|other| curve.marks[other].point);
        let mark = Mark { tangent: unit(sub(after, before)), ..curve.marks[at] };
        curve.marks[at] = on_chain(context, chain, mark).unwrap_or(mark);
    }
    let ends = [false, true].map(|is_last| curve.inset(context, is_last));
    let mut marks = Vec::new();
    for (at, mut mark) in curve.marks.into_iter().enumerate() {
        // At an end other faces meet, which say nothing about this curve.
        let mut weighed = if curve.is_loop || at % last > 0 { mark } else { ends[at / last] };
        track.weigh(context, &mut weighed)?;
        (mark.is_live, mark.step) = (weighed.is_live, weighed.step);
        if let Some(&before) = marks.last() {
            refine(context, &track, [before, mark], &mut marks)?;
        }
        marks.push(mark);
    }
    let is_whole = marks.iter().all(|mark| mark.is_live);
    let mut parts = Curve { marks, ..curve }.split();
    parts.retain(|part| is_whole || part.steps() > GRAZE);
    Ok(parts)
}

/// Adds the `marks` between two others, among them a cut wherever the curve starts or stops being live.
fn refine<const D: usize>(
    context: &Context<D>,
    track: &Track<D>,
    [from, to]: [Mark<D>; 2],
    marks: &mut Vec<Mark<D>>,
) -> Result<(), Error> {
    let halve = |from: &Mark<D>, to: &Mark<D>| {
        let middle = track.settle(context, between(from.point, to.point, 0.5), [from, to]);
        middle.filter(|middle| middle.point != from.point && middle.point != to.point)
    };
    let (length, mut step) = (distance(from.point, to.point), from.step.min(to.step));
    if !from.is_live && !to.is_live {
        // Where a curve is cut away, the spacing may be anything.
        step = step.max(1e-5 * context.boundary.bounds.radius());
        let around = Cuboid::around([from.point, to.point]).grown(0.2 * length);
        if length > 4.0 * step && context.boundary.is_clear(&around) {
            return Ok(());
        }
    }
    if length > STRIDE * step * 1.001
        && let Some(mut middle) = halve(&from, &to)
        && distance(middle.point, from.point).max(distance(middle.point, to.point)) < 0.9 * length
    {
        context.go_on()?;
        context.admit(0.25 * marks.len() as f64)?;
        track.weigh(context, &mut middle)?;
        refine(context, track, [from, middle], marks)?;
        marks.push(middle);
        return refine(context, track, [middle, to], marks);
    }
    if from.is_live != to.is_live {
        let mut ends = [from, to];
        for _ in 0..if from.is_rough() || to.is_rough() { 12 } else { 40 } {
            let Some(middle) = halve(&ends[0], &ends[1]) else { break };
            let is_live = !track.faces(context, &middle).is_empty();
            ends[usize::from(is_live != from.is_live)] = middle;
        }
        let mut end = track.snap(context, ends[usize::from(to.is_live)], [&from, &to]);
        // An interface has shorter steps than the boundary.
        let live = if from.is_live { from } else { to };
        let share = live.step / context.step_near(live.point);
        end.step =
            context.step_if_any(end.point).map_or(step, |own| share * own).min(2.0 * live.step);
        marks.push(Mark { is_live: true, is_cut: true, ..end });
    }
    Ok(())
}
