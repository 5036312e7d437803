//! Parametrisations of the boundaries of the box and the ball, in any dimension, for the placing of
//! boundary nodes.

use std::array::from_fn;
use std::borrow::Cow;
use std::f64::consts::FRAC_PI_2;

use super::{Patch, Sheet, Surface};
use crate::geometry::vector::{add_scaled, between, unit};
use crate::geometry::{Ball, Cuboid, Domain};

impl<const D: usize> Surface<'_, D> {
    /// Every side of a box, and every edge, of any rank, where sides meet.
    pub(in crate::geometry) fn of_cuboid(cuboid: Cuboid<D>) -> Self {
        let names: Vec<Cow<str>> =
            (0..2 * D).map(|side| side_name(side / 2, side % 2 == 1).into()).collect();
        let sheet = |fixed: usize| {
            let faces = BoxFaces { cuboid, fixed: from_fn(|axis| fixed >> axis & 1 == 1) };
            // The corners are the ends of the edges, where there are edges.
            (faces.rank() > 0 || D == 1)
                .then(|| Sheet { names: names.clone(), ..Sheet::of_patch(faces, cuboid) })
        };
        let is_solid = cuboid.sides().iter().all(|&side| side > 0.0);
        Self { sheets: (1..1 << D).filter(|_| is_solid).filter_map(sheet).collect() }
    }

    pub(in crate::geometry) fn of_ball(ball: Ball<D>) -> Self {
        let sheet = (ball.radius > 0.0).then(|| Sheet::of_patch(Sphere(ball), ball.bounds()));
        Self { sheets: sheet.into_iter().collect() }
    }
}

fn side_name(axis: usize, upper: bool) -> String {
    let end = if upper { "max" } else { "min" };
    match ["x", "y", "z"].get(axis) {
        Some(letter) => format!("{letter}{end}"),
        None => format!("x{}{end}", axis + 1),
    }
}

/// The place in the unit cube of `at` on one of its faces: the bits of `ends` give the coordinates
/// that are `fixed`, and `at` the others.
#[inline]
fn on_cube<const D: usize>(fixed: [bool; D], mut ends: usize, at: [f64; D]) -> [f64; D] {
    let mut free = 0;
    fixed.map(|is_fixed| {
        if is_fixed {
            let end = ends & 1;
            ends >>= 1;
            end as f64
        } else {
            free += 1;
            at[free - 1]
        }
    })
}

/// The parallel faces of a box on which the same coordinates are fixed.
struct BoxFaces<const D: usize> {
    cuboid: Cuboid<D>,
    fixed: [bool; D],
}

impl<const D: usize> Patch<D> for BoxFaces<D> {
    fn rank(&self) -> usize {
        self.fixed.iter().filter(|&&is_fixed| !is_fixed).count()
    }

    fn pieces(&self) -> usize {
        1 << (D - self.rank())
    }

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        let place = on_cube(self.fixed, piece, at);
        from_fn(|axis| between([self.cuboid.lo[axis]], [self.cuboid.hi[axis]], place[axis])[0])
    }

    fn normal(&self, piece: usize, _: [f64; D]) -> [f64; D] {
        unit(on_cube(self.fixed, piece, [0.5; D]).map(|x| x - 0.5))
    }

    fn group(&self, piece: usize) -> u32 {
        let axis = self.fixed.iter().take_while(|&&is_fixed| !is_fixed).count();
        (2 * axis + (piece & 1)) as u32
    }

    fn is_flat(&self) -> bool {
        true
    }
}

/// A circle as four arcs in a row. Any other sphere as the sides of a cube, seen from its centre.
struct Sphere<const D: usize>(Ball<D>);

impl<const D: usize> Patch<D> for Sphere<D> {
    fn rank(&self) -> usize {
        D - 1
    }

    fn pieces(&self) -> usize {
        2 * D
    }

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        add_scaled(self.0.centre, self.0.radius, self.normal(piece, at))
    }

    fn normal(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        if D == 2 {
            let (sin, cos) = ((piece as f64 + at[0]) % 4.0 * FRAC_PI_2).sin_cos();
            return from_fn(|axis| if axis == 0 { cos } else { sin });
        }
        unit(on_cube(from_fn(|axis| axis == piece / 2), piece % 2, at).map(|x| x - 0.5))
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn continues(&self, piece: usize) -> bool {
        piece > 0
    }
}
