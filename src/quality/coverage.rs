//! Finding the largest empty ball, which gives the gap and the fill distance.
//!
//! The main search starts from the best of the `probes`, and tries to beat that in the Voronoi cell of each node, by the
//! same code as a fill. A ball that the independent `sampling` finds counts too.

use super::cloud::PIECE;
use super::probes::Probes;
use super::sampling::Sample;
use crate::boundary::{self, Layout, Settings};
use crate::distributed::Ranks;
use crate::fill::coverage::holes::{Buffers, Finding, Goal, Hole, HoleSearch, Query};
use crate::util::parallel;
use crate::util::simd::Lanes;
use crate::{DEFAULT_MAX_NODES, Error};

/// A surface is probed at points this many spacings apart.
const SURFACE_STEP: f64 = 1.0 / 3.0;

/// The largest hole, by two measures.
pub(super) struct LargestHoles<const D: usize> {
    /// In units of h at its centre.
    pub(super) gap: Hole<D>,
    /// In units of h at a node that it touches.
    pub(super) for_node: Hole<D>,
}

impl<const D: usize> LargestHoles<D> {
    /// Tries to beat the holes that were `probed` in some `cells`: each is a member, and the
    /// distance to the last of its nearest neighbours.
    pub(super) fn search(
        probes: &Probes<'_, D>,
        probed: &[Hole<D>],
        cells: &[(usize, f64)],
    ) -> Result<Self, Error> {
        let cloud = probes.cloud;
        let gap = largest_in(probes, cells, Goal::Largest, largest(probed))?;
        let is_uniform = cloud.members.iter().all(|member| member.node.h == gap.h);
        let for_node =
            |hole: &Hole<D>| cloud.nearest(hole.centre).map(|(_, h)| Hole { h, ..*hole });
        let known = largest(&probed.iter().chain([&gap]).filter_map(for_node).collect::<Vec<_>>());
        let cells = if is_uniform { &[] } else { cells };
        Ok(Self { gap, for_node: largest_in(probes, cells, Goal::LargestForNode, known)? })
    }

    /// Takes the empty ball around `sample` into account.
    pub(super) fn include(&mut self, Sample { point, distance, h, h_at_node }: Sample<D>) {
        for (largest, h) in [(&mut self.gap, h), (&mut self.for_node, h_at_node)] {
            if distance / h > largest.size() {
                *largest = Hole { centre: point, radius: distance, h };
            }
        }
    }

    /// The largest whose centre is one of many points on the domain's surface.
    pub(super) fn on_surface(probes: &Probes<'_, D>) -> Result<Self, Error> {
        let Probes { cloud, domain, spacing, threads, .. } = *probes;
        let settings = Settings::for_samples(1, threads, DEFAULT_MAX_NODES);
        let samples = boundary::place(
            domain,
            spacing.times(SURFACE_STEP),
            Layout::PLAIN,
            settings,
            &Ranks::default(),
        )?;
        let (mut gaps, mut for_nodes) = (Vec::new(), Vec::new());
        for (&centre, step) in samples.positions.iter().zip(samples.spacings) {
            if let Some((radius, h)) = cloud.nearest(centre) {
                gaps.push(Hole { centre, radius, h: step / SURFACE_STEP });
                for_nodes.push(Hole { centre, radius, h });
            }
        }
        let (gap, for_node) = largest(&gaps).zip(largest(&for_nodes)).ok_or(Error::EmptyDomain)?;
        Ok(Self { gap, for_node })
    }
}

fn largest_in<const D: usize>(
    probes: &Probes<'_, D>,
    cells: &[(usize, f64)],
    goal: Goal,
    known: Option<Hole<D>>,
) -> Result<Hole<D>, Error> {
    let search =
        HoleSearch::new(probes.domain, &probes.cloud.period, probes.spacing, Lanes::detect(), goal);
    let pieces = parallel::split(cells, PIECE / D);
    let search_piece = |piece: usize| {
        probes.monitor.check()?;
        let (mut best, mut scratch) = (known, Buffers::default());
        let mut gather = |centre, radius, nodes: &mut _| probes.cloud.gather(centre, radius, nodes);
        for &(member, reach) in pieces[piece] {
            let node = probes.cloud.members[member].node;
            // Coincident nodes share one cell, and the first of them searches it.
            let is_first =
                || probes.cloud.tree.nearest(node.position).is_some_and(|n| n.node == member);
            if reach == 0.0 && !is_first() {
                continue;
            }
            // Neither the record nor the extent may be zero, or the search could never widen.
            let extent = if reach > 0.0 { reach } else { node.h };
            let least = 0.01 * (extent / node.h).min(1.0);
            let record = best.map_or(0.0, |hole| hole.size()).max(least);
            let query = Query { threshold: record, extent, may_share: false };
            if let Finding::Hole(hole) = search.around(node, query, &mut gather, &mut scratch)? {
                best = Some(hole);
            }
        }
        Ok::<_, Error>(Vec::from_iter(best))
    };
    let mut found = parallel::try_concat(probes.threads, pieces.len(), search_piece)?;
    found.extend(known);
    largest(&found).ok_or(Error::EmptyDomain)
}

fn largest<const D: usize>(holes: &[Hole<D>]) -> Option<Hole<D>> {
    holes.iter().copied().max_by(|a, b| a.size().total_cmp(&b.size()))
}
