//! The directions from a node to its candidates. They come from a precomputed table of randomly rotated point
//! sets on the unit sphere, so that an expansion needs no trigonometry and no random state.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::Error;
use crate::geometry::vector::{add_scaled, distance, dot, norm};
use crate::util::simd::{Fan, LANES, MOST_FANS, fans_at_once};

/// The most candidates that a node may have.
const MOST_DIRECTIONS: usize = 200_000;

/// The table has this many spheres: enough for no pattern to show, few enough to stay in cache.
const SPHERES: usize = 32;

/// Candidates this close on the unit sphere exclude each other, whatever the rounding.
const SURELY_BLOCKED: f64 = 0.97;

/// In the plane, the angle between candidates is this much wider than an even share. Siblings 60°
/// apart would be exactly the parent's h apart, and so exclude each other wherever h grows at all.
const SPLAY: f64 = 1.015;

/// More candidates than this on a circle make a seam no more regular.
const MOST_AT_SEAMS: usize = 36;

pub(crate) struct Spheres<const D: usize> {
    per_circle: usize,
    seed: u64,
    sectors_per_sphere: usize,
    sectors: Vec<Sector<D>>,
}

/// As many directions of a sphere as the vector code tests at once.
pub(crate) struct Sector<const D: usize> {
    /// The directions in single precision.
    pub(crate) fans: [Fan<D>; MOST_FANS],
    /// Each direction, and a bit for each direction that a node there surely blocks.
    pub(crate) directions: Vec<([f64; D], u64)>,
}

impl<const D: usize> Spheres<D> {
    const SECTOR: usize = fans_at_once(D) * LANES;

    /// Spheres with `per_circle` candidates on a great circle.
    pub(crate) fn new(per_circle: usize, seed: u64) -> Result<Self, Error> {
        let mut sphere = Vec::new();
        cover(per_circle, D, 1.0, [0.0; D], &mut sphere).ok_or_else(|| {
            let reason =
                format!("{per_circle} on a circle make over {MOST_DIRECTIONS} a node in {D}-D");
            Error::option("candidates", reason)
        })?;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let shadow = |sector: &[[f64; D]], u: [f64; D]| {
            sector
                .iter()
                .rfold(0, |bits, &v| bits << 1 | u64::from(distance(u, v) < SURELY_BLOCKED))
        };
        let shadows: Vec<Vec<u64>> = sphere
            .chunks(Self::SECTOR)
            .map(|sector| sector.iter().map(|&u| shadow(sector, u)).collect())
            .collect();
        let mut sectors = Vec::with_capacity(SPHERES * shadows.len());
        for _ in 0..SPHERES {
            let axes = random_axes::<D>(&mut random);
            for (sector, shadows) in sphere.chunks(Self::SECTOR).zip(&shadows) {
                let turned = sector.iter().map(|&direction| axes.map(|axis| dot(axis, direction)));
                let directions: Vec<_> = turned.zip(shadows.iter().copied()).collect();
                let mut fans = [[[0.0; LANES]; D]; MOST_FANS];
                for (number, (direction, _)) in directions.iter().enumerate() {
                    (0..D).for_each(|axis| {
                        fans[number / LANES][axis][number % LANES] = direction[axis] as f32
                    });
                }
                sectors.push(Sector { fans, directions });
            }
        }
        Ok(Self { per_circle, seed, sectors_per_sphere: shadows.len(), sectors })
    }

    /// Finer circles, for a strip in which two fronts will meet. They pack it more tightly, which makes
    /// up for the gap that the meeting leaves. In more dimensions such strips hold too many of the nodes.
    pub(crate) fn for_seams(&self) -> Option<Self> {
        let per_circle = (3 * self.per_circle).min(MOST_AT_SEAMS);
        (D == 2 && per_circle > self.per_circle).then(|| Self::new(per_circle, self.seed).ok())?
    }

