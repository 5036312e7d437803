//! Sees to it that every group of the boundary has a node, however small it is, or else a warning.

use std::collections::BTreeSet;

use super::room::{Obstacles, Room};
use crate::boundary::context::{BoundaryNode, Context, Site};
use crate::boundary::graph::Curve;
use crate::boundary::query::{Boundary, Face};
use crate::{Error, Warning};

/// A group gets this many tries at a node of its own. Each looks at all nodes.
const TRIES: u32 = 4;

/// A border between groups is narrowed down by this many halvings, to about 1e-4 steps.
const HALVINGS: u32 = 12;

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

/// Sites that close in on each place where the groups change along the `curves`. Between two of the
/// user's groups a sliver of a third may be left there.
pub(super) fn sites_at_borders<const D: usize>(
    context: &Context<D>,
    curves: &[Curve<D>],
) -> Result<Vec<Site<D>>, Error> {
    let spans = curves.iter().flat_map(|curve| (0..curve.spans()).map(move |span| (curve, span)));
    let spans: Vec<_> = spans.collect();
    context.each(spans.len(), 256, &|place, sites| {
        let (curve, span) = spans[place];
        let mut groups_at = |share: f64, is_kept: bool| {
            let mut groups = BTreeSet::new();
            if let Some(site) = curve.site(context, (span, share))? {
                let group = |face| context.boundary.group(face, site.node.point);
                groups.extend(site.faces.iter().filter_map(group));
                sites.extend(is_kept.then_some(site));
            }
            Ok::<_, Error>((share, groups))
        };
        let mut parts = vec![(groups_at(0.0, false)?, groups_at(1.0, false)?, HALVINGS)];
        while let Some((from, to, halvings)) = parts.pop() {
            if halvings > 0 && from.1 != to.1 {
                // Off centre, since a point on the very border may be in neither group.
                let middle = groups_at(from.0 + 0.497 * (to.0 - from.0), true)?;
                parts.extend([(from, middle.clone(), halvings - 1), (middle, to, halvings - 1)]);
            }
        }
        Ok(())
    })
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

    /// Whether the user's groups may have left only a sliver of some group.
    pub(super) fn may_have_slivers(&self) -> bool {
        self.counts.contains(&0) && !self.boundary.picked_groups().is_empty()
    }

    /// Whether `face` is in a group without nodes at `point`.
    pub(super) fn is_empty(&self, face: &Face<D>, point: [f64; D]) -> bool {
        self.boundary.group(face, point).is_some_and(|group| self.counts[group as usize] == 0)
    }

    /// The groups without nodes that `node` could be in, by its `faces`.
    fn empty_among(&self, faces: &[Face<D>], node: &BoundaryNode<D>) -> BTreeSet<u32> {
        let point = node.point;
        let is_empty = |face: &&Face<D>| {
            face.is_interface() == node.is_interface()
                && self.is_empty(face, point)
                && !self.boundary.is_shadowed(face, faces)
        };
        faces.iter().filter(is_empty).filter_map(|face| self.boundary.group(face, point)).collect()
    }

    /// Moves nodes on edges to the groups beside them that have none. The first `nodes` are those of the `sites`.
    pub(super) fn share_edges(&mut self, sites: &[&Site<D>], nodes: &mut [BoundaryNode<D>]) {
        for (site, node) in sites.iter().zip(nodes) {
            if let Some(own) = node.group.filter(|&own| self.counts[own as usize] > 1)
                && let Some(empty) = self.empty_among(&site.faces, node).pop_first()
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
        let image = |old: &BoundaryNode<D>| BoundaryNode {
            point: self.boundary.period.nearest(old.point, node.point),
            ..*old
        };
        for group in self.empty_among(faces, &node) {
            self.misses[group as usize] += 1;
            if self.misses[group as usize] <= TRIES
                && obstacles.admit(&node, faces.len())
                && !nodes.iter().any(|old| Room::CORNER.is_taken(&node, &image(old)))
            {
                nodes.push(BoundaryNode { group: Some(group), ..node });
                self.counts[group as usize] = 1;
            }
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
