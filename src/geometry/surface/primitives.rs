//! The boundaries of the box and the ball, in any dimension, and of the cylinder.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use super::{Chain, ChainKind, Features, Foot, Operand, Sheet, Surface};
use crate::geometry::vector::{add_scaled, basis_across, between, distance, norm, sub, unit};
use crate::geometry::{Ball, Cuboid, Cylinder, Domain};
use crate::util::wording::axis_name;

/// A circle's chain has this many chords.
const CHORDS: u32 = 16;

impl<const D: usize> Surface<'_, D> {
    pub(in crate::geometry) fn of_cuboid(cuboid: Cuboid<D>) -> Self {
        let names = (0..2 * D).map(|side| side_name(side / 2, side % 2 == 1).into()).collect();
        Operand { names, ..Operand::owned(move || Arc::new(of_cuboid(cuboid))) }.into_surface()
    }

    pub(in crate::geometry) fn of_ball(ball: Ball<D>) -> Self {
        let mut operand = Operand::owned(move || {
            Arc::new(if D == 1 { of_cuboid(ball.bounds()) } else { of_ball(ball) })
        });
        if D == 1 {
            operand.names.push(operand.names[0].clone());
        }
        Operand { is_round: D > 1, ..operand }.into_surface()
    }
}

impl Surface<'_, 3> {
    pub(in crate::geometry) fn of_cylinder(cylinder: Cylinder) -> Self {
        let names = ["side", "bottom", "top"].map(Into::into).into();
        Operand { names, ..Operand::owned(move || Arc::new(of_cylinder(cylinder))) }.into_surface()
    }
}

fn side_name(axis: usize, upper: bool) -> String {
    axis_name(axis) + if upper { "max" } else { "min" }
}

fn of_cuboid<const D: usize>(cuboid: Cuboid<D>) -> Features<'static, D> {
    let mut features = Features::default();
    if !cuboid.sides().iter().all(|&side| side > 0.0) {
        return features;
    }
    let corner = |bits: usize| from_fn(|axis| [cuboid.lo, cuboid.hi][bits >> axis & 1][axis]);
    for axis in 0..D {
        for end in 0..2 {
            let mut extent = cuboid;
            let level = corner(end << axis)[axis];
            (extent.lo[axis], extent.hi[axis]) = (level, level);
            features.sheets.push((Arc::new(Side { extent, number: 2 * axis + end }), 0));
        }
        let across = (axis + 1) % D;
        for from in (0..1 << D).filter(|from| D > 1 && from >> axis & 1 == 0) {
            let sheet = (2 * across + (from >> across & 1)) as u32;
            let ends = vec![corner(from), corner(from | 1 << axis)];
            features.chains.push(Chain::new(sheet, ends, ChainKind::Segments));
        }
    }
    features
}

fn of_ball<const D: usize>(ball: Ball<D>) -> Features<'static, D> {
    let mut features = Features::default();
    if ball.radius > 0.0 {
        features.sheets.push((Arc::new(Sphere(ball)), 0));
    }
    if ball.radius > 0.0 && D == 2 {
        let axes = [0, 1].map(|own| from_fn(|axis| f64::from(axis == own)));
        features.chains.push(circle(ball, axes));
    }
    features
}

fn of_cylinder(cylinder: Cylinder) -> Features<'static, 3> {
    let mut features = Features::default();
    if cylinder.radius > 0.0 && cylinder.length > 0.0 {
        for end in [None, Some(0), Some(1)] {
            features.sheets.push((Arc::new(CylinderFace { cylinder, end }), 0));
        }
        let [first, second, _] = basis_across(cylinder.axis);
        let rim = |end| circle(Ball::new(end, cylinder.radius), [first, second]);
        features.chains.extend(cylinder.ends.map(rim));
    }
    features
}

/// The great circle of `ball` in the plane of two unit `axes`, as a chain of the first sheet.
fn circle<const D: usize>(ball: Ball<D>, axes: [[f64; D]; 2]) -> Chain<D> {
    let vertex = |at: u32| {
        let (sin, cos) = (TAU * f64::from(at % CHORDS) / f64::from(CHORDS)).sin_cos();
        add_scaled(ball.centre, ball.radius, add_scaled(axes[0].map(|x| cos * x), sin, axes[1]))
    };
    Chain::new(0, (0..=CHORDS).map(vertex).collect(), ChainKind::Curved)
}

/// One side of a box.
struct Side<const D: usize> {
    extent: Cuboid<D>,
    /// Twice its axis, and one more for the upper side.
    number: usize,
}

impl<const D: usize> Sheet<D> for Side<D> {
    fn bounds(&self) -> Cuboid<D> {
        self.extent
    }

    fn closest(&self, from: [f64; D], reach: f64, _: Option<&Foot<D>>) -> Option<Foot<D>> {
        let (point, Cuboid { lo, hi }) = (self.extent.clamp(from), self.extent);
        let (own, sign) = (self.number / 2, if self.number % 2 == 1 { 1.0 } else { -1.0 });
        let is_at_end = |axis: usize| point[axis] == lo[axis] || point[axis] == hi[axis];
        (distance(point, from) <= reach).then(|| Foot {
            group: self.number as u32,
            is_on_edge: (0..D).any(|axis| axis != own && is_at_end(axis)),
            ..Foot::new(point, from_fn(|axis| if axis == own { sign } else { 0.0 }))
        })
    }
}

struct Sphere<const D: usize>(Ball<D>);

impl<const D: usize> Sheet<D> for Sphere<D> {
    fn bounds(&self) -> Cuboid<D> {
        self.0.bounds()
    }

    fn closest(&self, point: [f64; D], reach: f64, _: Option<&Foot<D>>) -> Option<Foot<D>> {
        let (Ball { centre, radius }, offset) = (self.0, sub(point, self.0.centre));
        ((norm(offset) - radius).abs() <= reach).then(|| {
            let normal = unit(if norm(offset) > 0.0 { offset } else { [1.0; D] });
            Foot::new(add_scaled(centre, radius, normal), normal)
        })
    }
}

/// The side of a cylinder, or the disc at one `end`.
struct CylinderFace {
    cylinder: Cylinder,
    end: Option<usize>,
}

impl Sheet<3> for CylinderFace {
    fn bounds(&self) -> Cuboid<3> {
        let ends = self.end.map_or(self.cylinder.ends, |end| [self.cylinder.ends[end]; 2]);
        Cylinder { ends, ..self.cylinder }.bounds()
    }

    fn closest(&self, from: [f64; 3], reach: f64, _: Option<&Foot<3>>) -> Option<Foot<3>> {
        let Cylinder { ends, radius, axis, length } = self.cylinder;
        let (along, offset) = self.cylinder.coordinates(from);
        // Next to the axis, the offset is only rounding and may point anywhere.
        let outward =
            if norm(offset) > 1e-9 * radius { unit(offset) } else { basis_across(axis)[0] };
        let (centre, away, normal, is_on_edge) = match self.end {
            None => {
                let centre = between(ends[0], ends[1], (along / length).clamp(0.0, 1.0));
                (centre, radius, outward, along <= 0.0 || along >= length)
            }
            Some(end) => {
                let normal = axis.map(|x| [-x, x][end] + 0.0);
                (ends[end], norm(offset).min(radius), normal, norm(offset) >= radius)
            }
        };
        let (point, group) =
            (add_scaled(centre, away, outward), self.end.map_or(0, |end| end as u32 + 1));
        (distance(point, from) <= reach).then(|| Foot {
            group,
            is_on_edge,
            ..Foot::new(point, normal)
        })
    }
}
