//! Searching the corners and sharp edges of the domain that reach into a Voronoi cell.
//!
//! The tip of such a corner can be the farthest point from the node, and yet lie on no edge of the cell. So it is found
//! by a climb, from points along many directions.

use super::CellSearch;
use crate::fill::coverage::holes::{Climb, Goal, Hole};
use crate::geometry::polytope::Vertex;
use crate::geometry::vector::{add_scaled, distance, dot, sub};
use crate::{Domain, Error};

/// The distance between two inside tests along a chord, and the first step of a climb, as a share of the radius at
/// which holes begin. A corner that is narrower than this is a thin feature, which the promise exempts.
const RESOLUTION: f64 = 0.15;

/// Climbs start at these shares of the radius at which holes begin. A corner of the domain that
/// reaches that radius is wide enough there for a direction to hit it, unless it is very sharp.
const CLIMB_STARTS: [f64; 2] = [0.7, 0.4];

/// No two climbs start along directions whose cosine is above this. Within 30° they would reach the same top.
const SAME_CORNER: f64 = 0.87;

impl<const D: usize> CellSearch<'_, D> {
    /// Whether the domain may rise above the `exits`, the points just outside it on the cell's edges.
    ///
    /// The chords between them stay outside a flat or hollow boundary. A corner has to pass between
    /// them, and is wide there if it reaches as far as a hole.
    pub(super) fn may_bulge(&self, exits: &[Vertex<D>]) -> bool {
        let is_crossed = |a: &Vertex<D>, b: &Vertex<D>| {
            // A chord that is not along a face is farther below the holes, so its middle will do.
            let is_along_face = D == 2 || a.faces & b.faces != 0;
            let steps =
                if is_along_face { (distance(a.at, b.at) / RESOLUTION).ceil() } else { 2.0 };
            let along = |step| add_scaled(a.at, f64::from(step) / steps, sub(b.at, a.at));
            (1..steps as u32).any(|step| self.search.domain.contains(self.point_at(along(step))))
        };
        exits.len() < D
            || (1..exits.len())
                .any(|last| exits[..last].iter().any(|a| is_crossed(a, &exits[last])))
    }

    /// Finds what no edge leads to: a corner of the domain, or of a region of finer h, that reaches
    /// into the cell between its edges.
    pub(super) fn climb_into_corners(&mut self) -> Result<(), Error> {
        let mut tried: Vec<[f64; D]> = Vec::new();
        for &direction in &self.search.directions {
            if self.is_content() {
                break;
            }
            let is_new = |old: &[f64; D]| dot(*old, direction) < SAME_CORNER;
            if tried.iter().all(is_new)
                && let Some(start) = self.climb_start(direction)?
            {
                tried.push(direction);
                self.climb(start)?;
            }
        }
        Ok(())
    }

    /// The best place along `direction` to start a climb from.
    fn climb_start(&self, direction: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        let reach = self.cell.reach(direction);
        if reach < 0.9 * self.near {
            return Ok(None);
        }
        let shares = CLIMB_STARTS.iter().take(if D <= 2 { 2 } else { 1 });
        let distances = shares.map(|share| share * self.near);
        let mut best: Option<Hole<D>> = None;
        for distance in distances.chain(self.steps.then_some(reach)) {
            if let Some(hole) = self.hole_at(direction.map(|x| x * distance))?
                && best.is_none_or(|best| hole.size() > best.size())
            {
                best = Some(hole);
            }
        }
        Ok(best)
    }

    fn climb(&mut self, start: Hole<D>) -> Result<(), Error> {
        let enough = if self.search.goal == Goal::Any { self.record } else { f64::INFINITY };
        let step = RESOLUTION * self.near * self.cell.horizon();
        let mut trial = |point: [f64; D], least: f64| self.step_to(point, least);
        let least = self.record.min(self.near * self.cell.horizon() / self.least_h);
        let top = Climb { least, enough }.from(start, step, &mut trial)?;
        self.note(top);
        Ok(())
    }

    /// A trial step of a climb. It may go on into the next cell, whose own directions can miss a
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
}
