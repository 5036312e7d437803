//! Following the curves that no shape describes: the outline of a hidden sheet in the plane, and in
//! space its creases and those where two sheets cut each other, and the ridges of rough meshes.

mod crease;
mod follow;
mod outline;
mod ridge;

use super::context::Context;
use super::curves::Run;
use super::hidden::HiddenSheet;
use super::sieve::{BoundaryNode, Room, Sieve};
use crate::Error;
use crate::geometry::surface::{Patch, Sheet};
use crate::geometry::vector::{between, distance, unit};
use follow::{CurvePoint, Guide};

/// A start this near to a known curve lies on it. In the plane it must also face the same way.
const KNOWN_OUTLINE: Room = Room { alike: 0.9, from_alike: 0.35, from_others: 0.0 };
const KNOWN_CREASE: Room = Room { alike: 1.0, from_alike: 0.35, from_others: 0.35 };

/// A followed curve, from corner to corner or once round.
pub(super) struct Trace<'a, const D: usize> {
    pub(super) sheet: &'a Sheet<'a, D>,
    group: u32,
    marks: Vec<CurvePoint<D>>,
    guide: Box<dyn Guide<D> + 'a>,
}

impl<const D: usize> Patch<D> for Trace<'_, D> {
    fn rank(&self) -> usize {
        1
    }

    fn pieces(&self) -> usize {
        self.marks.len() - 1
    }

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        between(self.marks[piece].point, self.marks[piece + 1].point, at[0])
    }

    fn normal(&self, piece: usize, at: [f64; D]) -> [f64; D] {
        unit(between(self.marks[piece].normal, self.marks[piece + 1].normal, at[0]))
    }

    fn node(&self, piece: usize, at: [f64; D]) -> ([f64; D], [f64; D]) {
        let (from, to) = (self.marks[piece], self.marks[piece + 1]);
        let tangent = unit(between(from.tangent, to.tangent, at[0]));
        let (point, normal) = (self.point(piece, at), self.normal(piece, at));
        let [first, last] = [0, self.pieces()].map(|mark| self.marks[mark].point);
        let is_end = first != last && (point == first || point == last);
        let settle = || {
            self.guide.settle(
                &CurvePoint { point, tangent, normal, ..from },
                distance(from.point, to.point),
            )
        };
        let settled = if is_end { None } else { settle() };
        let mark = settled.unwrap_or(if at[0] < 0.5 { from } else { to });
        (mark.point, mark.normal)
    }

    fn group(&self, _: usize) -> u32 {
        self.group
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn continues(&self, piece: usize) -> bool {
        piece > 0
    }
}

/// The traces so far, and marks along them and along all described curves.
pub(super) struct Tracer<'a, const D: usize> {
    context: &'a Context<'a, D>,
    known: Sieve<'a, D>,
    traces: Vec<Trace<'a, D>>,
}

impl<'a, const D: usize> Tracer<'a, D> {
    pub(super) fn new(context: &'a Context<'a, D>, described: &[Run<D>]) -> Result<Self, Error> {
        let mut known = Sieve::new(context)?;
        for station in described.iter().flat_map(|run| &run.stations) {
            let (point, h) = (station.sample.point, station.sample.h);
            known.add(BoundaryNode { point, h, normal: [0.0; D], group: 0 })?;
        }
        Ok(Self { context, known, traces: Vec::new() })
    }

    /// Traces the outline or the creases of a hidden sheet. It may add to the `starts`.
    pub(super) fn features_of(
        &mut self,
        hidden_sheet: &HiddenSheet<'a, D>,
        starts: &mut Vec<BoundaryNode<D>>,
    ) -> Result<(), Error> {
        if const { D == 2 } {
            self.outlines_of(*hidden_sheet, starts)
        } else {
            self.creases_of(hidden_sheet, starts)
        }
    }

    pub(super) fn into_traces(self) -> Vec<Trace<'a, D>> {
        self.traces
    }

    /// Follows the curve through `start` both ways, and gives its marks.
    fn trace(
        &mut self,
        start: CurvePoint<D>,
        guide: impl Guide<D> + 'a,
        sheet: &'a Sheet<'a, D>,
        group: u32,
    ) -> Result<&[CurvePoint<D>], Error> {
        let marks = follow::both_ways(self.context, start, &guide)?;
        for mark in &marks {
            self.known.add(BoundaryNode {
                point: mark.point,
                h: mark.h,
                normal: mark.normal,
                group,
            })?;
        }
        if marks.len() < 2 {
            return Ok(&[]);
        }
        self.traces.push(Trace { sheet, group, marks, guide: Box::new(guide) });
        Ok(&self.traces[self.traces.len() - 1].marks)
    }
}
