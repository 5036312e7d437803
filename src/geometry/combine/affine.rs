//! Invertible affine maps.

use std::array::from_fn;

use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, cross, dot, norm, sub, unit};

/// Row after row.
type Matrix<const D: usize> = [[f64; D]; D];

/// `matrix * point + offset`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine<const D: usize> {
    matrix: Matrix<D>,
    inverse: Matrix<D>,
    offset: [f64; D],
    /// No length is multiplied by more than this, or by less than `shrink`.
    pub(crate) stretch: f64,
    pub(crate) shrink: f64,
}

fn diagonal<const D: usize>(entries: [f64; D]) -> Matrix<D> {
    from_fn(|row| from_fn(|column| if row == column { entries[row] } else { 0.0 }))
}

fn transposed<const D: usize>(matrix: &Matrix<D>) -> Matrix<D> {
    from_fn(|row| from_fn(|column| matrix[column][row]))
}

#[inline]
fn times<const D: usize>(matrix: &Matrix<D>, vector: [f64; D]) -> [f64; D] {
    from_fn(|row| dot(matrix[row], vector))
}

/// The least box that holds `matrix` times each point of the box from `lo` to `hi`.
fn image<const D: usize>(matrix: &Matrix<D>, lo: [f64; D], hi: [f64; D]) -> [[f64; D]; 2] {
    [[lo, hi], [hi, lo]].map(|[with, against]| {
        matrix.map(|row| dot(row, from_fn(|i| if row[i] >= 0.0 { with[i] } else { against[i] })))
    })
}

fn sin_cos(angle: f64) -> Result<(f64, f64), Error> {
    if angle.is_finite() {
        // A right angle is exact, so that faces across an axis stay so.
        let (sin, cos) = angle.sin_cos();
        let is_right = sin.abs().min(cos.abs()) < 2.0 * f64::EPSILON * angle.abs().min(100.0);
        Ok(if is_right { (sin.round(), cos.round()) } else { (sin, cos) })
    } else {
        Err(Error::option("angle", format!("{angle} is not finite")))
    }
}

impl<const D: usize> Affine<D> {
    pub(crate) fn translation(offset: [f64; D]) -> Self {
        Self { offset, ..Self::rotation(diagonal([1.0; D])) }
    }

    fn rotation(matrix: Matrix<D>) -> Self {
        Self { matrix, inverse: transposed(&matrix), offset: [0.0; D], stretch: 1.0, shrink: 1.0 }
    }

    pub(crate) fn rotation_in([from, to]: [usize; 2], angle: f64) -> Result<Self, Error> {
        if from == to || from.max(to) >= D {
            let reason =
                format!("a rotation needs two different axes below {D}, not {from} and {to}");
            return Err(Error::option("axes", reason));
        }
        let (sin, cos) = sin_cos(angle)?;
        let mut matrix = diagonal([1.0; D]);
        (matrix[from][from], matrix[from][to]) = (cos, -sin);
        (matrix[to][from], matrix[to][to]) = (sin, cos);
        Ok(Self::rotation(matrix))
    }

    pub(crate) fn stretch(factors: [f64; D]) -> Result<Self, Error> {
        if let Some(factor) = factors.iter().find(|factor| !factor.is_normal()) {
            return Err(Error::option("factor", format!("{factor:?} is zero or not finite")));
        }
        Ok(Self {
            matrix: diagonal(factors),
            inverse: diagonal(factors.map(f64::recip)),
            offset: [0.0; D],
            stretch: factors.into_iter().map(f64::abs).fold(0.0, f64::max),
            shrink: factors.into_iter().map(f64::abs).fold(f64::INFINITY, f64::min),
        })
    }

    /// This map, followed by the `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        let product = |a: &Matrix<D>, b: &Matrix<D>| a.map(|row| times(&transposed(b), row));
        Self {
            matrix: product(&next.matrix, &self.matrix),
            inverse: product(&self.inverse, &next.inverse),
            offset: next.forward(self.offset),
            stretch: self.stretch * next.stretch,
            shrink: self.shrink * next.shrink,
        }
    }

    #[inline]
    pub(crate) fn forward(&self, point: [f64; D]) -> [f64; D] {
        add_scaled(times(&self.matrix, point), 1.0, self.offset)
    }

    #[inline]
    pub(crate) fn back(&self, point: [f64; D]) -> [f64; D] {
        times(&self.inverse, sub(point, self.offset))
    }

    /// The unit normal of the image of a plane with this `normal`.
    pub(crate) fn forward_normal(&self, normal: [f64; D]) -> [f64; D] {
        unit(times(&transposed(&self.inverse), normal))
    }

    pub(crate) fn back_normal(&self, normal: [f64; D]) -> [f64; D] {
        unit(times(&transposed(&self.matrix), normal))
    }

    pub(crate) fn forward_box(&self, block: &Cuboid<D>) -> Cuboid<D> {
        let corners = image(&self.matrix, block.lo, block.hi);
        let [lo, hi] = corners.map(|corner| add_scaled(corner, 1.0, self.offset));
        Cuboid::new(lo, hi)
    }

    pub(crate) fn back_box(&self, block: &Cuboid<D>) -> Cuboid<D> {
        let [lo, hi] = image(&self.inverse, sub(block.lo, self.offset), sub(block.hi, self.offset));
        Cuboid::new(lo, hi)
    }
}

impl Affine<3> {
    pub(crate) fn rotation_about(axis: [f64; 3], angle: f64) -> Result<Self, Error> {
        if !norm(axis).is_normal() {
            return Err(Error::option("axis", format!("{axis:?} is zero or not finite")));
        }
        let (axis, (sin, cos)) = (unit(axis), sin_cos(angle)?);
        let turn = |vector: [f64; 3]| {
            let kept = add_scaled(vector.map(|x| cos * x), (1.0 - cos) * dot(axis, vector), axis);
            add_scaled(kept, sin, cross(axis, vector))
        };
        Ok(Self::rotation(transposed(&diagonal([1.0; 3]).map(turn))))
    }
}
