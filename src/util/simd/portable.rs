//! The inner loops in plain Rust, shaped so that compilers vectorise them.

use super::{Blockers, CODE_SHIFTS, FILTER_ENTRIES, Fan, Filter, LANES, QUAD, fans_at_once};

pub(super) fn sift<const D: usize>(filters: &[Filter<'_>], found: &mut Vec<u32>) {
    let mut kept = found.len();
    found.resize(kept + filters.len() * FILTER_ENTRIES, 0);
    for filter in filters {
        for &entry in filter.entries.iter() {
            let offset = |axis: usize| {
                i32::from((entry >> CODE_SHIFTS[axis]) as u8) - i32::from(filter.centre[axis])
            };
            let distance_squared: i32 = (0..D.min(4)).map(|axis| offset(axis).pow(2)).sum();
            found[kept] = entry as u32;
            kept += usize::from(distance_squared < filter.radius_squared);
        }
    }
    found.truncate(kept);
}

#[inline(never)]
pub(super) fn free<const D: usize>(fans: &[Fan<D>], blockers: &[Blockers<D>]) -> u64 {
    let mut free = 0;
    for (number, fan) in fans[..fans_at_once(D)].iter().enumerate() {
        // A lane's sign bit stays set while every sum is negative.
        let mut signs = [u32::MAX; LANES];
        for (blockers, node) in
            blockers.iter().flat_map(|blockers| (0..QUAD).map(move |node| (blockers, node)))
        {
            for (lane, sign) in signs.iter_mut().enumerate() {
                let sum = (0..D).fold(blockers.biases[node], |sum, axis| {
                    sum + fan[axis][lane] * blockers.offsets[axis][node]
                });
                *sign &= sum.to_bits();
            }
        }
        for (lane, sign) in signs.into_iter().enumerate() {
            free |= u64::from(sign >> 31) << (number * LANES + lane);
        }
    }
    free
}
