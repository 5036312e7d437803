//! The nodes that are fixed before any front starts: the user's own, and those of the boundary.

use std::time::{Duration, Instant};

use super::options::{Options, Strategy};
use super::problem::Problem;
use crate::boundary::{self, BoundaryNodes};
use crate::geometry::Node;
use crate::nodes::Roles;
use crate::util::parallel;
use crate::{Error, Kind, NodeSet};

pub(super) struct Pinned<const D: usize> {
    /// Start points, existing nodes and boundary nodes, in that order.
    pub(super) nodes: Vec<Node<D>>,
    boundary: Option<BoundaryNodes<D>>,
    boundary_time: Duration,
}

impl<const D: usize> Pinned<D> {
    pub(super) fn place(problem: &Problem<'_, D>, options: &Options<D>) -> Result<Self, Error> {
        let given = [&options.starts[..], &options.existing].concat();
        let nodes = given.iter().map(|&position| problem.node_at(position));
        let mut nodes = nodes.collect::<Result<Vec<_>, _>>()?;
        if !options.has_boundary() {
            return Ok(Self { nodes, boundary: None, boundary_time: Duration::ZERO });
        }
        let start = Instant::now();
        let settings = boundary::Settings {
            seed: options.seed,
            threads: match options.strategy {
                Strategy::Sequential => 1,
                _ => options.threads.unwrap_or_else(parallel::available),
            },
            max_nodes: options.limit(),
            cancelled: &|| problem.monitor.check().is_err(),
        };
        let boundary = boundary::place(problem.domain, problem.spacing, &given, settings)?;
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
        let Some(BoundaryNodes { normals, groups, group_names, warnings, .. }) = self.boundary
        else {
            return;
        };
        let own = self.nodes.len() - groups.len()..self.nodes.len();
        let mut roles = Roles {
            kinds: vec![Kind::Interior; set.len()],
            normals: vec![[0.0; D]; set.len()],
            groups: vec![0; set.len()],
            group_names,
        };
        roles.kinds[own.clone()].fill(Kind::Boundary);
        roles.normals[own.clone()].copy_from_slice(&normals);
        roles.groups[own].copy_from_slice(&groups);
        set.roles = Some(roles);
        set.report.warnings.extend(warnings);
        set.report.phases.boundary = self.boundary_time;
        set.report.serial += self.boundary_time;
    }
}
