//! The optional steps on a filled set: relaxation, ghost nodes, stencils and parts.

mod relax;

use std::time::Instant;

use super::options::Ghosts;
use super::request::Request;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::{Error, NodeSet};

pub(super) fn finish<const D: usize>(
    request: &Request<'_, D>,
    mut nodes: NodeSet<D>,
) -> Result<NodeSet<D>, Error> {
    let start = Instant::now();
    let Request { options, monitor, .. } = *request;
    let problem = request.problem(nodes.report.scale);
    let threads = options.schedule(nodes.len()).threads;
    // The options refuse it in more dimensions, where this spares compiling it.
    if const { D <= MOST_EXACT_DIMENSIONS } {
        relax::relax(problem, options, &mut nodes)?;
    }
    if options.ghosts != Ghosts::None {
        nodes.add_ghosts(options.ghosts.groups(), problem.domain, threads)?;
        if nodes.len() > options.limit() {
            return Err(Error::TooManyNodes { estimate: None, limit: options.limit() });
        }
    }
    nodes.connect(options.stencil, options.parts, threads, &|| monitor.check())?;
    nodes.report.phases.finish = start.elapsed();
    nodes.report.total = request.started.elapsed();
    monitor.check().map(|()| nodes)
}
