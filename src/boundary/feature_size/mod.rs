//! The greatest spacing of a given slope that resolves the boundary's curvature and the domain's thin parts.
//!
//! Points on the faces are measured, and each that asks for a finer spacing makes a [`Demand`]. The spacing is the
//! [`Envelope`] of those. It tells where to measure more closely, until that finds nothing much finer.

mod demands;

use std::array::from_fn;

use super::context::Context;
use super::graph::Graph;
use super::query::{Boundary, Face};
use super::{Settings, sampler, survey};
use crate::distributed::Ranks;
use crate::geometry::partition::Partition;
use crate::geometry::vector::{add_scaled, dot, lesser, unit, without};
use crate::geometry::{CheckedSpacing, Period};
use crate::kd_tree::{Cones, KdTree};
use crate::util::parallel;
use crate::{Error, Spacing, Warning};
use demands::{Demand, FLOOR, Gauge};

/// Faces are measured at points this many spacings apart, unless that would take more than so many.
const APART: f64 = 1.5;
const MOST_POINTS: usize = 1_000_000;

/// A demand is kept if the spacing is above it by the first factor, and calls for another pass by the second.
const UNMET: [f64; 2] = [1.03, 1.3];

const MOST_PASSES: u64 = 10;

/// What is to be resolved.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aims {
    pub(crate) per_circle: Option<f64>,
    pub(crate) across: Option<f64>,
    pub(crate) slope: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Envelope<const D: usize> {
    /// The centres of the demands and their cones, if there are any.
    cones: Option<(KdTree<D>, Cones)>,
    period: Period<D>,
    pub(crate) slope: f64,
    pub(crate) warning: Option<Warning>,
}

impl<const D: usize> Envelope<D> {
    /// For a spacing that will stay under `limit`.
    #[inline(never)] // See `precompiled`.
    pub(crate) fn measure(
        partition: &Partition<D>,
        limit: &dyn Spacing<D>,
        aims: Aims,
        cancelled: &(dyn Fn() -> bool + Sync),
    ) -> Result<Self, Error> {
        let boundary =
            &Boundary::checked(partition.domain, Some(partition).filter(|own| own.is_divided()))?;
        boundary.afford_frames()?;
        let limit = CheckedSpacing::new(limit, 1.0, &boundary.bounds);
        let mut envelope =
            Self { cones: None, period: boundary.period, slope: aims.slope, warning: None };
        let (mut demands, mut apart) = (Vec::<Demand<D>>::new(), APART);
        let mut guide = envelope.clone();
        for pass in 0..MOST_PASSES {
            // The first pass has seen all of the faces, so the others need only look near its demands.
            let near_demands = |point| guide.below(0.1 * boundary.bounds.radius(), point);
            let spacing = if pass == 0 {
                limit
            } else {
                CheckedSpacing::new(&near_demands, 1.0, &boundary.bounds)
            };
            let settings = Settings {
                cancelled,
                ..Settings::for_samples(pass, parallel::available(), MOST_POINTS)
            };
            let context = |apart: f64| {
                let spacing = spacing.at_most(0.25 * boundary.period.shortest() / apart);
                Context { boundary, spacing, factors: [apart; 2], settings, wanted: &|_| true }
            };
            let faces = loop {
                match sample(&context(apart), limit, pass == 0) {
                    Err(Error::TooManyNodes { .. }) => apart *= 2.0,
                    outcome => break outcome?,
                }
            };
            let found = context(apart).each(faces.len(), 256, &|at, found| {
                // A face may be a little beyond where the limit is usable.
                let Ok(most) = limit.at(boundary.bounds.clamp(faces[at].foot.point)) else {
                    return Ok(());
                };
                let h = envelope.below(most, faces[at].foot.point);
                for demand in (Gauge { boundary, aims, most, h }).demands(&faces[at]) {
                    let known = if demand.is_guide { &guide } else { &envelope };
                    let highest = [faces[at].foot.point, demand.ball.centre]
                        .map(|point| known.below(most, point));
                    let excess = highest[0].max(highest[1]) / demand.h;
                    found.extend(
                        (excess > UNMET[0] || demand.is_at_floor).then_some((demand, excess)),
                    );
                }
                Ok(())
            })?;
            demands.extend(found.iter().map(|found| found.0));
            guide.set_to(&demands)?;
            envelope.set_to(&Vec::from_iter(
                demands.iter().copied().filter(|demand| !demand.is_guide),
            ))?;
            if found.iter().all(|found| found.1 <= UNMET[1]) {
                break;
            }
        }
        Ok(envelope)
    }

