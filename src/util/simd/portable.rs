//! The inner loops in plain Rust, shaped so that compilers vectorise them.

use std::array::from_fn;

use super::{
    Blocker, CODE_SHIFTS, FAN, Fan, Filter, LANES, Packs, QUAD, Row, Sifted, rounded, rows_per_pack,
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
    // The margin is for single precision.
    let (limit, mut kept) = (1.000_001 * radius_squared as f32, 0);
    let packs = |&Packs { first, count }: &Packs| {
        rows[first as usize..].chunks_exact(rows_per_pack(D)).take(count as usize)
    };
    for pack in boxes.iter().flat_map(packs) {
        let mut distances = [0.0; LANES];
        measure::<D>(pack, centre, &mut distances);
        for lane in (0..LANES).filter(|&lane| distances[lane] < limit) {
            found.rows[0][kept] = pack[0].0[lane];
            for row in 1..rows_per_pack(D) {
                let half =
                    |high| u32::from(offset(pack[row].0[lane], centre[row - 1], high) as u16);
                found.rows[row][kept] = half(false) | half(true) << 16;
            }
            kept += 1;
        }
    }
    found.len = kept;
}

/// The difference between the low or the `high` halves of two words.
#[inline(always)]
fn offset(word: u32, centre: u32, high: bool) -> i32 {
    (if high { word.wrapping_sub(centre & 0xffff_0000) } else { word.wrapping_sub(centre) << 16 })
        as i32
        >> 16
}

/// Sets the squared `distances` of the nodes of a `pack`. Inlined, it would not be vectorised.
#[inline(never)]
fn measure<const D: usize>(pack: &[Row], centre: [u32; 2], distances: &mut [f32; LANES]) {
    let rows = &pack[1..rows_per_pack(D)];
    for (lane, distance) in distances.iter_mut().enumerate() {
        let along =
            |axis: usize| offset(rows[axis / 2].0[lane], centre[axis / 2], axis % 2 == 1) as f32;
        *distance = (1..D).fold(along(0) * along(0), |sum, axis| sum + along(axis) * along(axis));
    }
}

#[inline(never)]
pub(super) fn make_blockers<const D: usize>(
    found: &Sifted,
    parent: u32,
    half_per_step: f64,
    blockers: &mut [[Blocker<D>; LANES]],
) {
    blockers.fill([Blocker::NONE; LANES]);
    let [ids, xy, z] = &found.rows;
    for (node, blocker) in blockers.as_flattened_mut()[..found.len].iter_mut().enumerate() {
        let offset: [i16; D] =
            from_fn(|axis| ([xy[node], z[node]][axis / 2] >> (axis % 2 * 16)) as i16);
        let square: i32 = offset.iter().map(|&x| i32::from(x).pow(2)).sum();
        let bias = if ids[node] == parent {
            i16::MIN
        } else {
            rounded(-half_per_step * f64::from(square)) as i16
        };
        // The parent's offset is zero.
        *blocker = Blocker { doubled: offset.map(|x| 2 * x), bias };
    }
}

#[inline(never)]
pub(super) fn free<const D: usize, const N: usize>(
    fans: &[Fan<D>; N],
    blockers: &[[Blocker<D>; QUAD]],
    limits: &[[i16; FAN]; N],
    closeness: &mut [[i16; FAN]; N],
) -> u64 {
    *closeness = [[i16::MIN; FAN]; N];
    blockers.as_flattened().iter().for_each(|blocker| raise(closeness, fans, blocker));
    let lanes = closeness.as_flattened().iter().zip(limits.as_flattened());
    lanes.rfold(0, |free, (closest, limit)| free << 1 | u64::from(closest < limit))
}

/// Raises the `closeness` of each direction to that of one more `blocker`. Inlined, it would not be vectorised.
#[inline(never)]
fn raise<const D: usize, const N: usize>(
    closeness: &mut [[i16; FAN]; N],
    fans: &[Fan<D>; N],
    blocker: &Blocker<D>,
) {
    for (fan, closeness) in fans.iter().zip(closeness) {
        for (lane, closest) in closeness.iter_mut().enumerate() {
            // Every processor has this product. It is half the true one, and rounded down.
            let term = |axis: usize| {
                ((i32::from(fan[axis][lane]) * i32::from(blocker.doubled[axis])) >> 16) as i16
            };
            let half = (0..D).map(term).fold(0, i16::wrapping_add);
            *closest = half.wrapping_add(half).wrapping_add(blocker.bias + D as i16).max(*closest);
        }
    }
}
