//! Covering the zones with disjoint blocks, each of which is one task of the branch and bound.
//!
//! Zones overlap heavily, so searching each by itself would repeat most of the work. The bounding box is halved
//! instead, until each block is about as large as the finest zone that meets it.

use super::zones::{ZONE_RADIUS, Zone};
use crate::geometry::Cuboid;
use crate::geometry::vector::{greater, lesser};
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::util::parallel;

/// A part of the bounds is divided by one thread once it meets no more zones than this, or each thread has so
/// many parts. Smaller tasks would cost more in copies of the zones than they gain in balance.
const FEW_ZONES: usize = 1024;
const PARTS_PER_THREAD: usize = 16;

/// A part of the bounds that meets some zones.
#[derive(Clone, Copy)]
pub(super) struct SteepBlock<const D: usize> {
    pub(super) bounds: Cuboid<D>,
    /// The greatest slope of those zones, and their least spacing.
    pub(super) slope: f64,
    pub(super) h: f64,
    /// The rank that searches it: the first of those with a zone of that spacing.
    pub(super) rank: u32,
}

/// The blocks of `bounds` that meet any of the `zones` of the rank `own`. They do not depend on the order of those.
pub(super) fn blocks_meeting<const D: usize>(
    bounds: Cuboid<D>,
    zones: Vec<Zone<D>>,
    own: u32,
    threads: usize,
) -> Vec<SteepBlock<D>> {
    // In many dimensions a few blocks hold millions of boxes, and searches that share their calls of h need to be many.
    let is_narrow = const { D > MOST_EXACT_DIMENSIONS } && parallel::batches_searches();
    let widest = ZONE_RADIUS * if is_narrow { 0.4 } else { 1.0 };
    // Zones crowd where h is steep, so threads share parts of about as many zones, not of equal size.
    let mut division = Division { few: zones.len(), widest, own };
    let mut parts = vec![(bounds, zones)];
    // Each part has a copy of its zones, and under a steep h a coarse zone meets very many.
    while division.few > FEW_ZONES && parts.len() < PARTS_PER_THREAD * threads {
        division.few /= 2;
        parts = division.of_each(&parts, threads, |part, met| (part.bounds, met.to_vec()));
    }
    Division { few: 0, ..division }.of_each(&parts, threads, |block, _| block)
}

/// A part is halved until its radius is at most `widest` spacings, or it meets only `few` zones. It is dropped
/// if it meets none of the rank `own`.
#[derive(Clone, Copy)]
struct Division {
    few: usize,
    widest: f64,
    own: u32,
}

impl Division {
    /// What to `keep` of each piece into which it divides the `parts`, in order.
    fn of_each<const D: usize, T: Send>(
        self,
        parts: &[(Cuboid<D>, Vec<Zone<D>>)],
        threads: usize,
        keep: fn(SteepBlock<D>, &[Zone<D>]) -> T,
    ) -> Vec<T> {
        let kept = parallel::map(threads, parts.len(), |number| {
            let ((bounds, mut zones), mut kept) = (parts[number].clone(), Vec::new());
            self.divide(bounds, &mut zones, &mut |piece, met| kept.push(keep(piece, met)));
            kept
        });
        kept.into_iter().flatten().collect()
    }

    /// Visits each piece of `bounds` with those of the `zones` that meet it. It changes their order.
    fn divide<const D: usize>(
        self,
        bounds: Cuboid<D>,
        zones: &mut [Zone<D>],
        visit: &mut dyn FnMut(SteepBlock<D>, &[Zone<D>]),
    ) {
        let mut met = 0;
        // A branch here would be mispredicted all the time.
        for number in 0..zones.len() {
            let meets = zones[number].meets(&bounds);
            zones.swap(met, number);
            met += usize::from(meets);
        }
        let (mut slope, mut h, mut is_own) = (0.0, f64::INFINITY, false);
        for zone in &zones[..met] {
            (slope, h) = (greater(zone.slope, slope), lesser(zone.node.h, h));
            is_own |= zone.rank == self.own;
        }
        if is_own && met > self.few && bounds.radius() > self.widest * h {
            for half in bounds.halves(bounds.longest_axis()) {
                self.divide(half, &mut zones[..met], visit);
            }
        } else if is_own {
            let ranks =
                zones[..met].iter().map(|zone| if zone.node.h == h { zone.rank } else { u32::MAX });
            let rank = ranks.fold(u32::MAX, u32::min);
            visit(SteepBlock { bounds, slope, h, rank }, &zones[..met]);
        }
    }
}
