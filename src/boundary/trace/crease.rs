//! Creases in space: where one sheet cuts another, and where a hidden sheet bends sharply.

use super::follow::{CurvePoint, Guide};
use super::{KNOWN_CREASE, Tracer};
use crate::Error;
use crate::boundary::context::Context;
use crate::boundary::hidden::HiddenSheet;
use crate::boundary::panel::Panel;
use crate::boundary::sieve::{BoundaryNode, Sieve};
use crate::boundary::tiles::{Grain, Tiler};
use crate::boundary::wedge::{Wedge, cross_in_space};
use crate::geometry::surface::{SHARP, Sheet};
use crate::geometry::vector::{
    add_scaled, between, distance, dot, mean_direction, sub, unit, without,
};
use crate::util::sorting::sort_by;

/// The most that the normal of a crease, or its bend, may change in a step: 20°.
const SMOOTH: f64 = 0.35;

struct CreaseGuide<'a, const D: usize>(&'a Context<'a, D>);

impl<const D: usize> Guide<D> for CreaseGuide<'_, D> {
    fn settle(&self, guess: &CurvePoint<D>, step: f64) -> Option<CurvePoint<D>> {
        let Wedge { point, normal, bend } =
            self.0.wedge(guess.point, [guess.normal, guess.tangent], 0.8 * step)?;
        let tangent = unit(add_scaled(sub(point, guess.point), step, guess.tangent));
        let is_alike =
            dot(normal, guess.normal) > SMOOTH.cos() && (bend - guess.bend).abs() < SMOOTH;
        is_alike.then_some(CurvePoint { point, tangent, normal, bend, h: guess.h })
    }
}

impl<'a, const D: usize> Tracer<'a, D> {
    /// Traces the creases along which the faces of a patch stop being live.
    pub(in crate::boundary) fn cuts_in(&mut self, tiler: &Tiler<'a, D>) -> Result<(), Error> {
        if !tiler.may_be_buried() {
            return Ok(());
        }
        let grain = Grain { width: 1.5, speck: 1.5 };
        let (guesses, met) = tiler.collect(&|_| true, grain, &|tile, middle, guesses| {
            for (corner, sample) in tile.corners.iter().enumerate() {
                if sample.live != middle.live {
                    let (point, normal) = cut(tiler, tile, corner);
                    let tangent = unit(cross_in_space(normal, sub(sample.point, middle.point)));
                    let h = if sample.live { sample.h } else { middle.h };
                    let group = tiler.patch.group(tile.piece.number);
                    guesses.push((CurvePoint { point, tangent, normal, bend: 0.0, h }, group));
                }
            }
            Ok(())
        })?;
        tiler.note(met);
        guesses.into_iter().try_for_each(|(guess, group)| {
            self.context.go_on()?;
            self.try_crease(guess, 0.1 * guess.h + 4.0 * tiler.sheet.slack, tiler.sheet, group)
        })
    }

    /// Covers a hidden sheet with trial nodes, which become its `starts`, and traces the creases that
    /// show between neighbours among them.
    pub(super) fn creases_of(
        &mut self,
        hidden_sheet: &HiddenSheet<'a, D>,
        starts: &mut Vec<BoundaryNode<D>>,
    ) -> Result<(), Error> {
        let mut trial = Sieve::new(self.context)?;
        hidden_sheet.spread(starts, &mut trial)?;
        *starts = trial.nodes().to_vec();
        let mut guesses = Vec::new();
        for node in starts.iter() {
            self.context.go_on()?;
            let reach = 1.6 * node.h;
            trial.focus(node.point, reach);
            let across = |other: &&BoundaryNode<D>| {
                dot(node.normal, other.normal) < SHARP && distance(node.point, other.point) < reach
            };
            guesses.extend(
                trial
                    .around(node.point, reach)
                    .iter()
                    .filter(across)
                    .filter_map(|other| crease_between(node, other)),
            );
            sort_by(&mut guesses, |a, b| {
                distance(a.point, node.point).total_cmp(&distance(b.point, node.point))
            });
            for guess in guesses.drain(..) {
                self.try_crease(guess, 0.4 * node.h, hidden_sheet.sheet, 0)?;
            }
        }
        Ok(())
    }

    /// Traces the crease well within `radius` of `guess`, if there is one and it is new. The normal
    /// and tangent of the guess may be far off.
    fn try_crease(
        &mut self,
        guess: CurvePoint<D>,
        radius: f64,
        sheet: &'a Sheet<'a, D>,
        group: u32,
    ) -> Result<(), Error> {
        let mut is_new = |point| {
            self.known.has_room(
                &BoundaryNode { point, h: guess.h, normal: guess.normal, group: 0 },
                KNOWN_CREASE,
            )
        };
        if !is_new(guess.point) {
            return Ok(());
        }
        let context = self.context;
        let start = || {
            let first = context.wedge(guess.point, [guess.normal, guess.tangent], radius)?;
            let beside = add_scaled(first.point, 0.03 * radius, guess.tangent);
            let second = context.wedge(beside, [first.normal, guess.tangent], 0.5 * radius)?;
            let tangent = unit(sub(second.point, first.point));
            let Wedge { point, normal, bend } =
                context.wedge(first.point, [first.normal, tangent], 0.5 * radius)?;
            Some(CurvePoint { point, tangent, normal, bend, h: guess.h })
        };
        if let Some(start) = start().filter(|start| is_new(start.point)) {
            self.trace(
                CurvePoint { h: context.spacing.at(start.point)?, ..start },
                CreaseGuide(context),
                sheet,
                group,
            )?;
        }
        Ok(())
    }
}

/// Where a tile stops being live between its middle and one `corner`, and the patch's normal there.
fn cut<const D: usize>(tiler: &Tiler<D>, tile: &Panel<D>, corner: usize) -> ([f64; D], [f64; D]) {
    let mut ends = [tile.place_of(corner), tile.middle()];
    for _ in 0..8 {
        let middle = between(ends[0], ends[1], 0.5);
        ends[usize::from(tiler.is_live(tile.piece, middle) != tile.corners[corner].live)] = middle;
    }
    tiler.patch.node(tile.piece.number, ends[0])
}

/// The point between two nodes at which their tangent planes meet, if that is near them.
fn crease_between<const D: usize>(
    node: &BoundaryNode<D>,
    other: &BoundaryNode<D>,
) -> Option<CurvePoint<D>> {
    let tangent = unit(cross_in_space(node.normal, other.normal));
    let across = unit(without(other.normal, &[node.normal]));
    let apart = sub(other.point, node.point);
    let level = add_scaled(node.point, 0.5 * dot(apart, tangent), tangent);
    let point = add_scaled(level, dot(apart, other.normal) / dot(across, other.normal), across);
    let normal = mean_direction([node.normal, other.normal]);
    (distance(point, node.point) < 2.0 * node.h).then_some(CurvePoint {
        point,
        tangent,
        normal,
        bend: 0.0,
        h: node.h,
    })
}
