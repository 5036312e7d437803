//! The largest empty ball: the best that probes of the domain and searches of the cells find.

use super::cloud::PIECE;
use super::probes::Probes;
use crate::Error;
use crate::fill::coverage::holes::{Buffers, Finding, Goal, Hole, HoleSearch, Query};
use crate::util::parallel;
use crate::util::simd::Lanes;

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
        let is_uniform = cloud.members.iter().all(|member| member.site.h == gap.h);
        let for_node =
            |hole: &Hole<D>| cloud.nearest(hole.centre).map(|(_, h)| Hole { h, ..*hole });
        let known = largest(&probed.iter().chain([&gap]).filter_map(for_node).collect::<Vec<_>>());
        let cells = if is_uniform { &[] } else { cells };
        Ok(Self { gap, for_node: largest_in(probes, cells, Goal::LargestForNode, known)? })
    }
}

fn largest_in<const D: usize>(
    probes: &Probes<'_, D>,
    cells: &[(usize, f64)],
    goal: Goal,
    known: Option<Hole<D>>,
) -> Result<Hole<D>, Error> {
    let search = HoleSearch::new(probes.domain, probes.spacing, Lanes::detect(), goal);
    let pieces: Vec<_> = cells.chunks(PIECE / D).collect();
    let search_piece = |piece: usize| {
        let (mut best, mut scratch) = (known, Buffers::default());
        let mut gather = |centre, radius, sites: &mut _| probes.cloud.gather(centre, radius, sites);
        for &(member, reach) in pieces[piece] {
            let site = probes.cloud.members[member].site;
            // Coincident nodes share one cell, and the first of them searches it.
            let is_first =
                || probes.cloud.tree.nearest(site.position).is_some_and(|n| n.node == member);
            if reach == 0.0 && !is_first() {
                continue;
            }
            // Neither the record nor the extent may be zero, or the search could never widen.
            let extent = if reach > 0.0 { reach } else { site.h };
            let least = 0.01 * (extent / site.h).min(1.0);
            let record = best.map_or(0.0, |hole| hole.size()).max(least);
            let query = Query { threshold: record, extent, may_share: false };
            if let Finding::Hole(hole) = search.around(site, query, &mut gather, &mut scratch)? {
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
