//! [`OpenCurve`]: lines in the plane that need not enclose anything, such as a crack.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::curved::{CurvedSegment, Curving, Origin, smooth};
use super::interior::fault_of;
use super::surface::{Features, Walk, walks};
use super::{Cuboid, Domain, Overlap, Surface};
use crate::Error;

/// The ends of a segment, and the curve between them unless that is straight.
pub(crate) type Segment = ([[f64; 2]; 2], Option<CurvedSegment<2>>);

/// Lines in the plane that may end, branch and cross: a [crack](crate::Shape::cracked) or an
/// [embedded](crate::Shape::embedding) curve. No point is inside it.
///
/// ```
/// use nodefill::OpenCurve;
///
/// let fork = OpenCurve::new([vec![[0.0, 0.5], [0.5, 0.5], [0.7, 0.7]], vec![[0.5, 0.5], [0.7, 0.3]]])?;
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct OpenCurve {
    /// The vertices from one end or junction to the next, and whether they close without meeting any other line.
    pub(super) lines: Vec<(Vec<[f64; 2]>, bool)>,
    pub(super) curving: Option<Curving<2>>,
    pub(super) features: OnceLock<Arc<Features<'static, 2>>>,
}

impl OpenCurve {
    /// The curve of these `lines`, each a row of points. A segment that is given twice counts once.
    ///
    /// # Errors
    /// If a coordinate is not finite or beyond ±1e50, or no line has a length.
    pub fn new(
        lines: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
    ) -> Result<Self, Error> {
        let mut segments = Vec::new();
        for line in lines {
            segments.extend(Vec::from_iter(line).array_windows().map(|&ends| (ends, None)));
        }
        Self::of_segments(segments)
    }

    pub(crate) fn of_segments(mut segments: Vec<Segment>) -> Result<Self, Error> {
        if let Some(fault) = segments.iter().flat_map(|segment| segment.0).find_map(fault_of) {
            return Err(Error::geometry(format!("the curve has a point at {fault}")));
        }
        let (mut vertices, mut numbers, mut seen, mut ends) =
            (Vec::new(), HashMap::new(), HashSet::new(), Vec::new());
        segments.retain(|(points, _)| {
            let [from, to] = points.map(|point| {
                *numbers.entry(point.map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                    vertices.push(point);
                    vertices.len() as u32 - 1
                })
            });
            let is_new = from != to && seen.insert([from.min(to), from.max(to)]);
            ends.extend(is_new.then_some([from, to]));
            is_new
        });
        if segments.is_empty() {
            return Err(Error::geometry("the curve has no line of two different points"));
        }
        let (mut lines, mut curves) = (Vec::new(), Vec::new());
        for Walk { edges, vertices: own, is_loop } in walks(vertices.len(), &ends, &|_, _| true) {
            lines.push((own.iter().map(|&vertex| vertices[vertex as usize]).collect(), is_loop));
            curves.extend(edges.iter().map(|&edge| segments[edge].1.take()));
        }
        Ok(Self { lines, curving: None, features: OnceLock::new() }
            .with_curves(&curves, Origin::Elements))
    }

    /// As [`Polygon::smoothed`](crate::Polygon::smoothed).
    #[must_use]
    pub fn smoothed(self) -> Self {
        if self.curving.is_some() {
            return self;
        }
        let fitted =
            self.lines.iter().flat_map(|(line, is_loop)| smooth::outline::of_line(line, *is_loop));
        let curves = Vec::from_iter(fitted);
        self.with_curves(&curves, Origin::Fit(&|_| None))
    }

    /// With one of the `curves` over each segment of its lines.
    fn with_curves(self, curves: &[Option<CurvedSegment<2>>], origin: Origin<2>) -> Self {
        let ends: Vec<_> =
            self.lines.iter().flat_map(|(line, _)| line.array_windows()).copied().collect();
        let curving = Curving::new(&ends, &|at| curves[at].clone(), origin);
        Self { curving, features: OnceLock::new(), ..self }
    }
}

impl Domain<2> for OpenCurve {
    fn bounds(&self) -> Cuboid<2> {
        let flat = || Cuboid::around(self.lines.iter().flat_map(|(line, _)| line).copied());
        // The bounds of a fill have an area.
        let bounds = self.curving.as_ref().map_or_else(flat, |curving| curving.bounds);
        bounds.grown(1e-3 * bounds.radius())
    }

    fn contains(&self, _: [f64; 2]) -> bool {
        false
    }

    fn overlap(&self, _: &Cuboid<2>) -> Overlap {
        Overlap::Outside
    }

    fn surface(&self) -> Surface<'_, 2> {
        Surface::of_curve(self).with_smoothed(|| self.clone().smoothed())
    }
}

impl fmt::Debug for OpenCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OpenCurve");
        fields.field("lines", &self.lines.len()).field("bounds", &self.bounds());
        fields.finish_non_exhaustive()
    }
}
