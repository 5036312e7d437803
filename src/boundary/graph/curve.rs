//! A curve of the graph: a row of marks, and a way to find the points between them.

use std::sync::Arc;

use super::meeting;
use crate::Error;
use crate::boundary::context::{Context, Site};
use crate::boundary::query::{Face, WIDEST_TOLERANCE};
use crate::geometry::surface::{Chain, ChainKind, Foot};
use crate::geometry::vector::{
    add_scaled, between, distance, distance_squared, dot, sub, unit, without,
};

/// The faces of a curve are read this many steps from its end, where no others meet: on an exact
/// curve, and on a rough one.
pub(super) const INSET: [f64; 2] = [3e-3, 0.8];

/// That is at least this many tolerances, since the probes for faces go one tolerance to the side.
const INSET_TOLERANCES: f64 = 5.0;

/// An end moves at most this many steps, onto the sheet that cuts the curve there.
const SNAP: f64 = 5e-3;

/// A point of a curve.
#[derive(Clone, Copy)]
pub(super) struct Mark<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) tangent: [f64; D],
    /// On the sheets that make the curve. A chain or an outline has the same one twice.
    pub(super) feet: [Foot<D>; 2],
    /// On a chain, the last vertex before it.
    pub(super) vertex: usize,
    /// The step between nodes there, or else how finely to search.
    pub(super) step: f64,
    /// Whether a face runs along the curve there.
    pub(super) is_live: bool,
    /// Whether the curve is to be cut there.
    pub(super) is_cut: bool,
}

impl<const D: usize> Mark<D> {
    pub(super) fn new(point: [f64; D], feet: [Foot<D>; 2], step: f64) -> Self {
        Self { point, tangent: [0.0; D], feet, vertex: 0, step, is_live: true, is_cut: false }
    }

    pub(super) fn is_rough(&self) -> bool {
        self.feet.iter().any(|foot| foot.is_averaged)
    }

    fn steps_to(&self, other: &Self) -> f64 {
        distance(self.point, other.point) * 0.5 * (1.0 / self.step + 1.0 / other.step)
    }
}

/// What a curve follows.
#[derive(Clone)]
pub(super) enum Track<const D: usize> {
    /// In the coordinates of the domain, and with the number of its sheet there.
    Chain(Arc<Chain<D>>),
    /// Where the sheets of its marks meet. If they are one, it has a kink that is convex (1) or concave (-1).
    Traced { convexity: f64 },
}

pub(in crate::boundary) struct Curve<const D: usize> {
    pub(super) track: Track<D>,
    /// Less than a step apart. Those of a loop end with the first again.
    pub(super) marks: Vec<Mark<D>>,
    pub(super) is_loop: bool,
}

impl<const D: usize> Track<D> {
    /// Its mark at about `guess`, which lies between two others. It has the step of the first.
    pub(super) fn settle(
        &self,
        context: &Context<D>,
        guess: [f64; D],
        [from, to]: [&Mark<D>; 2],
    ) -> Option<Mark<D>> {
        let is_first = distance_squared(guess, from.point) < distance_squared(guess, to.point);
        let near = if is_first { from } else { to };
        let (tangent, step) = (unit(sub(to.point, from.point)), from.step.min(to.step));
        let mut mark = Mark { point: guess, tangent, step, is_cut: false, ..*near };
        let chain = match self {
            Self::Traced { convexity } => {
                let reach = distance(from.point, to.point);
                let mark = Mark { tangent: near.tangent, ..mark };
                return meeting::settle(context, &mark, *convexity, reach);
            }
            Self::Chain(chain) => chain,
        };
        if chain.kind != ChainKind::Curved {
            let (count, mut least) = (chain.vertices.len() - 1, f64::INFINITY);
            // A loop may wrap round between the two.
            let last =
                if to.vertex < from.vertex { to.vertex + count } else { to.vertex.min(count - 1) };
            for vertex in (from.vertex.min(last)..=last).map(|vertex| vertex % count) {
                let point = chain.closest(vertex, guess);
                if distance_squared(point, guess) < least {
                    (least, mark.point, mark.vertex) =
                        (distance_squared(point, guess), point, vertex);
                }
            }
        }
        on_chain(context, chain, mark)
    }

    /// The faces along it at `mark`. There are none unless one is on a body that makes the curve.
    pub(super) fn faces(&self, context: &Context<D>, mark: &Mark<D>) -> Vec<Face<D>> {
        if matches!(self, Self::Chain(chain) if chain.kind == ChainKind::Crease) && mark.is_rough()
        {
            return Vec::new();
        }
        let (boundary, feet) = (context.boundary, self.feet(mark));
        let faces = boundary.faces_at(mark.point, feet, Some(mark.tangent), mark.step);
        let body = |foot: &Foot<D>| boundary.member(foot.sheet).body;
        let is_own = |face: &Face<D>| feet.iter().any(|foot| body(foot) == body(&face.foot));
        if faces.iter().any(is_own) { faces } else { Vec::new() }
    }

