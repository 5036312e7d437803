//! Sines and cosines of multiples of a polar angle, without trigonometry.
//!
//! Shapes in polar form are full of `cos(k * atan2(y, x) + c)`. For a whole `k`, that comes from
//! the `k`th power of the complex number `(x + iy) / r`.

use std::f64::consts::FRAC_PI_2;

use super::graph::{Graph, Id};
use super::op::Op;

/// Beyond this multiple the products are no faster than the functions that they replace.
const MOST_TURNS: f64 = 16.0;

/// The value `multiple * atan2(y, x) + phase`.
#[derive(Clone, Copy)]
pub(super) struct Angle {
    y: Id,
    x: Id,
    multiple: f64,
    phase: f64,
}

impl Angle {
    /// The result of `op` on `a` and `b`, if it has this form.
    pub(super) fn of(graph: &Graph, op: Op, a: Id, b: Id) -> Option<Self> {
        let (angle, constant) = match op {
            Op::Atan2 => return Some(Self { y: a, x: b, multiple: 1.0, phase: 0.0 }),
            Op::Neg => return Some(graph.angle(a)?.times(-1.0)),
            _ => (graph.angle(a).or(graph.angle(b))?, graph.value(a).or(graph.value(b))?),
        };
        let angle_first = graph.angle(a).is_some();
        match op {
            Op::Add => Some(angle.plus(constant)),
            Op::Sub if angle_first => Some(angle.plus(-constant)),
            Op::Sub => Some(angle.times(-1.0).plus(constant)),
            Op::Mul => Some(angle.times(constant)),
            Op::Div if angle_first => Some(angle.times(1.0 / constant)),
            _ => None,
        }
    }

    fn plus(self, constant: f64) -> Self {
        Self { phase: self.phase + constant, ..self }
    }

    fn times(self, factor: f64) -> Self {
        Self { multiple: self.multiple * factor, phase: self.phase * factor, ..self }
    }

    /// Adds the sine of this angle to `graph`, if its multiple is a small whole number.
    pub(super) fn sine(self, graph: &mut Graph) -> Option<Id> {
        self.plus(-FRAC_PI_2).cosine(graph)
    }

    /// Adds the cosine of this angle to `graph`, if its multiple is a small whole number.
    pub(super) fn cosine(self, graph: &mut Graph) -> Option<Id> {
        let Self { y, x, multiple, phase } = self.times(self.multiple.signum());
        if !((1.0..=MOST_TURNS).contains(&multiple) && multiple.fract() == 0.0 && phase.abs() < 1e3)
        {
            return None;
        }
        let turns = multiple as u8;
        let terms = [(Op::CosOfTurns(turns), phase.cos()), (Op::SinOfTurns(turns), -phase.sin())];
        // A weight this small is the rounding of a phase that is a multiple of a right angle.
        let terms = terms.into_iter().filter(|(_, weight)| weight.abs() > 4.0 * f64::EPSILON);
        terms.fold(None, |sum, (op, weight)| {
            let (wave, weight) = (graph.binary(op, y, x), graph.constant(weight));
            let term = graph.binary(Op::Mul, wave, weight);
            Some(sum.map_or(term, |sum| graph.binary(Op::Add, sum, term)))
        })
    }
}

/// The cosine and sine of `turns * atan2(y, x)`.
#[inline]
pub(super) fn turned(y: f64, x: f64, turns: u8) -> [f64; 2] {
    let radius_squared = x * x + y * y;
    if !(1e-300..1e300).contains(&radius_squared) {
        let angle = f64::from(turns) * y.atan2(x);
        return [angle.cos(), angle.sin()];
    }
    let radius = radius_squared.sqrt();
    let (cos, sin) = (x / radius, y / radius);
    let power = (1..turns).fold([cos, sin], |[c, s], _| [c * cos - s * sin, c * sin + s * cos]);
    power.map(|wave| wave.clamp(-1.0, 1.0))
}
