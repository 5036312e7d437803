//! Ghost nodes: one or more layers outside the domain, along the normals of the boundary nodes.
//! Each is linked to its boundary node, and a warning tells of those that are too close to other
//! nodes.

use std::collections::HashSet;

use super::shortening::shorten;
use super::{Kind, NONE, NodeSet};
use crate::geometry::batch::BATCH_POINTS;
use crate::geometry::groups::place_of;
use crate::geometry::vector::add_scaled;
use crate::kd_tree::KdTree;
use crate::util::{memory, parallel};
use crate::{Ball, Domain, Error, Warning};

/// A ghost harms a solution if another node is closer than this share of h, or of the distance
/// between layers if that is less.
const CROWDED: f64 = 0.5;

/// The ghosts at the tip of a crack lie between its lips, so they reach at most this many spacings.
const AT_TIP: f64 = 0.3;

/// Where the ghosts of a boundary node go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GhostLayout {
    /// The distance between layers, in spacings.
    pub(crate) distance: f64,
    pub(crate) layers: usize,
    pub(crate) shorten: bool,
}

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

    /// The ghost node of `node`, if it has one. Those of further layers are the next nodes.
    pub fn ghost_of(&self, node: usize) -> Option<usize> {
        self.link_where(node, |link| link.boundary).map(|link| link.ghost as usize)
    }

    fn link_where(&self, node: usize, end: fn(&GhostLink) -> u32) -> Option<GhostLink> {
        self.assert_has(node);
        // This spares a search for every node before the first ghost.
        if node < end(self.ghost_links.first()?) as usize {
            return None;
        }
        let place = self.ghost_links.partition_point(|link| (end(link) as usize) < node);
        self.ghost_links.get(place).copied().filter(|link| end(link) as usize == node)
    }

    /// The boundary nodes of the named groups, or of all groups.
    pub(crate) fn ghost_hosts(&self, groups: Option<&[String]>) -> Result<Vec<usize>, Error> {
        let wanted = wanted_groups(self.group_names(), groups)?;
        let is_host = |&node: &usize| {
            self.kind(node) == Kind::Boundary && self.group(node).is_some_and(|group| wanted[group])
        };
        Ok((0..self.len()).filter(is_host).collect())
    }

    /// Appends the ghosts of the `hosts`. If stencils are `visible`, a ghost in the domain does no harm.
    pub(crate) fn add_ghosts(
        &mut self,
        hosts: &[usize],
        layout: GhostLayout,
        visible: bool,
        domain: &dyn Domain<D>,
        threads: usize,
    ) -> Result<(), Error> {
        let ghosts = hosts.len() * layout.layers;
        memory::check(ghosts as u64 * (40 * D as u64 + 64))?;
        let mut steps: Vec<_> =
            hosts.iter().map(|&host| layout.distance * self.spacings[host]).collect();
        for &tip in &self.tips {
            if let Ok(row) = hosts.binary_search(&(tip as usize)) {
                steps[row] =
                    steps[row].min(AT_TIP * self.spacings[tip as usize] / layout.layers as f64);
            }
        }
        // The user's nodes and the boundary's come first, and only they can be near a ghost.
        let pinned = (0..self.len())
            .rfind(|&node| self.kind(node) != Kind::Interior)
            .map_or(0, |last| last + 1);
        if layout.shorten {
            shorten(self, pinned, hosts, &mut steps, layout.layers, domain, threads)?;
        }
        let Some(roles) = &mut self.roles else { return Ok(()) };
        let (mut owners, mut taken) = (Vec::with_capacity(ghosts), HashSet::new());
        self.positions.reserve_exact(ghosts);
        for (&host, &step) in hosts.iter().zip(&steps) {
            for layer in 1..=layout.layers {
                let ghost = self.positions.len() as u32;
                self.ghost_links.push(GhostLink { ghost, boundary: host as u32 });
                let mut position =
                    add_scaled(self.positions[host], layer as f64 * step, roles.normals[host]);
                // Two may meet exactly in a concave corner. A solver can bear that they differ only by
                // rounding, but not that they are equal.
                while !layout.shorten && !taken.insert(position.map(f64::to_bits)) {
                    position = position.map(|x| (x + 4.0 * f64::EPSILON * step).next_up());
                }
                self.positions.push(position);
                roles.kinds.push(Kind::Ghost);
                owners.push(host);
            }
        }
        append_copies(&mut self.spacings, &owners);
        append_copies(&mut self.origins, &owners);
        append_copies(&mut roles.normals, &owners);
        append_copies(&mut roles.groups, &owners);
        if !self.sources.is_empty() {
            self.sources.resize(self.positions.len(), NONE);
        }
        if !roles.regions.is_empty() {
            append_copies(&mut roles.regions, &owners);
        }
        let room =
            |ghost: usize| CROWDED * steps[ghost / layout.layers].min(self.spacings[owners[ghost]]);
        let ghosts = &self.positions[self.len() - self.ghost_links.len()..];
        let batches: Vec<_> = ghosts.chunks(BATCH_POINTS).filter(|_| !visible).collect();
        let inside =
            parallel::map(threads, batches.len(), |batch| domain.are_inside(batches[batch]))
                .concat();
        let is_misplaced = |ghost: usize| !visible && inside[ghost];
        let warning = self.crowding(pinned, &room, &is_misplaced, threads)?;
        self.report.warnings.extend(warning);
        Ok(())
    }

    /// The warning for ghosts that are misplaced, or have another ghost or one of the first `pinned` nodes
    /// within their `room`.
    fn crowding(
        &self,
        pinned: usize,
        room: &(dyn Fn(usize) -> f64 + Sync),
        is_misplaced: &(dyn Fn(usize) -> bool + Sync),
        threads: usize,
    ) -> Result<Option<Warning>, Error> {
        let ghosts = &self.positions[self.len() - self.ghost_links.len()..];
        let tree = KdTree::with_threads(&[&self.positions[..pinned], ghosts].concat(), threads)?;
        let crowded = parallel::first_and_count(threads, ghosts.len(), 2048, |ghost| {
            let mut near = 0;
            tree.for_each_image_within(
                &self.period,
                Ball::new(ghosts[ghost], room(ghost)),
                |_, _| near += 1,
            );
            near > 1 || is_misplaced(ghost)
        });
        Ok(crowded
            .map(|(first, nodes)| Warning::CrowdedGhosts { point: ghosts[first].to_vec(), nodes }))
    }
}

/// For each of `names`, whether it is among `chosen`. No choice means all.
fn wanted_groups(names: &[String], chosen: Option<&[String]>) -> Result<Vec<bool>, Error> {
    let mut unknown = chosen.into_iter().flatten().filter(|name| place_of(name, names).is_none());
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
    Ok(names
        .iter()
        .map(|name| chosen.is_none_or(|chosen| place_of(name, chosen).is_some()))
        .collect())
}

fn append_copies<T: Copy>(column: &mut Vec<T>, nodes: &[usize]) {
    column.reserve_exact(nodes.len());
    nodes.iter().for_each(|&node| column.push(column[node]));
}