    pub(super) fn feet<'m>(&self, mark: &'m Mark<D>) -> &'m [Foot<D>] {
        &mark.feet[..if D == 3 && matches!(self, Self::Traced { .. }) { 2 } else { 1 }]
    }

    /// Finds out whether `mark` is live, and its step if so.
    pub(super) fn weigh(&self, context: &Context<D>, mark: &mut Mark<D>) -> Result<(), Error> {
        let site = context.site(mark.point, self.faces(context, mark))?;
        mark.is_live = site.is_some();
        mark.step = site.map_or_else(|| context.step_near(mark.point), |site| site.node.step);
        Ok(())
    }

    /// The `end` of a curve, moved along it onto a sheet that cuts across there.
    pub(super) fn snap(
        &self,
        context: &Context<D>,
        mut end: Mark<D>,
        pair: [&Mark<D>; 2],
    ) -> Mark<D> {
        let (boundary, reach) = (context.boundary, SNAP * end.step);
        for _ in 0..if end.is_rough() { 0 } else { 3 } {
            let mut way = f64::INFINITY;
            for foot in boundary.feet_near(end.point, reach, end.step) {
                let is_own = self.feet(&end).iter().any(|own| own.sheet == foot.sheet);
                let slope = dot(foot.normal, end.tangent);
                let own = dot(sub(foot.point, end.point), foot.normal) / slope;
                if !is_own && !foot.is_averaged && slope.abs() > 0.1 && own.abs() < way.abs() {
                    way = own;
                }
            }
            if way.abs() > reach || way == 0.0 {
                break;
            }
            let point = add_scaled(end.point, way, end.tangent);
            let settled = self
                .settle(context, point, pair)
                .filter(|mark| distance(mark.point, point) < reach);
            end = Mark {
                point: boundary.bounds.clamp(settled.map_or(point, |mark| mark.point)),
                ..end
            };
        }
        end
    }
}

/// `mark`, which is on `chain` or on a chord of it, with its feet.
pub(super) fn on_chain<const D: usize>(
    context: &Context<D>,
    chain: &Chain<D>,
    mark: Mark<D>,
) -> Option<Mark<D>> {
    let boundary = context.boundary;
    let mut foot = boundary.closest(chain.sheet, mark.point, f64::INFINITY, None)?;
    foot.is_on_edge |= D > 2;
    if chain.kind == ChainKind::Crease {
        foot.is_averaged = boundary.is_rough(&foot, 0.0, mark.step);
    } else {
        let across = Some(unit(without(foot.normal, &[mark.tangent])));
        foot = boundary.at_scale(foot, across.filter(|&normal| normal != [0.0; D]), mark.step);
    }
    let point = if chain.kind == ChainKind::Curved { foot.point } else { mark.point };
    Some(Mark { point, feet: [foot; 2], ..mark })
}

impl<const D: usize> Curve<D> {
    /// Its length in steps.
    pub(super) fn steps(&self) -> f64 {
        self.marks.windows(2).map(|pair| pair[0].steps_to(&pair[1])).sum()
    }

    /// Its parts between the marks that are cuts, as far as they are live.
    pub(super) fn split(mut self) -> Vec<Self> {
        if self.is_loop
            && let Some(first) = self.marks.iter().position(|mark| mark.is_cut)
        {
            self.marks.pop();
            let first = first % self.marks.len();
            self.marks.rotate_left(first);
            self.marks.push(self.marks[0]);
            self.is_loop = false;
        }
        let (mut parts, mut start) = (Vec::new(), 0);
        for end in 1..self.marks.len() {
            if self.marks[end].is_cut || end + 1 == self.marks.len() {
                let marks = &self.marks[start..=end];
                if marks.iter().all(|mark| mark.is_live) {
                    let marks = marks.iter().map(|&mark| Mark { is_cut: false, ..mark }).collect();
                    parts.push(Self { track: self.track.clone(), marks, is_loop: self.is_loop });
                }
                start = end;
            }
        }
        parts
    }

    /// For each of the ascending numbers of `steps` from its start, the pair of marks that it lies
    /// between and its share of the way.
    pub(super) fn locate(&self, steps: &[f64]) -> Vec<(usize, f64)> {
        let (mut places, mut passed) = (Vec::new(), 0.0);
        for (first, pair) in self.marks.windows(2).enumerate() {
            let length = pair[0].steps_to(&pair[1]);
            while let Some(wanted) = steps.get(places.len()).filter(|&&at| at < passed + length) {
                places.push((first, (wanted - passed) / length));
            }
            passed += length;
        }
        places
    }

    pub(super) fn mark_at(&self, context: &Context<D>, (first, share): (usize, f64)) -> Mark<D> {
        let [from, to] = [&self.marks[first], &self.marks[first + 1]];
        let settled = self.track.settle(context, between(from.point, to.point, share), [from, to]);
        settled.unwrap_or(if share < 0.5 { *from } else { *to })
    }

    /// A mark a little way in from its first or its `last` end.
    pub(super) fn inset(&self, context: &Context<D>, is_last: bool) -> Mark<D> {
        let (end, total) = (self.end(is_last), self.steps());
        let tolerance = (context.boundary.tolerance / end.step).min(WIDEST_TOLERANCE);
        let inset =
            INSET[usize::from(end.is_rough())].max(INSET_TOLERANCES * tolerance).min(0.5 * total);
        let places = self.locate(&[if is_last { total - inset } else { inset }]);
        places.first().map_or(*end, |&place| self.mark_at(context, place))
    }

    pub(super) fn end(&self, is_last: bool) -> &Mark<D> {
        &self.marks[if is_last { self.marks.len() - 1 } else { 0 }]
    }

    /// The number of pairs of neighbouring marks.
    pub(in crate::boundary) fn spans(&self) -> usize {
        self.marks.len() - 1
    }

    /// The site at a `stop`: one of its [`spans`](Self::spans), and a share of that.
    pub(in crate::boundary) fn site(
        &self,
        context: &Context<D>,
        stop: (usize, f64),
    ) -> Result<Option<Site<D>>, Error> {
        let mark = self.mark_at(context, stop);
        let mut faces = self.track.faces(context, &mark);
        // In more than three dimensions a face may cross the curve without a corner.
        if D > 3 && !faces.is_empty() {
            faces = context.boundary.faces_at(mark.point, self.track.feet(&mark), None, mark.step);
        }
        context.site(mark.point, faces)
    }
}