    fn set_to(&mut self, demands: &[Demand<D>]) -> Result<(), Error> {
        if !demands.is_empty() {
            let tree = KdTree::new(&Vec::from_iter(
                demands.iter().map(|demand| self.period.wrap(demand.ball.centre)),
            ))?;
            let cones = Cones::new(
                &tree,
                demands.iter().map(|demand| (demand.h, demand.ball.radius)),
                self.slope,
            );
            self.cones = Some((tree, cones));
        }
        let thinnest = demands
            .iter()
            .filter(|demand| demand.is_at_floor)
            .min_by(|a, b| a.ball.radius.total_cmp(&b.ball.radius));
        self.warning = thinnest.map(|demand| Warning::SpacingAtFloor {
            point: self.period.wrap(demand.ball.centre).to_vec(),
            h: demand.h,
        });
        Ok(())
    }

    /// Its value at `point`, or `most` if that is less or is NaN.
    pub(crate) fn below(&self, most: f64, point: [f64; D]) -> f64 {
        let Some((tree, cones)) = self.cones.as_ref().filter(|_| most > 0.0) else { return most };
        if !self.period.is_some() {
            return cones.envelope(tree, point, most);
        }
        // The nearest image of a demand is in this period, or beyond the nearer side along some axes.
        let (point, middle) = (self.period.wrap(point), self.period.sides.centre());
        let periodic = self.period.axes().fold(0_usize, |all, axis| all | 1 << axis);
        (0..=periodic).filter(|axes| axes & !periodic == 0).fold(most, |least, axes| {
            let shift = |axis: usize| {
                if axes >> axis & 1 == 0 {
                    0.0
                } else {
                    self.period.lengths[axis].copysign(middle[axis] - point[axis])
                }
            };
            cones.envelope(tree, from_fn(|axis| point[axis] + shift(axis)), least)
        })
    }
}

/// Points within the faces: at boundary nodes, beside those on edges, and on each sheet, however small. If it `seeks_details`,
/// it also has some of any facets that are much smaller than the step.
fn sample<const D: usize>(
    context: &Context<D>,
    limit: CheckedSpacing<D>,
    seeks_details: bool,
) -> Result<Vec<Face<D>>, Error> {
    let (boundary, samples) = (context.boundary, survey::run(context)?.samples);
    let nodes = sampler::place(
        context,
        &Ranks::default(),
        &Graph::new(context, &samples, &[])?,
        &samples,
        &[],
        &[],
    )?
    .nodes;
    let mut faces = context.each(nodes.len(), 256, &|at, found| {
        let (node, first) = (&nodes[at], found.len());
        let inset = FLOOR * lesser(node.h, limit.at(node.point).unwrap_or(node.h));
        let faces = boundary.faces_through(node.point, 0.0, inset);
        for &Face { foot, .. } in faces.iter().filter(|_| faces.len() > 1) {
            let way = unit(without(node.normal, &[foot.normal]));
            let beside = |by: f64| {
                boundary.closest(foot.sheet, add_scaled(foot.point, by, way), inset, Some(&foot))
            };
            let within = [inset, -inset]
                .into_iter()
                .filter_map(beside)
                .filter(|own| !own.is_on_edge && dot(own.normal, foot.normal) > 0.9);
            found.extend(within.filter_map(|own| boundary.sole_face(own, inset)));
        }
        if found.len() == first {
            found.extend(faces.first());
        }
        Ok(())
    })?;
    faces.extend(
        samples
            .iter()
            .filter_map(|sample| sample.face)
            .filter(|face| !face.foot.is_on_edge && !boundary.is_side(face)),
    );
    let step = nodes.iter().map(|node| node.step).fold(boundary.bounds.radius(), f64::min);
    for sheet in boundary.all_sheets().into_iter().filter(|_| seeks_details) {
        let details = boundary.landmarks(sheet, &boundary.bounds, 0.25 * step);
        faces.extend(context.each(details.len(), 256, &|at, found| {
            found.extend(boundary.sole_face(details[at], FLOOR * step));
            Ok(())
        })?);
    }
    Ok(faces)
}
