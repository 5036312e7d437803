//! A two-level preconditioner, which keeps the iterations few at any size.
//!
//! An incomplete LU factorisation removes the rough part of the error. The smooth part is removed by
//! an exact sparse LU of a far smaller system, with one unknown for each cluster of nodes.

use faer::dyn_stack::{MemStack, StackReq};
use faer::linalg::solvers::Solve;
use faer::matrix_free::{LinOp, Precond};
use faer::sparse::linalg::solvers::Lu;
use faer::{Mat, MatMut, MatRef, Par};

use super::{Matrix, Result, entries, matrix_of};

#[derive(Debug)]
pub(super) struct TwoLevel {
    pub(super) matrix: Matrix,
    /// L, without its unit diagonal, and U, on the pattern of the matrix.
    factors: Matrix,
    /// The cluster of each node.
    clusters: Vec<usize>,
    cluster_count: usize,
    coarse: Lu<u32, f64>,
}

impl TwoLevel {
    /// For a matrix with a unit diagonal.
    pub(super) fn new(matrix: Matrix) -> Result<Self> {
        let (clusters, cluster_count) = clusters(&matrix);
        let mut rows: Vec<Vec<(u32, f64)>> = vec![Vec::new(); cluster_count];
        for (node, &cluster) in clusters.iter().enumerate() {
            for (other, value) in entries(&matrix, node) {
                let (row, column) = (&mut rows[cluster], clusters[other] as u32);
                match row.binary_search_by_key(&column, |&(column, _)| column) {
                    Ok(place) => row[place].1 += value,
                    Err(place) => row.insert(place, (column, value)),
                }
            }
        }
        let coarse = matrix_of(rows).sp_lu()?;
        Ok(Self { factors: incomplete_lu(&matrix), matrix, clusters, cluster_count, coarse })
    }

    /// An approximate solution.
    pub(super) fn approximate(&self, right: &[f64]) -> Vec<f64> {
        let mut sums = Mat::zeros(self.cluster_count, 1);
        self.clusters.iter().zip(right).for_each(|(&cluster, value)| sums[(cluster, 0)] += value);
        self.coarse.solve_in_place(sums.as_mut());
        let smooth: Vec<f64> = self.clusters.iter().map(|&cluster| sums[(cluster, 0)]).collect();

        let product = |row| entries(&self.matrix, row).map(|(j, a)| a * smooth[j]).sum::<f64>();
        let mut rough: Vec<f64> = (0..right.len()).map(|row| right[row] - product(row)).collect();
        self.substitute(&mut rough);
        smooth.iter().zip(rough).map(|(smooth, rough)| smooth + rough).collect()
    }

    /// Solves with the incomplete factors.
    fn substitute(&self, x: &mut [f64]) {
        for row in 0..x.len() {
            let lower = entries(&self.factors, row).take_while(|&(column, _)| column < row);
            x[row] -= lower.map(|(column, value)| value * x[column]).sum::<f64>();
        }
        for row in (0..x.len()).rev() {
            let mut upper = entries(&self.factors, row).skip_while(|&(column, _)| column < row);
            let pivot = upper.next().map_or(1.0, |(_, pivot)| pivot);
            x[row] = (x[row] - upper.map(|(column, value)| value * x[column]).sum::<f64>()) / pivot;
        }
    }
}

/// The cluster of each node, and how many there are. A node whose stencil is still free makes a
/// cluster of it, and each node left over joins that of its strongest link.
fn clusters(matrix: &Matrix) -> (Vec<usize>, usize) {
    let (mut cores, mut count) = (vec![None; matrix.nrows()], 0);
    for node in 0..cores.len() {
        if entries(matrix, node).all(|(other, _)| cores[other].is_none()) {
            entries(matrix, node).for_each(|(other, _)| cores[other] = Some(count));
            count += 1;
        }
    }
    let strongest = |node| {
        let links = entries(matrix, node).filter_map(|(to, value)| Some((value.abs(), cores[to]?)));
        links.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, cluster)| cluster)
    };
    ((0..cores.len()).map(|node| cores[node].unwrap_or_else(|| strongest(node))).collect(), count)
}

/// Gaussian elimination that drops whatever falls outside the pattern of `matrix`.
fn incomplete_lu(matrix: &Matrix) -> Matrix {
    let mut factors = matrix.clone();
    let mut dense = vec![0.0; matrix.nrows()];
    for row in 0..matrix.nrows() {
        // Other places of `dense` gather the dropped terms, and are overwritten before any use.
        entries(matrix, row).for_each(|(column, value)| dense[column] = value);
        for (earlier, _) in entries(matrix, row).take_while(|&(column, _)| column < row) {
            let mut upper = entries(&factors, earlier).skip_while(|&(column, _)| column < earlier);
            let factor = dense[earlier] / upper.next().map_or(1.0, |(_, pivot)| pivot);
            dense[earlier] = factor;
            upper.for_each(|(column, value)| dense[column] -= factor * value);
        }
        for (value, (column, _)) in factors.val_of_row_mut(row).iter_mut().zip(entries(matrix, row))
        {
            *value = dense[column];
        }
    }
    factors
}

impl LinOp<f64> for TwoLevel {
    fn apply_scratch(&self, _: usize, _: Par) -> StackReq {
        StackReq::EMPTY
    }

    fn nrows(&self) -> usize {
        self.clusters.len()
    }

    fn ncols(&self) -> usize {
        self.clusters.len()
    }

    fn apply(&self, mut out: MatMut<'_, f64>, right: MatRef<'_, f64>, _: Par, _: &mut MemStack) {
        let solution = self.approximate(&right.col(0).iter().copied().collect::<Vec<_>>());
        out.copy_from(MatRef::from_column_major_slice(&solution, solution.len(), 1));
    }

    fn conj_apply(&self, out: MatMut<'_, f64>, x: MatRef<'_, f64>, par: Par, stack: &mut MemStack) {
        self.apply(out, x, par, stack);
    }
}

impl Precond<f64> for TwoLevel {}
