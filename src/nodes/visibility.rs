//! Visible stencils: for each node, the nearest nodes that can be reached by a straight line within
//! its region. So no stencil reaches across a slit or into another material.
//!
//! The ordinary nearest-neighbour stencils are the start. Only those that hold a node on or near
//! the boundary or an interface, or a node of another region, are tested.

use std::iter::once;
use std::mem::take;

use super::screening::Screening;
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

/// How many stencils a thread looks through at a time.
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
    pub(crate) others: Stencils,
    /// The node of each stencil that had to be completed with hidden nodes, in no order.
    pub(crate) short: Vec<u32>,
    /// The rows whose search went beyond the nearest nodes, each with the radius that it reached.
    pub(crate) reaches: Vec<(usize, f64)>,
}

impl<const D: usize> NodeSet<D> {
    /// Turns nearest-neighbour `stencils` into visible ones. There may be stencils for only some
    /// nodes, those that have a `row_of`, but `tree` has all.
    pub(crate) fn keep_visible(
        &self,
        stencils: &mut Stencils,
        row_of: &(dyn Fn(u32) -> Option<usize> + Sync),
        planes: &TangentPlanes<D>,
        tree: &KdTree<D>,
        threads: usize,
        go_on: &(dyn Fn() -> Result<(), Error> + Sync),
    ) -> Result<Revision, Error> {
        let blocks: Vec<_> = stencils.as_slice().chunks(TASK * stencils.size()).collect();
        let is_in_doubt = parallel::map(threads, blocks.len(), |block| {
            let rows = blocks[block].chunks_exact(stencils.size());
            let touches = |row: &[u32]| row.iter().any(|&member| planes.touch(member));
            Vec::from_iter(rows.map(|row| {
                self.mixes_regions(row) || touches(row) || planes.are_by_crack(self, row)
            }))
        });
        // In the tree's order, successive stencils share most members, which are then in the cache.
        let tasks = tree.tasks();
        let found = parallel::map(threads, tasks.len(), |task| {
            go_on()?;
            let (screening, views, near, found, mut revised, mut reaches) = Default::default();
            let mut search = VisibleSearch {
                nodes: self,
                planes,
                tree,
                screening,
                views,
                near,
                found,
                may_hide: false,
                reach: 0.0,
            };
            let rows = tree.order_of(tasks[task]).filter_map(row_of);
            for row in rows.filter(|row| is_in_doubt[row / TASK][row % TASK]) {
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
                    revision.others.push(&members, &[]);
                } else {
                    stencils.replace(row, &members, &[]);
                }
            }
        }
        revision.others = revision.others.sorted(&|_| true);
        revision.reaches.sort_unstable_by_key(|&(row, _)| row);
        Ok(revision)
    }

    /// Whether the regions of some member of `stencil` differ from those of the first.
    #[inline]
    fn mixes_regions(&self, stencil: &[u32]) -> bool {
        let regions = self.regions_of(stencil[0] as usize);
        regions.is_some()
            && stencil.iter().any(|&member| self.regions_of(member as usize) != regions)
    }
}

/// One thread's search for visible nodes, with its buffers.
struct VisibleSearch<'a, const D: usize> {
    nodes: &'a NodeSet<D>,
    planes: &'a TangentPlanes<'a, D>,
    tree: &'a KdTree<D>,
    screening: Screening<D>,
    /// For each candidate, unless it is of another region.
    views: Vec<Option<Viewpoint<D>>>,
    /// The planes that some candidate is ahead of, and whether any candidate can be hidden.
    near: Vec<TangentPlane<D>>,
    may_hide: bool,
    found: Vec<Neighbour>,
    /// The largest radius of a tree query around the current node.
    reach: f64,
}

impl<const D: usize> VisibleSearch<'_, D> {
    /// Adds to `revised` the replacement for the stencil of the `nearest` nodes, if it needs one.
    fn revise(&mut self, row: usize, nearest: &[u32], revised: &mut Vec<Revised>) {
        let [own, other] = self.nodes.regions_of(nearest[0] as usize).unwrap_or_default();
        let may_hide = self.screening.may_hide(self.nodes, self.planes, nearest, own);
        if !(may_hide || other != own || self.nodes.mixes_regions(nearest)) {
            return;
        }
        self.survey(nearest, own, may_hide);
        if !(1..nearest.len()).all(|place| self.sees(place, own)) {
            revised.push(self.pick(row, nearest, own));
        }
        if other != own {
            revised.push(Revised { is_of_other_region: true, ..self.pick(row, nearest, other) });
        }
    }

    /// Prepares to tell which of the `candidates` the first of them sees within `region`. The screening
    /// has just been of them, and has said whether it `may_hide` any.
    fn survey(&mut self, candidates: &[u32], region: u32, may_hide: bool) {
        self.may_hide = may_hide;
        let Self { nodes, planes, tree, screening, views, near, found, reach, .. } = self;
        let all = candidates.iter().map(|&node| node as usize);
        let view =
            |node| nodes.is_of_region(node, region).then(|| planes.viewpoint(nodes, node, region));
        views.clear();
        views.extend(all.clone().map(view));
        near.clear();
        if !may_hide {
            return;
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
        let owners = all.chain(found.iter().map(|other| other.node));
        let around = owners.filter_map(|node| planes.plane(node, region));
        near.extend(around.filter(|plane| screening.is_faced_by(plane)));
    }

    fn sees(&self, place: usize, region: u32) -> bool {
        match (&self.views[0], &self.views[place]) {
            (Some(from), Some(to)) => {
                !self.may_hide || !self.planes.hide([from, to], &self.near, region)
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
            let may_hide = self.screening.may_hide(self.nodes, self.planes, &candidates, region);
            self.survey(&candidates, region, may_hide);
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
