//! The search for holes in the Voronoi cell of a node: points of the domain farther than a threshold times h from it.
//!
//! Within its cell, the distance to the nearest node is the distance to that node. This is a convex function, so it
//! peaks at a vertex of the cell or where the domain's boundary cuts the cell. A cheap test, the [`screen`], rules out
//! a hole for most nodes. For the rest the search builds the cell, visits its [`vertices`], follows its edges to the
//! boundary, and [`climb`]s into the corners of the domain. A cell is built only out to a radius, the horizon, which
//! grows if the cell reaches it.
//!
//! What is found around a node depends on the set of its neighbours, and never on their order.

mod climb;
mod directions;
mod grading;
mod screen;
mod vertices;

use crate::Error;
use crate::geometry::voronoi::{MOST_EXACT_DIMENSIONS, VoronoiCell};
use crate::geometry::{CheckedSpacing, Cuboid, Domain, Node, Period};
use crate::util::simd::Lanes;
pub(crate) use climb::Climb;
use directions::directions;
pub(crate) use grading::Grading;
use screen::Screen;
use vertices::CellSearch;

/// The first horizon is this much beyond the distance at which a hole begins, so that a point on it can be one.
const HEADROOM: f64 = 1.02;

/// Where h varies by more than this share among a node's neighbours, they are very many and tell little of the least
/// h in its cell. The branch and bound is then cheaper and more reliable.
const MOST_VARIATION: f64 = 0.6;

/// Each further horizon is this much wider than the last. A larger factor would gather too many neighbours in 3-D.
const WIDENING: f64 = 1.5;

/// A search that has this many neighbours for each dimension is not widened. They are the nodes of a much finer
/// region, and find its holes themselves.
const MOST_NEIGHBOURS: usize = 200;

/// Appends to its last argument every node within a radius of a centre, and no other, in any order.
pub(crate) type Gather<'a, const D: usize> = dyn FnMut([f64; D], f64, &mut Vec<Node<D>>) + 'a;

/// An empty ball with its centre in the domain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Hole<const D: usize> {
    pub(crate) centre: [f64; D],
    pub(crate) radius: f64,
    /// The spacing that the radius is measured in.
    pub(crate) h: f64,
}

impl<const D: usize> Hole<D> {
    /// The radius in spacings.
    pub(crate) fn size(&self) -> f64 {
        self.radius / self.h
    }
}

/// Which hole of a cell is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Any that is over the threshold, measured in h at its centre.
    Any,
    /// The largest, measured in h at its centre.
    Largest,
    /// The largest, measured in h at the node.
    LargestForNode,
}

impl Goal {
    /// A fine node need not follow its cell far into a coarse region to find just any hole: the
    /// coarse nodes there see it too.
    fn most_widenings(self) -> usize {
        if self == Self::Any { 2 } else { 16 }
    }
}

/// What to look for around one node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query {
    /// Only holes of more than this many spacings count.
    pub(crate) threshold: f64,
    /// A guess at the radius of the cell. It affects only the cost: a high threshold would otherwise
    /// draw in far more neighbours than bound the cell.
    pub(crate) extent: f64,
    /// Whether every node is searched, and each hole need be found from only one of those around it.
    pub(crate) may_share: bool,
}

/// What there is in the cell of one node.
pub(crate) enum Finding<const D: usize> {
    Covered,
    Hole(Hole<D>),
    /// The search for any hole leaves a cell where h has about this slope, or steps.
    TooSteep(f64),
}

/// A search, shared by all threads.
pub(crate) struct HoleSearch<'a, const D: usize> {
    domain: &'a dyn Domain<D>,
    bounds: Cuboid<D>,
    spacing: CheckedSpacing<'a, D>,
    lanes: Lanes,
    goal: Goal,
    directions: Vec<[f64; D]>,
}

/// The buffers of one thread.
#[derive(Default)]
pub(crate) struct Buffers<const D: usize> {
    neighbours: Vec<Node<D>>,
    screen: Screen,
    cell: VoronoiCell<D>,
}

impl<'a, const D: usize> HoleSearch<'a, D> {
    pub(crate) fn new(
        domain: &'a dyn Domain<D>,
        period: &Period<D>,
        spacing: CheckedSpacing<'a, D>,
        lanes: Lanes,
        goal: Goal,
    ) -> Self {
        // They are 6° apart in the plane and about 18° in space, so that one of them hits any corner but a spike.
        let directions = directions([4, 64, 128].get(D - 1).copied().unwrap_or(256));
        let mut bounds = domain.bounds();
        for axis in period.axes() {
            (bounds.lo[axis], bounds.hi[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        Self { domain, bounds, spacing, lanes, goal, directions }
    }

    /// Searches the cell of `node`.
    pub(crate) fn around(
        &self,
        node: Node<D>,
        Query { threshold, extent, may_share }: Query,
        nodes: &mut Gather<'_, D>,
        buffers: &mut Buffers<D>,
    ) -> Result<Finding<D>, Error> {
        let Buffers { neighbours, screen, cell } = buffers;
        let radius = extent.min(threshold * node.h);
        let mut horizon = HEADROOM * radius;
        let mut grading = self.gather(node, horizon, nodes, neighbours);
        // In many dimensions the branch and bound does better only at steps.
        let has_better = D <= MOST_EXACT_DIMENSIONS || grading.steps;
        if self.goal == Goal::Any && has_better && grading.variation > MOST_VARIATION {
            return Ok(Finding::TooSteep(grading.variation * node.h / (2.0 * horizon)));
        }
        if self.lanes.run(
            #[inline(always)]
            || screen.is_covered(node, radius, grading, neighbours, may_share),
        ) {
            return Ok(Finding::Covered);
        }
        let mut widenings = 0;
        loop {
            cell.build(node.position, horizon, &self.bounds, neighbours, &self.directions);
            let search = CellSearch::new(self, node, threshold, grading, neighbours, cell).run()?;
            if search.is_settled()
                || widenings == self.goal.most_widenings()
                || neighbours.len() > D * MOST_NEIGHBOURS
            {
                return Ok(search.hole().map_or(Finding::Covered, Finding::Hole));
            }
            widenings += 1;
            horizon *= WIDENING;
            grading = self.gather(node, horizon, nodes, neighbours);
        }
    }

    /// Fetches every node that can bound the cell of `node` within `horizon`.
    fn gather(
        &self,
        node: Node<D>,
        horizon: f64,
        nodes: &mut Gather<'_, D>,
        neighbours: &mut Vec<Node<D>>,
    ) -> Grading {
        neighbours.clear();
        nodes(node.position, 2.0 * horizon, neighbours);
        if self.goal == Goal::LargestForNode {
            neighbours.iter_mut().for_each(|other| other.h = node.h);
        }
        Grading::among(node, neighbours)
    }
}
