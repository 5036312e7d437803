//! What a sheet is like around a point: its curvature, and its mean plane if it is rough.
//!
//! The plane is fitted to the closest points of a star of probes, so its cost does not depend on the number
//! of facets. A probe beyond a true edge comes back to that edge, and so stays in the plane. One beyond a
//! periodic side goes on at the opposite one.

use super::Boundary;
use crate::geometry::surface::Foot;
use crate::geometry::vector::{add_scaled, basis_across, dot, norm, sub, unit, without};

/// The radius of the star for a node's normal, in spacings.
const RADIUS: f64 = 0.8;

/// Probes that come back to less than this share of their distance stood across the sheet.
const COLLAPSED: f64 = 0.3;

/// A fit is repeated if it has turned the normal by more than the angle of this cosine: 12°.
const SETTLED: f64 = 0.978;

impl<const D: usize> Boundary<'_, D> {
    /// `foot`, with the mean normal around it if it is rough. That is near `guess`, if there is one.
    pub(crate) fn at_scale(&self, foot: Foot<D>, guess: Option<[f64; D]>, h: f64) -> Foot<D> {
        if D == 1 || !self.is_rough(&foot, 0.0, h) || self.is_in_side(foot.point, foot.normal) {
            return foot;
        }
        let start = Foot { normal: guess.unwrap_or(foot.normal), ..foot };
        self.mean_plane(&start, RADIUS * h)
            .map_or(foot, |plane| Foot { point: foot.point, ..plane })
    }

    /// The greatest curvature at `foot`, from the normals at a `radius` around it, if the sheet reaches
    /// so far. That is exact on a sphere, and spreads the bends of a mesh over the radius.
    pub(crate) fn curvature(&self, foot: &Foot<D>, radius: f64) -> Option<f64> {
        let (axes, mut rows) = (basis_across(foot.normal), [[0.0; D]; D]);
        for (row, &axis) in rows.iter_mut().zip(&axes[..D - 1]) {
            let [ahead, behind] = [radius, -radius].map(|by| {
                self.closest(foot.sheet, add_scaled(foot.point, by, axis), radius, Some(foot))
            });
            let (turn, way) =
                (sub(ahead?.normal, behind?.normal), sub(ahead?.point, behind?.point));
            *row = axes.map(|along| dot(turn, along) / norm(way));
        }
        Some(greatest_stretch(rows))
    }

    /// The greatest curvature of the face at `foot`, to which no edge or bend between facets adds. Unless the sheet
    /// is made of facets, it is probed within this `radius`, and has none if there is a kink in that.
    pub(crate) fn own_curvature(&self, foot: &Foot<D>, radius: f64) -> Option<f64> {
        let Some(frame) = self.frame(foot) else {
            let (wide, narrow) =
                (self.curvature(foot, radius)?, self.curvature(foot, 0.25 * radius)?);
            return (wide < 1.5 * narrow && narrow < 1.5 * wide).then_some(wide);
        };
        // The ways across the facet are made orthonormal, and the turns of the normal follow.
        let (mut ways, mut turns) = ([[0.0; D]; D], [[0.0; D]; D]);
        for at in 1..D {
            let (mut way, mut turn) =
                (sub(frame[at].point, frame[0].point), sub(frame[at].normal, frame[0].normal));
            for (&earlier, &its_turn) in ways.iter().zip(&turns) {
                let along = dot(way, earlier);
                (way, turn) =
                    (add_scaled(way, -along, earlier), add_scaled(turn, -along, its_turn));
            }
            (ways[at], turns[at]) = (unit(way), turn.map(|x| x / norm(way)));
        }
        Some(greatest_stretch(turns.map(|turn| ways.map(|way| dot(turn, way)))))
            .filter(|curvature| curvature.is_finite())
    }

    /// The plane that fits the sheet within `radius` of `foot`, whose normal is a first guess.
    pub(crate) fn mean_plane(&self, foot: &Foot<D>, radius: f64) -> Option<Foot<D>> {
        let mut plane = Foot { is_averaged: true, ..*foot };
        for _ in 0..4 {
            let axes = basis_across(plane.normal);
            let (mut chords, mut length) = ([[0.0; D]; D], 0.0);
            let (mut shift, mut probes) = ([0.0; D], 0.0);
            // An arm leads along one axis, or half way between two.
            let mut add_arm = |along: &[(usize, f64)]| {
                let arm =
                    along.iter().fold([0.0; D], |sum, &(at, by)| add_scaled(sum, by, axes[at]));
                let [ahead, behind] = [radius, -radius].map(|by| {
                    let probe = add_scaled(foot.point, by, arm);
                    let found = self.closest_onward(&plane, probe, radius);
                    found.map_or([0.0; D], |found| {
                        sub(self.period.nearest(found.point, probe), foot.point)
                    })
                });
                (shift, probes) =
                    (add_scaled(add_scaled(shift, 1.0, ahead), 1.0, behind), probes + 2.0);
                for &(at, by) in along {
                    chords[at] = add_scaled(chords[at], by, sub(ahead, behind));
                    length += 2.0 * radius * by * by / (D - 1) as f64;
                }
            };
            for first in 0..D - 1 {
                let shares: &[f64] = if D == 2 { &[1.0, 0.8, 0.6, 0.4] } else { &[1.0, 0.55] };
                shares.iter().for_each(|&share| add_arm(&[(first, share)]));
                for second in 0..first {
                    [0.7, -0.7].iter().for_each(|&by| add_arm(&[(first, 0.7), (second, by)]));
                }
            }
            if let Some(axis) = (0..D - 1).find(|&axis| norm(chords[axis]) < COLLAPSED * length) {
                plane.normal = axes[axis];
                continue;
            }
            for axis in 0..D - 1 {
                chords[axis] = unit(without(chords[axis], &chords[..axis]));
            }
            let normal = unit(without(plane.normal, &chords[..D - 1]));
            let is_settled = dot(normal, plane.normal) > SETTLED;
            plane = Foot { point: add_scaled(foot.point, 1.0 / probes, shift), normal, ..plane };
            if is_settled {
                return Some(plane);
            }
        }
        None
    }
}

