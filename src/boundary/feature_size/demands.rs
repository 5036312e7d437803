//! The spacing that one point of a face asks for: by its curvature, and by the thickness behind it and the gap ahead.

use std::f64::consts::TAU;

use super::Aims;
use crate::Ball;
use crate::boundary::query::{Boundary, Face, OUTSIDE};
use crate::geometry::surface::{Foot, Role};
use crate::geometry::vector::{add_scaled, basis_across, distance, dot};
use crate::util::sorting::select;

/// No demand is below this share of the spacing's limit.
pub(super) const FLOOR: f64 = 0.01;

/// Two faces have something thin between them if they are parallel within the angle of this cosine: just under 30°. Others
/// only come near each other because they meet in an edge.
const OPPOSITE: f64 = 0.87;

/// A gap needs no nodes, but must be wider than this many spacings to keep its two walls apart.
const ACROSS_GAP: f64 = 1.2;

/// Curved faces are measured as if for so many nodes round a circle, so that some points are where two are parallel.
const GUIDE_PER_CIRCLE: f64 = 20.0;

/// The relative error of a width.
const PRECISION: f64 = 2e-4;

/// The search for the far side of a wall takes strides as if for at most so many steps across it, which bounds its time.
const MOST_STEPS: f64 = 32.0;

/// A demand holds this many spacings to each side, which is most of the way to the next.
const REACH: f64 = 0.7;

/// Curvatures that are within this share of their median are not those of noise.
const EVEN: f64 = 0.05;

#[derive(Clone, Copy)]
struct Curvature {
    value: f64,
    /// Whether it is the same all around. Then the face is smooth, even if its facets count as rough, as those of a bore do at its rim.
    is_even: bool,
}

/// The spacing is to be at most `h` throughout `ball`.
#[derive(Clone, Copy)]
pub(super) struct Demand<const D: usize> {
    pub(super) ball: Ball<D>,
    pub(super) h: f64,
    pub(super) is_at_floor: bool,
    /// Whether it only tells how closely to measure.
    pub(super) is_guide: bool,
}

pub(super) struct Gauge<'a, const D: usize> {
    pub(super) boundary: &'a Boundary<'a, D>,
    pub(super) aims: Aims,
    /// The limit of the spacing at the point, and the spacing so far.
    pub(super) most: f64,
    pub(super) h: f64,
}

impl<const D: usize> Gauge<'_, D> {
    pub(super) fn demands(&self, face: &Face<D>) -> impl Iterator<Item = Demand<D>> + use<D> {
        let curvature = if D > 1 { self.curvature(&face.foot) } else { None };
        let round = |count: Option<f64>| self.of_curvature(&face.foot, curvature?, count?);
        let guide = round(self.aims.across.map(|_| GUIDE_PER_CIRCLE)).map(|demand| Demand {
            is_guide: true,
            is_at_floor: false,
            ..demand
        });
        [guide, round(self.aims.per_circle), self.of_width(face, -1.0), self.of_width(face, 1.0)]
            .into_iter()
            .flatten()
    }

    /// The curvature at `foot`. Where that matters it is a median over the next part of the face, as one facet's may be far off.
    fn curvature(&self, foot: &Foot<D>) -> Option<Curvature> {
        let at = |foot: &Foot<D>| self.boundary.own_curvature(foot, 2.0 * FLOOR * self.most);
        let own = at(foot)?;
        let step = TAU / (self.aims.per_circle.unwrap_or(f64::INFINITY) * own);
        if !(step > 0.0 && step < 1.1 * self.h) {
            return Some(Curvature { value: own, is_even: false });
        }
        // A probe beyond the end of the face comes back to it, and may not get far.
        let (mut all, mut far_probes) = (vec![own], 0);
        for &axis in &basis_across(foot.normal)[..D - 1] {
            for by in [0.4, -0.4, 0.8, -0.8].map(|share| share * step) {
                let probe = add_scaled(foot.point, by, axis);
                if let Some(other) = self.boundary.closest(foot.sheet, probe, by.abs(), Some(foot))
                    && dot(other.normal, foot.normal) > 0.8
                {
                    all.extend(at(&other));
                    far_probes += usize::from(distance(other.point, foot.point) > 0.5 * by.abs());
                }
            }
        }
        let middle = all.len() / 2;
        let value = select(&mut all, middle);
        let is_even = far_probes >= 2 && all.iter().all(|own| (own - value).abs() < EVEN * value);
        Some(Curvature { value, is_even })
    }

    fn demand(&self, centre: [f64; D], half_width: f64, wanted: f64) -> Demand<D> {
        // With six bits after the first, all of an even wall asks for the same, which makes the envelope quick to evaluate.
        let rounded = f64::from_bits((wanted * (1.0 + 2.0 * PRECISION)).to_bits() & u64::MAX << 46);
        let h = rounded.max(FLOOR * self.most);
        Demand {
            ball: Ball::new(centre, half_width.hypot(REACH * h)),
            h,
            is_guide: false,
            is_at_floor: wanted < 0.99 * h,
        }
    }

    fn of_curvature(&self, foot: &Foot<D>, curvature: Curvature, count: f64) -> Option<Demand<D>> {
        // The nodes round a circle are a chord apart.
        let wanted = 2.0 * (0.5 * TAU / count).sin() / curvature.value;
        (wanted < self.most && (curvature.is_even || !self.boundary.is_rough(foot, 0.0, wanted)))
            .then(|| self.demand(foot.point, 0.0, wanted))
    }

    /// Of what lies on the side of `face` that has this `sign`.
    fn of_width(&self, face: &Face<D>, sign: f64) -> Option<Demand<D>> {
        let (boundary, start, role) =
            (self.boundary, face.foot.point, self.boundary.role_of(face.foot.sheet));
        let across = self.aims.across.filter(|_| matches!(role, Role::Solid | Role::Crack))?;
        let way = face.outward.map(|x| sign * x);
        let at = |depth: f64| add_scaled(start, depth, way);
        let nearest = (1e-4 * FLOOR * self.most).max(4.0 * boundary.member(face.foot.sheet).slack);
        let home = if role == Role::Crack {
            boundary.locate(at(nearest))
        } else {
            face.regions[usize::from(sign > 0.0)]
        };
        let steps = if home == OUTSIDE { ACROSS_GAP } else { across };
        let has_cracks = home != OUTSIDE && boundary.has(Role::Crack);
        let is_past = |depth: f64| {
            boundary.locate(at(depth)) != home
                || has_cracks && boundary.crosses_crack([at(nearest), at(depth)])
        };

        // A stride is shorter than the spacing that is asked for if it ends the part, so whatever it skips makes its own demand.
        let growth = 1.0 + 0.75 / steps.clamp(2.0, MOST_STEPS);
        let deepest = steps * self.most.min(2.0 * self.h);
        let mut ends = [nearest, 0.25 * self.h];
        while !is_past(ends[1]) {
            if ends[1] > deepest {
                return None;
            }
            ends = [ends[1], ends[1] * growth];
        }
        if is_past(ends[0]) {
            return None;
        }
        while ends[1] - ends[0] > PRECISION * ends[1] {
            let middle = ends[0].midpoint(ends[1]);
            ends[usize::from(is_past(middle))] = middle;
        }
        let width = ends[0];
        let far =
            boundary.faces_through(boundary.period.wrap(at(width)), 2.0 * PRECISION * width, width);
        let is_opposite = far.iter().any(|far| dot(far.outward, way).abs() > OPPOSITE);
        is_opposite.then(|| self.demand(at(0.5 * width), 0.5 * width, width / steps))
    }
}
