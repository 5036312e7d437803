//! The corners of the graph. Ends of curves that meet make one, which has the faces of them all.

use super::curve::{Curve, INSET, Mark, Track};
use crate::Error;
use crate::boundary::context::{Context, Site};
use crate::boundary::query::{Face, WIDEST_TOLERANCE};
use crate::geometry::surface::{Foot, precision_of};
use crate::geometry::vector::{add_scaled, between, distance, dot, segment_distance, sub};
use crate::kd_tree::KdTree;
use crate::util::sorting::sort_by;

/// Points within this many steps meet: on exact curves, and on rough ones.
const MEETING: [f64; 2] = [1e-3, 0.3];

/// A corner within this many steps of a face is on it.
const ON_FACE: f64 = 1e-4;

/// A corner whose curves are all shorter than this many steps is a minor one.
const SHORT: f64 = 0.5;

pub(in crate::boundary) struct Corner<const D: usize> {
    pub(in crate::boundary) site: Site<D>,
    /// Its place among the user's points, if it is one.
    pub(in crate::boundary) given: Option<usize>,
    pub(in crate::boundary) is_minor: bool,
}

/// How near to `mark` a point must be to meet it.
pub(super) fn meeting_radius<const D: usize>(context: &Context<D>, mark: &Mark<D>) -> f64 {
    let tolerance = context.boundary.tolerance.min(WIDEST_TOLERANCE * mark.step);
    tolerance.max(MEETING[usize::from(mark.is_rough())] * mark.step)
}

/// The `curves`, cut wherever one of them ends or one of the `points` lies.
pub(super) fn cut_at_ends<const D: usize>(
    context: &Context<D>,
    curves: Vec<Curve<D>>,
    mut points: Vec<[f64; D]>,
) -> Result<Vec<Curve<D>>, Error> {
    for curve in curves.iter().filter(|curve| !curve.is_loop) {
        points.extend([false, true].map(|is_last| curve.end(is_last).point));
    }
    let tree = KdTree::with_threads(&points, 1)?;
    context.each(curves.len(), 1 + curves.len() / 64, &|place, parts| {
        let Curve { track, marks: old, is_loop } = &curves[place];
        let (mut marks, mut found) = (vec![old[0]], Vec::new());
        let mut ends =
            [old[0].point, old[old.len() - 1].point].map(|end| Some(end).filter(|_| !is_loop));
        for [from, to] in old.array_windows() {
            let (chord, radius) = ([from.point, to.point], meeting_radius(context, from));
            let length = distance(from.point, to.point);
            tree.within(between(from.point, to.point, 0.5), 0.5 * length + radius, &mut found);
            let along = |at: usize| dot(sub(points[at], from.point), sub(to.point, from.point));
            sort_by(&mut found, |a, b| along(a.node).total_cmp(&along(b.node)));
            for point in found.iter().map(|near| points[near.node]) {
                if ends.iter().flatten().all(|&end| distance(end, point) > 2.0 * radius)
                    && segment_distance(chord, point) < 0.2 * length + radius
                    && let Some(mark) = track.settle(context, point, [from, to])
                    && distance(mark.point, point) < radius
                {
                    marks.push(Mark { is_cut: true, ..mark });
                    ends = [Some(point), ends[1].or(Some(point))];
                }
            }
            marks.push(*to);
        }
        parts.append(&mut Curve { track: track.clone(), marks, is_loop: *is_loop }.split());
        Ok(())
    })
}

/// The `given` points that lie on the boundary, and then the other corners, the sharpest first. Each of the
/// `ends` is a curve, and whether that is its last end.
pub(super) fn join_ends<const D: usize>(
    context: &Context<D>,
    ends: &[(&Curve<D>, bool)],
    given: &[[f64; D]],
) -> Result<Vec<Corner<D>>, Error> {
    let points: Vec<_> = ends.iter().map(|&(curve, is_last)| curve.end(is_last).point).collect();
    let (tree, mut is_taken) = (KdTree::with_threads(&points, 1)?, vec![false; ends.len()]);
    // A corner lies at the first of its points, since described curves come before traced ones.
    let (mut clusters, mut found) = (Vec::new(), Vec::new());
    for (place, &point) in given.iter().chain(&points).enumerate() {
        let end = place.checked_sub(given.len());
        let radius = match end.or_else(|| tree.nearest(point).map(|near| near.node)) {
            Some(end) => meeting_radius(context, ends[end].0.end(ends[end].1)),
            None => 0.0,
        };
        if end.is_none_or(|end| !is_taken[end]) {
            tree.within(point, radius, &mut found);
            let mut own: Vec<_> = found.iter().map(|near| near.node).collect();
            own.retain(|&end| !std::mem::replace(&mut is_taken[end], true));
            own.sort_unstable();
            clusters.push((point, end.is_none().then_some(place), own));
        }
    }
    let (boundary, precision) = (context.boundary, precision_of(given));
    let mut corners = context.each(clusters.len(), 64, &|place, corners| {
        let (point, given, own) = &clusters[place];
        let own: Vec<_> = own.iter().map(|&end| ends[end]).collect();
        let is_minor = own.iter().all(|(curve, _)| curve.steps() < SHORT);
        let (point, faces) = faces_of(context, *point, &own, given.map(|_| precision));
        corners.extend(context.site(point, faces)?.map(|site| Corner {
            site,
            given: *given,
            is_minor,
        }));
        Ok(())
    })?;
    let tips = boundary.points(|features| &features.tips);
    corners.append(&mut context.each(tips.len(), 256, &|place, corners| {
        let (tip, step) = (tips[place], context.step_near(tips[place].point));
        if (context.wanted)(tip.sheet)
            && !boundary.is_rough(&Foot { is_on_edge: true, ..tip }, 0.0, step)
        {
            let site = context.site(tip.point, boundary.faces_at(tip.point, &[tip], None, step))?;
            corners.extend(site.map(|site| Corner { site, given: None, is_minor: false }));
        }
        Ok(())
    })?);
    let bluntness = |Corner { site, .. }: &Corner<D>| {
        site.faces.iter().map(|face| dot(face.outward, site.node.normal)).fold(1.0, f64::min)
    };
    let rank = |corner: &Corner<D>| (corner.given.unwrap_or(usize::MAX), corner.is_minor);
    sort_by(&mut corners, |a, b| rank(a).cmp(&rank(b)).then(bluntness(a).total_cmp(&bluntness(b))));
    Ok(corners)
}

