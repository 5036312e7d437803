//! The inner loops in AVX2 and FMA.

use std::arch::x86_64::*;
use std::hint::cold_path;
use std::mem::MaybeUninit;

use super::{
    Blocker, FAN, FILTER_ENTRIES, Fan, Filter, LANES, MOST_PACKS, Packs, QUAD, Row, Sifted,
    rows_per_pack,
};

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

    #[inline(always)]
    pub(super) fn sift<const D: usize>(self, filter: Filter<'_>, found: &mut Vec<u32>) {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { sift::<D>(filter, found) }
    }

    #[inline(always)]
    pub(super) fn sift_packs<const D: usize>(
        self,
        rows: &[Row],
        boxes: &[Packs],
        centre: [u32; 2],
        radius_squared: i32,
        found: &mut Sifted,
    ) {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { sift_packs::<D>(rows, boxes, centre, radius_squared, found) }
    }

    #[inline(always)]
    pub(super) fn make_blockers<const D: usize>(
        self,
        found: &Sifted,
        parent: u32,
        half_per_step: f64,
        blockers: &mut [[Blocker<D>; LANES]],
    ) {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { make_blockers(found, parent, half_per_step, blockers) }
    }

    #[inline(always)]
    pub(super) fn free<const D: usize, const N: usize>(
        self,
        fans: &[Fan<D>; N],
        blockers: &[[Blocker<D>; QUAD]],
        limits: &[[i16; FAN]; N],
        closeness: &mut [[i16; FAN]; N],
    ) -> u64 {
        // SAFETY: `self` exists only if `detect` found the features.
        unsafe { free(fans, blockers, limits, closeness) }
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

/// The permutation that moves the lanes in which `keep` is set to the front, and their number.
#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn select(keep: __m256i) -> (__m256i, usize) {
    let mask = _mm256_movemask_ps(_mm256_castsi256_ps(keep)) as u8;
    let order = _mm_cvtsi64_si128(i64::from_le_bytes(SELECTED[usize::from(mask)]));
    (_mm256_cvtepu8_epi32(order), mask.count_ones() as usize)
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn sift<const D: usize>(filter: Filter<'_>, found: &mut Vec<u32>) {
    found.reserve(FILTER_ENTRIES);
    let (out, mut kept) = (found.as_mut_ptr(), found.len());
    let pair =
        |low: i16, high: i16| _mm256_set1_epi32(i32::from(low as u16) | i32::from(high) << 16);
    let count = _mm256_set1_epi64x(filter.entries.len() as i64);
    let load = |first: i64| {
        let present =
            _mm256_cmpgt_epi64(count, _mm256_setr_epi64x(first, first + 1, first + 2, first + 3));
        let address = filter.entries.as_ptr().wrapping_add(first as usize);
        // SAFETY: a masked load touches only the lanes of `present`, which lie within `entries`.
        let entries = unsafe { _mm256_maskload_epi64(address.cast(), present) };
        (_mm256_castsi256_ps(entries), _mm256_castsi256_ps(present))
    };
    for first in [0, 8] {
        let ((left, left_present), (right, right_present)) = (load(first), load(first + 4));
        let ids = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(left, right));
        let codes = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(left, right));
        let present =
            _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(left_present, right_present));

        let xy = _mm256_sub_epi16(
            _mm256_and_si256(codes, _mm256_set1_epi32(0x00ff_00ff)),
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
        let near = _mm256_cmpgt_epi32(_mm256_set1_epi32(filter.radius_squared), distance_squared);
        let (order, count) = select(_mm256_and_si256(near, present));
        let selected = _mm256_permutevar8x32_epi32(ids, order);
        // SAFETY: each pass of this loop adds at most 8 to `kept`, and 8 were reserved for each.
        unsafe { _mm256_storeu_si256(out.add(kept).cast(), selected) };
        kept += count;
    }
    // SAFETY: every element below `kept` was there before or has just been stored.
    unsafe { found.set_len(kept) };
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
fn sift_packs<const D: usize>(
    rows: &[Row],
    boxes: &[Packs],
    centre: [u32; 2],
    radius_squared: i32,
    found: &mut Sifted,
) {
    let count = rows_per_pack(D);
    // A loop for each box would end at an unpredictable point. So the first rows of all packs are listed, as many at a
    // time as most boxes have. Those beyond the end of a box are overwritten by the next.
    let (mut list, mut len) = ([MaybeUninit::<u32>::uninit(); MOST_PACKS + 2 * LANES], 0);
    let at_once = if D < 3 { LANES } else { 2 * LANES };
    let steps = _mm256_mullo_epi32(
        _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
        _mm256_set1_epi32(count as i32),
    );
    for packs in boxes {
        let end = len + packs.count as usize;
        assert!(
            end <= MOST_PACKS && packs.first as usize + count * packs.count as usize <= rows.len()
        );
        let mut firsts = _mm256_add_epi32(_mm256_set1_epi32(packs.first as i32), steps);
        let mut write = |at: usize| {
            // SAFETY: `at` is at most 8 beyond `end`, and the list has room for 16 beyond that.
            unsafe { _mm256_storeu_si256(list.as_mut_ptr().add(at).cast(), firsts) };
            firsts = _mm256_add_epi32(firsts, _mm256_set1_epi32((LANES * count) as i32));
        };
        write(len);
        if at_once > LANES {
            write(len + LANES);
        }
        if packs.count as usize > at_once {
            cold_path();
            (len + at_once..end).step_by(LANES).for_each(write);
        }
        len = end;
    }

    let mut kept = 0;
    for first in &list[..len] {
        // SAFETY: the list is written up to `len`, with packs that the assertion has found within `rows`.
        let pack =
            unsafe { rows.get_unchecked(first.assume_init() as usize..).get_unchecked(..count) };
        let (mut words, mut distance_squared) = ([load(&pack[0].0); 3], _mm256_setzero_si256());
        for row in 1..count {
            words[row] =
                _mm256_sub_epi16(load(&pack[row].0), _mm256_set1_epi32(centre[row - 1] as i32));
            distance_squared =
                _mm256_add_epi32(distance_squared, _mm256_madd_epi16(words[row], words[row]));
        }
        let (order, selected) =
            select(_mm256_cmpgt_epi32(_mm256_set1_epi32(radius_squared), distance_squared));
        for (row, &words) in found.rows.iter_mut().zip(&words[..count]) {
            let words = _mm256_permutevar8x32_epi32(words, order);
            // SAFETY: each pack adds at most 8 to `kept`, and a row has room for 8 of each.
            unsafe { _mm256_storeu_si256(row.as_mut_ptr().add(kept).cast(), words) };
        }
        kept += selected;
    }
    found.len = kept;
}

