//! The distance to a domain's boundary, or to some of its groups, in a form that outlives the domain.
//!
//! A sheet that is all boundary answers its own closest-point query, which is exact. One that other
//! shapes cut, or that calls a function of the user's, is replaced by tangent discs at boundary nodes.
//! Either way it is the distance to a fixed set, so its slope is at most 1.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::context::Context;
use super::query::Boundary;
use super::{Settings, survey};
use crate::Error;
use crate::distributed::Ranks;
use crate::geometry::bvh::{Axes, Bounded, Bvh};
use crate::geometry::groups::place_of;
use crate::geometry::surface::Sheet;
use crate::geometry::vector::{basis_across, distance, distance_squared, dot, sub};
use crate::geometry::{Ball, CheckedSpacing, Cuboid, Domain, Period};
use crate::util::parallel;

/// There are no more discs than this.
const MOST_DISCS: usize = 2_000_000;

#[derive(Clone)]
pub(crate) struct BoundaryDistance<const D: usize> {
    sheets: Vec<Arc<dyn Sheet<D>>>,
    /// The bounds of the `sheets`.
    boxes: Bvh<D, (Cuboid<D>, u32)>,
    discs: Bvh<D, Disc<D>>,
    period: Period<D>,
}

#[derive(Clone)]
struct Disc<const D: usize> {
    centre: [f64; D],
    normal: [f64; D],
    radius: f64,
}

impl<const D: usize> Disc<D> {
    fn distance_squared(&self, point: [f64; D]) -> f64 {
        let above = dot(sub(point, self.centre), self.normal).powi(2);
        let beside = (distance_squared(point, self.centre) - above).max(0.0).sqrt();
        above + (beside - self.radius).max(0.0).powi(2)
    }
}

impl<const D: usize> Bounded<D> for Disc<D> {
    fn centre(&self) -> [f64; D] {
        self.centre
    }

    fn extent(&self, axis: [f64; D]) -> [f64; 2] {
        let reach = self.radius * (1.0 - dot(axis, self.normal).powi(2)).max(0.0).sqrt();
        [-reach, reach].map(|by| dot(axis, self.centre) + by)
    }

    fn axes(&self) -> Axes<D> {
        basis_across(self.normal)
    }
}

impl<const D: usize> BoundaryDistance<D> {
    /// To the groups of these `names`, or to the whole boundary if there are none. Discs are at most
    /// `finest` apart, unless that would take too many.
    #[inline(never)] // See `precompiled`.
    pub(crate) fn new(
        domain: &dyn Domain<D>,
        names: &[String],
        finest: f64,
    ) -> Result<Self, Error> {
        if !(finest > 0.0 && finest.is_finite()) {
            let reason =
                format!("it gives {finest:?} at distance 0; it must be positive and finite");
            return Err(Error::option("grading", reason));
        }
        let boundary = Boundary::checked(domain, None)?;
        // A fill may scale the spacing down, so the discs are never very far apart.
        let across = [2000.0, 2000.0, 150.0, 25.0, 10.0, 6.0][D.clamp(1, 6) - 1];
        let coarsest = 2.0 * boundary.bounds.radius() / across;
        let mut apart = finest.min(coarsest);
        let is_wanted: Vec<_> = boundary
            .group_names
            .iter()
            .map(|name| names.is_empty() || place_of(name, names).is_some())
            .collect();
        let (whole, mut is_found) = whole_sheets(&boundary, &is_wanted, coarsest)?;
        let has_discs =
            |sheet: u32| !whole.contains_key(&sheet) && boundary.may_have(sheet, &is_wanted);
        let nodes = loop {
            let placed = with_context(&boundary, apart, &has_discs, |context| {
                super::run(context, &Ranks::default(), &[], &[])
            });
            match placed {
                Err(Error::TooManyNodes { .. } | Error::SpacingBelowResolution { .. }) => {
                    apart *= 2.0
                }
                outcome => break outcome?.nodes,
            }
        };
        let (mut discs, radius) = (Vec::new(), if D == 2 { 0.5 * apart } else { 0.8 * apart });
        for node in nodes {
            if let Some(group) = node.group.filter(|&group| is_wanted[group as usize]) {
                is_found[group as usize] = true;
                discs.push(Disc { centre: node.point, normal: node.normal, radius });
            }
        }
        let mut known = boundary.group_names.clone();
        let is_lost = |name: &&String| place_of(name, &known).is_none_or(|at| !is_found[at]);
        if let Some(name) = names.iter().find(is_lost) {
            known.retain(|other| other != name);
            let reason =
                format!("no part of the boundary is in {name:?}; other groups are {known:?}");
            return Err(Error::option("group", reason));
        }
        if !is_found.contains(&true) {
            return Err(Error::EmptyDomain);
        }
        let sheets: Vec<_> = whole.into_values().collect();
        let boxes: Vec<_> = sheets.iter().map(|sheet| sheet.bounds()).zip(0..).collect();
        Ok(Self {
            sheets,
            boxes: Bvh::new(&boxes),
            discs: Bvh::new(&discs),
            period: boundary.period,
        })
    }