/// The place and the faces of the corner of these `ends`, at about `point`.
/// A point of the user's has the precision that it was `written` with, and stays as it is.
fn faces_of<const D: usize>(
    context: &Context<D>,
    mut point: [f64; D],
    ends: &[(&Curve<D>, bool)],
    written: Option<f64>,
) -> ([f64; D], Vec<Face<D>>) {
    let (boundary, step) = (context.boundary, context.step_near(point));
    let feet_at =
        |point| boundary.feet_near(point, written.unwrap_or(0.0).max(ON_FACE * step), step);
    let Some(&(first, is_last)) = ends.first() else {
        return (point, boundary.faces_among(point, feet_at(point), step));
    };
    let mut faces = Vec::new();
    for &(curve, is_last) in ends {
        faces.append(&mut curve.track.faces(context, &curve.inset(context, is_last)));
    }
    let marks = || ends.iter().map(|&(curve, is_last)| curve.end(is_last));
    if marks().any(Mark::is_rough) {
        // Rough ends meet from far off, so the user's point need not be on the boundary at all.
        if written.is_some() && feet_at(point).is_empty() {
            faces.clear();
        }
        let is_traced =
            |(curve, _): &(&Curve<D>, bool)| matches!(curve.track, Track::Traced { .. });
        if D == 3 && ends.len() > 2 && written.is_none() && ends.iter().all(is_traced) {
            point = of_planes(context, point, &faces).unwrap_or(point);
        }
        return (point, faces);
    }
    let candidates = Vec::from_iter(marks().map(|end| end.point).filter(|_| written.is_none()));
    point = refined(context, point, &candidates, &mut faces, step);
    // A face may also reach it along no curve, as in four dimensions, or if it is very short.
    let feet = first.track.feet(first.end(is_last)).iter().map(|&foot| Foot { point, ..foot });
    let mut others = boundary.faces_at(point, &Vec::from_iter(feet), None, step);
    let kind = |face: &Face<D>| (face.foot.sheet, face.is_interface());
    others.retain(|other| {
        faces.iter().all(|face| kind(face) != kind(other))
            && boundary.goes_on(other, INSET[0], step)
    });
    faces.append(&mut others);
    (point, boundary.without_tangents(faces, step))
}

/// Of a corner's first `point` and the other `candidates`, the one that fits its `faces` best. Those that
/// it still misses are dropped, and the rest get their normals at that very point.
fn refined<const D: usize>(
    context: &Context<D>,
    mut point: [f64; D],
    candidates: &[[f64; D]],
    faces: &mut Vec<Face<D>>,
    step: f64,
) -> [f64; D] {
    for Face { foot, outward, .. } in faces.iter_mut() {
        if let Some(own) = context.boundary.on_face_of(foot, point, 0.1 * step) {
            *outward = own.normal.map(|x| dot(*outward, foot.normal).signum() * x + 0.0);
            (foot.point, foot.normal) = (own.point, own.normal);
        }
    }
    let miss = |face: &Face<D>, point| dot(sub(point, face.foot.point), face.foot.normal).abs();
    let worst = |point| faces.iter().map(|face| miss(face, point)).fold(0.0, f64::max);
    let tolerance = context.boundary.tolerance.min(WIDEST_TOLERANCE * step);
    for &candidate in candidates {
        if worst(point) > tolerance && worst(candidate) < 0.5 * worst(point) {
            point = candidate;
        }
    }
    faces.retain(|face| miss(face, point) <= tolerance.max(ON_FACE * step));
    point
}

/// The point of a rough sheet where the mean planes of its `faces` meet, if that is near `start`.
fn of_planes<const D: usize>(
    context: &Context<D>,
    start: [f64; D],
    faces: &[Face<D>],
) -> Option<[f64; D]> {
    let (first, step) = (faces.first()?.foot, context.step_near(start));
    let mut point = start;
    for _ in 0..20 {
        let from = point;
        for Face { foot, .. } in faces {
            let below = dot(sub(foot.point, from), foot.normal);
            point = add_scaled(point, below / faces.len() as f64, foot.normal);
        }
    }
    let foot = context.boundary.closest(first.sheet, point, step, Some(&first))?;
    let is_one_sheet = faces.iter().all(|face| face.foot.sheet == first.sheet);
    (is_one_sheet && distance(foot.point, start) < 0.5 * step).then_some(foot.point)
}