/// The greatest magnitude of an eigenvalue of the shape operator that has these `rows`, by power iteration.
fn greatest_stretch<const D: usize>(rows: [[f64; D]; D]) -> f64 {
    let longest = rows.into_iter().fold(rows[0], |a, b| if norm(a) >= norm(b) { a } else { b });
    norm((0..16).fold(longest, |guess, _| rows.map(|row| dot(row, unit(guess)))))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::Boundary;
    use crate::{Ball, Cuboid, Domain, Polygon, Region, Shape};

    /// That of the last sheet of `domain`, at its closest point to `point`.
    fn curvature(domain: &dyn Domain<2>, point: [f64; 2], radius: f64) -> f64 {
        let boundary = Boundary::new(domain, None);
        let foot = boundary.closest(boundary.sheets.len() as u32 - 1, point, 1.0, None);
        boundary.curvature(&foot.unwrap(), radius).unwrap()
    }

    #[test]
    fn every_kind_of_sheet_has_its_curvature() {
        let disc = Ball::new([0.0; 2], 0.5);
        let corner = |at: u32| <[f64; 2]>::from((TAU * f64::from(at) / 4e3).sin_cos());
        let polygon = Polygon::new((0..4000).map(corner)).unwrap();
        let closure = Region::new([-1.0; 2], [1.0; 2], |point| disc.contains(point));
        let ellipse = disc.stretched([2.0, 1.0]).unwrap();
        assert_eq!(curvature(&Cuboid::new([0.0; 2], [1.0; 2]), [0.5, 1.2], 0.1), 0.0);
        assert!((curvature(&disc, [0.3, 0.1], 0.1) - 2.0).abs() < 1e-12);
        assert!((curvature(&polygon, [0.6, 0.7], 0.1) - 1.0).abs() < 0.02);
        assert!((curvature(&closure, [0.3, 0.1], 0.01) - 2.0).abs() < 1e-3);
        assert!((curvature(&ellipse, [1.1, 0.0], 1e-3) - 4.0).abs() < 1e-3);
    }
}
