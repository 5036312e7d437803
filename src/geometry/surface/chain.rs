//! A curve that a shape knows of: an outline in the plane, and otherwise a sharp edge.

use crate::geometry::combine::Affine;
use crate::geometry::curved::CurvedSegment;
use crate::geometry::vector::{closest_on_segment, sub, unit};

#[derive(Clone)]
pub(crate) struct Chain<const D: usize> {
    /// A sheet that it lies on.
    pub(crate) sheet: u32,
    /// Those of a loop end with the first again.
    pub(crate) vertices: Vec<[f64; D]>,
    /// The places of the vertices that are corners however little it bends there, in order.
    pub(crate) breaks: Vec<usize>,
    pub(crate) kind: ChainKind,
    /// The curve from each vertex to the next, unless that is straight. It is empty if all are.
    pub(crate) curves: Vec<Option<CurvedSegment<D>>>,
}

impl<const D: usize> Chain<D> {
    pub(super) fn new(sheet: u32, vertices: Vec<[f64; D]>, kind: ChainKind) -> Self {
        Self { sheet, vertices, breaks: Vec::new(), kind, curves: Vec::new() }
    }

    pub(super) fn with_curves(
        self,
        curves: impl Iterator<Item = Option<CurvedSegment<D>>> + Clone,
    ) -> Self {
        let is_curved = curves.clone().any(|curve| curve.is_some());
        Self { curves: curves.filter(|_| is_curved).collect(), ..self }
    }

    /// The closest point to `point` between the vertex `at` and the next.
    pub(crate) fn closest(&self, at: usize, point: [f64; D]) -> [f64; D] {
        let ends = [self.vertices[at], self.vertices[at + 1]];
        match self.curves.get(at) {
            Some(Some(curve)) => curve.closest(&ends, point).0,
            _ => closest_on_segment(ends, point),
        }
    }

    /// Its unit tangent at the start (0) or the `end` (1) of the segment from the vertex `at`.
    pub(crate) fn direction(&self, at: usize, end: usize) -> [f64; D] {
        match self.curves.get(at) {
            Some(Some(curve)) => curve.direction(end),
            _ => unit(sub(self.vertices[at + 1], self.vertices[at])),
        }
    }

    /// Its image under a `map`.
    pub(crate) fn mapped(&self, map: Option<Affine<D>>) -> Self {
        let Some(map) = map else { return self.clone() };
        let curve = |curve: &Option<CurvedSegment<D>>| Some(curve.as_ref()?.mapped(&map));
        Self {
            vertices: self.vertices.iter().map(|&vertex| map.forward(vertex)).collect(),
            curves: self.curves.iter().map(curve).collect(),
            breaks: self.breaks.clone(),
            ..*self
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ChainKind {
    /// Segments of a polygon, of a box, or of the rim of an open surface.
    Segments,
    /// Sharp edges of a mesh, which mean nothing where that is rough.
    Crease,
    /// Chords of a smooth outline.
    Curved,
}
