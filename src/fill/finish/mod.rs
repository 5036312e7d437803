//! The steps on a filled set, as far as each is asked for: relaxation, regions, ghost nodes, stencils and parts.

mod relax;

use std::time::Instant;

use super::estimate::count::FillPurpose;
use super::options::Ghosts;
use super::problem::Problem;
use super::request::Request;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::kd_tree::KdTree;
use crate::nodes::{WIDEST_WALLS, Walls};
use crate::{Error, NodeSet};

pub(super) fn finish<const D: usize>(
    request: &Request<'_, D>,
    mut nodes: NodeSet<D>,
) -> Result<NodeSet<D>, Error> {
    let start = Instant::now();
    let Request { options, monitor, partition, .. } = *request;
    let problem = request.problem(nodes.report.scale);
    let threads = options.schedule(nodes.len()).threads;
    // The options refuse it in more dimensions, where this spares compiling it.
    if const { D <= MOST_EXACT_DIMENSIONS } {
        relax::relax(problem, options, &mut nodes)?;
    }
    nodes.label_regions(partition, threads);
    if options.ghosts != Ghosts::None {
        let hosts = nodes.ghost_hosts(options.ghosts.groups())?;
        if nodes.len() + hosts.len() * options.ghost_layout.layers > options.limit() {
            return Err(Error::TooManyNodes { estimate: None, limit: options.limit() });
        }
        let (layout, visible) = (options.ghost_layout, options.visible_stencils);
        nodes.add_ghosts(&hosts, layout, visible, problem.domain, threads)?;
    }
    if options.stencil.is_some() || options.parts.is_some() {
        connect(request, &problem, &mut nodes, threads)?;
    }
    nodes.name_regions(partition);
    nodes.report.phases.finish = start.elapsed();
    monitor.check().map(|()| nodes)
}

/// Adds the stencils and the parts.
fn connect<const D: usize>(
    request: &Request<'_, D>,
    problem: &Problem<'_, D>,
    nodes: &mut NodeSet<D>,
    threads: usize,
) -> Result<(), Error> {
    let (options, go_on) = (request.options, || request.monitor.check());
    options.parts.map_or(Ok(()), |count| nodes.check_part_count(count))?;
    let tree = KdTree::with_threads(&nodes.positions, threads)?;
    go_on()?;
    nodes.stencils = options.stencil.map(|size| tree.stencils(size, threads)).transpose()?;
    if options.visible_stencils {
        let mut walls = Walls::of(nodes, request.partition, threads);
        if !options.has_boundary() || options.boundary_spacing.is_some_and(|by| by > WIDEST_WALLS) {
            walls.add_samples(
                &request.boundary(problem, 1.0, &[], FillPurpose::Final)?,
                nodes,
                &tree,
            );
        }
        walls.find_cracks(&tree);
        nodes.keep_stencils_visible(&walls, &tree, threads, &go_on)?;
    } else if !options.surface_only {
        nodes.warn_of_gaps(problem.domain, threads);
    }
    options.parts.map_or(Ok(()), |count| nodes.divide_into(count, tree, threads, &go_on))
}
