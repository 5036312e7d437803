//! The optional steps after all nodes are placed: relaxation, material labels, ghost nodes, stencils, partitioning and weights.

mod relax;
mod stencils;

use std::time::Instant;

use super::options::{Ghosts, MOST_NODES};
use super::request::Request;
use crate::boundary::query::Boundary;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::kd_tree::KdTree;
use crate::nodes::quadrature::shares::{Shares, Sites};
use crate::util::memory;
use crate::{Error, NodeSet};
pub(super) use stencils::StencilSearch;

pub(super) fn finish<const D: usize>(
    request: &Request<'_, D>,
    mut nodes: NodeSet<D>,
) -> Result<NodeSet<D>, Error> {
    let start = Instant::now();
    let Request { options, monitor, partition, .. } = *request;
    let threads = options.schedule(nodes.len()).threads;
    // Relaxation is refused in more dimensions, so it need not be compiled for them.
    if const { D <= MOST_EXACT_DIMENSIONS } {
        relax::relax(request.problem(nodes.report.scale), options, &mut nodes)?;
    }
    nodes.label_regions(partition, threads);
    let count = nodes.len();
    add_ghosts(request, &mut nodes, count, threads)?;
    if options.stencil.is_some() || options.parts.is_some() {
        connect(request, &mut nodes, threads)?;
    }
    let mut weighed = None;
    if const { D <= 3 } && options.quadrature {
        let boundary = request.faces();
        weighed =
            Some((shares(request, &nodes, &boundary, &|_| true, threads)?, boundary.group_names));
    }
    nodes.name_regions(partition, &[]);
    if const { D <= 3 } {
        nodes.quadrature =
            weighed.map(|(shares, groups)| shares.into_weights(&nodes, &groups, &partition.names));
    }
    nodes.report.phases.finish = start.elapsed();
    monitor.check().map(|()| nodes)
}

/// Appends any ghosts to `nodes`. That holds every pinned node, but of the others perhaps only this rank's.
/// `count` is the number of nodes in the whole fill.
pub(super) fn add_ghosts<const D: usize>(
    request: &Request<'_, D>,
    nodes: &mut NodeSet<D>,
    count: usize,
    threads: usize,
) -> Result<(), Error> {
    let options = request.options;
    if options.ghosts == Ghosts::None {
        return Ok(());
    }
    let hosts = nodes.ghost_hosts(options.ghosts.groups())?;
    let ghosts = hosts.len() * options.ghost_layout.layers;
    for (count, limit) in [(count, options.limit()), (nodes.len(), MOST_NODES)] {
        if count + ghosts > limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
    }
    let (layout, visible) = (options.ghost_layout, options.has_visible_stencils());
    nodes.add_ghosts(&hosts, layout, visible, request.partition.domain, threads)
}

/// The shares of the cells of those `nodes` that are `wanted`.
pub(super) fn shares<const D: usize>(
    request: &Request<'_, D>,
    nodes: &NodeSet<D>,
    boundary: &Boundary<'_, D>,
    wanted: &(dyn Fn(usize) -> bool + Sync),
    threads: usize,
) -> Result<Shares<D>, Error> {
    let Request { options, monitor, .. } = *request;
    memory::check(nodes.len() as u64 * (24 * D as u64 + 96))?;
    let factor = options.boundary_spacing.unwrap_or(1.0);
    Sites::new(nodes, boundary, factor, !options.surface_only, threads)?.shares(
        wanted,
        threads,
        &|| monitor.check(),
    )
}

/// Adds the stencils and the parts.
fn connect<const D: usize>(
    request: &Request<'_, D>,
    nodes: &mut NodeSet<D>,
    threads: usize,
) -> Result<(), Error> {
    let (options, monitor) = (request.options, request.monitor);
    options.parts.map_or(Ok(()), |count| nodes.check_part_count(count))?;
    let is_needed = options.parts.is_some() || !nodes.period.is_some();
    let tree = is_needed.then(|| KdTree::with_threads(&nodes.positions, threads)).transpose()?;
    monitor.check()?;
    if let Some(size) = options.stencil {
        let search = StencilSearch::new(request, size, nodes.report.scale, threads)?;
        let (stencils, revision) =
            search.run(nodes, tree.as_ref(), nodes.len(), &|node| Some(node as usize))?;
        (nodes.stencils, nodes.other_stencils) = (Some(stencils), revision.others);
        let faulty = search.faulty(nodes, &revision.short, nodes.len());
        let warning = faulty.map(|(first, count)| search.warning(nodes.positions[first], count));
        nodes.report.warnings.extend(warning);
    }
    options.parts.zip(tree).map_or(Ok(()), |(count, tree)| {
        nodes.divide_into(count, tree, threads, &|| monitor.check())
    })
}
