//! The optional steps on a filled set: relaxation, ghost nodes, stencils and parts.

use std::time::Instant;

use super::options::Options;
use super::problem::Problem;
use super::relax::relax;
use crate::{Error, NodeSet};

/// Which boundary nodes get a ghost node.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Ghosts {
    #[default]
    None,
    All,
    Groups(Vec<String>),
}

impl Ghosts {
    /// The groups that were named, if any were.
    pub(super) fn groups(&self) -> Option<&[String]> {
        if let Self::Groups(names) = self { Some(names) } else { None }
    }
}

pub(super) fn finish<const D: usize>(
    problem: Problem<'_, D>,
    options: &Options<D>,
    nodes: &mut NodeSet<D>,
) -> Result<(), Error> {
    let start = Instant::now();
    let Problem { domain, monitor, .. } = problem;
    let threads = options.crew(nodes.len()).threads;
    relax(problem, options, nodes)?;
    if options.ghosts != Ghosts::None {
        nodes.add_ghosts(options.ghosts.groups(), domain, threads)?;
        if nodes.len() > options.limit() {
            return Err(Error::TooManyNodes { estimate: None, limit: options.limit() });
        }
    }
    nodes.connect(options.stencil, options.parts, threads, &|| monitor.check())?;
    nodes.report.phases.finish = start.elapsed();
    monitor.check()
}
