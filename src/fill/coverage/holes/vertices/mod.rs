//! Searching one Voronoi cell for the point of the domain that is farthest from its node, in units of h.
//!
//! That point is a vertex of the cell, or lies where an edge of the cell crosses the boundary or a step in h, or in one
//! of the domain's `corners`.

mod corners;

use std::array::from_fn;

use super::{Goal, Grading, Hole, HoleSearch};
use crate::Error;
use crate::fill::coverage::SCALE_RATIO;
use crate::geometry::Node;
use crate::geometry::polytope::Vertex;
use crate::geometry::vector::{add_scaled, distance, distance_squared, dot, lesser, norm, sub};
use crate::geometry::voronoi::{Edge, MOST_EXACT_DIMENSIONS, VoronoiCell};

/// A hole is located to this many spacings, which is finer than the precision of a maximal fill's gap. It also stays
/// this far inside the bounds, so that rounding cannot make an inside test reject it.
const TOLERANCE: f64 = 1e-7;

/// A search in progress. Offsets are in the cell's coordinates.
pub(super) struct CellSearch<'a, const D: usize> {
    search: &'a HoleSearch<'a, D>,
    node: Node<D>,
    neighbours: &'a [Node<D>],
    cell: &'a VoronoiCell<D>,
    /// Whether to look for holes along a step in h.
    steps: bool,
    least_h: f64,
    /// No hole is at a smaller offset than this.
    near: f64,
    /// The size to beat: the threshold, and then that of `largest`.
    record: f64,
    largest: Option<Hole<D>>,
    /// Whether a part of the cell beyond `near` is outside the domain.
    meets_boundary: bool,
    /// Whether h is coarser there than the neighbours suggest, so that the widest gap may lie short of a vertex.
    meets_coarser: bool,
    /// Whether the domain's part of the cell goes on past the horizon.
    is_open: bool,
}

impl<'a, const D: usize> CellSearch<'a, D> {
    pub(super) fn new(
        search: &'a HoleSearch<'a, D>,
        node: Node<D>,
        threshold: f64,
        grading: Grading,
        neighbours: &'a [Node<D>],
        cell: &'a VoronoiCell<D>,
    ) -> Self {
        let near = (1.0 + TOLERANCE) * threshold * grading.least * node.h / cell.horizon();
        Self {
            search,
            node,
            neighbours,
            cell,
            steps: grading.steps && grading.least > 1.0 / SCALE_RATIO,
            least_h: grading.least * node.h,
            near: near.min(0.999),
            record: threshold,
            largest: None,
            meets_boundary: false,
            meets_coarser: false,
            is_open: false,
        }
    }

    pub(super) fn run(mut self) -> Result<Self, Error> {
        self.visit_vertices()?;
        if self.meets_boundary || self.meets_coarser || self.steps {
            let exits = self.follow_edges()?;
            if const { D <= MOST_EXACT_DIMENSIONS }
                && !self.is_content()
                && (self.steps || self.meets_boundary && self.may_bulge(&exits))
            {
                self.climb_into_corners()?;
            }
        }
        Ok(self)
    }

    pub(super) fn hole(&self) -> Option<Hole<D>> {
        self.largest
    }

    /// Whether a wider horizon would not change the answer.
    pub(super) fn is_settled(&self) -> bool {
        !self.is_open || self.is_content()
    }

    fn is_content(&self) -> bool {
        self.search.goal == Goal::Any && self.largest.is_some()
    }

    fn visit_vertices(&mut self) -> Result<(), Error> {
        for vertex in self.cell.vertices() {
            if dot(vertex, vertex) > self.near * self.near {
                let share = (1.0 / norm(vertex)).min(1.0);
                match self.visit(vertex.map(|x| x * share))? {
                    // A linear h rises as much as it falls, and 2% more is allowed for curvature.
                    Some(hole) => self.meets_coarser |= hole.h > 2.02 * self.node.h - self.least_h,
                    None => self.meets_boundary = true,
                }
            }
        }
        Ok(())
    }

    /// Follows each edge outwards to where it leaves the domain, or h steps up. Gives a point beyond
    /// the boundary for each edge that leaves.
    fn follow_edges(&mut self) -> Result<Vec<Vertex<D>>, Error> {
        let mut exits = Vec::with_capacity(8);
        for Edge { ends: [start, end], faces } in self.cell.edges_beyond(self.near) {
            if self.is_content() {
                break;
            }
            if let Some([inner, outer]) = outward_part(start, end, self.near) {
                exits.extend(self.follow(inner, outer)?.map(|at| Vertex { at, faces }));
            }
        }
        Ok(exits)
    }

