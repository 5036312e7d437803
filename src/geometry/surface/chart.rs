//! The boundary of a shape that is given by a parametrisation: a curve in 2-D or a surface in 3-D.
//! Normals come from finite differences.

use std::array::from_fn;

use super::{Patch, Sheet, Surface};
use crate::geometry::Cuboid;
use crate::geometry::vector::{between, cross, sub, unit};

/// Derivatives are differences across twice this share of a piece.
const STEP: f64 = 1e-3;

/// A map from a grid of `D - 1` parameters to the boundary of a shape, for `D` of 2 or 3.
///
/// A curve has the inside on its left. On a surface, the cross product of the derivatives points
/// out. Seams and poles need no care, since no derivative is taken across or at the end of a piece.
pub(crate) struct Chart<F> {
    pub(crate) map: F,
    /// For each parameter, the values at which its pieces end.
    pub(crate) knots: Vec<Vec<f64>>,
    /// The knots of a curve that are corners, in order.
    pub(crate) corners: Vec<usize>,
}

impl<F> Chart<F> {
    /// A chart without corners, with each parameter's range cut into `pieces` equal ones.
    pub(crate) fn smooth(map: F, ranges: &[[f64; 2]], pieces: usize) -> Self {
        let knots = |&[from, to]: &[f64; 2]| {
            (0..=pieces).map(|knot| between([from], [to], knot as f64 / pieces as f64)[0]).collect()
        };
        Self { map, knots: ranges.iter().map(knots).collect(), corners: Vec::new() }
    }
}

impl<'a, const D: usize> Surface<'a, D> {
    /// The boundary of a shape within `bounds` whose inside test changes within `error` of `chart`.
    pub(in crate::geometry) fn of_chart(
        chart: Chart<impl Fn([f64; 2]) -> [f64; D] + Sync + 'a>,
        bounds: Cuboid<D>,
        error: f64,
    ) -> Self {
        let sheet = Sheet::of_patch(chart, bounds);
        Self { sheets: vec![Sheet { slack: sheet.slack + error, ..sheet }] }
    }
}

impl<const D: usize, F: Fn([f64; 2]) -> [f64; D] + Sync> Patch<D> for Chart<F> {
    fn rank(&self) -> usize {
        D - 1
    }

    fn pieces(&self) -> usize {
        self.knots.iter().map(|knots| knots.len() - 1).product()
    }

    fn point(&self, mut piece: usize, at: [f64; D]) -> [f64; D] {
        let mut parameters = [0.0; 2];
        for (axis, knots) in self.knots.iter().enumerate() {
            let knot = piece % (knots.len() - 1);
            piece /= knots.len() - 1;
            parameters[axis] = between([knots[knot]], [knots[knot + 1]], at[axis])[0];
        }
        (self.map)(parameters)
    }

    fn normal(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        let at = at.map(|x| x.clamp(STEP, 1.0 - STEP));
        // In the plane, the second direction is the one that leaves it.
        let along = |axis: usize| {
            if axis == D - 1 {
                return [0.0, 0.0, 1.0];
            }
            let moved = |step| from_fn(|other| at[other] + if other == axis { step } else { 0.0 });
            let chord = unit(sub(self.point(piece, moved(STEP)), self.point(piece, moved(-STEP))));
            from_fn(|axis| chord.get(axis).copied().unwrap_or(0.0))
        };
        let across = cross(along(0), along(1));
        unit(from_fn(|axis| across[axis]))
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn continues(&self, piece: usize) -> bool {
        piece > 0 && self.corners.binary_search(&piece).is_err()
    }
}
