//! The primitive operations that formulas compile to, and their evaluation in floating point.

/// The position of a term in its graph. Operands come before their users.
pub(super) type Id = usize;

/// An operation on two numbers `a` and `b`. Functions of one number ignore `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
    /// `cos(k * atan2(a, b))`.
    CosOfMultiple(u8),
    /// `sin(k * atan2(a, b))`.
    SinOfMultiple(u8),
    Less,
    AtMost,
    Equal,
    And,
    Or,
    /// `b` where `a` is true, and 0 where it is false, even if `b` is NaN there.
    Gate,
    Not,
    Identity,
    Neg,
    Abs,
    Square,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Floor,
    Ceil,
    Round,
    Trunc,
    Sign,
}

impl Op {
    #[inline(always)]
    pub(super) fn apply(self, a: f64, b: f64) -> f64 {
        let defined = |value: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { value };
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => defined(a.powf(b)),
            Self::Min => defined(if a < b { a } else { b }),
            Self::Max => defined(if a > b { a } else { b }),
            Self::Atan2 => a.atan2(b),
            Self::CosOfMultiple(k) => multiple_angle(a, b, k)[0],
            Self::SinOfMultiple(k) => multiple_angle(a, b, k)[1],
            Self::Less => defined(f64::from(a < b)),
            Self::AtMost => defined(f64::from(a <= b)),
            Self::Equal => defined(f64::from(a == b)),
            Self::And if a == 0.0 || b == 0.0 => 0.0,
            Self::And => defined(1.0),
            Self::Or if is_true(a) || is_true(b) => 1.0,
            Self::Or => defined(0.0),
            Self::Gate if is_true(a) => b,
            Self::Not if is_true(a) => 0.0,
            Self::Not => a + 1.0,
            Self::Sign if is_true(a) => a.signum(),
            Self::Gate | Self::Sign | Self::Identity => a,
            Self::Neg => -a,
            Self::Abs => a.abs(),
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log2 => a.log2(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => tanh(a),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            // The standard library's loses digits near -1, but not near 1.
            Self::Atanh => a.abs().atanh().copysign(a),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
            Self::Trunc => a.trunc(),
        }
    }
}

/// Zero is false, and NaN is neither true nor false.
#[inline]
pub(super) fn is_true(value: f64) -> bool {
    value.abs() > 0.0
}

/// The cosine and sine of `k * atan2(y, x)`.
#[inline]
fn multiple_angle(y: f64, x: f64, k: u8) -> [f64; 2] {
    let radius_squared = x * x + y * y;
    if !(1e-300..1e300).contains(&radius_squared) {
        let angle = f64::from(k) * y.atan2(x);
        return [angle.cos(), angle.sin()];
    }
    let radius = radius_squared.sqrt();
    let (cos, sin) = (x / radius, y / radius);
    let power = (1..k).fold([cos, sin], |[c, s], _| [c * cos - s * sin, c * sin + s * cos]);
    power.map(|part| part.clamp(-1.0, 1.0))
}

/// Faster than the standard library's `tanh`. That is still used near zero, where this form loses
/// digits.
#[inline]
fn tanh(x: f64) -> f64 {
    if x.abs() > 0.125 {
        let decay = (-2.0 * x.abs()).exp();
        ((1.0 - decay) / (1.0 + decay)).copysign(x)
    } else {
        x.tanh()
    }
}
