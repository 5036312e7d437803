//! A recursive-descent parser for formulas, with one function for each level of precedence.
//!
//! No existing expression crate is used, because none gives a form that can also be evaluated on
//! intervals.

use super::graph::Graph;
use super::invalid;
use super::names::{self, Function, Meaning};
use super::op::{Id, Op};
use super::program::Program;
use super::token::{Symbol, Token, tokens};
use crate::Error;

const MAX_LENGTH: usize = 100_000;
const MAX_NESTING: usize = 200;

/// The program for `text`, a formula in `dimension` variables.
pub(super) fn compile(text: &str, dimension: usize) -> Result<Program, Error> {
    if text.chars().nth(MAX_LENGTH).is_some() {
        let reason = format!("it is longer than the limit of {MAX_LENGTH} characters");
        return Err(invalid(MAX_LENGTH + 1, reason));
    }
    let mut parser =
        Parser { tokens: tokens(text)?, next: 0, nesting: 0, dimension, graph: Graph::default() };
    let root = parser.disjunction().map_err(|error| *error)?;
    if parser.peek().symbol != Symbol::End {
        return Err(parser.stray_token());
    }
    Ok(Program::new(&parser.graph, root))
}

/// The error is boxed to keep the frames of the recursion small.
type Parsed<T = Id> = Result<T, Box<Error>>;

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    nesting: usize,
    dimension: usize,
    graph: Graph,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    /// Takes the next token if it is one of `signs`.
    fn take(&mut self, signs: &[&str]) -> Option<&'static str> {
        let Symbol::Sign(sign) = self.peek().symbol else { return None };
        signs.contains(&sign).then(|| {
            self.next += 1;
            sign
        })
    }

    /// Every recursion passes through here, which bounds the stack.
    fn nested(&mut self, rule: fn(&mut Self) -> Parsed) -> Parsed {
        if self.nesting == MAX_NESTING {
            let reason = format!("it is nested deeper than the limit of {MAX_NESTING} levels");
            return Err(invalid(self.peek().column, reason).into());
        }
        self.nesting += 1;
        let parsed = rule(self);
        self.nesting -= 1;
        parsed
    }

    /// Operands joined from left to right by any of `signs`.
    fn series(&mut self, signs: &[&str], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some(sign) = self.take(signs) {
            let right = operand(self)?;
            left = join(&mut self.graph, sign, left, right);
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Parsed {
        self.series(&["or"], |parser| parser.series(&["and"], Self::negation))
    }

    fn negation(&mut self) -> Parsed {
        if self.take(&["not"]).is_none() {
            return self.comparison();
        }
        let condition = self.nested(Self::negation)?;
        Ok(self.graph.unary(Op::Not, condition))
    }

    fn comparison(&mut self) -> Parsed {
        let (mut left, mut chain) = (self.sum()?, None);
        while let Some(sign) = self.take(&["<", "<=", ">", ">=", "==", "!="]) {
            let right = self.sum()?;
            let link = join(&mut self.graph, sign, left, right);
            chain = Some(chain.map_or(link, |chain| self.graph.binary(Op::And, chain, link)));
            left = right;
        }
        Ok(chain.unwrap_or(left))
    }

    fn sum(&mut self) -> Parsed {
        self.series(&["+", "-"], |parser| parser.series(&["*", "/", "%"], Self::signed))
    }

    fn signed(&mut self) -> Parsed {
        let Some(sign) = self.take(&["+", "-"]) else { return self.power() };
        let operand = self.nested(Self::signed)?;
        Ok(if sign == "-" { self.graph.unary(Op::Neg, operand) } else { operand })
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if self.take(&["^"]).is_none() {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.graph.binary(Op::Pow, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let token = self.peek();
        self.next += 1;
        match token.symbol {
            Symbol::Number(value) => Ok(self.graph.constant(value)),
            Symbol::Name => self.named(token),
            Symbol::Sign("(") => {
                let inner = self.nested(Self::disjunction)?;
                self.close(token).map(|()| inner)
            }
            _ => Err(missing_value(token, self.next == 1).into()),
        }
    }

    fn named(&mut self, name: Token<'a>) -> Parsed {
        let Token { text, column, .. } = name;
        match names::meaning(text) {
            Some(Meaning::Constant(value)) => Ok(self.graph.constant(value)),
            Some(Meaning::Variable(axis)) if axis < self.dimension => Ok(self.graph.variable(axis)),
            Some(Meaning::Variable(axis)) => Err(Error::DimensionMismatch {
                what: format!("the formula, which uses `{text}` at column {column},"),
                expected: self.dimension,
                found: axis + 1,
            }
            .into()),
            Some(Meaning::Function(function)) => self.call(name, function),
            None => {
                let advice = names::advice(text, self.peek().symbol == Symbol::Sign("("));
                Err(invalid(column, format!("unknown name `{text}`; {advice}")).into())
            }
        }
    }

    fn call(&mut self, Token { text, column, .. }: Token<'a>, function: Function) -> Parsed {
        let (opening, (counts, in_words)) = (self.peek(), function.arity());
        if self.take(&["("]).is_none() {
            let reason = format!("`{text}` takes {in_words} in brackets, as in `{text}(...)`");
            return Err(invalid(opening.column, reason).into());
        }
        let mut arguments = vec![self.nested(Self::disjunction)?];
        while self.take(&[","]).is_some() {
            arguments.push(self.nested(Self::disjunction)?);
        }
        self.close(opening)?;
        if !counts.contains(&arguments.len()) {
            let reason = format!("`{text}` takes {in_words}, not {}", arguments.len());
            return Err(invalid(column, reason).into());
        }
        Ok(function.call(&mut self.graph, &arguments))
    }

    fn close(&mut self, opening: Token<'a>) -> Parsed<()> {
        match self.take(&[")"]) {
            Some(_) => Ok(()),
            None if self.peek().symbol == Symbol::End => {
                Err(invalid(opening.column, "this `(` is never closed; add a `)`").into())
            }
            None => Err(self.stray_token().into()),
        }
    }

    /// The error for a token that follows a complete value and does not continue it.
    fn stray_token(&self) -> Error {
        let (before, Token { symbol, text, column }) =
            (self.tokens[self.next - 1].text, self.peek());
        let reason = match symbol {
            Symbol::Sign(")") => "this `)` closes no `(`".to_owned(),
            Symbol::Sign(",") => "unexpected `,`; decimals take a point, as in `0.5`, and \
                                  conditions are joined by `and`"
                .to_owned(),
            Symbol::Sign("not") => format!("`{text}` goes before a condition, not after a value"),
            _ => format!("an operator is missing before `{text}`; did you mean `{before}*{text}`?"),
        };
        invalid(column, reason)
    }
}

/// The error for a `token` that stands where a value should.
fn missing_value(token: Token<'_>, is_first: bool) -> Error {
    let reason = match token.symbol {
        Symbol::End if is_first => "it is empty".to_owned(),
        Symbol::End => "it ends where a value should follow".to_owned(),
        _ if token.text == "|" => {
            "expected a value, found `|`; did you mean `abs(...)`?".to_owned()
        }
        _ => format!("expected a value, found `{}`", token.text),
    };
    invalid(token.column, reason)
}

/// Adds `left sign right` to `graph`.
fn join(graph: &mut Graph, sign: &str, left: Id, right: Id) -> Id {
    let op = match sign {
        "%" => return graph.remainder(left, right),
        ">" => return graph.binary(Op::Less, right, left),
        ">=" => return graph.binary(Op::AtMost, right, left),
        "!=" => {
            let equal = graph.binary(Op::Equal, left, right);
            return graph.unary(Op::Not, equal);
        }
        "or" => Op::Or,
        "and" => Op::And,
        "<" => Op::Less,
        "<=" => Op::AtMost,
        "==" => Op::Equal,
        "+" => Op::Add,
        "-" => Op::Sub,
        "*" => Op::Mul,
        _ => Op::Div,
    };
    graph.binary(op, left, right)
}
