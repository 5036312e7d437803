//! The condition number of a sparse matrix, estimated from a few solves.

use crate::rbf_fd::{Matrix, Result, Solver};

const TOLERANCE: f64 = 1e-5;

/// A lower bound on the condition number in the 1-norm, which is rarely far below it: one step of
/// Hager's method, on which MATLAB's `condest` builds.
pub fn estimate(matrix: &Matrix, solver: &Solver) -> Result<f64> {
    let size = matrix.nrows();
    let transposed = matrix.transpose().to_row_major()?;
    let length = |vector: &[f64]| vector.iter().map(|x| x.abs()).sum::<f64>();
    let norm = (0..size).map(|column| length(transposed.val_of_row(column))).fold(0.0, f64::max);

    // The transposed solve tells which column of the inverse is likely to be the longest.
    let (mean, _) = solver.solve(&vec![1.0 / size as f64; size], TOLERANCE)?;
    let signs: Vec<f64> = mean.iter().map(|x| x.signum()).collect();
    let (slopes, _) = Solver::new(&transposed)?.solve(&signs, TOLERANCE)?;
    let steepest = (0..size).max_by(|&a, &b| slopes[a].abs().total_cmp(&slopes[b].abs()));
    let unit: Vec<f64> = (0..size).map(|row| f64::from(Some(row) == steepest)).collect();
    let (column, _) = solver.solve(&unit, TOLERANCE)?;
    Ok(norm * length(&column).max(length(&mean)))
}

#[cfg(test)]
mod tests {
    use faer::sparse::Triplet;

    use super::*;

    /// Second differences on n points have the norm 4, and their inverse (n + 1)² / 8 for an odd n.
    #[test]
    fn second_differences_have_their_known_condition() {
        let entries: Vec<_> = (0..99u32)
            .flat_map(|i| [(i, i, 2.0), (i, i + 1, -1.0), (i + 1, i, -1.0)])
            .filter(|&(i, j, _)| i.max(j) < 99)
            .map(|(i, j, value)| Triplet::new(i, j, value))
            .collect();
        let matrix = Matrix::try_new_from_triplets(99, 99, &entries).unwrap();
        let found = estimate(&matrix, &Solver::new(&matrix).unwrap()).unwrap();
        assert!((found / 5000.0 - 1.0).abs() < 1e-3, "{found}");
    }
}
