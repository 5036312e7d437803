//! Computes a Lipschitz bound of a formula on a box, by forward differentiation in interval
//! arithmetic.

use std::array::from_fn;

use super::VARIABLES;
use super::interval::Interval;
use super::op::Op;
use super::program::Value;

/// Bounds on a term's values in a box, and on the magnitude of each partial derivative there. The
/// latter is infinite if the term may jump.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    values: Interval,
    rates: [f64; VARIABLES],
}

impl Bounds {
    /// The coordinate along `axis`, from `lo` to `hi`.
    pub(super) fn variable(axis: usize, lo: f64, hi: f64) -> Self {
        Self { values: Interval::new(lo, hi), rates: from_fn(|other| f64::from(other == axis)) }
    }

    /// A bound on the length of the gradient.
    pub(super) fn lipschitz_bound(self) -> f64 {
        self.rates.iter().map(|rate| rate * rate).sum::<f64>().sqrt()
    }
}

impl From<f64> for Bounds {
    fn from(value: f64) -> Self {
        Self { values: value.into(), rates: [0.0; VARIABLES] }
    }
}

impl Value for Bounds {
    fn apply(op: Op, a: Self, b: Self) -> Self {
        let values = Interval::apply(op, a.values, b.values);
        let [by_a, by_b] = match values.constant() {
            Some(_) => [0.0; 2],
            None if values.may_be_undefined() => JUMP,
            None => partials(op, a.values, b.values, values),
        };
        // Take 0 times infinity as 0: a constant operand contributes nothing to the derivative.
        let times = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let rates = from_fn(|axis| {
            let (a, b) = (times(by_a, a.rates[axis]), times(by_b, b.rates[axis]));
            if matches!(op, Op::Min | Op::Max) { a.max(b) } else { a + b }
        });
        Self { values, rates }
    }
}

const JUMP: [f64; 2] = [f64::INFINITY; 2];

/// Bounds on the size of the derivatives of `op` by `a` and by `b`, where it has the values `result`.
fn partials(op: Op, a: Interval, b: Interval, result: Interval) -> [f64; 2] {
    let (least, most) = (a.least_magnitude(), a.magnitude());
    let of_a = |op: Op| Interval::apply(op, a, a).magnitude();
    let per_radius = least.hypot(b.least_magnitude()).recip();
    let by_a = match op {
        Op::Add | Op::Sub => return [1.0; 2],
        Op::Mul => return [b.magnitude(), most],
        Op::Div => return [1.0, result.magnitude()].map(|by| by / b.least_magnitude()),
        Op::Pow => {
            let lower = Interval::apply(Op::Pow, a, Interval::apply(Op::Sub, b, 1.0.into()));
            return [b.magnitude() * lower.magnitude(), result.magnitude() * of_a(Op::Ln)];
        }
        Op::Min => return [!b.is_below(a), !a.is_below(b)].map(f64::from),
        Op::Max => return [!a.is_below(b), !b.is_below(a)].map(f64::from),
        // A box that crosses the branch cut gives the whole range of 2π.
        Op::Atan2 if result.width() < 6.0 => return [per_radius; 2],
        Op::CosOfMultiple(k) | Op::SinOfMultiple(k) => return [f64::from(k) * per_radius; 2],
        Op::Gate if a.must_be_true() => return [0.0, 1.0],
        Op::Atan2 | Op::Gate | Op::Less | Op::AtMost | Op::Equal | Op::And | Op::Or => return JUMP,
        Op::Not | Op::Floor | Op::Ceil | Op::Round | Op::Trunc | Op::Sign => f64::INFINITY,
        Op::Identity | Op::Neg | Op::Abs => 1.0,
        Op::Square => 2.0 * most,
        Op::Sqrt => 0.5 / least.sqrt(),
        Op::Cbrt => 1.0 / (3.0 * least.cbrt().powi(2)),
        Op::Exp => result.magnitude(),
        Op::Ln => 1.0 / least,
        Op::Log2 => std::f64::consts::LOG2_E / least,
        Op::Log10 => std::f64::consts::LOG10_E / least,
        Op::Sin => of_a(Op::Cos),
        Op::Cos => of_a(Op::Sin),
        Op::Tan => 1.0 + result.magnitude().powi(2),
        Op::Asin | Op::Acos => 1.0 / (1.0 - most * most).sqrt(),
        Op::Atan => 1.0 / (1.0 + least * least),
        Op::Sinh => of_a(Op::Cosh),
        Op::Cosh => of_a(Op::Sinh),
        Op::Tanh => least.cosh().powi(-2),
        Op::Asinh => 1.0 / least.hypot(1.0),
        Op::Acosh => 1.0 / ((least - 1.0).sqrt() * (least + 1.0).sqrt()),
        Op::Atanh => 1.0 / (1.0 - most * most),
    };
    [by_a, 0.0]
}
