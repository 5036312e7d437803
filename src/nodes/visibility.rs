//! Visible stencils: for each node, the nearest nodes that can be reached by a straight line within
//! its region. So no stencil reaches across a slit or into another material.
//!
//! The ordinary nearest-neighbour stencils are the start. Only those that hold a node on or near
//! the boundary or an interface, or a node of another region, are tested.

use std::iter::once;
use std::mem::take;

use super::tangent_planes::{TangentPlane, TangentPlanes, Viewpoint};
use super::{Kind, NodeSet};
use crate::Error;
use crate::geometry::vector::distance;
use crate::kd_tree::{KdTree, Neighbour, Stencils};
use crate::util::parallel;

/// A stencil is picked from at most this many times its size of nearest nodes.
pub(crate) const WIDEST_SEARCH: usize = 16;

/// Tangent planes are considered up to this many spacings beyond the candidates.
pub(crate) const PLANE_MARGIN: f64 = 1.5;

/// How many nodes a thread takes at a time.
const TASK: usize = 4096;

/// A stencil that is not just the nearest nodes.
struct Revised {
    row: usize,
    members: Vec<u32>,
    is_of_other_region: bool,
    /// Whether too few nodes were visible, so that it was completed with hidden ones.
    is_short: bool,
}

/// The by-products of making stencils visible.
#[derive(Default)]
pub(crate) struct Revision {
    /// The stencils of the interface nodes in their other regions.
    pub(crate) others: Vec<Vec<u32>>,
    /// The node of each stencil that had to be completed with hidden nodes.
    pub(crate) short: Vec<u32>,
    /// The rows whose search went beyond the nearest nodes, each with the radius that it reached.
    pub(crate) reaches: Vec<(usize, f64)>,
}

impl<const D: usize> NodeSet<D> {
    /// Turns nearest-neighbour `stencils` into visible ones. There may be stencils for only some
    /// nodes, but `tree` has all.
    pub(crate) fn keep_visible(
        &self,
        stencils: &mut Stencils,
        planes: &TangentPlanes<D>,
        tree: &KdTree<D>,
        threads: usize,
        go_on: &(dyn Fn() -> Result<(), Error> + Sync),
    ) -> Result<Revision, Error> {
        let rows = stencils.iter().len();
        let found = parallel::map(threads, rows.div_ceil(TASK), |task| {
            go_on()?;
            let (views, near, found, mut revised, mut reaches) = Default::default();
            let mut search =
                VisibleSearch { nodes: self, planes, tree, views, near, found, reach: 0.0 };
            for row in (task * TASK..rows).take(TASK) {
                search.revise(row, stencils.of(row), &mut revised);
                if search.reach > 0.0 {
                    Vec::push(&mut reaches, (row, take(&mut search.reach)));
                }
            }
            Ok::<_, Error>((revised, reaches))
        });
        let mut revision = Revision::default();
        for task in found {
            let (revised, mut reaches) = task?;
            revision.reaches.append(&mut reaches);
            for Revised { row, members, is_of_other_region, is_short } in revised {
                revision.short.extend(is_short.then_some(members[0]));
                if is_of_other_region {
                    revision.others.push(members);
                } else {
                    stencils.replace(row, &members);
                }
            }
        }
        Ok(revision)
    }
}

/// One thread's search for visible nodes, with its buffers.
struct VisibleSearch<'a, const D: usize> {
    nodes: &'a NodeSet<D>,
    planes: &'a TangentPlanes<'a, D>,
    tree: &'a KdTree<D>,
    /// For each candidate, unless it is of another region.
    views: Vec<Option<Viewpoint<D>>>,
    /// The planes that some candidate is ahead of. Empty if no candidate can be hidden.
    near: Vec<TangentPlane<D>>,
    found: Vec<Neighbour>,
    /// The largest radius of a tree query around the current node.
    reach: f64,
}

