//! Finds the point of a traced curve near a guess, by Newton steps on the tangent planes of its sheets.
//!
//! - In the plane the curve is one sheet, so its closest point will do.
//! - Where two sheets cut each other, each gives its plane at the point itself.
//! - At a kink of one sheet, the planes are taken a little way out on either side. That way shrinks
//!   from step to step, unless the sheet is rough.

use super::curve::Mark;
use crate::boundary::context::Context;
use crate::geometry::surface::Foot;
use crate::geometry::vector::{add_scaled, distance, dot, mean_direction, sub, unit, without};

/// The cosines of the least bend that is followed: 8° between sheets, 15° at a kink, 35° if that is rough.
pub(super) const FAINTEST: [f64; 3] = [0.99, 0.966, 0.82];

/// The planes of a kink are taken these shares of the reach away.
const WAYS_OUT: [f64; 3] = [0.5, 0.1, 0.01];

/// Those of a rough kink are fitted this many steps away, and within this many.
const ROUGH_WAY_OUT: f64 = 0.7;
const ROUGH_RADIUS: f64 = 0.6;

/// A rough kink is the point of the sheet closest to one this many steps off the planes' edge. That
/// finds the very edge, which may be up to `STRAY` away.
const LIFT: f64 = 0.15;
const STRAY: f64 = 0.16;

/// The mark within `reach` of `guess`, whose feet tell the sheets and about their normals.
pub(super) fn settle<const D: usize>(
    context: &Context<D>,
    guess: &Mark<D>,
    convexity: f64,
    reach: f64,
) -> Option<Mark<D>> {
    let (point, feet) = if D == 2 {
        let near = &guess.feet[0];
        let foot = context.boundary.closest(near.sheet, guess.point, 0.3 * reach, Some(near))?;
        (foot.point, [context.boundary.at_scale(foot, Some(near.normal), guess.step); 2])
    } else if convexity == 0.0 {
        cut(context, guess, reach)?
    } else {
        kink(context, guess, convexity, reach)?
    };
    let second = unit(without(feet[1].normal, &[feet[0].normal]));
    let tangent = unit(without(guess.tangent, &[feet[0].normal, second][..D - 1]));
    // A crease may lie in a side of the bounds, beyond which the spacing need not be known.
    Some(Mark { point: context.boundary.bounds.clamp(point), tangent, feet, ..*guess })
}

/// The point nearest to `point` that is in the tangent planes of both `feet`, if they bend enough.
pub(super) fn on_both<const D: usize>(
    point: [f64; D],
    [a, b]: &[Foot<D>; 2],
    faintest: f64,
) -> Option<[f64; D]> {
    let cosine = dot(a.normal, b.normal);
    let [below_a, below_b] = [a, b].map(|foot| dot(sub(foot.point, point), foot.normal));
    let [along_a, along_b] = [below_a - cosine * below_b, below_b - cosine * below_a]
        .map(|x| x / (1.0 - cosine * cosine));
    (cosine < faintest && cosine > -FAINTEST[0])
        .then(|| add_scaled(add_scaled(point, along_a, a.normal), along_b, b.normal))
}

fn cut<const D: usize>(
    context: &Context<D>,
    guess: &Mark<D>,
    reach: f64,
) -> Option<([f64; D], [Foot<D>; 2])> {
    let (boundary, mut point, mut feet) = (context.boundary, guess.point, guess.feet);
    let tolerance = feet.map(|foot| boundary.member(foot.sheet).slack);
    let tolerance =
        tolerance[0].min(tolerance[1]).max(tolerance[0].max(tolerance[1]).min(1e-6 * guess.step));
    for _ in 0..10 {
        for foot in &mut feet {
            *foot = boundary.closest(foot.sheet, point, reach.max(tolerance), Some(foot))?;
        }
        let next = on_both(point, &feet, FAINTEST[0])?;
        if feet.iter().all(|foot| distance(foot.point, point) <= 0.25 * tolerance) {
            let at_scale =
                |at: usize| boundary.at_scale(feet[at], Some(guess.feet[at].normal), guess.step);
            // From farther out, the way back into the bounds would leave the sheets.
            let is_within = distance(boundary.bounds.clamp(point), point) <= boundary.tolerance;
            return is_within.then(|| (point, [at_scale(0), at_scale(1)]));
        }
        // Beyond the rim of a sheet its plane goes on, but its closest point stays behind.
        if distance(next, point) < 0.01 * tolerance || distance(next, guess.point) > reach {
            return None;
        }
        point = next;
    }
    None
}

fn kink<const D: usize>(
    context: &Context<D>,
    guess: &Mark<D>,
    convexity: f64,
    reach: f64,
) -> Option<([f64; D], [Foot<D>; 2])> {
    let (boundary, mut point, mut feet) = (context.boundary, guess.point, guess.feet);
    let (is_rough, step) = (guess.is_rough(), guess.step);
    let ways = if is_rough {
        &[ROUGH_WAY_OUT * step; 2][..]
    } else {
        &WAYS_OUT.map(|share| share * reach)
    };
    for &way in ways {
        let normals = feet.map(|foot| foot.normal);
        for (side, foot) in feet.iter_mut().enumerate() {
            let outward = unit(without(normals[1 - side], &[normals[side]]));
            let probe = add_scaled(point, -convexity * way, outward);
            *foot = boundary.closest(foot.sheet, probe, way, Some(foot))?;
            if is_rough {
                *foot = boundary
                    .mean_plane(&Foot { normal: normals[side], ..*foot }, ROUGH_RADIUS * step)?;
            }
        }
        point = on_both(point, &feet, FAINTEST[1 + usize::from(is_rough)])?;
        if distance(point, guess.point) > reach.max(if is_rough { step } else { 0.0 }) {
            return None;
        }
    }
    if is_rough {
        let normal = mean_direction(feet.map(|foot| foot.normal));
        let lifted = add_scaled(point, convexity * LIFT * step, normal);
        let edge =
            boundary.closest(feet[0].sheet, lifted, step, Some(&Foot { normal, ..feet[0] }))?;
        // Beyond the rough part, the facets have their own edges and normals.
        let is_near = distance(edge.point, point) < STRAY * step;
        point = (is_near && boundary.is_rough(&edge, step, step)).then_some(edge.point)?;
    }
    Some((point, feet.map(|foot| Foot { point, is_on_edge: false, ..foot })))
}
