//! One fill at a known scale: bootstrap, cells, fronts, post-pass, node set.

use std::time::Instant;

use super::doubt::{ENOUGH_CANDIDATES, WIDEST_HOLE};
use super::options::Options;
use super::placement::Placement;
use super::problem::{Halt, Problem};
use super::surface::{self, Skin};
use super::survey::Survey;
use super::{bootstrap, maximal, search};
use crate::geometry::Cuboid;
use crate::index::{Index, Ledger, Node};
use crate::{Error, NodeSet, memory};

/// The ledger has this many rows for each node of the estimate. Rows cost memory only when used, and
/// a fill that runs out of them starts again with as many times more.
const HEADROOM: usize = 4;
const SPARE_ROWS: usize = 512;

pub(super) struct Attempt<'a, const D: usize> {
    pub(super) problem: Problem<'a, D>,
    pub(super) options: &'a Options<D>,
    pub(super) survey: &'a Survey<D>,
    pub(super) bounds: Cuboid<D>,
}

impl<const D: usize> Attempt<'_, D> {
    /// `factor` is this spacing over the surveyed one.
    pub(super) fn run(self, factor: f64) -> Result<NodeSet<D>, Error> {
        let start = Instant::now();
        let limit = self.options.limit();
        let range = self.survey.spacing_range(&self.problem)?;
        if !self.options.surface_only && self.survey.exceeds(factor, limit) {
            return Err(Error::TooManyNodes { estimate: Some(self.survey.nodes(factor)), limit });
        }
        let user_nodes = self.options.starts.iter().chain(&self.options.existing);
        let mut pinned =
            user_nodes.map(|&position| self.node_at(position)).collect::<Result<Vec<_>, _>>()?;
        let skin = self
            .options
            .has_boundary()
            .then(|| Skin::place(&self.problem, self.options, &mut pinned))
            .transpose()?;

        let mut nodes = if self.options.surface_only {
            surface::alone(&pinned)
        } else {
            self.fill(&pinned, range, factor)?
        };
        if nodes.is_empty() {
            return Err(Error::EmptyDomain);
        }
        if nodes.len() > limit {
            return Err(Error::TooManyNodes { estimate: None, limit });
        }
        if let Some(skin) = skin {
            skin.label(&mut nodes);
        }
        nodes.report.total = start.elapsed();
        Ok(nodes)
    }

    /// Fills the domain around the `pinned` nodes, with a larger ledger each time that it runs full.
    fn fill(
        mut self,
        pinned: &[Node<D>],
        range: Option<(f64, f64)>,
        factor: f64,
    ) -> Result<NodeSet<D>, Error> {
        let limit = self.options.limit();
        let first_estimate =
            (self.survey.nodes(factor) as usize).saturating_add(pinned.len()).clamp(1, limit);
        let mut estimate = first_estimate;
        loop {
            memory::check(estimate as u64 * self.options.bytes_per_node())?;
            self.problem.monitor.estimate = estimate;
            // Whether a ledger runs full depends on timing, so reproducible cells must not follow that.
            let planned = if self.options.reproducible { first_estimate } else { estimate };
            // Beyond the limit there are rows only for the gaps that threads leave.
            let most_rows = limit + limit / 8 + SPARE_ROWS;
            let rows = (HEADROOM * estimate + SPARE_ROWS).min(most_rows);
            match self.place(pinned, range, planned, rows) {
                Ok(nodes) => return Ok(nodes),
                Err(Halt::Failed(error)) => return Err(*error),
                Err(Halt::Full) if rows < most_rows => estimate = rows.min(limit),
                Err(Halt::Full) => {
                    return Err(Error::TooManyNodes { estimate: None, limit });
                }
            }
        }
    }

    fn node_at(&self, position: [f64; D]) -> Result<Node<D>, Error> {
        Ok(Node { position, h: self.problem.spacing.at(position)? })
    }

    fn place(
        &self,
        pinned: &[Node<D>],
        range: Option<(f64, f64)>,
        estimate: usize,
        rows: usize,
    ) -> Result<NodeSet<D>, Halt> {
        let Self { problem, options, .. } = *self;
        let start = Instant::now();
        let crew = options.crew(estimate);
        let inside: Vec<_> = self
            .survey
            .hits
            .iter()
            .map(|hit| hit.position)
            .chain(options.starts.iter().copied())
            .collect();
        let darts = if inside.is_empty() {
            Vec::new()
        } else {
            bootstrap::seeds(
                problem,
                &inside,
                estimate as f64,
                options.cells(estimate, crew.threads),
            )?
        };
        let mut seeds =
            darts.iter().map(|&dart| self.node_at(dart)).collect::<Result<Vec<_>, _>>()?;
        if seeds.is_empty() {
            // No sample was inside, so only the search can find the domain.
            seeds.push(self.node_at(self.bounds.centre()).map_err(|_| Error::EmptyDomain)?);
        }
        let ledger = Ledger::new(rows + 64 * crew.threads, crew.reproducible)?;
        let index = Index::new(&seeds, &self.bounds, (options.buckets, problem.lanes), ledger)?;
        let mut placement = Placement::new(problem, index, crew);
        let fronts = placement.pin(pinned)?;
        placement.report.phases.bootstrap = start.elapsed();
        placement.report.serial = placement.report.phases.bootstrap;

        placement.grow(&fronts, &darts)?;

        let start = Instant::now();
        let known = (range.unwrap_or((seeds[0].h, seeds[0].h)), placement.len());
        let darts = search::uncovered(
            problem,
            &placement.index,
            known,
            crew.threads,
            &mut placement.report.warnings,
        )?;
        placement.report.phases.search = start.elapsed();
        placement.grow(&[], &darts)?;

        if options.maximal {
            maximal::close_holes(&mut placement, 1.0, None)?;
        } else {
            let suspects =
                (options.candidates >= ENOUGH_CANDIDATES).then(|| placement.take_doubtful());
            maximal::close_holes(&mut placement, WIDEST_HOLE, suspects)?;
        }

        Ok(placement.into_nodes()?)
    }
}
