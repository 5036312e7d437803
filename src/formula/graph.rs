//! The expression graph of a formula. Constants are folded, common subexpressions are shared, and
//! powers and polar angles get cheaper forms while it is built.

use std::collections::HashMap;

use super::angle::Angle;
use super::op::{Id, Op};

/// Whole powers up to this one become products.
const HIGHEST_PRODUCT: f64 = 64.0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// The bits of a number.
    Constant(u64),
    Variable(usize),
    /// A function of one number has it as both operands.
    Apply(Op, Id, Id),
}

/// What is known of a term beyond its definition.
#[derive(Clone, Copy)]
struct Facts {
    is_condition: bool,
    angle: Option<Angle>,
}

/// Operations on constants are done at once, and equal terms are stored once.
#[derive(Default)]
pub(super) struct Graph {
    terms: Vec<Term>,
    facts: Vec<Facts>,
    known: HashMap<Term, Id>,
}

impl Graph {
    pub(super) fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The value of a constant.
    pub(super) fn value(&self, id: Id) -> Option<f64> {
        match self.terms[id] {
            Term::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    fn angle(&self, id: Id) -> Option<Angle> {
        self.facts[id].angle
    }

    /// Whether the term stands for true or false.
    pub(super) fn is_condition(&self, id: Id) -> bool {
        self.facts[id].is_condition
    }

    pub(super) fn constant(&mut self, value: f64) -> Id {
        let is_condition = value == 0.0 || value == 1.0 || value.is_nan();
        self.add(Term::Constant(value.to_bits()), Facts { is_condition, angle: None })
    }

    pub(super) fn variable(&mut self, axis: usize) -> Id {
        self.add(Term::Variable(axis), Facts { is_condition: false, angle: None })
    }

    pub(super) fn unary(&mut self, op: Op, a: Id) -> Id {
        self.binary(op, a, a)
    }

    pub(super) fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        self.simplified(op, a, b).unwrap_or_else(|| {
            let is_condition = match op {
                Op::Less | Op::AtMost | Op::Equal | Op::And | Op::Or | Op::Not => true,
                Op::Gate => self.is_condition(b),
                Op::Mul | Op::Square | Op::Min | Op::Max | Op::Add => {
                    self.is_condition(a) && self.is_condition(b)
                }
                _ => false,
            };
            self.add(Term::Apply(op, a, b), Facts { is_condition, angle: self.angle_of(op, a, b) })
        })
    }

    /// `a` less the multiple of `b` that leaves a remainder with the sign of `b`.
    pub(super) fn remainder(&mut self, a: Id, b: Id) -> Id {
        let quotient = self.binary(Op::Div, a, b);
        let whole = self.unary(Op::Floor, quotient);
        let multiple = self.binary(Op::Mul, whole, b);
        self.binary(Op::Sub, a, multiple)
    }

    /// A cheaper term with the value of `op` on `a` and `b`.
    fn simplified(&mut self, op: Op, a: Id, b: Id) -> Option<Id> {
        match (op, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => Some(self.constant(op.apply(a, b))),
            (Op::Mul | Op::Div, _, Some(1.0)) => Some(a),
            (Op::Mul, Some(1.0), _) => Some(b),
            (Op::Mul, ..) if a == b => Some(self.unary(Op::Square, a)),
            (Op::Pow, _, Some(0.5)) => Some(self.unary(Op::Sqrt, a)),
            (Op::Pow, _, Some(exponent)) => self.whole_power(a, exponent),
            (Op::Pow, Some(std::f64::consts::E), _) => Some(self.unary(Op::Exp, b)),
            (Op::Sin, ..) => self.cosine(self.angle(a)?.complement()),
            (Op::Cos, ..) => self.cosine(self.angle(a)?),
            _ => None,
        }
    }

    /// The result of `op` on `a` and `b`, if it is an [`Angle`].
    fn angle_of(&self, op: Op, a: Id, b: Id) -> Option<Angle> {
        let (angle, constant) = match op {
            Op::Atan2 => return Some(Angle::atan2(a, b)),
            Op::Neg => return Some(self.angle(a)?.times(-1.0)),
            _ => (self.angle(a).or(self.angle(b))?, self.value(a).or(self.value(b))?),
        };
        let angle_first = self.angle(a).is_some();
        match op {
            Op::Add => Some(angle.plus(constant)),
            Op::Sub if angle_first => Some(angle.plus(-constant)),
            Op::Sub => Some(angle.times(-1.0).plus(constant)),
            Op::Mul => Some(angle.times(constant)),
            Op::Div if angle_first => Some(angle.times(1.0 / constant)),
            _ => None,
        }
    }

    fn cosine(&mut self, angle: Angle) -> Option<Id> {
        angle.cosine()?.fold(None, |sum, (op, weight)| {
            let (term, weight) = (self.binary(op, angle.y, angle.x), self.constant(weight));
            let product = self.binary(Op::Mul, term, weight);
            Some(sum.map_or(product, |sum| self.binary(Op::Add, sum, product)))
        })
    }

    fn whole_power(&mut self, base: Id, exponent: f64) -> Option<Id> {
        if exponent.fract() != 0.0 || !(1.0..=HIGHEST_PRODUCT).contains(&exponent.abs()) {
            return None;
        }
        let (bits, one) = (exponent.abs() as u32, self.constant(1.0));
        let power = (0..bits.ilog2()).rev().fold(base, |power, bit| {
            let square = self.unary(Op::Square, power);
            self.binary(Op::Mul, square, if bits >> bit & 1 == 1 { base } else { one })
        });
        Some(if exponent < 0.0 { self.binary(Op::Div, one, power) } else { power })
    }

    fn add(&mut self, term: Term, facts: Facts) -> Id {
        *self.known.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.facts.push(facts);
            self.terms.len() - 1
        })
    }
}
