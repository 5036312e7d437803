//! The nodes that are fixed before any front starts: the user's own, and those of the boundary.

use std::time::{Duration, Instant};

use super::problem::Problem;
use super::request::{FillPurpose, Request};
use crate::boundary::BoundaryNodes;
use crate::geometry::Node;
use crate::nodes::Roles;
use crate::{Error, Kind, NodeSet};

pub(super) struct Pinned<const D: usize> {
    /// Start points, existing nodes, boundary nodes and interface nodes, in that order.
    pub(super) nodes: Vec<Node<D>>,
    boundary: Option<BoundaryNodes<D>>,
    boundary_time: Duration,
}

impl<const D: usize> Pinned<D> {
    pub(super) fn place(
        problem: &Problem<'_, D>,
        request: &Request<'_, D>,
        purpose: FillPurpose,
    ) -> Result<Self, Error> {
        let options = request.options;
        let given = [&options.starts[..], &options.existing].concat();
        let mut nodes = problem.nodes_at(&given)?;
        if !options.has_boundary() {
            return Ok(Self { nodes, boundary: None, boundary_time: Duration::ZERO });
        }
        let start = Instant::now();
        let boundary =
            request.boundary(problem, options.boundary_spacing.unwrap_or(1.0), &given, purpose)?;
        let placed = boundary.positions.iter().zip(&boundary.spacings);
        nodes.extend(placed.map(|(&position, &h)| Node { position, h }));
        Ok(Self { nodes, boundary: Some(boundary), boundary_time: start.elapsed() })
    }

    /// A set of these nodes and no others.
    pub(super) fn alone(&self) -> NodeSet<D> {
        let mut set = NodeSet {
            positions: self.nodes.iter().map(|node| node.position).collect(),
            spacings: self.nodes.iter().map(|node| node.h).collect(),
            origins: vec![Default::default(); self.nodes.len()],
            ..NodeSet::default()
        };
        (set.report.threads, set.report.cells) = (1, 1);
        set
    }

    /// Gives their roles to the nodes of `set`, which starts with these.
    pub(super) fn label(self, set: &mut NodeSet<D>) {
        let Some(BoundaryNodes { normals, groups, group_names, regions, warnings, .. }) =
            self.boundary
        else {
            return;
        };
        let own = self.nodes.len() - normals.len()..self.nodes.len();
        let outer = own.start..own.start + groups.len();
        let mut roles = Roles {
            kinds: vec![Kind::Interior; set.len()],
            normals: vec![[0.0; D]; set.len()],
            groups: vec![0; set.len()],
            group_names,
            regions: Vec::new(),
            region_names: Vec::new(),
        };
        roles.kinds[own.clone()].fill(Kind::Interface);
        roles.kinds[outer.clone()].fill(Kind::Boundary);
        roles.normals[own.clone()].copy_from_slice(&normals);
        roles.groups[outer].copy_from_slice(&groups);
        if !regions.is_empty() {
            roles.regions = vec![[0; 2]; set.len()];
            roles.regions[own].copy_from_slice(&regions);
        }
        set.roles = Some(roles);
        set.report.warnings.extend(warnings);
        set.report.phases.boundary = self.boundary_time;
    }
}