    pub(crate) fn at(&self, point: [f64; D]) -> f64 {
        let point = self.period.wrap(point);
        let ball = Ball::new(point, self.below(point, f64::INFINITY));
        if !self.period.crosses(ball) {
            return ball.radius;
        }
        let others = self.period.copies(ball).filter(|copy| copy.centre != point);
        others.fold(ball.radius, |least, copy| self.below(copy.centre, least))
    }

    /// The distance within one period, or `least` if that is less.
    fn below(&self, point: [f64; D], mut least: f64) -> f64 {
        self.boxes.search(point, least * least, |_, &(_, sheet)| {
            let foot = self.sheets[sheet as usize].closest(point, least, None);
            least = foot.map_or(least, |foot| least.min(distance(foot.point, point)));
            least * least
        });
        let mut squared = least * least;
        self.discs.search(point, squared, |_, disc| {
            squared = squared.min(disc.distance_squared(point));
            squared
        });
        squared.sqrt()
    }
}

type Sheets<const D: usize> = BTreeMap<u32, Arc<dyn Sheet<D>>>;

/// The sheets that can be kept as they are, by a survey at this `step`, and whether each group is on them.
fn whole_sheets<const D: usize>(
    boundary: &Boundary<D>,
    is_wanted: &[bool],
    step: f64,
) -> Result<(Sheets<D>, Vec<bool>), Error> {
    let wanted = |sheet| boundary.may_have(sheet, is_wanted) && !boundary.member(sheet).is_implicit;
    let survey = with_context(boundary, step, &wanted, survey::run)?;
    let mut is_whole = vec![None; boundary.sheets.len()];
    let mut seen = Vec::new();
    for sample in &survey.samples {
        let group = sample.face.and_then(|face| boundary.group(&face, face.foot.point));
        seen.push((sample.foot.sheet as usize, group.filter(|_| !sample.has_rival)));
    }
    for foot in boundary.points(|features| &features.group_points) {
        seen.push((foot.sheet as usize, boundary.own_group(&foot)));
    }
    for &(sheet, group) in &seen {
        *is_whole[sheet].get_or_insert(true) &=
            group.is_some_and(|group| is_wanted[group as usize]);
    }
    let sampled = survey.samples.iter().map(|sample| sample.foot.sheet);
    let mut sampled: Vec<_> =
        sampled.filter(|&sheet| is_whole[sheet as usize] == Some(true)).collect();
    sampled.sort_unstable();
    sampled.dedup();
    let whole = boundary.owned(&sampled);
    let mut is_found = vec![false; is_wanted.len()];
    for (_, group) in seen.into_iter().filter(|&(sheet, _)| whole.contains_key(&(sheet as u32))) {
        group.into_iter().for_each(|group| is_found[group as usize] = true);
    }
    Ok((whole, is_found))
}

/// Does `work` on the `wanted` sheets, at a uniform `step`.
fn with_context<const D: usize, T>(
    boundary: &Boundary<D>,
    step: f64,
    wanted: &(dyn Fn(u32) -> bool + Sync),
    work: fn(&Context<D>) -> Result<T, Error>,
) -> Result<T, Error> {
    let spacing = CheckedSpacing::new(&step, 1.0, &boundary.bounds);
    let settings = Settings::for_samples(0, parallel::available(), MOST_DISCS);
    work(&Context { boundary, spacing, factors: [1.0; 2], settings, wanted })
}