    /// The sphere for a node's `attempt`. It depends on the node's position, not on who expands it when.
    #[inline(always)]
    pub(crate) fn around(&self, position: [f64; D], attempt: usize) -> &[Sector<D>] {
        let mix = |hash: u64, x: &f64| {
            (hash.rotate_left(29) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let number =
            ((position.iter().fold(0, mix) >> (64 - SPHERES.ilog2())) as usize + attempt) % SPHERES;
        &self.sectors[number * self.sectors_per_sphere..][..self.sectors_per_sphere]
    }
}

/// Covers the sphere of `radius` in the first `axes` axes of `point`, slice by slice along the last
/// of them. `None` if that makes too many points.
fn cover<const D: usize>(
    per_circle: usize,
    axes: usize,
    radius: f64,
    mut point: [f64; D],
    out: &mut Vec<[f64; D]>,
) -> Option<()> {
    if axes <= 2 {
        let count = if axes == 1 { 2 } else { per_circle };
        if count > MOST_DIRECTIONS - out.len() {
            return None;
        }
        out.extend((0..count).map(|step| {
            let turn = if D == 2 { SPLAY * TAU } else { TAU };
            let (sin, cos) = (turn * step as f64 / count as f64).sin_cos();
            from_fn(|axis| [radius * cos, radius * sin].get(axis).copied().unwrap_or(point[axis]))
        }));
        return Some(());
    }
    let slices = per_circle.div_ceil(2);
    (0..slices).try_for_each(|slice| {
        let (sin, cos) = (PI * (slice as f64 + 0.5) / slices as f64).sin_cos();
        point[axes - 1] = radius * cos;
        cover(
            ((per_circle as f64 * sin).round() as usize).max(2),
            axes - 1,
            radius * sin,
            point,
            out,
        )
    })
}

/// A uniformly random orthonormal basis.
fn random_axes<const D: usize>(random: &mut Xoshiro256PlusPlus) -> [[f64; D]; D] {
    let mut axes = [[0.0; D]; D];
    let mut done = 0;
    while done < D {
        let gaussian = from_fn(|_| {
            (-2.0 * (1.0 - random.random::<f64>()).ln()).sqrt()
                * (TAU * random.random::<f64>()).cos()
        });
        let across = axes[..done]
            .iter()
            .fold(gaussian, |rest, &axis| add_scaled(rest, -dot(rest, axis), axis));
        // A short remainder would not be orthogonal to full precision.
        if norm(across) > 0.1 {
            axes[done] = across.map(|x| x / norm(across));
            done += 1;
        }
    }
    // In the plane, never a mirror image. If all nodes try their candidates the same way round, a
    // front is queued in order along its length, and packs more evenly.
    if let [first, second] = &mut axes[..] {
        (second[0], second[1]) = (-first[1], first[0]);
    }
    axes
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sphere<const D: usize>(per_circle: usize) -> Vec<[f64; D]> {
        let spheres = Spheres::<D>::new(per_circle, 1).unwrap();
        let directions: Vec<_> = spheres
            .around([0.3; D], 0)
            .iter()
            .flat_map(|sector| &sector.directions)
            .map(|entry| entry.0)
            .collect();
        assert!(directions.iter().all(|&direction| (norm(direction) - 1.0).abs() < 1e-13));
        directions
    }

    #[test]
    fn twelve_on_a_circle_give_unit_vectors_in_these_numbers() {
        assert_eq!(
            [sphere::<1>(12).len(), sphere::<2>(12).len(), sphere::<3>(12).len()],
            [2, 12, 46]
        );
        assert_eq!(sphere::<4>(12).len(), 140);
    }

    #[test]
    fn too_many_directions_are_refused() {
        assert!(matches!(
            Spheres::<6>::new(1000, 0),
            Err(Error::InvalidOption { name: "candidates", .. })
        ));
        assert!(Spheres::<2>::new(usize::MAX, 0).is_err());
    }
}
