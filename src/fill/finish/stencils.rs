//! Finding each node's stencil, which is its nearest nodes or the nearest that are visible from it, and warning
//! of stencils that cross a gap in the domain.

use crate::boundary::query::Boundary;
use crate::boundary::{BoundaryNodes, Layout};
use crate::fill::estimate::stencil_radius;
use crate::fill::request::{FillPurpose, Request};
use crate::geometry::vector::distance;
use crate::kd_tree::{KdTree, Stencils};
use crate::nodes::{PLANE_MARGIN, Revision, TangentPlanes, WIDEST_PLANE_SPACING};
use crate::{Error, NodeSet, Warning};

/// In a periodic domain, the first search has the images within this many radii of a usual stencil: where all stencils are
/// round, and where some lie at a wall.
const FIRST_MARGIN: [f64; 2] = [1.35, 1.8];

/// Whether a node is visible also depends on the boundary nodes within this many spacings of it.
const SURROUNDINGS: f64 = 2.1;

/// The row of the result in which the stencil of a node goes, if it is wanted.
type RowOf<'a> = dyn Fn(u32) -> Option<usize> + Sync + 'a;

pub(in crate::fill) struct StencilSearch<'a, const D: usize> {
    request: &'a Request<'a, D>,
    size: usize,
    /// Points of the boundary, if its nodes are too few to serve as tangent planes.
    samples: Option<BoundaryNodes<D>>,
    /// The boundary, if it has cracks.
    cracks: Option<Boundary<'a, D>>,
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
        let samples = (options.has_visible_stencils() && lacks_planes).then(sample).transpose()?;
        let cracks = options.has_cracks.then(|| Boundary::new(request.partition.domain, None));
        Ok(Self { request, size, samples, cracks, threads })
    }

    /// The stencils of the `rows` nodes for which `row_of` gives one. `tree` has all `nodes`, and is needed unless they are periodic.
    pub(in crate::fill) fn run(
        &self,
        nodes: &NodeSet<D>,
        tree: Option<&KdTree<D>>,
        rows: usize,
        row_of: &RowOf<'_>,
    ) -> Result<(Stencils, Revision), Error> {
        match tree.filter(|_| !nodes.period.is_some()) {
            Some(tree) => self.among(nodes, tree, rows, row_of),
            None => self.across_sides(nodes, rows, row_of),
        }
    }

    /// Searches among the nodes and their images in a margin, which grows until no search has reached beyond it.
    fn across_sides(
        &self,
        nodes: &NodeSet<D>,
        rows: usize,
        row_of: &RowOf<'_>,
    ) -> Result<(Stencils, Revision), Error> {
        let is_visible = self.request.options.has_visible_stencils();
        let further = if is_visible { SURROUNDINGS } else { 0.0 };
        let beyond_sides = |node: usize, radius: f64| {
            radius + further * nodes.spacings[node] - nodes.period.depth(nodes.positions[node])
        };
        let usual = FIRST_MARGIN[usize::from(!nodes.group_names().is_empty())]
            * stencil_radius(D, self.size)
            + if is_visible { PLANE_MARGIN } else { 0.0 };
        let mut margin = (0..nodes.len())
            .map(|node| beyond_sides(node, usual * nodes.spacings[node]))
            .fold(0.0, f64::max);
        let own_row = |node: u32| if (node as usize) < nodes.len() { row_of(node) } else { None };
        loop {
            let all = nodes.with_images(margin)?;
            if all.nodes.len() < self.size {
                margin += nodes.period.shortest();
                continue;
            }
            let tree = KdTree::with_threads(&all.nodes.positions, self.threads)?;
            let (mut stencils, mut revision) = self.among(&all.nodes, &tree, rows, &own_row)?;
            let at =
                |row: usize, place: usize| all.nodes.positions[stencils.of(row)[place] as usize];
            let nearest = (0..rows).map(|row| (row, distance(at(row, 0), at(row, self.size - 1))));
            let reaches = nearest.chain(revision.reaches.iter().copied());
            let needed = reaches
                .map(|(row, radius)| beyond_sides(stencils.of(row)[0] as usize, radius))
                .fold(0.0, f64::max);
            if needed <= margin {
                all.fold(&mut stencils)?;
                all.fold(&mut revision.others)?;
                return Ok((stencils, revision));
            }
            // Too few images make stencils reach too far, so the margin only doubles at most.
            margin = (1.2 * needed).min(2.0 * margin + nodes.period.shortest() / 8.0);
        }
    }

    fn among(
        &self,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
        rows: usize,
        row_of: &RowOf<'_>,
    ) -> Result<(Stencils, Revision), Error> {
        let Request { options, partition, monitor, .. } = *self.request;
        let mut stencils = tree.stencils_of(rows, row_of, self.size, self.threads)?;
        if !options.has_visible_stencils() {
            return Ok((stencils, Revision::default()));
        }
        let mut planes = TangentPlanes::of(nodes, partition, self.cracks.as_ref(), self.threads)?;
        self.samples.iter().for_each(|samples| planes.add_samples(samples, nodes, tree));
        planes.find_slits(tree, self.threads);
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
        if options.has_visible_stencils() || options.surface_only {
            short.iter().min().map(|&first| (first as usize, short.len()))
        } else {
            nodes.across_gaps(partition.domain, count, self.threads)
        }
    }

    /// For so many [`faulty`](Self::faulty) stencils, of which the first is at `point`.
    pub(in crate::fill) fn warning(&self, point: [f64; D], nodes: usize) -> Warning {
        if self.request.options.has_visible_stencils() {
            Warning::TooFewVisible { point: point.to_vec(), nodes }
        } else {
            Warning::StencilsAcrossGap { point: point.to_vec(), nodes }
        }
    }
}
