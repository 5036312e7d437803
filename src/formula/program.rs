//! The compiled form of a formula: a flat list of instructions on registers, and the interpreter
//! that runs it on floats or intervals.

use super::VARIABLES;
use super::graph::{Graph, Term};
use super::op::{Id, Op};

/// The register, after those of the variables, that holds the current step's constant.
const CONSTANT: u32 = VARIABLES as u32;

/// Nearly all formulas need no more registers than this, however long they are.
const FEW_REGISTERS: usize = 16;
const MANY_REGISTERS: usize = 256;

/// What a program computes with: numbers, or intervals of them.
pub(super) trait Value: Copy + From<f64> {
    fn apply(op: Op, a: Self, b: Self) -> Self;
}

impl Value for f64 {
    #[inline(always)]
    fn apply(op: Op, a: f64, b: f64) -> f64 {
        op.apply(a, b)
    }
}

/// One operation. Constants are folded, so at most one of its operands is constant.
#[derive(Clone, Copy)]
struct Instruction {
    op: Op,
    operands: [u32; 2],
    result: u32,
    constant: f64,
}

/// The steps that lead to one term of a graph. The last step gives its value.
#[derive(Clone)]
pub(super) struct Program {
    steps: Vec<Instruction>,
    registers: usize,
    is_condition: bool,
}

impl Program {
    pub(super) fn new(graph: &Graph, root: Id) -> Self {
        let last_user = last_users(graph, root);
        let mut register_of = vec![CONSTANT; root + 1];
        let (mut steps, mut free, mut registers) = (Vec::new(), Vec::new(), CONSTANT + 1);
        for id in (0..=root).filter(|&id| last_user[id].is_some()) {
            let term = graph.terms()[id];
            if let Term::Variable(axis) = term {
                register_of[id] = axis as u32;
            }
            let (op, a, b) = match term {
                Term::Apply(op, a, b) => (op, a, b),
                _ if id == root => (Op::Identity, id, id),
                _ => continue,
            };
            let operands = [register_of[a], register_of[b]];
            let spent = [Some(a), (b != a).then_some(b)].into_iter().flatten();
            let spent = spent.filter(|&operand| last_user[operand] == Some(id));
            free.extend(spent.map(|operand| register_of[operand]).filter(|&r| r > CONSTANT));
            register_of[id] = free.pop().unwrap_or(registers);
            registers = registers.max(register_of[id] + 1);
            let constant = graph.value(a).or(graph.value(b)).unwrap_or(0.0);
            steps.push(Instruction { op, operands, result: register_of[id], constant });
        }
        Self { steps, registers: registers as usize, is_condition: graph.is_condition(root) }
    }

    pub(super) fn steps(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn is_condition(&self) -> bool {
        self.is_condition
    }

    pub(super) fn constant(&self) -> Option<f64> {
        let first = self.steps[0];
        (first.operands == [CONSTANT; 2]).then_some(first.constant)
    }

    #[inline]
    pub(super) fn run<T: Value>(&self, point: &[T; VARIABLES]) -> T {
        if self.registers <= FEW_REGISTERS {
            self.run_in(&mut [T::from(0.0); FEW_REGISTERS], point)
        } else {
            self.run_large(point)
        }
    }

    #[inline(never)]
    fn run_large<T: Value>(&self, point: &[T; VARIABLES]) -> T {
        if self.registers <= MANY_REGISTERS {
            self.run_in(&mut [T::from(0.0); MANY_REGISTERS], point)
        } else {
            self.run_in(&mut vec![T::from(0.0); self.registers], point)
        }
    }

    #[inline(never)]
    fn run_in<T: Value>(&self, registers: &mut [T], point: &[T; VARIABLES]) -> T {
        registers[..VARIABLES].copy_from_slice(point);
        let mut value = T::from(0.0);
        for step in &self.steps {
            registers[CONSTANT as usize] = T::from(step.constant);
            let [a, b] = step.operands;
            value = T::apply(step.op, registers[a as usize], registers[b as usize]);
            registers[step.result as usize] = value;
        }
        value
    }
}

/// For each term that `root` needs, the last term that reads it.
fn last_users(graph: &Graph, root: Id) -> Vec<Option<Id>> {
    let mut last_user = vec![None; root + 1];
    last_user[root] = Some(root);
    for id in (0..=root).rev() {
        if let (Term::Apply(_, a, b), Some(_)) = (graph.terms()[id], last_user[id]) {
            last_user[a].get_or_insert(id);
            last_user[b].get_or_insert(id);
        }
    }
    last_user
}

#[cfg(test)]
mod tests {
    use super::super::parse::compile;

    #[test]
    fn constants_fold_and_repeats_are_computed_once() {
        let steps = |text| compile(text, 2).unwrap().steps();
        assert_eq!(steps("x * (2*pi + sqrt(2))"), 1);
        assert_eq!(steps("sin(x+y) / (1 + sin(x+y))"), 4);
        assert_eq!(steps("cos(3*(atan2(y,x) - pi/6))"), 1);
    }

    #[test]
    fn a_long_sum_reuses_its_registers() {
        let terms: Vec<String> = (2..2000).map(|k| format!("sin({k}*x)")).collect();
        assert!(compile(&terms.join("+"), 1).unwrap().registers <= super::FEW_REGISTERS);
    }
}
