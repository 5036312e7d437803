//! A flat, convex piece of a surface, by its corners in order: a polygon in space, a segment in the plane, and a point on a line.

use crate::geometry::polytope::HalfSpace;
use crate::geometry::vector::{
    add_scaled, area_vector, basis_across, between, cast, distance, dot, norm, sub, unit, without,
};

/// A corner this near to a plane is in it. Outlines are of about unit size at most.
const TOLERANCE: f64 = 1e-10;

/// The place where a label changes is found by this many halvings of a side.
const HALVINGS: u32 = 32;

#[derive(Clone, Debug)]
pub(crate) struct Outline<const D: usize>(pub(super) Vec<[f64; D]>);

impl<const D: usize> Outline<D> {
    /// A square in `plane`, which holds all of that within `radius` of the origin.
    pub(super) fn in_plane(plane: HalfSpace<D>, radius: f64) -> Self {
        let (middle, axes) = (plane.normal.map(|x| plane.level * x), basis_across(plane.normal));
        let corner =
            |at: usize| add_scaled(middle, [1.5, -1.5][at / (D - 1)] * radius, axes[at % (D - 1)]);
        Self(if D == 1 { vec![middle] } else { (0..2 * (D - 1)).map(corner).collect() })
    }

    /// Its part within `side`. One that lies in the plane is within just one of its two sides, by its `normal`.
    pub(super) fn clipped(self, side: &HalfSpace<D>, normal: [f64; D]) -> Option<Self> {
        let has = |sign: f64| self.0.iter().any(|&at| sign * side.height(at) > TOLERANCE);
        match (has(-1.0), has(1.0)) {
            (true, false) => return Some(self),
            (false, true) => return None,
            (false, false) => return (dot(normal, side.normal) > 0.0).then_some(self),
            (true, true) => {}
        }
        let mut corners = Vec::with_capacity(self.0.len() + 1);
        for (at, &from) in self.0.iter().enumerate() {
            let to = self.0[(at + 1) % self.0.len()];
            let (start, end) = (side.height(from), side.height(to));
            corners.extend((start <= 0.0).then_some(from));
            // The second side of a segment is its first again.
            if (start <= 0.0) != (end <= 0.0) && (D > 2 || at == 0) {
                corners.push(between(from, to, start / (start - end)));
            }
        }
        Some(Self(corners))
    }

    pub(super) fn split(
        self,
        plane: &HalfSpace<D>,
        normal: [f64; D],
    ) -> impl Iterator<Item = Self> + use<D> {
        [self.clone().clipped(plane, normal), self.clipped(&plane.opposite(), normal)]
            .into_iter()
            .flatten()
    }

    /// Whether a corner is farther than `radius` from the origin.
    pub(crate) fn reaches_beyond(&self, radius: f64) -> bool {
        self.0.iter().any(|&corner| dot(corner, corner) > radius * radius)
    }

    /// Its area and its centroid.
    pub(super) fn measure(&self) -> (f64, [f64; D]) {
        let first = self.0[0];
        match self.0[1..] {
            [] => (1.0, first),
            [second] => (distance(first, second), between(first, second, 0.5)),
            ref others => {
                let (mut area, mut moment) = (0.0, [0.0; D]);
                for &[b, c] in others.array_windows() {
                    let own = norm(cross_of([first, b, c])) / 2.0;
                    area += own;
                    moment = add_scaled(
                        add_scaled(moment, own / 3.0, sub(b, first)),
                        own / 3.0,
                        sub(c, first),
                    );
                }
                (area, add_scaled(first, if area > 0.0 { 1.0 / area } else { 0.0 }, moment))
            }
        }
    }

    /// Its own unit normal, on the side of `guess`.
    pub(super) fn normal(&self, guess: [f64; D]) -> [f64; D] {
        let own = match self.0[..] {
            [from, to] => unit(without(guess, &[unit(sub(to, from))])),
            [a, b, c, ..] => unit(cast(cross_of([a, b, c]))),
            _ => guess,
        };
        // A sliver has none.
        if dot(own, guess).abs() > 0.5 { own.map(|x| x * dot(own, guess).signum()) } else { guess }
    }

    /// The triangles or segments from `middle` to its sides. Corners that have passed each other as seen along `normal` change
    /// places, so that none overlap.
    pub(super) fn fan(mut self, middle: [f64; D], normal: [f64; D]) -> impl Iterator<Item = Self> {
        if const { D == 3 } {
            let axes = basis_across(normal);
            let angle = |&corner: &[f64; D]| {
                dot(sub(corner, middle), axes[0]).atan2(dot(sub(corner, middle), axes[1]))
            };
            self.0.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        }
        let (count, corners) = (self.0.len(), self.0);
        (0..count).map(move |at| {
            Self((0..D - 1).map(|next| corners[(at + next) % count]).chain([middle]).collect())
        })
    }

    /// Its two parts on either side of a straight line along which `label` changes, if that differs among its corners.
    pub(super) fn split_by<T: PartialEq>(
        &self,
        normal: [f64; D],
        label: &dyn Fn([f64; D]) -> T,
    ) -> Option<Vec<Self>> {
        let (middle, count) = (self.measure().1, self.0.len());
        let corner = |at: usize| between(self.0[at % count], middle, 1e-8);
        let labels: Vec<_> = (0..count).map(|at| label(corner(at))).collect();
        let change = |at: usize| {
            let mut ends = [corner(at), corner(at + 1)];
            for _ in 0..HALVINGS {
                let between = between(ends[0], ends[1], 0.5);
                ends[usize::from(label(between) != labels[at])] = between;
            }
            ends[0]
        };
        let mut sides = (0..count).filter(|&at| labels[at] != labels[(at + 1) % count]);
        let (first, second) = (change(sides.next()?), change(sides.next()?));
        let across = if D == 2 {
            sub(self.0[1], self.0[0])
        } else {
            cast(cross_of([[0.0; D], normal, sub(second, first)]))
        };
        let parts: Vec<_> =
            self.clone().split(&HalfSpace::behind(first, unit(across)), normal).collect();
        (parts.len() == 2).then_some(parts)
    }

    /// Whether the segment between two points passes through it.
    pub(crate) fn is_crossed(&self, normal: [f64; D], [from, to]: [[f64; D]; 2]) -> bool {
        let plane = HalfSpace::behind(self.0[0], normal);
        let (start, end) = (plane.height(from), plane.height(to));
        let point = between(from, to, start / (start - end));
        let turns = (0..self.0.len()).map(|at| {
            dot(cross_of([self.0[at], self.0[(at + 1) % self.0.len()], point]), cast(normal))
        });
        start * end < 0.0
            && match self.0[..] {
                [a, b] => dot(sub(point, a), sub(point, b)) <= 0.0,
                _ => {
                    turns.clone().all(|turn| turn >= -TOLERANCE)
                        || turns.clone().all(|turn| turn <= TOLERANCE)
                }
            }
    }
}

/// The normal of a triangle, times twice its area.
fn cross_of<const D: usize>(corners: [[f64; D]; 3]) -> [f64; 3] {
    area_vector(corners.map(cast)).map(|x| 2.0 * x)
}
