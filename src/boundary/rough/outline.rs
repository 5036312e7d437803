//! The corners and tangents of a rough outline in the plane.

use std::f64::consts::FRAC_PI_2;

use super::JAG_LENGTH;
use crate::geometry::surface::SHARP;
use crate::geometry::vector::{add_scaled, between, distance, dot, sub, unit};
use crate::util::sorting::sort_by;

/// Both bends of a jag are greater than this, 1°, and it is less deep than this many spacings.
const JAG_BEND: f64 = 0.0175;
const JAG_DEPTH: f64 = 0.25;

/// Lengths are measured by chords of this many spacings, which noise does not lengthen.
const CHORD: f64 = 0.25;

/// A point of an outline. At a vertex, the edges before and after it each have one.
pub(in crate::boundary) struct Waypoint {
    pub(in crate::boundary) point: [f64; 2],
    pub(in crate::boundary) h: f64,
    pub(in crate::boundary) role: Joint,
    /// Where the outline is rough, its direction at the scale of the spacing.
    pub(in crate::boundary) tangent: Option<[f64; 2]>,
}

/// What starts at a waypoint.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(in crate::boundary) enum Joint {
    Nothing,
    Edge,
    /// An edge, after a corner.
    Corner,
    /// An edge, after a corner that stays however slight it is.
    Break,
}

/// Where the outline through `waypoints` is rough, judges their corners afresh and gives them
/// tangents. Returns whether it is anywhere.
pub(in crate::boundary) fn smooth(waypoints: &mut [Waypoint], is_loop: bool) -> bool {
    let outline = Outline::new(waypoints, is_loop);
    let jags = outline.jags();
    if jags.is_empty() {
        return false;
    }
    let is_rough: Vec<_> = (outline.places.iter())
        .map(|&place| outline.around(&jags, place).iter().any(|jag| (jag - place).abs() <= 1.0))
        .collect();
    for (waypoint, _) in waypoints.iter_mut().zip(&is_rough).filter(|(_, is_rough)| **is_rough) {
        if waypoint.role == Joint::Corner {
            waypoint.role = Joint::Edge;
        }
    }
    let corners = outline.add_corners(waypoints, &is_rough);
    let mut start = f64::NEG_INFINITY;
    for (at, waypoint) in waypoints.iter_mut().enumerate() {
        let place = outline.places[at];
        start = if waypoint.role >= Joint::Corner { place } else { start };
        if is_rough[at] {
            // Of the two waypoints at a corner, the first belongs to the stretch before it.
            let [from, to] =
                outline.around(&corners, if start == place { place.next_up() } else { place });
            let reach = 0.75 * outline.scale;
            let tangent = outline.direction(from.max(place - reach), to.min(place + reach));
            waypoint.tangent = Some(tangent).filter(|&tangent| tangent != [0.0; 2]);
        }
    }
    true
}

/// A polyline whose places are lengths along it, in spacings.
struct Outline {
    /// Relative to the first.
    points: Vec<[f64; 2]>,
    places: Vec<f64>,
    /// Of the points over the places, from the start.
    integrals: Vec<[f64; 2]>,
    length: f64,
    /// The length over which to average: a spacing, or less on a short outline.
    scale: f64,
    is_loop: bool,
}

/// Vertices in a row that turn the same way.
struct Bend {
    angle: f64,
    /// The mean of their places, weighted by angle, and the last of them.
    middle: f64,
    end: f64,
}

impl Outline {
    fn new(waypoints: &[Waypoint], is_loop: bool) -> Self {
        let points: Vec<_> = waypoints.iter().map(|at| sub(at.point, waypoints[0].point)).collect();
        let steps = |from: usize, to: usize| distance(points[from], points[to]) / waypoints[from].h;
        let (mut places, mut anchor) = (vec![0.0], 0);
        for at in 1..points.len() {
            places.push(places[at - 1] + steps(at - 1, at));
            if steps(anchor, at) >= CHORD {
                let (start, factor) =
                    (places[anchor], steps(anchor, at) / (places[at] - places[anchor]));
                places[anchor..]
                    .iter_mut()
                    .for_each(|place| *place = start + (*place - start) * factor);
                anchor = at;
            }
        }
        let mut integrals = vec![[0.0; 2]];
        for at in 1..points.len() {
            let middle = between(points[at - 1], points[at], 0.5);
            integrals.push(add_scaled(integrals[at - 1], places[at] - places[at - 1], middle));
        }
        let length = places[places.len() - 1];
        Self { points, places, integrals, length, scale: (length / 8.0).min(1.0), is_loop }
    }