impl<const D: usize> VisibleSearch<'_, D> {
    /// Adds to `revised` the replacement for the stencil of the `nearest` nodes, if it needs one.
    fn revise(&mut self, row: usize, nearest: &[u32], revised: &mut Vec<Revised>) {
        let regions = self.nodes.regions_of(nearest[0] as usize);
        let is_of_other_region = |&member: &u32| self.nodes.regions_of(member as usize) != regions;
        if !(nearest.iter().any(|&member| self.planes.touch(member))
            || regions.is_some() && nearest.iter().any(is_of_other_region))
        {
            return;
        }
        let [own, other] = regions.unwrap_or_default();
        self.survey(nearest, own);
        if !(1..nearest.len()).all(|place| self.sees(place, own)) {
            revised.push(self.pick(row, nearest, own));
        }
        if other != own {
            revised.push(Revised { is_of_other_region: true, ..self.pick(row, nearest, other) });
        }
    }

    /// Prepares to tell which of the `candidates` the first of them sees within `region`.
    fn survey(&mut self, candidates: &[u32], region: u32) {
        let Self { nodes, planes, tree, views, near, found, reach } = self;
        views.clear();
        near.clear();
        for node in candidates.iter().map(|&node| node as usize) {
            let belongs = nodes.regions_of(node).is_none_or(|both| both.contains(&region));
            views.push(belongs.then(|| planes.viewpoint(nodes, node, region)));
            near.extend(planes.plane(node, region));
        }
        let screens = |plane: &TangentPlane<D>| {
            views.iter().flatten().any(|view| plane.screens(view.shallow))
        };
        if !(candidates.iter().any(|&node| planes.is_by_crack(node)) || near.iter().any(screens)) {
            return near.clear();
        }
        // The planes at the edges of a slit are tilted, and those of its faces may belong to nodes
        // beyond the candidates.
        let [first, last] = [0, candidates.len() - 1].map(|place| candidates[place] as usize);
        let (centre, margin) = (nodes.positions[first], PLANE_MARGIN * nodes.spacings[first]);
        let radius = distance(centre, nodes.positions[last]);
        *reach = reach.max(radius + margin);
        found.clear();
        tree.for_each_within(centre, radius + margin, |other| {
            let is_plane = planes.touch(other.node as u32) && nodes.kind(other.node) != Kind::Ghost;
            found.extend((is_plane && other.distance() >= radius).then_some(other));
        });
        // The order of the planes can change the result, and each rank's tree finds them in a
        // different order.
        found.sort_unstable_by_key(Neighbour::rank);
        near.extend(found.iter().filter_map(|other| planes.plane(other.node, region)));
        near.retain(|plane| views.iter().flatten().any(|view| plane.faces(view.shallow)));
    }

    fn sees(&self, place: usize, region: u32) -> bool {
        match (&self.views[0], &self.views[place]) {
            (Some(from), Some(to)) => {
                self.near.is_empty() || !self.planes.hide([from, to], &self.near, region)
            }
            _ => false,
        }
    }

    /// The stencil of node `nearest[0]` in `region`: the nearest visible nodes, as many as
    /// `nearest` has.
    fn pick(&mut self, row: usize, nearest: &[u32], region: u32) -> Revised {
        let (node, size) = (nearest[0], nearest.len());
        let (mut members, mut count, mut judged) = (vec![node], 2 * size, 1);
        loop {
            self.tree.k_nearest(self.nodes.positions[node as usize], count, &mut self.found);
            self.reach = self.found.last().map_or(0.0, Neighbour::distance).max(self.reach);
            let others =
                self.found.iter().map(|found| found.node as u32).filter(|&other| other != node);
            let candidates: Vec<_> = once(node).chain(others).collect();
            self.survey(&candidates, region);
            let visible = (judged..candidates.len()).filter(|&place| self.sees(place, region));
            members.extend(visible.take(size - members.len()).map(|place| candidates[place]));
            let is_short = members.len() < size;
            if !is_short || count >= (WIDEST_SEARCH * size).min(self.nodes.len()) {
                // Hidden nodes of its own region are the better stopgap.
                let own = candidates
                    .iter()
                    .zip(&self.views)
                    .filter_map(|(other, view)| view.map(|_| other));
                for &other in own.chain(nearest).filter(|_| is_short) {
                    if members.len() < size && !members.contains(&other) {
                        members.push(other);
                    }
                }
                return Revised { row, members, is_of_other_region: false, is_short };
            }
            (count, judged) = (2 * count, candidates.len());
        }
    }
}
