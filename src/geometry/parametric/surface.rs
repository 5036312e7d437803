//! [`ParametricSurface`]: the 3-D domain inside a closed parametric surface. The surface is
//! triangulated on a regular grid of parameters for the inside test.

use std::fmt;
use std::ops::Range;

use super::{ends, finite, resolution};
use crate::Error;
use crate::geometry::surface::{Chart, Tessellation};
use crate::geometry::vector::{between, cross, distance, dot, norm, sub};
use crate::geometry::{Cuboid, Domain, Overlap, Surface, TriangleMesh};

/// The mesh has this many squares along each parameter.
const SQUARES: usize = 192;
const SIDE: usize = SQUARES + 1;

/// The solid that a closed, smooth surface encloses.
///
/// The surface may close up in seams and poles, as a sphere and a torus do. Boundary nodes lie on
/// the surface itself. The inside test uses a mesh of 192 by 192 squares, which follows a sphere to
/// 2·10⁻⁴ of its radius.
///
/// ```
/// use std::f64::consts::TAU;
/// use nodefill::{Domain, ParametricSurface};
///
/// let torus = ParametricSurface::new(0.0..TAU, 0.0..TAU, |u, v| {
///     let reach = 2.0 + v.cos();
///     [reach * u.cos(), reach * u.sin(), v.sin()]
/// })?;
/// assert!(torus.contains([2.0, 0.0, 0.5]) && !torus.contains([0.0, 0.0, 0.0]));
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct ParametricSurface<F> {
    surface: F,
    /// The first runs backwards if that turns the normals outward.
    ranges: [[f64; 2]; 2],
    mesh: TriangleMesh,
    tessellation: Tessellation<3>,
    /// How far the mesh may be from the surface.
    error: f64,
}

impl<F: Fn(f64, f64) -> [f64; 3] + Sync> ParametricSurface<F> {
    /// The solid that `surface` wraps, facing either way, as its parameters cross `u` and `v`.
    ///
    /// # Errors
    /// If a range is empty, or the surface is not finite, not closed or encloses nothing.
    pub fn new(u: Range<f64>, v: Range<f64>, surface: F) -> Result<Self, Error> {
        let mut ranges = [ends("u", u)?, ends("v", v)?];
        let Grid { vertices, triangles, error } = Grid::new(ranges, &surface)?;
        let volume = |corners: &[u32; 3]| {
            let [a, b, c] = corners.map(|corner| sub(vertices[corner as usize], vertices[0]));
            dot(a, cross(b, c))
        };
        if triangles.iter().map(volume).sum::<f64>() < 0.0 {
            ranges[0].reverse();
        }
        let mesh = TriangleMesh::new(vertices, triangles)?;
        if !mesh.warnings().is_empty() {
            let reason = "the surface is not closed: each side of its parameter ranges must meet \
                          another, or itself, or shrink to a pole";
            return Err(Error::geometry(reason));
        }
        Ok(Self { surface, ranges, mesh, tessellation: Tessellation::default(), error })
    }
}

struct Grid {
    vertices: Vec<[f64; 3]>,
    triangles: Vec<[u32; 3]>,
    error: f64,
}

impl Grid {
    fn new([u, v]: [[f64; 2]; 2], surface: &dyn Fn(f64, f64) -> [f64; 3]) -> Result<Self, Error> {
        let at = |vertex: usize, [right, up]: [f64; 2]| {
            let along =
                |[from, to]: [f64; 2], steps: f64| between([from], [to], steps / SQUARES as f64)[0];
            let (u, v) =
                (along(u, (vertex % SIDE) as f64 + right), along(v, (vertex / SIDE) as f64 + up));
            finite(surface(u, v), &[u, v])
        };
        let vertices = (0..SIDE * SIDE).map(|vertex| at(vertex, [0.0; 2]));
        let mut vertices = vertices.collect::<Result<Vec<_>, _>>()?;
        weld_border(&mut vertices);
        let (mut triangles, mut error) = (Vec::new(), 0.0_f64);
        for first in (0..SQUARES * SIDE).filter(|vertex| vertex % SIDE < SQUARES) {
            let [a, b, c, d] = [first, first + 1, first + SIDE + 1, first + SIDE];
            triangles.extend([[a, b, c], [a, c, d]].map(|corners| corners.map(|i| i as u32)));
            for (other, middle) in [(b, [0.5, 0.0]), (c, [0.5, 0.5]), (d, [0.0, 0.5])] {
                let off = sub(at(a, middle)?, between(vertices[a], vertices[other], 0.5));
                let across = cross(sub(vertices[c], vertices[a]), sub(vertices[d], vertices[b]));
                error = error.max(2.0 * dot(off, across).abs() / norm(across));
            }
        }
        Ok(Self { vertices, triangles, error })
    }
}

/// Makes the vertices that meet in a seam or a pole exactly equal.
fn weld_border(vertices: &mut [[f64; 3]]) {
    let tolerance = resolution(&Cuboid::around(vertices.iter().copied()));
    let on_border =
        |vertex: &usize| [vertex % SIDE, vertex / SIDE].iter().any(|i| i % SQUARES == 0);
    let border: Vec<_> = (0..vertices.len()).filter(on_border).collect();
    for (earlier, &vertex) in border.iter().enumerate() {
        let mut others = border[..earlier].iter().map(|&other| vertices[other]);
        if let Some(twin) = others.find(|&other| distance(other, vertices[vertex]) <= tolerance) {
            vertices[vertex] = twin;
        }
    }
}

impl<F: Fn(f64, f64) -> [f64; 3] + Sync> Domain<3> for ParametricSurface<F> {
    fn bounds(&self) -> Cuboid<3> {
        self.mesh.bounds().grown(self.error)
    }

    fn contains(&self, point: [f64; 3]) -> bool {
        self.mesh.contains(point)
    }

    fn overlap(&self, block: &Cuboid<3>) -> Overlap {
        self.mesh.overlap(block)
    }

    fn surface(&self) -> Surface<'_, 3> {
        Chart {
            map: Box::new(|[u, v]| (self.surface)(u, v)),
            knots: Chart::<3>::even_knots(&self.ranges, SQUARES),
            tessellation: &self.tessellation,
            bulge: self.error,
            bounds: self.bounds(),
        }
        .into_surface(&[], self.error)
    }
}

impl<F> fmt::Debug for ParametricSurface<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounds = self.mesh.bounds();
        f.debug_struct("ParametricSurface").field("bounds", &bounds).finish_non_exhaustive()
    }
}
