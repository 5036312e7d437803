//! Ghost nodes: one spacing outside the boundary, each linked to its boundary node.

use super::{Kind, NodeSet};
use crate::geometry::vector::add_scaled;
use crate::kd_tree::KdTree;
use crate::{Domain, Error, Warning};

/// A ghost node this many spacings from another node, or fewer, harms a stencil's conditioning.
const CROWDED: f64 = 0.1;

/// A ghost node and the boundary node that it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GhostLink {
    /// The number of the ghost node.
    pub ghost: u32,
    /// The number of the boundary node.
    pub boundary: u32,
}

impl<const D: usize> NodeSet<D> {
    /// Each ghost node with its boundary node, in the order of both.
    pub fn ghost_links(&self) -> &[GhostLink] {
        &self.ghost_links
    }

    /// The boundary node of `node`, if that is a ghost node.
    pub fn boundary_of(&self, node: usize) -> Option<usize> {
        self.link_where(node, |link| link.ghost).map(|link| link.boundary as usize)
    }

    /// The ghost node of `node`, if it has one.
    pub fn ghost_of(&self, node: usize) -> Option<usize> {
        self.link_where(node, |link| link.boundary).map(|link| link.ghost as usize)
    }

    fn link_where(&self, node: usize, end: fn(&GhostLink) -> u32) -> Option<GhostLink> {
        self.assert_has(node);
        let place = self.ghost_links.binary_search_by_key(&node, |link| end(link) as usize);
        place.ok().map(|place| self.ghost_links[place])
    }

    /// Appends a ghost node for each boundary node of the named groups, or of all groups.
    pub(crate) fn add_ghosts(
        &mut self,
        groups: Option<&[String]>,
        domain: &dyn Domain<D>,
        threads: usize,
    ) -> Result<(), Error> {
        let Some(roles) = &mut self.roles else {
            return Err(Error::option("ghosts", "there are no boundary nodes"));
        };
        let wanted = wanted_groups(&roles.group_names, groups)?;
        let is_host = |&node: &usize| {
            roles.kinds[node] == Kind::Boundary && wanted[roles.groups[node] as usize]
        };
        let hosts: Vec<_> = (0..self.positions.len()).filter(is_host).collect();
        if u32::try_from(self.positions.len() + hosts.len()).is_err() {
            return Err(Error::TooManyNodes { estimate: None, limit: u32::MAX as usize });
        }
        for &host in &hosts {
            let ghost = self.positions.len() as u32;
            self.ghost_links.push(GhostLink { ghost, boundary: host as u32 });
            let position =
                add_scaled(self.positions[host], self.spacings[host], roles.normals[host]);
            self.positions.push(position);
            roles.kinds.push(Kind::Ghost);
        }
        append_copies(&mut self.spacings, &hosts);
        append_copies(&mut self.origins, &hosts);
        append_copies(&mut roles.normals, &hosts);
        append_copies(&mut roles.groups, &hosts);
        self.warn_of_crowded_ghosts(domain, threads)
    }

    fn warn_of_crowded_ghosts(
        &mut self,
        domain: &dyn Domain<D>,
        threads: usize,
    ) -> Result<(), Error> {
        let outer = (0..self.len()).filter(|&node| self.kind(node) != Kind::Interior);
        let outer: Vec<_> = outer.map(|node| self.positions[node]).collect();
        let tree = KdTree::with_threads(&outer, threads)?;
        let ghosts = self.ghost_links.iter().map(|link| link.ghost as usize);
        let mut crowded = ghosts.filter(|&ghost| {
            let (point, mut near) = (self.positions[ghost], 0);
            tree.for_each_within(point, CROWDED * self.spacings[ghost], |_| near += 1);
            near > 1 || domain.contains(point)
        });
        if let Some(first) = crowded.next() {
            let (point, nodes) = (self.positions[first].to_vec(), 1 + crowded.count());
            self.report.warnings.push(Warning::CrowdedGhosts { point, nodes });
        }
        Ok(())
    }
}

/// For each of `names`, whether it is among `chosen`. No choice means all.
fn wanted_groups(names: &[String], chosen: Option<&[String]>) -> Result<Vec<bool>, Error> {
    let mut unknown = chosen.into_iter().flatten().filter(|name| !names.contains(name));
    if let Some(name) = unknown.next() {
        const LISTED: usize = 20;
        let listed: Vec<_> = names.iter().take(LISTED).map(|name| format!("{name:?}")).collect();
        let more = if names.len() > LISTED { ", ..." } else { "" };
        let reason = format!(
            "no boundary node is in a group {name:?}; the groups are {}{more}",
            listed.join(", ")
        );
        return Err(Error::option("ghosts", reason));
    }
    Ok(names.iter().map(|name| chosen.is_none_or(|chosen| chosen.contains(name))).collect())
}

fn append_copies<T: Copy>(column: &mut Vec<T>, nodes: &[usize]) {
    column.reserve_exact(nodes.len());
    nodes.iter().for_each(|&node| column.push(column[node]));
}
