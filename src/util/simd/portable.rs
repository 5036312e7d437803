//! The inner loops in plain Rust, shaped so that compilers vectorise them.

use std::array::from_fn;

use super::{
    Blocker, CODE_SHIFTS, FAN, Fan, Filter, LANES, Packs, QUAD, Row, Sifted, rows_per_pack,
};

#[inline(never)]
pub(super) fn sift<const D: usize>(filter: Filter<'_>, found: &mut Vec<u32>) {
    let mut kept = found.len();
    found.resize(kept + filter.entries.len(), 0);
    for &entry in filter.entries {
        let offset = |axis: usize| {
            i32::from((entry >> CODE_SHIFTS[axis]) as u8) - i32::from(filter.centre[axis])
        };
        let distance_squared: i32 = (0..D.min(4)).map(|axis| offset(axis).pow(2)).sum();
        found[kept] = entry as u32;
        kept += usize::from(distance_squared < filter.radius_squared);
    }
    found.truncate(kept);
}

#[inline(never)]
pub(super) fn sift_packs<const D: usize>(
    rows: &[Row],
    boxes: &[Packs],
    centre: [u32; 2],
    radius_squared: i32,
    found: &mut Sifted,
) {
    let mut kept = 0;
    let packs = |&Packs { first, count }: &Packs| {
        rows[first as usize..].chunks_exact(rows_per_pack(D)).take(count as usize)
    };
    for pack in boxes.iter().flat_map(packs) {
        let (mut rows, mut distances) = ([pack[0].0; 3], [0; LANES]);
        for ((offsets, row), centre) in rows[1..].iter_mut().zip(&pack[1..]).zip(centre) {
            let half = |shift: u32| {
                row.0.map(|word| ((word >> shift) as i16).wrapping_sub((centre >> shift) as i16))
            };
            let (low, high) = (half(0), half(16));
            *offsets =
                from_fn(|lane| u32::from(low[lane] as u16) | u32::from(high[lane] as u16) << 16);
            distances = from_fn(|lane| {
                distances[lane] + i32::from(low[lane]).pow(2) + i32::from(high[lane]).pow(2)
            });
        }
        for (lane, distance_squared) in distances.into_iter().enumerate() {
            (0..rows_per_pack(D)).for_each(|row| found.rows[row][kept] = rows[row][lane]);
            kept += usize::from(distance_squared < radius_squared);
        }
    }
    found.len = kept;
}

#[inline(never)]
pub(super) fn make_blockers<const D: usize>(
    found: &Sifted,
    parent: u32,
    half_per_step: f64,
    blockers: &mut [[Blocker<D>; LANES]],
) {
    for (node, blocker) in blockers.as_flattened_mut().iter_mut().enumerate() {
        let offset =
            |axis: usize| f64::from((found.rows[1 + axis / 2][node] >> (axis % 2 * 16)) as i16);
        let blocks = node < found.len && found.rows[0][node] != parent;
        *blocker = if blocks { Blocker::at(from_fn(offset), half_per_step) } else { Blocker::NONE };
    }
}

#[inline(never)]
pub(super) fn free<const D: usize, const N: usize>(
    fans: &[Fan<D>; N],
    blockers: &[[Blocker<D>; QUAD]],
    limits: &[[i16; FAN]; N],
    closeness: &mut [[i16; FAN]; N],
) -> u64 {
    for (fan, closeness) in fans.iter().zip(closeness.iter_mut()) {
        let mut closest = [i16::MIN; FAN];
        for Blocker { doubled, bias } in blockers.as_flattened() {
            for (lane, closest) in closest.iter_mut().enumerate() {
                let term = |axis: usize| {
                    ((i32::from(fan[axis][lane]) * i32::from(doubled[axis]) + (1 << 14)) >> 15)
                        as i16
                };
                *closest = (0..D).map(term).fold(*bias, i16::wrapping_add).max(*closest);
            }
        }
        *closeness = closest;
    }
    let lanes = closeness.as_flattened().iter().zip(limits.as_flattened());
    lanes.rfold(0, |free, (closest, limit)| free << 1 | u64::from(closest < limit))
}
