//! The variables, constants and functions that a formula can name, and the suggestions that a
//! misspelt name gets.

use std::f64::consts::{E, PI, TAU};
use std::ops::RangeInclusive;

use super::graph::Graph;
use super::op::{Id, Op};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Variable(usize),
    Constant(f64),
    Function(Function),
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Unary(Op),
    Binary(Op),
    /// An operation that is applied across two or more arguments.
    Across(Op),
    Hypot,
    Remainder,
    Clamp,
    If,
}

const fn unary(op: Op) -> Meaning {
    Meaning::Function(Function::Unary(op))
}

/// Each meaning with its spellings.
const NAMES: &[(&[&str], Meaning)] = &[
    (&["x", "x1"], Meaning::Variable(0)),
    (&["y", "x2"], Meaning::Variable(1)),
    (&["z", "x3"], Meaning::Variable(2)),
    (&["x4"], Meaning::Variable(3)),
    (&["x5"], Meaning::Variable(4)),
    (&["x6"], Meaning::Variable(5)),
    (&["pi", "π"], Meaning::Constant(PI)),
    (&["tau"], Meaning::Constant(TAU)),
    (&["e"], Meaning::Constant(E)),
    (&["sqrt"], unary(Op::Sqrt)),
    (&["cbrt"], unary(Op::Cbrt)),
    (&["sin"], unary(Op::Sin)),
    (&["cos"], unary(Op::Cos)),
    (&["tan"], unary(Op::Tan)),
    (&["asin", "arcsin"], unary(Op::Asin)),
    (&["acos", "arccos"], unary(Op::Acos)),
    (&["atan", "arctan"], unary(Op::Atan)),
    (&["sinh"], unary(Op::Sinh)),
    (&["cosh"], unary(Op::Cosh)),
    (&["tanh"], unary(Op::Tanh)),
    (&["asinh", "arcsinh"], unary(Op::Asinh)),
    (&["acosh", "arccosh"], unary(Op::Acosh)),
    (&["atanh", "arctanh"], unary(Op::Atanh)),
    (&["exp"], unary(Op::Exp)),
    (&["ln", "log"], unary(Op::Ln)),
    (&["log2"], unary(Op::Log2)),
    (&["log10"], unary(Op::Log10)),
    (&["abs", "fabs"], unary(Op::Abs)),
    (&["sign", "sgn"], unary(Op::Sign)),
    (&["floor"], unary(Op::Floor)),
    (&["ceil"], unary(Op::Ceil)),
    (&["round"], unary(Op::Round)),
    (&["trunc"], unary(Op::Trunc)),
    (&["atan2", "arctan2"], Meaning::Function(Function::Binary(Op::Atan2))),
    (&["pow"], Meaning::Function(Function::Binary(Op::Pow))),
    (&["min", "minimum"], Meaning::Function(Function::Across(Op::Min))),
    (&["max", "maximum"], Meaning::Function(Function::Across(Op::Max))),
    (&["hypot"], Meaning::Function(Function::Hypot)),
    (&["mod"], Meaning::Function(Function::Remainder)),
    (&["clamp", "clip"], Meaning::Function(Function::Clamp)),
    (&["if", "where"], Meaning::Function(Function::If)),
];

/// What `name` means, in any case.
pub(super) fn meaning(name: &str) -> Option<Meaning> {
    let named = |spellings: &[&str]| spellings.iter().any(|s| s.eq_ignore_ascii_case(name));
    NAMES.iter().find(|(spellings, _)| named(spellings)).map(|&(_, meaning)| meaning)
}

/// What to write for an unknown `name`, which `is_called` if a bracket follows it.
pub(super) fn advice(name: &str, is_called: bool) -> String {
    let name = name.to_ascii_lowercase();
    let is_function = |meaning| matches!(meaning, Meaning::Function(_));
    let fits = |name: &str| meaning(name).is_some_and(|m| is_function(m) == is_called);
    let without_module = name.rsplit_once('.').map(|(_, last)| last).filter(|last| fits(last));
    let two_names = || {
        (1..name.len().min(8)).filter_map(|at| name.split_at_checked(at)).find_map(|(a, b)| {
            let first = meaning(a).filter(|_| fits(b))?;
            if is_function(first) {
                (!is_called).then(|| format!("{a}({b})"))
            } else {
                Some(format!("{a}*{b}"))
            }
        })
    };
    let misspelt = || {
        let mut spellings = NAMES.iter().flat_map(|(spellings, _)| *spellings);
        let near = |s: &str| s.len() > 2 && one_slip_apart(s.as_bytes(), name.as_bytes());
        spellings.find(|s| near(s) && fits(s)).map(|s| s.to_string())
    };
    let polar = match name.as_str() {
        "r" => Some("hypot(x, y)"),
        "theta" | "phi" => Some("atan2(y, x)"),
        _ => None,
    };
    match without_module.or(polar).map(str::to_owned).or_else(misspelt).or_else(two_names) {
        Some(fix) => format!("did you mean `{fix}`?"),
        None if is_called => {
            let functions = NAMES.iter().filter(|(_, meaning)| is_function(*meaning));
            let names: Vec<_> = functions.map(|(spellings, _)| spellings[0]).collect();
            format!("the functions are {}", names.join(" "))
        }
        None => "the variables are x, y, z, x4, x5, x6, and the constants pi, tau, e".to_owned(),
    }
}

/// Whether one letter added, dropped, changed or swapped with the next turns `a` into `b`.
fn one_slip_apart(a: &[u8], b: &[u8]) -> bool {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    match (&a[same..], &b[same..]) {
        ([p, q, a @ ..], [r, s, b @ ..]) if (p, q, a) == (s, r, b) => true,
        (a, b) => a.get(1..) == Some(b) || b.get(1..) == Some(a) || a.get(1..) == b.get(1..),
    }
}

impl Function {
    /// How many arguments it takes, and that in words.
    pub(super) fn arity(self) -> (RangeInclusive<usize>, &'static str) {
        match self {
            Self::Unary(_) => (1..=1, "1 argument"),
            Self::Binary(_) | Self::Remainder => (2..=2, "2 arguments"),
            Self::Across(_) | Self::Hypot => (2..=usize::MAX, "2 or more arguments"),
            Self::Clamp | Self::If => (3..=3, "3 arguments"),
        }
    }

    /// Adds a call with the right number of `arguments` to `graph`.
    pub(super) fn call(self, graph: &mut Graph, arguments: &[Id]) -> Id {
        let (first, rest) = (arguments[0], &arguments[1..]);
        match self {
            Self::Unary(op) => graph.unary(op, first),
            Self::Binary(op) | Self::Across(op) => {
                rest.iter().fold(first, |a, &b| graph.binary(op, a, b))
            }
            Self::Hypot => {
                let squares: Vec<_> =
                    arguments.iter().map(|&a| graph.unary(Op::Square, a)).collect();
                let sum = Self::Across(Op::Add).call(graph, &squares);
                graph.unary(Op::Sqrt, sum)
            }
            Self::Remainder => graph.remainder(first, rest[0]),
            Self::Clamp => {
                let raised = graph.binary(Op::Max, first, rest[0]);
                graph.binary(Op::Min, raised, rest[1])
            }
            Self::If => {
                let opposite = graph.unary(Op::Not, first);
                let then = graph.binary(Op::Gate, first, rest[0]);
                let otherwise = graph.binary(Op::Gate, opposite, rest[1]);
                graph.binary(Op::Add, then, otherwise)
            }
        }
    }
}
