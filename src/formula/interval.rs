//! Interval arithmetic for every operation of a formula, to bound its values over a box.
//!
//! The result holds every value that floating-point evaluation at a point of the box can give.
//! Correctly rounded operations are monotone, so their endpoints need no margin. Library functions
//! such as `exp` get one.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::op::Op;
use super::program::Value;

/// The margin for functions that are not correctly rounded: thousands of times their error.
const MARGIN: f64 = 1e-12;

/// Beyond this angle, range reduction is not trusted, and a periodic function is taken to have its
/// whole range.
const LARGEST_ANGLE: f64 = 1e6;

/// The numbers from `lo` to `hi`, of which there may be none, and perhaps NaN.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    lo: f64,
    hi: f64,
    nan: bool,
}

const NOTHING: Interval = Interval::new(f64::INFINITY, f64::NEG_INFINITY);
const ANYTHING: Interval = Interval { lo: f64::NEG_INFINITY, hi: f64::INFINITY, nan: true };

impl Interval {
    pub(super) const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi, nan: false }
    }

    pub(super) fn may_be_true(self) -> bool {
        self.lo < 0.0 || self.hi > 0.0
    }

    pub(super) fn must_be_true(self) -> bool {
        !self.nan && !self.holds(0.0)
    }

    fn holds(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    fn has_numbers(self) -> bool {
        self.lo <= self.hi
    }

    /// Its value, if it has just one.
    pub(super) fn constant(self) -> Option<f64> {
        (self.lo == self.hi && !self.nan).then_some(self.lo)
    }

    pub(super) fn may_be_undefined(self) -> bool {
        self.nan
    }

    pub(super) fn is_below(self, other: Self) -> bool {
        self.hi <= other.lo
    }

    pub(super) fn width(self) -> f64 {
        self.hi - self.lo
    }

    pub(super) fn least_magnitude(self) -> f64 {
        self.abs().lo
    }

    pub(super) fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    fn union(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi), nan: self.nan || other.nan }
    }

    fn or_nan(self, nan: bool) -> Self {
        Self { nan: self.nan || nan, ..self }
    }

    fn widened(self) -> Self {
        if !self.has_numbers() {
            return self;
        }
        let lo = (self.lo * (1.0 - MARGIN.copysign(self.lo))).next_down();
        let hi = (self.hi * (1.0 + MARGIN.copysign(self.hi))).next_up();
        Self { lo, hi, ..self }
    }

    fn abs(self) -> Self {
        Self::new(self.lo.max(-self.hi).max(0.0), self.magnitude())
    }

    /// One value for each of false, true and undefined that the interval holds.
    fn truths(self) -> impl Iterator<Item = f64> {
        let cases = [(self.holds(0.0), 0.0), (self.may_be_true(), 1.0), (self.nan, f64::NAN)];
        cases.into_iter().filter_map(|(possible, value)| possible.then_some(value))
    }
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        if value.is_nan() { NOTHING.or_nan(true) } else { Self::new(value, value) }
    }
}

impl Value for Interval {
    fn apply(op: Op, a: Self, b: Self) -> Self {
        match op {
            Op::And | Op::Or | Op::Not => {
                let results = a.truths().flat_map(|a| b.truths().map(move |b| value(op, a, b)));
                results.map(Self::from).fold(NOTHING, Self::union)
            }
            Op::Gate => {
                let results = a.truths().map(|a| if a == 1.0 { b } else { a.into() });
                results.fold(NOTHING, Self::union)
            }
            _ if a.has_numbers() && b.has_numbers() => of_numbers(op, a, b).or_nan(a.nan || b.nan),
            _ => f64::NAN.into(),
        }
    }
}

#[inline(never)]
fn value(op: Op, a: f64, b: f64) -> f64 {
    op.apply(a, b)
}