    /// The places of the jags, in order.
    fn jags(&self) -> Vec<f64> {
        let edges = self.points.windows(2).zip(&self.places);
        let edges = edges.map(|(pair, &place)| (sub(pair[1], pair[0]), place));
        let edges = edges.filter(|(along, _)| *along != [0.0; 2]);
        // A jag may lie across the seam of a loop.
        let overlap = edges.clone().take_while(|&(_, place)| self.is_loop && place < 1.0);
        let edges: Vec<_> =
            edges.chain(overlap.map(|(along, at)| (along, at + self.length))).collect();
        let mut bends: Vec<Bend> = Vec::new();
        for pair in edges.windows(2) {
            let (angle, place) = (turn(pair[0].0, pair[1].0), pair[1].1);
            match bends.last_mut() {
                _ if angle.abs() < 1e-4 * JAG_BEND => {}
                Some(bend) if bend.angle * angle > 0.0 && place - bend.end < JAG_LENGTH => {
                    bend.angle += angle;
                    bend.middle += (place - bend.middle) * angle / bend.angle;
                    bend.end = place;
                }
                _ => bends.push(Bend { angle, middle: place, end: place }),
            }
        }
        let jag = |pair: &[Bend]| {
            let length = pair[1].middle - pair[0].middle;
            let angle = pair[0].angle.abs().min(pair[1].angle.abs()).min(FRAC_PI_2);
            (length < JAG_LENGTH && angle > JAG_BEND && length * angle.sin() < JAG_DEPTH)
                .then_some((pair[0].middle + 0.5 * length) % self.length)
        };
        let mut jags: Vec<_> = bends.windows(2).filter_map(jag).collect();
        sort_by(&mut jags, f64::total_cmp);
        jags
    }

    /// How far it is from a place to the same point again.
    fn lap(&self) -> f64 {
        if self.is_loop { self.length } else { f64::INFINITY }
    }

    /// Of some `sorted` places, the last before `place` and the first from it on.
    fn around(&self, sorted: &[f64], place: f64) -> [f64; 2] {
        let next = sorted.partition_point(|&other| other < place);
        let lap = self.lap();
        let before = sorted[..next].last().copied().or(sorted.last().map(|last| last - lap));
        let after = sorted.get(next).copied().or(sorted.first().map(|first| first + lap));
        [before.unwrap_or(f64::NEG_INFINITY), after.unwrap_or(f64::INFINITY)]
    }

    /// Marks the true corners among the `waypoints` that are rough, and gives the places of all.
    fn add_corners(&self, waypoints: &mut [Waypoint], is_rough: &[bool]) -> Vec<f64> {
        let vertices = (0..waypoints.len() - 1).filter(|&at| waypoints[at].role >= Joint::Edge);
        let (corners, others): (Vec<_>, Vec<_>) =
            vertices.partition(|&at| waypoints[at].role >= Joint::Corner);
        let mut corners: Vec<_> = corners.into_iter().map(|at| self.places[at]).collect();
        let others: Vec<_> = others.into_iter().filter(|&at| is_rough[at]).collect();
        let mut sharp: Vec<_> =
            others.iter().filter_map(|&at| Some((self.sharpness(self.places[at])?, at))).collect();
        sort_by(&mut sharp, |a, b| b.0.total_cmp(&a.0));
        let reach = 0.5 * self.scale;
        let has_room = |corners: &[f64], place: f64| {
            self.around(corners, place).iter().all(|corner| (corner - place).abs() > reach)
        };
        for (_, at) in sharp {
            let place = self.places[at];
            if !has_room(&corners, place) {
                continue;
            }
            // The corner is the vertex that sticks out farthest.
            let [before, after] = self.arms(place, self.scale);
            let height = |at: usize| dot(self.points[at], sub(before, after));
            let near = [-self.lap(), 0.0, self.lap()].into_iter().flat_map(|lap| {
                let first = |from| others.partition_point(|&at| self.places[at] < from + lap);
                &others[first(place - reach)..first(place + reach)]
            });
            let tip = near.copied().max_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(at);
            let place = self.places[tip];
            if has_room(&corners, place) {
                waypoints[tip].role = Joint::Corner;
                corners.insert(corners.partition_point(|&corner| corner < place), place);
            }
        }
        corners
    }

    /// How much the outline bends at `place`, if that is a corner. Noise bends less from afar, and
    /// an arc less from nearby.
    fn sharpness(&self, place: f64) -> Option<f64> {
        let bend = |length: f64| {
            let [before, after] = self.arms(place, length * self.scale);
            turn(before, after).abs()
        };
        let (own, least) = (bend(1.0), SHARP.acos());
        let near = (own > least && bend(2.0) > 0.8 * least).then(|| bend(1.0 / 3.0))?;
        (near > 0.66 * own.min(FRAC_PI_2)).then_some(own + near)
    }

    /// The directions over this `length` before and after `place`.
    fn arms(&self, place: f64, length: f64) -> [[f64; 2]; 2] {
        [self.direction(place - length, place), self.direction(place, place + length)]
    }

    /// From the mean of the first half of a stretch to that of the second.
    fn direction(&self, from: f64, to: f64) -> [f64; 2] {
        let [from, to] =
            if self.is_loop { [from, to] } else { [from.max(0.0), to.min(self.length)] };
        let [start, middle, end] = [from, 0.5 * (from + to), to].map(|place| self.integral(place));
        unit(sub(sub(end, middle), sub(middle, start)))
    }

    fn integral(&self, place: f64) -> [f64; 2] {
        let laps = (place / self.length).floor();
        let (place, last) = (place - laps * self.length, self.points.len() - 1);
        let at = self.places.partition_point(|&other| other <= place).clamp(1, last) - 1;
        let (rest, step) = (place - self.places[at], self.places[at + 1] - self.places[at]);
        let share = if step > 0.0 { 0.5 * rest / step } else { 0.0 };
        let middle = between(self.points[at], self.points[at + 1], share);
        add_scaled(add_scaled(self.integrals[at], rest, middle), laps, self.integrals[last])
    }
}

/// The angle from one direction to another, anticlockwise.
fn turn(from: [f64; 2], to: [f64; 2]) -> f64 {
    (from[0] * to[1] - from[1] * to[0]).atan2(dot(from, to))
}
