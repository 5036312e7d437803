//! The search of one cell for the point of the domain that is farthest from its node.

use std::array::from_fn;

use super::{Cell, Climb, Goal, Grading, Hole, HoleSearch, Site};
use crate::geometry::vector::{add_scaled, distance, distance_squared, dot, norm, sub};
use crate::{Domain, Error};

/// Holes stay this many spacings inside the bounds, so that no inside test can disown them.
const INSET: f64 = 1e-7;

const BISECTIONS: usize = 24;

/// Climbs start at these shares of the radius at which holes begin. A corner of the domain that
/// reaches that radius is wide enough there for a heading to hit it, unless it is very sharp.
const FOOTHILLS: [f64; 2] = [0.7, 0.4];

/// No two climbs start along headings whose cosine is above this.
const SAME_HILL: f64 = 0.87;

/// A survey in progress. Offsets are in the cell's coordinates.
pub(super) struct Survey<'a, const D: usize> {
    search: &'a HoleSearch<'a, D>,
    node: Site<D>,
    neighbours: &'a [Site<D>],
    cell: &'a Cell<D>,
    is_rough: bool,
    least_h: f64,
    /// No hole is at a smaller offset than this.
    near: f64,
    /// The size to beat: the threshold, and then that of `largest`.
    record: f64,
    largest: Option<Hole<D>>,
    /// Whether a part of the cell beyond `near` is outside the domain.
    meets_boundary: bool,
    /// Whether the domain's part of the cell goes on past the horizon.
    is_open: bool,
}

impl<'a, const D: usize> Survey<'a, D> {
    pub(super) fn new(
        search: &'a HoleSearch<'a, D>,
        node: Site<D>,
        threshold: f64,
        grading: Grading,
        neighbours: &'a [Site<D>],
        cell: &'a Cell<D>,
    ) -> Self {
        let near = (1.0 + INSET) * threshold * grading.least * node.h / cell.horizon();
        Self {
            search,
            node,
            neighbours,
            cell,
            is_rough: grading.is_rough(),
            least_h: grading.least * node.h,
            near: near.min(0.999),
            record: threshold,
            largest: None,
            meets_boundary: false,
            is_open: false,
        }
    }

    pub(super) fn run(mut self) -> Result<Self, Error> {
        self.visit_vertices()?;
        if self.meets_boundary || self.is_rough {
            self.follow_edges()?;
            self.climb_into_corners()?;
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
                self.meets_boundary |= self.visit(vertex.map(|x| x * share))?.is_none();
            }
        }
        Ok(())
    }

    /// Follows each edge outwards to where it leaves the domain, or h steps up.
    fn follow_edges(&mut self) -> Result<(), Error> {
        for [start, end] in self.cell.edges_beyond(self.near) {
            if self.is_content() {
                break;
            }
            let Some([mut inner, mut outer]) = outward_part(start, end, self.near) else {
                continue;
            };
            let Some(mut best) = self.visit(inner)? else {
                continue;
            };
            let mut next = outer;
            for _ in 0..BISECTIONS {
                match self.visit(next)? {
                    Some(hole) if hole.size() >= best.size() => (inner, best) = (next, hole),
                    _ => outer = next,
                }
                if self.is_content() || inner == outer {
                    break;
                }
                next = from_fn(|axis| 0.5 * (inner[axis] + outer[axis]));
            }
        }
        Ok(())
    }

    /// Finds what no edge leads to: a corner of the domain, or of a region of finer h, that reaches
    /// into the cell between its edges.
    fn climb_into_corners(&mut self) -> Result<(), Error> {
        let mut tried: Vec<[f64; D]> = Vec::new();
        for &heading in &self.search.headings {
            if self.is_content() {
                break;
            }
            let is_new = |old: &[f64; D]| dot(*old, heading) < SAME_HILL;
            if tried.iter().all(is_new)
                && let Some(start) = self.foothill(heading)?
            {
                tried.push(heading);
                self.climb(start)?;
            }
        }
        Ok(())
    }

    /// The best place along `heading` to start a climb from.
    fn foothill(&self, heading: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        let reach = self.cell.reach(heading);
        if reach < 0.9 * self.near {
            return Ok(None);
        }
        let foothills = FOOTHILLS.iter().take(if D <= 2 { 2 } else { 1 });
        let distances = foothills.map(|share| share * self.near);
        let mut best: Option<Hole<D>> = None;
        for distance in distances.chain(self.is_rough.then_some(reach)) {
            if let Some(hole) = self.hole_at(heading.map(|x| x * distance))?
                && best.is_none_or(|best| hole.size() > best.size())
            {
                best = Some(hole);
            }
        }
        Ok(best)
    }

    fn climb(&mut self, start: Hole<D>) -> Result<(), Error> {
        let enough = if self.search.goal == Goal::Any { self.record } else { f64::INFINITY };
        let step = 0.15 * self.near * self.cell.horizon();
        let mut trial = |point: [f64; D], least: f64| self.step_to(point, least);
        let top = Climb { least: self.record, enough }.from(start, step, &mut trial)?;
        self.note(top);
        Ok(())
    }

    /// A trial step of a climb. It may go on into the next cell, whose own headings can miss a
    /// corner that only just reaches into it.
    fn step_to(&self, point: [f64; D], least: f64) -> Result<Option<Hole<D>>, Error> {
        let (radius, to_node) = (self.clearance(point), distance(point, self.node.position));
        let is_foreign = self.search.goal == Goal::LargestForNode && radius < to_node;
        if is_foreign || radius < least * self.least_h || !self.search.bounds.contains(point) {
            return Ok(None);
        }
        let offset = sub(point, self.node.position).map(|x| x / self.cell.horizon());
        Ok(self.hole_at(offset)?.map(|hole| Hole { radius, ..hole }))
    }

    /// No node is nearer to `point` than this, whether it was gathered or not.
    fn clearance(&self, point: [f64; D]) -> f64 {
        let to_ungathered = 2.0 * self.cell.horizon() - distance(point, self.node.position);
        let squares = self.neighbours.iter().map(|site| distance_squared(site.position, point));
        let least = squares.fold(f64::INFINITY, |a, b| if b < a { b } else { a });
        least.sqrt().min(to_ungathered)
    }

    fn visit(&mut self, offset: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        Ok(self.hole_at(offset)?.inspect(|&hole| self.note(hole)))
    }

    /// The ball from the point at `offset` to the node, if that point is in the domain.
    fn hole_at(&self, offset: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        let HoleSearch { domain, bounds, spacing, goal, .. } = self.search;
        let inset = INSET * self.node.h.min(self.cell.horizon()) + spacing.rounding();
        let point = add_scaled(self.node.position, self.cell.horizon(), offset);
        let centre = from_fn(|axis| {
            let inset = inset.min(0.5 * (bounds.hi[axis] - bounds.lo[axis]));
            point[axis].max(bounds.lo[axis] + inset).min(bounds.hi[axis] - inset)
        });
        if !domain.contains(centre) {
            return Ok(None);
        }
        let h = if *goal == Goal::LargestForNode { self.node.h } else { spacing.at(centre)? };
        Ok(Some(Hole { centre, radius: distance(centre, self.node.position), h }))
    }

    /// Keeps `hole` if it beats the record even when measured against every neighbour.
    fn note(&mut self, hole: Hole<D>) {
        self.is_open |= distance(hole.centre, self.node.position) > 0.998 * self.cell.horizon();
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
