//! Probing the whole domain on a lattice, for the holes that no node's Voronoi cell leads to: separate components,
//! and large regions without a node.

use std::array::from_fn;

use super::cloud::{Cloud, PIECE};
use crate::Error;
use crate::fill::Monitor;
use crate::fill::coverage::holes::{Climb, Hole};
use crate::geometry::vector::norm;
use crate::geometry::{CheckedSpacing, Cuboid, Domain, Overlap};
use crate::util::parallel;
use crate::util::sorting::{select, sort_by};

/// How many of the best probes are improved by a climb. The best probe need not lie in the largest hole.
const CLIMBS: usize = 32;

/// Halves the bounds again and again, and probes the centre of each block.
pub(super) struct Probes<'a, const D: usize> {
    pub(super) cloud: &'a Cloud<D>,
    pub(super) domain: &'a dyn Domain<D>,
    pub(super) spacing: CheckedSpacing<'a, D>,
    pub(super) threads: usize,
    pub(super) monitor: Monitor<'a>,
}

impl<const D: usize> Probes<'_, D> {
    /// The largest holes found, largest first. Blocks are halved until their corners are within h
    /// of their centres, so that a probe falls in every feature two spacings thick, or until there
    /// are more than `most_blocks` of them.
    pub(super) fn largest_holes(&self, most_blocks: usize) -> Result<Vec<Hole<D>>, Error> {
        let bounds = self.domain.bounds();
        let coarsest = self.cloud.members.iter().map(|member| member.node.h).fold(0.0, f64::max);
        // However large h is, a few probes are needed to climb from.
        let coarsest = coarsest.min(norm(bounds.sides()) / 8.0);
        let (mut centres, mut half) =
            (vec![bounds.centre()], bounds.sides().map(|side| side / 2.0));
        let mut holes = Vec::new();
        while !centres.is_empty() && centres.len() <= most_blocks {
            let pieces: Vec<_> = centres.chunks(PIECE).collect();
            let probed = parallel::map(self.threads, pieces.len(), |piece| {
                self.probe(pieces[piece], half, coarsest)
            });
            let longest = (0..D).max_by(|&a, &b| half[a].total_cmp(&half[b])).unwrap_or(0);
            half[longest] /= 2.0;
            centres.clear();
            for piece in probed {
                let (found, too_large) = piece?;
                holes.extend(found);
                for mut centre in too_large {
                    let middle = centre[longest];
                    for shift in [-half[longest], half[longest]] {
                        centre[longest] = middle + shift;
                        centres.push(centre);
                    }
                }
            }
            keep_largest(&mut holes);
        }
        self.climb_from(&holes)
    }

    /// The largest holes at `centres`, and the centres of the blocks that need halving.
    fn probe(
        &self,
        centres: &[[f64; D]],
        half: [f64; D],
        coarsest: f64,
    ) -> Result<(Vec<Hole<D>>, Vec<[f64; D]>), Error> {
        self.monitor.check()?;
        let (mut holes, mut too_large) = (Vec::new(), Vec::new());
        let may_be_inside = |centre: &[f64; D]| {
            let corner = |sign: f64| from_fn(|axis| centre[axis] + sign * half[axis]);
            self.domain.overlap(&Cuboid::new(corner(-1.0), corner(1.0))) != Overlap::Outside
        };
        let centres: Vec<_> = centres.iter().copied().filter(may_be_inside).collect();
        let results =
            self.domain.are_inside(&centres).into_iter().zip(self.spacing.at_many(&centres));
        for (&centre, (is_inside, h)) in centres.iter().zip(results) {
            // Outside the domain h may be anything, so it is only a hint.
            let h = if is_inside { h? } else { h.unwrap_or(coarsest) };
            if is_inside && let Some((radius, _)) = self.cloud.nearest(centre) {
                holes.push(Hole { centre, radius, h });
            }
            too_large.extend((norm(half) > h.min(coarsest)).then_some(centre));
        }
        keep_largest(&mut holes);
        Ok((holes, too_large))
    }

    fn climb_from(&self, starts: &[Hole<D>]) -> Result<Vec<Hole<D>>, Error> {
        let climb = Climb { least: 0.0, enough: f64::INFINITY };
        let tops = parallel::map(self.threads, starts.len(), |start| {
            let hole = starts[start];
            climb.from(hole, 0.25 * hole.radius, &mut |point, _| self.hole_at(point))
        });
        let mut tops = tops.into_iter().collect::<Result<_, _>>()?;
        keep_largest(&mut tops);
        Ok(tops)
    }

    fn hole_at(&self, centre: [f64; D]) -> Result<Option<Hole<D>>, Error> {
        if !self.domain.contains(centre) {
            return Ok(None);
        }
        let h = self.spacing.at(centre)?;
        Ok(self.cloud.nearest(centre).map(|(radius, _)| Hole { centre, radius, h }))
    }
}

fn keep_largest<const D: usize>(holes: &mut Vec<Hole<D>>) {
    // Most of a long list is dropped unsorted.
    if let Some(place) = holes.len().checked_sub(CLIMBS) {
        let least = select(&mut holes.iter().map(Hole::size).collect::<Vec<_>>(), place);
        holes.retain(|hole| hole.size() >= least);
    }
    sort_by(holes, |a, b| b.size().total_cmp(&a.size()));
    holes.truncate(CLIMBS);
    holes.shrink_to_fit();
}
