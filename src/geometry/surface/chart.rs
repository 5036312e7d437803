//! The boundary of a shape that is given by a parametrisation: a curve in 2-D or a surface in 3-D.
//!
//! A tessellation tells the cell of parameters that is closest to a point, and Gauss-Newton steps
//! go on from there. Derivatives are finite differences.

use std::array::from_fn;
use std::sync::OnceLock;

use super::faceted::{Facet, Faceted};
use super::{Chain, ChainKind, Foot, Operand, Sheet, Surface};
use crate::geometry::Cuboid;
use crate::geometry::vector::{between, cast, cross, distance_squared, dot, sub, unit};

/// Derivatives are differences across twice this share of a cell.
const STEP: f64 = 1e-3;

/// Where a shape keeps the tessellation of its chart. The group of a facet is the number of its cell.
pub(in crate::geometry) type Tessellation<const D: usize> = OnceLock<Faceted<D>>;

/// A map from a grid of `D - 1` parameters to the boundary of a shape, for `D` of 2 or 3.
///
/// A curve has the inside on its left. On a surface, the cross product of the derivatives points
/// out. Seams and poles need no care, since no derivative is taken across or at the end of a cell.
pub(in crate::geometry) struct Chart<'a, const D: usize> {
    pub(in crate::geometry) map: Box<dyn Fn([f64; 2]) -> [f64; D] + Send + Sync + 'a>,
    /// For each parameter, the values at which its cells end.
    pub(in crate::geometry) knots: Vec<Vec<f64>>,
    pub(in crate::geometry) tessellation: &'a Tessellation<D>,
    /// How far the tessellation may be from the boundary.
    pub(in crate::geometry) bulge: f64,
    pub(in crate::geometry) bounds: Cuboid<D>,
}

impl<'a, const D: usize> Chart<'a, D> {
    /// The knots that cut each of the `ranges` into so many equal `cells`.
    pub(in crate::geometry) fn even_knots(ranges: &[[f64; 2]], cells: usize) -> Vec<Vec<f64>> {
        let knots = |&[from, to]: &[f64; 2]| {
            (0..=cells).map(|knot| between([from], [to], knot as f64 / cells as f64)[0]).collect()
        };
        ranges.iter().map(knots).collect()
    }

    /// The surface of a shape whose inside test changes within `slack` of this chart. A curve has
    /// corners at the knots that are `kinks`.
    pub(in crate::geometry) fn into_surface(self, kinks: &[usize], slack: f64) -> Surface<'a, D> {
        let mut chains = Vec::new();
        if D == 2 {
            let cells = self.knots[0].len() - 1;
            let vertices = (0..=cells).map(|cell| self.point(cell % cells, [0.0; 2])).collect();
            chains
                .push(Chain { breaks: kinks.into(), ..Chain::new(0, vertices, ChainKind::Curved) });
        }
        Operand { slack, ..Operand::borrowed(self, chains) }.into_surface()
    }

    /// The point at these shares of a `cell`.
    fn point(&self, mut cell: usize, at: [f64; 2]) -> [f64; D] {
        let mut parameters = [0.0; 2];
        for (axis, knots) in self.knots.iter().enumerate() {
            let knot = cell % (knots.len() - 1);
            cell /= knots.len() - 1;
            parameters[axis] = between([knots[knot]], [knots[knot + 1]], at[axis])[0];
        }
        (self.map)(parameters)
    }

    /// The derivatives by the shares of a `cell`. In the plane, the second is the one that leaves it.
    fn derivatives(&self, cell: usize, at: [f64; 2]) -> [[f64; 3]; 2] {
        let at = at.map(|x| x.clamp(STEP, 1.0 - STEP));
        from_fn(|axis| {
            if axis == D - 1 {
                return [0.0, 0.0, 1.0];
            }
            let moved =
                |by| self.point(cell, from_fn(|i| at[i] + if i == axis { by } else { 0.0 }));
            cast(sub(moved(STEP), moved(-STEP)).map(|x| x / (2.0 * STEP)))
        })
    }

    fn tessellate(&self) -> Faceted<D> {
        let mut facets = Vec::new();
        for cell in 0..self.knots.iter().map(|knots| knots.len() - 1).product() {
            let [a, b, c, d] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
            for corners in &[[a, b, c], [a, c, d]][..D - 1] {
                facets.push(Facet::new(from_fn(|at| self.point(cell, corners[at])), cell as u32));
            }
        }
        Faceted::new(facets)
    }
}

impl<const D: usize> Sheet<D> for Chart<'_, D> {
    fn bounds(&self) -> Cuboid<D> {
        self.bounds
    }

    fn closest(&self, target: [f64; D], reach: f64, near: Option<&Foot<D>>) -> Option<Foot<D>> {
        let tessellation = self.tessellation.get_or_init(|| self.tessellate());
        let rough = tessellation.closest(target, reach + self.bulge, near)?;
        let (cell, mut at) = (rough.group as usize, [0.5; 2]);
        let (mut point, mut slopes) = (self.point(cell, at), self.derivatives(cell, at));
        for _ in 0..6 {
            let ([u, v], miss) = (slopes, cast(sub(target, point)));
            let (uu, uv, vv, a, b) = (dot(u, u), dot(u, v), dot(v, v), dot(u, miss), dot(v, miss));
            let step = [a * vv - b * uv, b * uu - a * uv].map(|x| x / (uu * vv - uv * uv));
            let next = from_fn(|axis| (at[axis] + step[axis]).clamp(0.0, 1.0));
            if !(1e-20..).contains(&distance_squared(next, at)) {
                break;
            }
            (at, point, slopes) = (next, self.point(cell, next), self.derivatives(cell, next));
        }
        let normal = unit(cast(cross(unit(slopes[0]), unit(slopes[1]))));
        Some(Foot { facet: rough.facet, ..Foot::new(point, normal) })
    }
}
