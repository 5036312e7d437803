//! RBF-FD for linear problems of second order, shared by the examples.
//!
//! Each node gives one equation, which becomes a row of weights on a stencil (`weights`). The rows
//! form a sparse system that BiCGStab solves (`solver`, `preconditioner`).

pub mod options;
mod preconditioner;
mod solver;
mod weights;

use std::thread;

use faer::sparse::{SparseRowMat, SymbolicSparseRowMat};
use nodefill::index::Stencils;
pub use solver::Solver;
pub use weights::{Operator, weights};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A square matrix whose rows are sorted by column, and hold their diagonal.
pub type Matrix = SparseRowMat<u32, f64>;

/// What the solution must satisfy at the node `at`.
#[derive(Clone, Copy)]
pub struct Equation<const D: usize> {
    pub at: usize,
    pub operator: Operator<D>,
    pub equals: f64,
}

/// One equation in the values at the nodes.
pub struct Row {
    /// A node and its weight. The weights of one node add up.
    pub terms: Vec<(u32, f64)>,
    pub equals: f64,
}

impl<const D: usize> Equation<D> {
    pub fn row(self, nodes: &[[f64; D]], stencils: &Stencils) -> Row {
        let terms = if self.operator == Operator::VALUE {
            vec![(self.at as u32, 1.0)]
        } else {
            terms(nodes, stencils.of(self.at), self.operator)
        };
        Row { terms, equals: self.equals }
    }
}

/// The nodes of `stencil` with the weights for `operator` at the first of them.
pub fn terms<const D: usize>(
    nodes: &[[f64; D]],
    stencil: &[u32],
    operator: Operator<D>,
) -> Vec<(u32, f64)> {
    let points: Vec<_> = stencil.iter().map(|&node| nodes[node as usize]).collect();
    stencil.iter().copied().zip(weights(&points, points[0], operator)).collect()
}

/// The matrix and the right-hand side of a `row` for each of `count` nodes, computed on all cores.
pub fn assemble(count: usize, row: &(dyn Fn(usize) -> Row + Sync)) -> (Matrix, Vec<f64>) {
    let merged = |node: usize| {
        let Row { mut terms, equals } = row(node);
        terms.sort_unstable_by_key(|&(column, _)| column);
        let sum = |equal: &[(u32, f64)]| (equal[0].0, equal.iter().map(|term| term.1).sum());
        (terms.chunk_by(|a, b| a.0 == b.0).map(sum).collect(), equals)
    };
    let mut rows = vec![(Vec::new(), 0.0); count];
    let share = count.div_ceil(thread::available_parallelism().map_or(1, usize::from));
    thread::scope(|scope| {
        for (rows, first) in rows.chunks_mut(share).zip((0..).step_by(share)) {
            scope.spawn(move || {
                rows.iter_mut().zip(first..).for_each(|(to, node)| *to = merged(node))
            });
        }
    });
    let (rows, right) = rows.into_iter().unzip();
    (matrix_of(rows), right)
}

fn matrix_of(rows: Vec<Vec<(u32, f64)>>) -> Matrix {
    let (size, mut starts, mut columns, mut values) = (rows.len(), vec![0], vec![], vec![]);
    for row in rows {
        columns.extend(row.iter().map(|&(column, _)| column));
        values.extend(row.iter().map(|&(_, value)| value));
        starts.push(columns.len() as u32);
    }
    Matrix::new(SymbolicSparseRowMat::new_checked(size, size, starts, None, columns), values)
}

/// The columns and values of one row.
pub fn entries(matrix: &Matrix, row: usize) -> impl Iterator<Item = (usize, f64)> {
    let columns = matrix.symbolic().col_idx_of_row_raw(row).iter();
    columns.zip(matrix.val_of_row(row)).map(|(&column, &value)| (column as usize, value))
}

/// The relative errors in the L1 and L∞ norms, over pairs of a computed and an exact value.
pub fn relative_errors(pairs: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    let (mut sums, mut largest) = ([0.0; 2], [0.0f64; 2]);
    for [computed, exact] in pairs {
        for (place, size) in [(computed - exact).abs(), exact.abs()].into_iter().enumerate() {
            sums[place] += size;
            largest[place] = largest[place].max(size);
        }
    }
    [sums[0] / sums[1], largest[0] / largest[1]]
}
