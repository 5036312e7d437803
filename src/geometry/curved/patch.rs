//! The polynomial through the equally spaced nodes of a curved line, triangle or quadrangle.
//!
//! It is kept in Newton's form, as a table of forward differences. That takes no linear solve, and a
//! coordinate that all nodes share stays exact.

use crate::geometry::vector::{add_scaled, sub};

/// Equally spaced nodes lose too many digits beyond this order.
pub(crate) const MAX_ORDER: usize = 10;

/// The nodes of a patch. The one at `[i, j]` is the i-th of row j, and those are its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub(crate) order: usize,
    /// 2 for a line, 3 for a triangle and 4 for a quadrangle.
    pub(crate) corners: usize,
}

impl Lattice {
    /// The number of nodes in each row.
    #[inline]
    fn rows(self) -> impl Iterator<Item = usize> {
        let rows = if self.corners == 2 { 1 } else { self.order + 1 };
        (0..rows).map(move |j| self.order + 1 - if self.corners == 3 { j } else { 0 })
    }

    /// Its nodes, row after row.
    pub(crate) fn nodes(self) -> impl Iterator<Item = [usize; 2]> {
        self.rows().enumerate().flat_map(|(j, length)| (0..length).map(move |i| [i, j]))
    }

    /// The place of a node among the [`nodes`](Self::nodes).
    pub(crate) fn place(self, [i, j]: [usize; 2]) -> usize {
        self.rows().take(j).sum::<usize>() + i
    }
}

#[derive(Debug)]
pub(crate) struct Patch<const D: usize> {
    lattice: Lattice,
    /// At `[i, j]`, the i-th difference along the rows of the j-th across them.
    differences: Vec<[f64; D]>,
}

impl<const D: usize> Patch<D> {
    /// The patch through these `points`, which are at the nodes of a `lattice` of at most [`MAX_ORDER`].
    pub(crate) fn through(lattice: Lattice, mut points: Vec<[f64; D]>) -> Self {
        let nodes: Vec<_> = lattice.nodes().collect();
        for axis in 0..2 {
            for round in 1..=lattice.order {
                for (place, &(mut node)) in nodes.iter().enumerate().rev() {
                    if node[axis] >= round {
                        node[axis] -= 1;
                        points[place] = sub(points[place], points[lattice.place(node)]);
                    }
                }
            }
        }
        Self { lattice, differences: points }
    }

    pub(super) fn order(&self) -> usize {
        self.lattice.order
    }

    /// Its point at these `parameters`, and the derivative by each.
    #[inline]
    pub(crate) fn at(&self, parameters: [f64; 2]) -> ([f64; D], [[f64; D]; 2]) {
        let [along, across] = parameters.map(|x| binomials(x, self.lattice.order));
        let (mut offset, mut slopes, mut start) = ([0.0; D], [[0.0; D]; 2], 0);
        for (length, [weight, rate]) in self.lattice.rows().zip(across) {
            let (mut value, mut slope) = ([0.0; D], [0.0; D]);
            // The first node is added last, so that a far origin costs only one rounding.
            let first = usize::from(start == 0);
            let row = &self.differences[start + first..start + length];
            for (&difference, &[weight, rate]) in row.iter().zip(&along[first..]) {
                value = add_scaled(value, weight, difference);
                slope = add_scaled(slope, rate, difference);
            }
            offset = add_scaled(offset, weight, value);
            slopes = [add_scaled(slopes[0], weight, slope), add_scaled(slopes[1], rate, value)];
            start += length;
        }
        (add_scaled(self.differences[0], 1.0, offset), slopes)
    }
}

/// "x choose k" and its derivative, for each k up to the `order`.
#[inline]
fn binomials(x: f64, order: usize) -> [[f64; 2]; MAX_ORDER + 1] {
    let mut all = [[1.0, 0.0]; MAX_ORDER + 1];
    for k in 1..=MAX_ORDER {
        if k > order {
            break;
        }
        let ([value, slope], factor) = (all[k - 1], x - (k - 1) as f64);
        all[k] = [value * factor, slope * factor + value].map(|x| x * (1.0 / k as f64));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::{Lattice, MAX_ORDER, Patch};

    #[test]
    fn a_polynomial_of_its_order_is_reproduced_with_its_derivatives() {
        for (order, corners) in (1..=MAX_ORDER).flat_map(|order| [2, 3, 4].map(|n| (order, n))) {
            let (lattice, slope) =
                (Lattice { order, corners }, if corners > 2 { 0.07 } else { 0.0 });
            let base = |[u, v]: [f64; 2]| 0.3 - 0.1 * u + slope * v;
            let points = lattice.nodes().map(|at| [base(at.map(|x| x as f64)).powi(order as i32)]);
            let at = [0.37 * order as f64, 0.21 * order as f64];
            let ([value], [[by_u], [by_v]]) = Patch::through(lattice, points.collect()).at(at);
            let derivative = order as f64 * base(at).powi(order as i32 - 1);
            assert!((value - base(at).powi(order as i32)).abs() < 1e-12);
            assert!((by_u + 0.1 * derivative).abs() + (by_v - slope * derivative).abs() < 1e-12);
        }
    }
}
