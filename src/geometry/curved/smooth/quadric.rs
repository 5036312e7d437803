//! The normal at a vertex, from the quadric that fits the triangles around it.
//!
//! With the vertex as the origin and z along a first guess at the normal, the quadric is
//! z = ax + by + cx² + dxy + ey² + fxz + gyz + hz². That holds any sphere, cylinder or cone exactly. Where it
//! does not fit, as on a torus, the four cubic terms in x and y are added.
//!
//! The vertices alone may not decide it: the two rims of a can lie on a sphere too. So the least squares also
//! draw it gently to the triangles' own normals, and the higher terms to 0.

use crate::geometry::vector::{add_scaled, area_vector, basis_across, dot, norm, sub, unit};

/// The number of terms of the quadric, and of all.
const QUADRIC: usize = 8;
const TERMS: usize = 12;

/// The quadric fits if it misses no vertex by more than this slope.
const FITTING: f64 = 3e-4;

/// The weight of a triangle's normal, against 1 for the slope from the origin to a vertex.
const NORMAL_WEIGHT: f64 = 0.01;

/// The weight with which each coefficient is drawn to 0.
const DAMPING: [f64; TERMS] =
    [0.0, 0.0, 1e-5, 1e-5, 1e-5, 2e-3, 2e-3, 2e-4, 5e-3, 5e-3, 5e-3, 5e-3];

/// The normal at `origin`, near the `guess`, of the surface through the `vertices` of some `triangles`.
/// Each comes with its weight.
pub(super) fn normal(
    origin: [f64; 3],
    guess: [f64; 3],
    vertices: &[([f64; 3], f64)],
    triangles: &[([[f64; 3]; 3], f64)],
) -> [f64; 3] {
    let size = vertices.iter().map(|&(vertex, _)| norm(sub(vertex, origin))).fold(0.0, f64::max);
    let axes = basis_across(guess);
    let local = |point| axes.map(|axis| dot(axis, sub(point, origin)) / size);
    let (mut system, mut rows) = (LeastSquares::damped(), Vec::new());
    for (point @ [x, y, z], weight) in vertices.iter().map(|&(at, weight)| (local(at), weight)) {
        let (xx, yy) = (x * x, y * y);
        let row = [x, y, xx, x * y, yy, x * z, y * z, z * z, xx * x, xx * y, x * yy, yy * y];
        if point != [0.0; 3] {
            rows.push((row, z, weight / norm(point)));
        }
    }
    rows.iter().for_each(|&(row, z, weight)| system.add(row, z, weight));
    for (corners, weight) in triangles.iter().map(|&(corners, weight)| (corners.map(local), weight))
    {
        let [x, y, z] = corners.iter().fold([0.0; 3], |sum, &at| add_scaled(sum, 1.0 / 3.0, at));
        // In its middle, the derivative of the equation along the triangle should hold too.
        for &[u, v, w] in &basis_across(unit(area_vector(corners)))[..2] {
            let [xx, xy, yy] = [2.0 * x * u, x * v + u * y, 2.0 * y * v];
            let [xz, yz, zz] = [x * w + u * z, y * w + v * z, 2.0 * z * w];
            let [xxx, xxy, xyy, yyy] =
                [1.5 * x * xx, xx * y + x * x * v, yy * x + y * y * u, 1.5 * y * yy];
            system.add(
                [u, v, xx, xy, yy, xz, yz, zz, xxx, xxy, xyy, yyy],
                w,
                weight * NORMAL_WEIGHT,
            );
        }
    }
    let quadric = system.solve(QUADRIC);
    let fits =
        rows.iter().all(|&(row, z, weight)| weight * (dot(row, quadric) - z).abs() < FITTING);
    let [a, b, ..] = if fits { quadric } else { system.solve(TERMS) };
    let normal = unit(add_scaled(add_scaled(axes[2], -a, axes[0]), -b, axes[1]));
    normal.map(|x| dot(axes[2], guess).signum() * x)
}

/// The normal equations.
#[derive(Clone, Copy)]
struct LeastSquares {
    matrix: [[f64; TERMS]; TERMS],
    right: [f64; TERMS],
}

impl LeastSquares {
    fn damped() -> Self {
        let mut matrix = [[0.0; TERMS]; TERMS];
        (0..TERMS).for_each(|at| matrix[at][at] = DAMPING[at].powi(2));
        Self { matrix, right: [0.0; TERMS] }
    }

    fn add(&mut self, row: [f64; TERMS], value: f64, weight: f64) {
        for (at, &entry) in row.iter().enumerate() {
            self.matrix[at] = add_scaled(self.matrix[at], weight * weight * entry, row);
        }
        self.right = add_scaled(self.right, weight * weight * value, row);
    }

    /// The best coefficients of the first so many `terms`, by Gauss-Jordan elimination. The matrix is positive
    /// definite, so that needs no pivoting.
    fn solve(mut self, terms: usize) -> [f64; TERMS] {
        for pivot in 0..terms {
            for row in (0..terms).filter(|&row| row != pivot) {
                let factor = -self.matrix[row][pivot] / self.matrix[pivot][pivot];
                self.matrix[row] = add_scaled(self.matrix[row], factor, self.matrix[pivot]);
                self.right[row] += factor * self.right[pivot];
            }
        }
        std::array::from_fn(
            |at| if at < terms { self.right[at] / self.matrix[at][at] } else { 0.0 },
        )
    }
}
