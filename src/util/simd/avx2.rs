//! The inner loops in AVX2 and FMA.

use std::arch::x86_64::*;

use super::{Blockers, FILTER_ENTRIES, Fan, Filter, LANES, MOST_FANS, QUAD, fans_at_once};

/// Proof that the processor has AVX2, FMA and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma,popcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { run(work) }
    }

    #[inline]
    pub(super) fn sift<const D: usize>(self, filters: &[Filter<'_>], found: &mut Vec<u32>) {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { sift::<D>(filters, found) }
    }

    #[inline(always)]
    pub(super) fn free<const D: usize>(self, fans: &[Fan<D>], blockers: &[Blockers<D>]) -> u64 {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { free(fans, blockers) }
    }
}

/// For each 8-bit mask, the lanes that it selects, first to last.
static SELECTED: [[u8; LANES]; 256] = {
    let mut table = [[0; LANES]; 256];
    let mut mask = 0;
    while mask < 256 {
        let (mut rest, mut place) = (mask, 0);
        while rest != 0 {
            table[mask][place] = usize::trailing_zeros(rest) as u8;
            rest &= rest - 1;
            place += 1;
        }
        mask += 1;
    }
    table
};

#[target_feature(enable = "avx2,popcnt")]
fn sift<const D: usize>(filters: &[Filter<'_>], found: &mut Vec<u32>) {
    found.reserve(filters.len() * FILTER_ENTRIES);
    let (out, mut kept) = (found.as_mut_ptr(), found.len());
    let bytes = _mm256_set1_epi32(0x00ff_00ff);
    let pair =
        |low: i16, high: i16| _mm256_set1_epi32(i32::from(low as u16) | i32::from(high) << 16);
    for filter in filters {
        let count = _mm256_set1_epi64x(filter.entries.len() as i64);
        let load = |first: i64| {
            let present = _mm256_cmpgt_epi64(
                count,
                _mm256_setr_epi64x(first, first + 1, first + 2, first + 3),
            );
            let address = filter.entries.as_ptr().wrapping_add(first as usize);
            // SAFETY: a masked load touches only the lanes of `present`, which lie within `entries`.
            let entries = unsafe { _mm256_maskload_epi64(address.cast(), present) };
            (_mm256_castsi256_ps(entries), _mm256_castsi256_ps(present))
        };
        for first in [0, 8] {
            let ((left, left_present), (right, right_present)) = (load(first), load(first + 4));
            let nodes = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(left, right));
            let codes = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(left, right));
            let present = _mm256_shuffle_ps::<0b10_00_10_00>(left_present, right_present);

            let xy = _mm256_sub_epi16(
                _mm256_and_si256(codes, bytes),
                pair(filter.centre[0], filter.centre[1]),
            );
            let mut distance_squared = _mm256_madd_epi16(xy, xy);
            if D > 2 {
                let zw = _mm256_sub_epi16(
                    _mm256_srli_epi16::<8>(codes),
                    pair(filter.centre[2], filter.centre[3]),
                );
                distance_squared = _mm256_add_epi32(distance_squared, _mm256_madd_epi16(zw, zw));
            }
            let near =
                _mm256_cmpgt_epi32(_mm256_set1_epi32(filter.radius_squared), distance_squared);
            let mask = _mm256_movemask_ps(_mm256_and_ps(_mm256_castsi256_ps(near), present)) as u8;

            let order = _mm_cvtsi64_si128(i64::from_le_bytes(SELECTED[usize::from(mask)]));
            let selected = _mm256_permutevar8x32_epi32(nodes, _mm256_cvtepu8_epi32(order));
            // SAFETY: each pass of this loop adds at most 8 to `kept`, and 8 were reserved for each.
            unsafe { _mm256_storeu_si256(out.add(kept).cast(), selected) };
            kept += mask.count_ones() as usize;
        }
    }
    // SAFETY: every element below `kept` was there before or has just been stored.
    unsafe { found.set_len(kept) };
}

#[inline]
#[target_feature(enable = "avx2,fma")]
fn free<const D: usize>(fans: &[Fan<D>], blockers: &[Blockers<D>]) -> u64 {
    if fans_at_once(D) == 2 {
        free_of::<D, 2>(fans, blockers)
    } else {
        free_of::<D, MOST_FANS>(fans, blockers)
    }
}

/// The free directions of the first `N` fans.
#[inline]
#[target_feature(enable = "avx2,fma")]
#[expect(clippy::needless_range_loop, reason = "constant ranges are unrolled reliably")]
fn free_of<const D: usize, const N: usize>(fans: &[Fan<D>], blockers: &[Blockers<D>]) -> u64 {
    let fans = &fans[..N];
    // A lane's sign bit stays set while every sum is negative.
    let mut signs = [_mm256_set1_ps(-0.0); N];
    // One loop over all nodes is not unrolled, which would push the sums out of the registers.
    for number in 0..QUAD * blockers.len() {
        let (Blockers { offsets, biases }, node) = (&blockers[number / QUAD], number % QUAD);
        let mut sums = [_mm256_set1_ps(biases[node]); N];
        for axis in 0..D {
            let offset = _mm256_set1_ps(offsets[axis][node]);
            for fan in 0..N {
                // SAFETY: it points to an array of eight floats.
                let directions = unsafe { _mm256_loadu_ps(fans[fan][axis].as_ptr()) };
                sums[fan] = _mm256_fmadd_ps(directions, offset, sums[fan]);
            }
        }
        for fan in 0..N {
            signs[fan] = _mm256_and_ps(signs[fan], sums[fan]);
        }
    }
    let mut free = 0;
    for fan in 0..N {
        free |= (_mm256_movemask_ps(signs[fan]) as u64) << (fan * LANES);
    }
    free
}
