//! Boundary nodes as part of a fill.

use std::time::{Duration, Instant};

use super::options::{Options, Strategy};
use super::problem::Problem;
use crate::boundary::{self, BoundaryNodes};
use crate::index::Node;
use crate::nodes::Roles;
use crate::{Error, Kind, NodeSet, parallel};

/// What boundary nodes have that other pinned nodes do not.
pub(super) struct Skin<const D: usize> {
    /// The number of the first boundary node.
    first: usize,
    nodes: BoundaryNodes<D>,
    time: Duration,
}

impl<const D: usize> Skin<D> {
    /// Places boundary nodes around the `pinned` ones, and appends them to those.
    pub(super) fn place(
        problem: &Problem<'_, D>,
        options: &Options<D>,
        pinned: &mut Vec<Node<D>>,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        let threads = match options.strategy {
            Strategy::Sequential => 1,
            _ => options.threads.unwrap_or_else(parallel::available),
        };
        let cancelled = &|| problem.monitor.check().is_err();
        let options = boundary::Options {
            seed: options.seed,
            threads,
            max_nodes: options.limit(),
            cancelled,
        };
        let fixed: Vec<_> = pinned.iter().map(|node| node.position).collect();
        let nodes = boundary::place(problem.domain, problem.spacing, &fixed, options)?;
        pinned.extend(
            nodes.positions.iter().zip(&nodes.spacings).map(|(&position, &h)| Node { position, h }),
        );
        Ok(Self { first: fixed.len(), nodes, time: start.elapsed() })
    }

    /// Gives their roles to the nodes of `set`, which starts with the pinned ones.
    pub(super) fn label(self, set: &mut NodeSet<D>) {
        let BoundaryNodes { normals, groups, group_names, warnings, .. } = self.nodes;
        let own = self.first..self.first + groups.len();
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
        set.report.phases.boundary = self.time;
        set.report.serial += self.time;
    }
}

/// A set of the `pinned` nodes and no others.
pub(super) fn alone<const D: usize>(pinned: &[Node<D>]) -> NodeSet<D> {
    let mut set = NodeSet {
        positions: pinned.iter().map(|node| node.position).collect(),
        spacings: pinned.iter().map(|node| node.h).collect(),
        origins: vec![Default::default(); pinned.len()],
        ..NodeSet::default()
    };
    (set.report.threads, set.report.cells) = (1, 1);
    set
}
