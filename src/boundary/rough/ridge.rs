//! Following the edges of a rough surface from corner to corner.

use super::junction::Junction;
use super::mosaic::Mosaic;
use crate::Error;
use crate::geometry::Node;
use crate::geometry::vector::{add_scaled, distance, dot, sub, unit};
use crate::kd_tree::KdTree;
use crate::util::sorting::sort_by;

/// The step along a ridge, in spacings. If it finds no edge, twice as much is tried.
const STEP: f64 = 0.6;

/// This many spacings from a corner its third flank upsets the fit, so the ridge goes straight on.
const APPROACH: f64 = 1.8;

/// A ridge that leads to no corner is taken for noise unless it is this many spacings long.
const SHORTEST: f64 = 2.0;

/// The cosine of the most that a ridge or its normal may turn in a step.
const ONWARD: f64 = 0.85;

/// What the search needs to know of the placing.
pub(in crate::boundary) trait Surroundings {
    fn spacing(&self, point: [f64; 3]) -> Option<f64>;

    /// Whether a curve that gets nodes passes by `site`.
    fn is_known(&mut self, site: Node<3>) -> bool;
}

/// Finds the ridges of a mosaic.
pub(in crate::boundary) struct Ridges<'a> {
    mosaic: &'a Mosaic,
    pub(in crate::boundary) corners: Vec<Junction>,
    tree: KdTree<3>,
}

impl<'a> Ridges<'a> {
    pub(in crate::boundary) fn new(
        mosaic: &'a Mosaic,
        go_on: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let mut found = Vec::new();
        for &site in &mosaic.sites {
            go_on()?;
            found.extend(Junction::corner_near(mosaic, site));
        }
        // Many sites find the same corner.
        sort_by(&mut found, |a, b| b.sharpness().total_cmp(&a.sharpness()));
        let all = tree_of(&found)?;
        let mut is_taken = vec![false; found.len()];
        let mut corners = Vec::new();
        for (number, corner) in found.into_iter().enumerate() {
            if !is_taken[number] {
                all.for_each_within(corner.site.position, corner.site.h, |near| {
                    is_taken[near.node] = true
                });
                corners.push(corner);
            }
        }
        Ok(Self { mosaic, tree: tree_of(&corners)?, corners })
    }

    /// The ridge that passes near `site`, unless it is known or too short to trust. A loop ends with
    /// its first point again.
    pub(in crate::boundary) fn through(
        &self,
        site: Node<3>,
        surroundings: &mut dyn Surroundings,
    ) -> Option<Vec<Junction>> {
        let start = Junction::edge_near(self.mosaic, site)?;
        let corner = self.tree.nearest(start.site.position);
        if corner.is_some_and(|corner| corner.distance() < site.h)
            || surroundings.is_known(start.site)
        {
            return None;
        }
        let mut ridge = vec![start];
        for sense in [1.0, -1.0] {
            ridge.reverse();
            if self.extend(&mut ridge, sense, surroundings) {
                break;
            }
        }
        let steps = |pair: &[Junction]| {
            distance(pair[0].site.position, pair[1].site.position) / pair[0].site.h
        };
        let is_corner = |end: &Junction| {
            self.tree.nearest(end.site.position).is_some_and(|corner| corner.distance() == 0.0)
        };
        let is_long = ridge.windows(2).map(steps).sum::<f64>() >= SHORTEST;
        (is_long || ridge.iter().any(is_corner)).then_some(ridge)
    }

    /// Goes on from the end of `ridge`, along its tangent or against it. Returns whether it closed.
    fn extend(
        &self,
        ridge: &mut Vec<Junction>,
        sense: f64,
        surroundings: &mut dyn Surroundings,
    ) -> bool {
        loop {
            let mut last = ridge[ridge.len() - 1].clone();
            let (Node { position: point, h }, heading) =
                (last.site, last.tangent().map(|x| sense * x));
            let is_ahead =
                |other: &Junction| dot(unit(sub(other.site.position, point)), heading) > ONWARD;
            let mut near = Vec::new();
            self.tree.within(point, APPROACH * h, &mut near);
            let corners = near.iter().filter(|corner| is_ahead(&self.corners[corner.node]));
            if let Some(corner) = corners.min_by(|a, b| a.distance().total_cmp(&b.distance())) {
                last.site = self.corners[corner.node].site;
                ridge.push(last);
                return false;
            }
            let step = |length: f64| {
                let point = add_scaled(point, length * h, heading);
                let h = surroundings.spacing(point).unwrap_or(h);
                let next = last.moved_to(self.mosaic, Node { position: point, h })?;
                (dot(next.normal, last.normal) > ONWARD && is_ahead(&next)).then_some(next)
            };
            let Some(next) = step(STEP).or_else(|| step(2.0 * STEP)) else { return false };
            let earlier = &ridge[..ridge.len().saturating_sub(3)];
            let met = earlier
                .iter()
                .position(|old| distance(old.site.position, next.site.position) < STEP * h);
            let is_known = surroundings.is_known(next.site);
            ridge.push(met.map_or(next, |at| ridge[at].clone()));
            if met.is_some() || is_known {
                return met == Some(0);
            }
        }
    }
}

fn tree_of(junctions: &[Junction]) -> Result<KdTree<3>, Error> {
    let points: Vec<_> = junctions.iter().map(|junction| junction.site.position).collect();
    KdTree::with_threads(&points, 1)
}
