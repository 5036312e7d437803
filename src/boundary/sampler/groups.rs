//! Sees to it that every group of the boundary has a node, however small it is, or else a warning.

use super::room::{Obstacles, Room};
use crate::boundary::context::{BoundaryNode, Context, Site};
use crate::boundary::query::{Boundary, Face};
use crate::{Error, Warning};

/// A group gets this many tries at a node of its own. Each looks at all nodes.
const TRIES: u32 = 4;

/// A site in each group of a mesh that touches none of the sites `on_curves`. Such a group may be smaller
/// than the spacing, so it gets its node before the fronts pass over it.
pub(super) fn sites_within<'s, const D: usize>(
    context: &Context<D>,
    on_curves: impl Iterator<Item = &'s Site<D>>,
) -> Result<Vec<Site<D>>, Error> {
    let (boundary, mut sites) = (context.boundary, Vec::new());
    let mut is_met = vec![false; boundary.group_names.len()];
    for group in
        on_curves.flat_map(|site| &site.faces).filter_map(|face| boundary.own_group(&face.foot))
    {
        is_met[group as usize] = true;
    }
    for foot in boundary.points(|features| &features.group_points) {
        if boundary.own_group(&foot).is_some_and(|group| !is_met[group as usize]) {
            let step = context.step_near(foot.point);
            let foot = boundary.at_scale(foot, None, step);
            sites.extend(
                context.site(foot.point, boundary.faces_at(foot.point, &[foot], None, step))?,
            );
        }
    }
    Ok(sites)
}

pub(super) struct Groups<'a, const D: usize> {
    boundary: &'a Boundary<'a, D>,
    /// For each group, its nodes and how often it has been met without any.
    counts: Vec<usize>,
    misses: Vec<u32>,
}

impl<'a, const D: usize> Groups<'a, D> {
    pub(super) fn new(boundary: &'a Boundary<'a, D>, nodes: &[BoundaryNode<D>]) -> Self {
        let mut counts = vec![0; boundary.group_names.len()];
        nodes.iter().filter_map(|node| node.group).for_each(|group| counts[group as usize] += 1);
        Self { boundary, misses: vec![0; counts.len()], counts }
    }

    /// Whether `face` is in a group without nodes at `point`.
    pub(super) fn is_empty(&self, face: &Face<D>, point: [f64; D]) -> bool {
        self.boundary.group(face, point).is_some_and(|group| self.counts[group as usize] == 0)
    }

    /// A group without nodes that one of the `faces` at `point` is in.
    fn empty_among(&self, faces: &[Face<D>], point: [f64; D]) -> Option<u32> {
        let is_empty =
            |face: &&Face<D>| self.is_empty(face, point) && !self.boundary.is_shadowed(face, faces);
        self.boundary.group(faces.iter().find(is_empty)?, point)
    }

    /// Moves nodes on edges to the groups beside them that have none. The first `nodes` are those of the `sites`.
    pub(super) fn share_edges(&mut self, sites: &[&Site<D>], nodes: &mut [BoundaryNode<D>]) {
        for (site, node) in sites.iter().zip(nodes) {
            if let Some(own) = node.group.filter(|&own| self.counts[own as usize] > 1)
                && let Some(empty) = self.empty_among(&site.faces, node.point)
            {
                self.counts[own as usize] -= 1;
                (node.group, self.counts[empty as usize]) = (Some(empty), 1);
            }
        }
    }

    /// Adds `node` if one of its `faces` is in a group without any, and the promise of separation allows.
    pub(super) fn serve(
        &mut self,
        node: BoundaryNode<D>,
        faces: &[Face<D>],
        nodes: &mut Vec<BoundaryNode<D>>,
        obstacles: &Obstacles<D>,
    ) {
        let Some(group) = self.empty_among(faces, node.point) else { return };
        self.misses[group as usize] += 1;
        if self.misses[group as usize] <= TRIES
            && obstacles.admit(&node, faces.len())
            && !nodes.iter().any(|old| Room::CORNER.is_taken(&node, old))
        {
            nodes.push(BoundaryNode { group: Some(group), ..node });
            self.counts[group as usize] = 1;
        }
    }

    /// Names the groups that still have no nodes, though they were met or the user has picked them.
    pub(super) fn warnings(mut self) -> Vec<Warning> {
        self.boundary
            .picked_groups()
            .into_iter()
            .for_each(|group| self.misses[group as usize] += 1);
        let empty =
            (0..self.counts.len()).filter(|&at| self.counts[at] == 0 && self.misses[at] > 0);
        empty
            .map(|at| Warning::EmptyGroup { name: self.boundary.group_names[at].clone() })
            .collect()
    }
}
