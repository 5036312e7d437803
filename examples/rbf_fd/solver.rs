//! Solves the sparse system by preconditioned BiCGStab.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::matrix_free::IdentityPrecond;
use faer::matrix_free::bicgstab::{BicgParams, bicgstab, bicgstab_scratch};
use faer::{MatMut, MatRef, Par};

use super::preconditioner::TwoLevel;
use super::{Matrix, Result};

const MAX_ITERATIONS: usize = 1000;

/// Preconditioned BiCGStab for one matrix.
pub struct Solver {
    /// What each row was divided by.
    diagonal: Vec<f64>,
    scaled: TwoLevel,
}

impl Solver {
    pub fn new(matrix: &Matrix) -> Result<Self> {
        let mut scaled = matrix.clone();
        let mut diagonal = Vec::new();
        for row in 0..matrix.nrows() {
            let pivot = matrix.get(row, row).copied().filter(|pivot| pivot.is_normal());
            let pivot = pivot.ok_or_else(|| format!("the stencil of node {row} is singular"))?;
            scaled.val_of_row_mut(row).iter_mut().for_each(|value| *value /= pivot);
            diagonal.push(pivot);
        }
        Ok(Self { diagonal, scaled: TwoLevel::new(scaled)? })
    }

    /// The solution to this relative `tolerance` in the residual, and the iterations that it took.
    pub fn solve(&self, right: &[f64], tolerance: f64) -> Result<(Vec<f64>, usize)> {
        let right: Vec<f64> = right.iter().zip(&self.diagonal).map(|(b, d)| b / d).collect();
        // From zero, BiCGStab breaks down if only rows that the preconditioner solves have a residual.
        let mut solution = self.scaled.approximate(&right);
        let (size, matrix) = (right.len(), self.scaled.matrix.as_ref());
        let none = IdentityPrecond { dim: size };
        let scratch = bicgstab_scratch(none, &self.scaled, matrix, 1, Par::Seq);
        let outcome = bicgstab(
            MatMut::from_column_major_slice_mut(&mut solution, size, 1),
            none,
            &self.scaled,
            matrix,
            MatRef::from_column_major_slice(&right, size, 1),
            BicgParams {
                rel_tolerance: tolerance,
                max_iters: MAX_ITERATIONS,
                ..Default::default()
            },
            |_| {},
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
        let info = outcome.map_err(|error| format!("the solver failed: {error:?}"))?;
        Ok((solution, info.iter_count))
    }
}
