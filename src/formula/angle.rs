//! Rewrites `cos(k * atan2(y, x) + c)` and the like, so that they are evaluated without
//! trigonometric functions.
//!
//! Shapes in polar form are full of such terms. For a whole `k`, the cosine and sine of `k` times
//! the angle are the two parts of `((x + iy) / r)^k`, by de Moivre's formula.

use std::f64::consts::FRAC_PI_2;

use super::op::{Id, Op};

/// Beyond this multiple the products are no faster than the functions that they replace.
const LARGEST_MULTIPLE: f64 = 16.0;

/// The value `multiple * atan2(y, x) + phase`.
#[derive(Clone, Copy)]
pub(super) struct Angle {
    pub(super) y: Id,
    pub(super) x: Id,
    multiple: f64,
    phase: f64,
}

impl Angle {
    pub(super) fn atan2(y: Id, x: Id) -> Self {
        Self { y, x, multiple: 1.0, phase: 0.0 }
    }

    pub(super) fn plus(self, constant: f64) -> Self {
        Self { phase: self.phase + constant, ..self }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { multiple: self.multiple * factor, phase: self.phase * factor, ..self }
    }

    /// The angle whose cosine is the sine of this one.
    pub(super) fn complement(self) -> Self {
        self.plus(-FRAC_PI_2)
    }

    /// Its cosine as a weighted sum of operations on `y` and `x`, if its multiple is a small whole number.
    pub(super) fn cosine(self) -> Option<impl Iterator<Item = (Op, f64)>> {
        let Self { multiple, phase, .. } = self.times(self.multiple.signum());
        if !((1.0..=LARGEST_MULTIPLE).contains(&multiple)
            && multiple.fract() == 0.0
            && phase.abs() < 1e3)
        {
            return None;
        }
        let k = multiple as u8;
        let terms = [(Op::CosOfMultiple(k), phase.cos()), (Op::SinOfMultiple(k), -phase.sin())];
        // A weight this small is the rounding of a phase that is a multiple of a right angle.
        Some(terms.into_iter().filter(|(_, weight)| weight.abs() > 4.0 * f64::EPSILON))
    }
}
