//! The search for holes: points of the domain farther than a threshold times h from every node.
//!
//! Each node answers for its own Voronoi cell, where the distance to the nearest node is the
//! distance to itself. That distance is convex, so it peaks at a vertex of the cell or where the
//! domain's boundary cuts it. A cheap [`screen`] clears most nodes. For the rest a [`survey`]
//! builds the [`cell`], visits its vertices, follows its edges to the boundary, and [`climb`]s into
//! the corners of the domain.
//!
//! What is found around a node depends on the set of its neighbours, and never on their order.

mod cell;
mod climb;
mod grading;
mod headings;
mod screen;
mod survey;

use crate::Error;
use crate::geometry::{Cuboid, Domain};
use crate::spacing::CheckedSpacing;
pub(crate) use cell::{Cell, MOST_EXACT_DIMENSIONS};
pub(crate) use climb::Climb;
pub(crate) use grading::Grading;
use headings::headings;
use screen::Screen;
use survey::Survey;

/// The first survey looks this much farther than the distance at which a hole begins.
const HEADROOM: f64 = 1.02;

/// Each further survey looks this much farther than the last.
const WIDENING: f64 = 1.5;

/// A survey that has this many neighbours for each dimension is not widened.
const MOST_NEIGHBOURS: usize = 200;

/// A node, as the search sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Site<const D: usize> {
    pub(crate) position: [f64; D],
    pub(crate) h: f64,
}

/// Appends to its last argument every node within a radius of a centre, and no other, in any order.
pub(crate) type Gather<'a, const D: usize> = dyn FnMut([f64; D], f64, &mut Vec<Site<D>>) + 'a;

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

/// A search, shared by all threads.
pub(crate) struct HoleSearch<'a, const D: usize> {
    domain: &'a dyn Domain<D>,
    bounds: Cuboid<D>,
    spacing: CheckedSpacing<'a, D>,
    goal: Goal,
    headings: Vec<[f64; D]>,
}

/// The buffers of one thread.
#[derive(Default)]
pub(crate) struct Scratch<const D: usize> {
    sites: Vec<Site<D>>,
    screen: Screen,
    cell: Cell<D>,
}

impl<'a, const D: usize> HoleSearch<'a, D> {
    pub(crate) fn new(
        domain: &'a dyn Domain<D>,
        spacing: CheckedSpacing<'a, D>,
        goal: Goal,
    ) -> Self {
        let headings = headings([4, 64, 128].get(D - 1).copied().unwrap_or(256));
        Self { domain, bounds: domain.bounds(), spacing, goal, headings }
    }

    /// A hole of more than `threshold` spacings in the cell of `node`.
    ///
    /// `extent` is a guess at the radius of the cell. It affects only the cost: a high threshold
    /// would otherwise draw in far more neighbours than bound the cell.
    pub(crate) fn around(
        &self,
        node: Site<D>,
        threshold: f64,
        extent: f64,
        nodes: &mut Gather<'_, D>,
        scratch: &mut Scratch<D>,
    ) -> Result<Option<Hole<D>>, Error> {
        let Scratch { sites, screen, cell } = scratch;
        let radius = extent.min(threshold * node.h);
        let mut horizon = HEADROOM * radius;
        let mut grading = self.gather(node, horizon, nodes, sites);
        if screen.is_covered(node, radius, grading, sites) {
            return Ok(None);
        }
        let mut widenings = 0;
        loop {
            cell.build(node.position, horizon, &self.bounds, sites, &self.headings);
            let survey = Survey::new(self, node, threshold, grading, sites, cell).run()?;
            if survey.is_settled()
                || widenings == self.goal.most_widenings()
                || sites.len() > D * MOST_NEIGHBOURS
            {
                return Ok(survey.hole());
            }
            widenings += 1;
            horizon *= WIDENING;
            grading = self.gather(node, horizon, nodes, sites);
        }
    }

    /// Fetches every node that can bound the cell of `node` within `horizon`.
    fn gather(
        &self,
        node: Site<D>,
        horizon: f64,
        nodes: &mut Gather<'_, D>,
        sites: &mut Vec<Site<D>>,
    ) -> Grading {
        sites.clear();
        nodes(node.position, 2.0 * horizon, sites);
        if self.goal == Goal::LargestForNode {
            sites.iter_mut().for_each(|site| site.h = node.h);
        }
        Grading::among(node, sites)
    }
}