#[inline]
#[target_feature(enable = "avx2")]
fn load<T: Copy + Into<i64>, const N: usize>(integers: &[T; N]) -> __m256i {
    assert!(size_of_val(integers) == size_of::<__m256i>());
    // SAFETY: they have the size of the vector, and no padding.
    unsafe { _mm256_loadu_si256(integers.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn make_blockers<const D: usize>(
    found: &Sifted,
    parent: u32,
    half_per_step: f64,
    blockers: &mut [[Blocker<D>; LANES]],
) {
    assert!(size_of::<Blocker<D>>() == 8);
    let row = |row: usize| &found.rows[row].as_chunks::<LANES>().0[..blockers.len()];
    let (ids, xy, z) = (row(0), row(1), row(2));
    let mut left = _mm256_sub_epi32(
        _mm256_set1_epi32(found.len as i32),
        _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7),
    );
    for (number, blockers) in blockers.iter_mut().enumerate() {
        let is_parent = _mm256_cmpeq_epi32(load(&ids[number]), _mm256_set1_epi32(parent as i32));
        let blocks =
            _mm256_andnot_si256(is_parent, _mm256_cmpgt_epi32(left, _mm256_setzero_si256()));
        left = _mm256_sub_epi32(left, _mm256_set1_epi32(LANES as i32));
        let xy = _mm256_and_si256(load(&xy[number]), blocks);
        let z =
            if D > 2 { _mm256_and_si256(load(&z[number]), blocks) } else { _mm256_setzero_si256() };
        let squares = _mm256_cvtepi32_ps(_mm256_add_epi32(
            _mm256_madd_epi16(xy, xy),
            _mm256_madd_epi16(z, z),
        ));
        let bias =
            _mm256_cvtps_epi32(_mm256_mul_ps(squares, _mm256_set1_ps(-half_per_step as f32)));
        let bias = _mm256_blendv_epi8(_mm256_set1_epi32(i16::MIN.into()), bias, blocks);
        // The two words of each blocker.
        let (xy, z, high_bias) =
            (_mm256_add_epi16(xy, xy), _mm256_add_epi16(z, z), _mm256_slli_epi32::<16>(bias));
        let (first, second) = match D {
            1 => (_mm256_or_si256(xy, high_bias), z),
            2 => (xy, bias),
            _ => (xy, _mm256_or_si256(z, high_bias)),
        };
        let (low, high) =
            (_mm256_unpacklo_epi32(first, second), _mm256_unpackhi_epi32(first, second));
        let out = blockers.as_mut_ptr().cast::<__m128i>();
        // SAFETY: eight blockers have the size of four such halves, and any bits are valid in them.
        unsafe {
            _mm256_storeu2_m128i(out.add(2), out, low);
            _mm256_storeu2_m128i(out.add(3), out.add(1), high);
        }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn free<const D: usize, const N: usize>(
    fans: &[Fan<D>; N],
    blockers: &[[Blocker<D>; QUAD]],
    limits: &[[i16; FAN]; N],
    closeness: &mut [[i16; FAN]; N],
) -> u64 {
    let mut closest = [_mm256_set1_epi16(i16::MIN); N];
    for blockers in blockers {
        for Blocker { doubled, bias } in blockers {
            for fan in 0..N {
                let mut sum = _mm256_set1_epi16(*bias);
                for axis in 0..D {
                    let term = _mm256_mulhrs_epi16(
                        load(&fans[fan][axis]),
                        _mm256_set1_epi16(doubled[axis]),
                    );
                    sum = _mm256_add_epi16(sum, term);
                }
                closest[fan] = _mm256_max_epi16(sum, closest[fan]);
            }
        }
    }
    let mut free = 0;
    for fan in 0..N {
        // SAFETY: it points to an array of the vector's size.
        unsafe { _mm256_storeu_si256(closeness[fan].as_mut_ptr().cast(), closest[fan]) };
        let is_free = _mm256_cmpgt_epi16(load(&limits[fan]), closest[fan]);
        let bytes = _mm_packs_epi16(
            _mm256_castsi256_si128(is_free),
            _mm256_extracti128_si256::<1>(is_free),
        );
        free |= (_mm_movemask_epi8(bytes) as u64) << (fan * FAN);
    }
    free
}
