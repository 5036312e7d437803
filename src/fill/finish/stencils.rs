//! Finding each node's stencil, which is its nearest nodes or the nearest that are visible from it, and warning
//! of stencils that cross a gap in the domain.

use crate::boundary::{BoundaryNodes, Layout};
use crate::fill::request::{FillPurpose, Request};
use crate::kd_tree::{KdTree, Stencils};
use crate::nodes::{Revision, TangentPlanes, WIDEST_PLANE_SPACING};
use crate::{Error, NodeSet, Warning};

pub(in crate::fill) struct StencilSearch<'a, const D: usize> {
    request: &'a Request<'a, D>,
    size: usize,
    /// Points of the boundary, if its nodes are too few to serve as tangent planes.
    samples: Option<BoundaryNodes<D>>,
    threads: usize,
}

impl<'a, const D: usize> StencilSearch<'a, D> {
    pub(in crate::fill) fn new(
        request: &'a Request<'a, D>,
        size: usize,
        scale: f64,
        threads: usize,
    ) -> Result<Self, Error> {
        let options = request.options;
        let lacks_planes = !options.has_boundary()
            || options.boundary_spacing.is_some_and(|by| by > WIDEST_PLANE_SPACING);
        let sample =
            || request.boundary(&request.problem(scale), Layout::PLAIN, FillPurpose::Final);
        let samples = (options.visible_stencils && lacks_planes).then(sample).transpose()?;
        Ok(Self { request, size, samples, threads })
    }

    /// The stencils of the `rows` nodes for which `row_of` gives one. `tree` has all `nodes`.
    pub(in crate::fill) fn run(
        &self,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
        rows: usize,
        row_of: &(dyn Fn(u32) -> Option<usize> + Sync),
    ) -> Result<(Stencils, Revision), Error> {
        let Request { options, partition, monitor, .. } = *self.request;
        let mut stencils = tree.stencils_of(rows, row_of, self.size, self.threads)?;
        if !options.visible_stencils {
            return Ok((stencils, Revision::default()));
        }
        let mut planes = TangentPlanes::of(nodes, partition, self.threads);
        self.samples.iter().for_each(|samples| planes.add_samples(samples, nodes, tree));
        planes.find_cracks(tree, self.threads);
        let go_on = || monitor.check();
        let revision =
            nodes.keep_visible(&mut stencils, row_of, &planes, tree, self.threads, &go_on)?;
        Ok((stencils, revision))
    }

    /// The node of the first stencil that deserves a warning, and how many do: those that are `short` of
    /// visible nodes, or else those across a gap. The whole fill has `count` nodes.
    pub(in crate::fill) fn faulty(
        &self,
        nodes: &NodeSet<D>,
        short: &[u32],
        count: usize,
    ) -> Option<(usize, usize)> {
        let Request { options, partition, .. } = *self.request;
        if options.visible_stencils || options.surface_only {
            short.iter().min().map(|&first| (first as usize, short.len()))
        } else {
            nodes.across_gaps(partition.domain, count, self.threads)
        }
    }

    /// For so many [`faulty`](Self::faulty) stencils, of which the first is at `point`.
    pub(in crate::fill) fn warning(&self, point: [f64; D], nodes: usize) -> Warning {
        if self.request.options.visible_stencils {
            Warning::TooFewVisible { point: point.to_vec(), nodes }
        } else {
            Warning::StencilsAcrossGap { point: point.to_vec(), nodes }
        }
    }
}