/// The results of `op` on the numbers of `a` and `b`.
fn of_numbers(op: Op, a: Interval, b: Interval) -> Interval {
    let zero_times_infinity =
        |a: Interval, b: Interval| a.holds(0.0) && b.magnitude().is_infinite();
    match op {
        Op::Mul if zero_times_infinity(a, b) || zero_times_infinity(b, a) => ANYTHING,
        Op::Div if b.holds(0.0) => ANYTHING,
        Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Min | Op::Max | Op::Less | Op::AtMost => {
            corners(op, a, b)
        }
        Op::Pow if a.lo > 0.0 || (a.lo == 0.0 && b.lo > 0.0) => corners(op, a, b).widened(),
        Op::Pow => ANYTHING,
        Op::Equal if a.hi < b.lo || b.hi < a.lo => 0.0.into(),
        Op::Equal | Op::And | Op::Or | Op::Not | Op::Gate => Interval::new(0.0, 1.0),
        Op::Atan2 => atan2(a, b),
        Op::CosOfMultiple(k) => of_multiple_angle(Op::Cos, a, b, k),
        Op::SinOfMultiple(k) => of_multiple_angle(Op::Sin, a, b, k),
        Op::Sin | Op::Cos => sinusoid(op, a),
        Op::Tan if passes(a, FRAC_PI_2, PI) => ANYTHING,
        Op::Identity | Op::Neg | Op::Floor | Op::Ceil | Op::Round | Op::Trunc | Op::Sign => {
            ends(op, a)
        }
        Op::Abs | Op::Square => ends(op, a.abs()),
        Op::Cosh => ends(op, a.abs()).widened(),
        Op::Tan | Op::Cbrt | Op::Exp | Op::Atan | Op::Sinh | Op::Tanh | Op::Asinh => {
            ends(op, a).widened()
        }
        Op::Sqrt => defined_on(op, a, 0.0, f64::INFINITY),
        Op::Ln | Op::Log2 | Op::Log10 => defined_on(op, a, 0.0, f64::INFINITY).widened(),
        Op::Acosh => defined_on(op, a, 1.0, f64::INFINITY).widened(),
        Op::Asin | Op::Acos | Op::Atanh => defined_on(op, a, -1.0, 1.0).widened(),
    }
}

fn around<const N: usize>(values: [f64; N]) -> Interval {
    let range = values.into_iter().map(Interval::from).fold(NOTHING, Interval::union);
    if range.nan { ANYTHING } else { range }
}

/// For an operation that is monotone in each operand.
fn corners(op: Op, a: Interval, b: Interval) -> Interval {
    around([(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].map(|(a, b)| value(op, a, b)))
}

/// For a monotone function.
fn ends(op: Op, a: Interval) -> Interval {
    around([a.lo, a.hi].map(|a| value(op, a, a)))
}

/// For a function that is monotone from `lo` to `hi` and NaN elsewhere.
fn defined_on(op: Op, a: Interval, lo: f64, hi: f64) -> Interval {
    let part = Interval::new(a.lo.max(lo), a.hi.min(hi));
    if part.has_numbers() { ends(op, part) } else { NOTHING }.or_nan(a.lo < lo || a.hi > hi)
}

/// Whether `angles` may hold `at` plus a multiple of `period`.
fn passes(angles: Interval, at: f64, period: f64) -> bool {
    let slack = LARGEST_ANGLE * MARGIN;
    angles.magnitude() > LARGEST_ANGLE
        || ((angles.lo - at) / period - slack).ceil() <= (angles.hi - at) / period + slack
}

/// The sine or the cosine.
fn sinusoid(op: Op, angles: Interval) -> Interval {
    let crest = if op == Op::Sin { FRAC_PI_2 } else { 0.0 };
    let between = ends(op, angles);
    let lo = if passes(angles, crest + PI, TAU) { -1.0 } else { between.lo - MARGIN };
    let hi = if passes(angles, crest, TAU) { 1.0 } else { between.hi + MARGIN };
    Interval { lo: lo.max(-1.0), hi: hi.min(1.0), nan: between.nan }
}

fn atan2(y: Interval, x: Interval) -> Interval {
    let meets_branch_cut = y.holds(0.0) && x.lo <= 0.0;
    if meets_branch_cut { Interval::new(-PI, PI) } else { corners(Op::Atan2, y, x) }.widened()
}

/// The sine or the cosine of `k * atan2(y, x)`, which has no jump on the negative x axis.
fn of_multiple_angle(op: Op, y: Interval, x: Interval, k: u8) -> Interval {
    let angles = if x.hi < 0.0 {
        corners(Op::Add, atan2(ends(Op::Neg, y), ends(Op::Neg, x)), PI.into())
    } else {
        atan2(y, x)
    };
    sinusoid(op, corners(Op::Mul, angles, f64::from(k).into()))
}