    /// Bisects for the largest hole from `inner` to `outer`, for as long as it could be a record.
    /// Gives the nearest point that was outside the domain.
    fn follow(
        &mut self,
        mut inner: [f64; D],
        mut outer: [f64; D],
    ) -> Result<Option<[f64; D]>, Error> {
        let Some(mut best) = self.visit(inner)? else {
            return Ok(Some(inner));
        };
        let (mut next, mut exit) = (outer, None);
        for _ in 0..=(TOLERANCE.recip() as u32).ilog2() {
            match self.visit(next)? {
                Some(hole) if hole.size() >= best.size() => (inner, best) = (next, hole),
                Some(_) => outer = next,
                None => (outer, exit) = (next, Some(next)),
            }
            // The margin is for an h that falls a little along the rest of the edge.
            let is_futile = norm(outer) * self.cell.horizon() < 0.995 * self.record * best.h;
            if is_futile || self.is_content() || inner == outer {
                break;
            }
            next = from_fn(|axis| 0.5 * (inner[axis] + outer[axis]));
        }
        Ok(exit)
    }

    /// No node is nearer to `point` than this, whether it was gathered or not.
    fn clearance(&self, point: [f64; D]) -> f64 {
        let to_ungathered = 2.0 * self.cell.horizon() - distance(point, self.node.position);
        let squares = self.neighbours.iter().map(|other| distance_squared(other.position, point));
        let least = squares.fold(f64::INFINITY, |least, square| lesser(square, least));
        least.sqrt().min(to_ungathered)
    }

    fn visit(&mut self, offset: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        Ok(self.hole_at(offset)?.inspect(|&hole| self.note(hole)))
    }

    /// The ball from the point at `offset` to the node, if that point is in the domain.
    fn hole_at(&self, offset: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        let HoleSearch { domain, spacing, goal, .. } = self.search;
        let centre = self.point_at(offset);
        if !domain.contains(centre) {
            return Ok(None);
        }
        let h = if *goal == Goal::LargestForNode { self.node.h } else { spacing.at(centre)? };
        Ok(Some(Hole { centre, radius: distance(centre, self.node.position), h }))
    }

    /// The point at `offset`, moved inside the bounds.
    fn point_at(&self, offset: [f64; D]) -> [f64; D] {
        let HoleSearch { bounds, spacing, .. } = self.search;
        let inset = TOLERANCE * self.node.h.min(self.cell.horizon()) + spacing.rounding();
        let point = add_scaled(self.node.position, self.cell.horizon(), offset);
        from_fn(|axis| {
            let inset = inset.min(0.5 * (bounds.hi[axis] - bounds.lo[axis]));
            point[axis].max(bounds.lo[axis] + inset).min(bounds.hi[axis] - inset)
        })
    }

    /// Keeps `hole` if it beats the record even when measured against every neighbour.
    fn note(&mut self, hole: Hole<D>) {
        // Vertices beyond the horizon were moved onto it, but for the tolerance.
        self.is_open |= hole.h < SCALE_RATIO * self.node.h
            && distance(hole.centre, self.node.position) > 0.998 * self.cell.horizon();
        if hole.size() > self.record {
            let hole = Hole { radius: self.clearance(hole.centre), ..hole };
            if hole.size() > self.record {
                (self.record, self.largest) = (hole.size(), Some(hole));
            }
        }
    }
}

/// The part of an edge that leads away from the origin, between the distances `near` and 1.
fn outward_part<const D: usize>(
    start: [f64; D],
    end: [f64; D],
    near: f64,
) -> Option<[[f64; D]; 2]> {
    let along = sub(end, start);
    let length_squared = dot(along, along);
    let nearest = -dot(start, along) / length_squared;
    let foot = add_scaled(start, nearest, along);
    let reaching = |radius: f64| {
        nearest + ((radius * radius - dot(foot, foot)).max(0.0) / length_squared).sqrt()
    };
    let (from, to) = (reaching(near).max(0.0), reaching(1.0).min(1.0));
    (length_squared > 0.0 && from < to).then(|| [from, to].map(|t| add_scaled(start, t, along)))
}
