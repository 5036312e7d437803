//! Stencil weights from r³ splines, augmented with the monomials up to second order.

use std::array::from_fn;

use faer::Mat;
use faer::linalg::solvers::Solve;

/// The operator `value` u + `gradient` · ∇u + `laplacian` ∇²u.
#[derive(Clone, Copy, PartialEq)]
pub struct Operator<const D: usize> {
    pub value: f64,
    pub gradient: [f64; D],
    pub laplacian: f64,
}

impl<const D: usize> Operator<D> {
    pub const VALUE: Self = Self { value: 1.0, gradient: [0.0; D], laplacian: 0.0 };
    pub const LAPLACIAN: Self = Self { value: 0.0, gradient: [0.0; D], laplacian: 1.0 };

    /// What it gives at the origin for the spline around `centre`.
    fn of_spline(&self, centre: [f64; D]) -> f64 {
        let r = distance(centre, [0.0; D]);
        let slope: f64 = (0..D).map(|axis| self.gradient[axis] * centre[axis]).sum();
        r * (self.value * r * r - 3.0 * slope + 3.0 * (D + 1) as f64 * self.laplacian)
    }

    /// What it gives at the origin for a monomial.
    fn of_monomial(&self, monomial: Monomial) -> f64 {
        match monomial {
            [None, None] => self.value,
            [None, Some(axis)] => self.gradient[axis],
            [a, b] if a == b => 2.0 * self.laplacian,
            _ => 0.0,
        }
    }
}

/// A product of two factors, each 1 or the coordinate along an axis.
type Monomial = [Option<usize>; 2];

fn monomials(dimension: usize) -> Vec<Monomial> {
    let factors = || std::iter::once(None).chain((0..dimension).map(Some));
    factors().flat_map(|a| factors().filter(move |&b| a <= b).map(move |b| [a, b])).collect()
}

fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    (0..D).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt()
}

/// The weights on the values at `stencil` whose sum approximates `operator` at `point`.
pub fn weights<const D: usize>(
    stencil: &[[f64; D]],
    point: [f64; D],
    operator: Operator<D>,
) -> Vec<f64> {
    // In units of the stencil's radius, the system's condition does not depend on the spacing.
    let radius = stencil.iter().map(|&node| distance(node, point)).fold(0.0, f64::max);
    let local = |node: &[f64; D]| from_fn(|axis| (node[axis] - point[axis]) / radius);
    let nodes: Vec<[f64; D]> = stencil.iter().map(local).collect();
    let operator = Operator {
        value: operator.value,
        gradient: operator.gradient.map(|x| x / radius),
        laplacian: operator.laplacian / (radius * radius),
    };

    let (count, monomials) = (nodes.len(), monomials(D));
    let size = count + monomials.len();
    let system = Mat::from_fn(size, size, |i, j| match (nodes.get(i.min(j)), i.max(j)) {
        (Some(&node), other) if other < count => distance(node, nodes[other]).powi(3),
        (Some(node), other) => {
            monomials[other - count].iter().flatten().map(|&a| node[a]).product()
        }
        (None, _) => 0.0,
    });
    let mut weights = Mat::from_fn(size, 1, |row, _| match nodes.get(row) {
        Some(&node) => operator.of_spline(node),
        None => operator.of_monomial(monomials[row - count]),
    });
    system.partial_piv_lu().solve_in_place(weights.as_mut());
    weights.col_as_slice(0)[..count].to_vec()
}
