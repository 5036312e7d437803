//! The directions from a node to its candidates. They are one set of points on the unit sphere, turned by one of
//! a table of random rotations, so that an expansion needs no trigonometry and no random state.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::Error;
use crate::geometry::vector::{add_scaled, distance, dot, norm, unit};
use crate::util::simd::{FAN, Fan, ONE, rounded};

/// The most candidates that a node may have.
const MOST_DIRECTIONS: usize = 200_000;

/// The table has this many rotations, which is enough for no pattern to show.
const ROTATIONS: usize = 32;

/// Candidates this close on the unit sphere exclude each other, whatever the rounding in up to 15 dimensions.
const SURELY_BLOCKED: f64 = 0.97;

/// In the plane, the angle between candidates is this much wider than an even share. Siblings 60°
/// apart would be exactly the parent's h apart, and so exclude each other wherever h grows at all.
const SPLAY: f64 = 1.015;

/// More candidates than this on a circle make a seam no more regular.
const MOST_AT_SEAMS: usize = 36;

/// From this many candidates on a circle, a sphere in 3-D is *dense*. Sixteen neighbouring directions then make a
/// patch so small that one node often blocks all of it.
const DENSE: usize = 36;

/// A *sector* is as many directions as the vector code tests at once. It is one fan in 2-D and in a dense sphere, and
/// otherwise this many, which hold a default sphere in 3-D.
pub(crate) const WIDE: usize = 3;

/// The sphere in one of its orientations.
pub(crate) struct Rotation<const D: usize> {
    axes: [[f64; D]; D],
    /// The directions of all sectors.
    pub(crate) fans: Vec<Fan<D>>,
    /// Those of a dense sphere again, a fan for each patch.
    pub(crate) patches: Vec<Fan<D>>,
    /// The centres of the patches, each divided by the cosine of the patch's radius.
    pub(crate) centres: Vec<[Fan<D>; WIDE]>,
}

impl<const D: usize> Rotation<D> {
    #[inline(always)]
    pub(crate) fn turn(&self, direction: [f64; D]) -> [f64; D] {
        from_fn(|axis| dot(self.axes[axis], direction))
    }

    /// The `directions`, turned, in `count` fans.
    fn fans(&self, directions: &[[f64; D]], count: usize) -> Vec<Fan<D>> {
        let mut fans = vec![[[0; FAN]; D]; count];
        for (number, &direction) in directions.iter().enumerate() {
            for (lanes, x) in fans[number / FAN].iter_mut().zip(self.turn(direction)) {
                lanes[number % FAN] = rounded(x * ONE) as i16;
            }
        }
        fans
    }
}

/// Each direction of a sector before it is turned, and a bit for each direction that a node there surely blocks.
pub(crate) type Sector<const D: usize> = Vec<([f64; D], u64)>;

pub(crate) struct Spheres<const D: usize> {
    per_circle: usize,
    seed: u64,
    rotations: Box<[Rotation<D>; ROTATIONS]>,
    pub(crate) sectors: Vec<Sector<D>>,
    /// For each patch of a dense sphere, the sector of each of its directions, in ascending order.
    pub(crate) patches: Vec<Vec<usize>>,
    /// The tangents of the patches' radii, in the fixed point of a fan.
    pub(crate) tangents: Vec<[[i16; FAN]; WIDE]>,
}

impl<const D: usize> Spheres<D> {
    /// Spheres with `per_circle` candidates on a great circle.
    pub(crate) fn new(per_circle: usize, seed: u64) -> Result<Self, Error> {
        let mut sphere = Vec::new();
        cover(per_circle, D, 1.0, [0.0; D], &mut sphere).ok_or_else(|| {
            let reason =
                format!("{per_circle} on a circle make over {MOST_DIRECTIONS} a node in {D}-D");
            Error::option("candidates", reason)
        })?;
        let is_dense = const { D == 3 } && per_circle >= DENSE;
        let width = if D <= 2 || is_dense { 1 } else { WIDE };
        let sectors: Vec<_> = sphere.chunks(width * FAN).collect();
        let numbers = if const { D == 3 } && is_dense { patches(&sphere) } else { Vec::new() };
        let directions =
            |patch: &Vec<usize>| Vec::from_iter(patch.iter().map(|&number| sphere[number]));
        let patches: Vec<_> = numbers.iter().map(directions).collect();

        let (mut centres, mut tangents) = (Vec::new(), Vec::new());
        for (number, patch) in patches.iter().enumerate() {
            let centre = unit(patch.iter().fold([0.0; D], |sum, &u| add_scaled(sum, 1.0, u)));
            let cosine = patch.iter().fold(1.0, |least, &u| dot(u, centre).min(least));
            // The test of a patch holds up to a radius of 30°. A wider one gets no centre, and so is never blocked whole.
            centres.push(centre.map(|x| if cosine > 0.87 { x / cosine } else { 0.0 }));
            tangents.resize(number / (WIDE * FAN) + 1, [[0; FAN]; WIDE]);
            let tangent = cosine.clamp(0.87, 1.0).acos().tan();
            tangents[number / (WIDE * FAN)].as_flattened_mut()[number % (WIDE * FAN)] =
                (tangent * ONE).ceil() as i16;
        }
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let rotations = Box::new(from_fn(|_| {
            let bare = Rotation {
                axes: random_axes::<D>(&mut random),
                fans: Vec::new(),
                patches: Vec::new(),
                centres: Vec::new(),
            };
            let fans = sectors.iter().flat_map(|sector| bare.fans(sector, width)).collect();
            let centres = bare.fans(&centres, WIDE * tangents.len()).as_chunks().0.to_vec();
            let patches = patches.iter().flat_map(|patch| bare.fans(patch, 1)).collect();
            Rotation { fans, patches, centres, ..bare }
        }));
        let with_shadows = |sector: &&[[f64; D]]| {
            let shadow = |u| {
                sector
                    .iter()
                    .rfold(0, |bits, &v| bits << 1 | u64::from(distance(u, v) < SURELY_BLOCKED))
            };
            sector.iter().map(|&u| (u, shadow(u))).collect()
        };
        Ok(Self {
            per_circle,
            seed,
            rotations,
            sectors: sectors.iter().map(with_shadows).collect(),
            patches: numbers
                .iter()
                .map(|patch| patch.iter().map(|number| number / FAN).collect())
                .collect(),
            tangents,
        })
    }

    #[inline(always)]
    pub(crate) fn is_dense(&self) -> bool {
        (const { D == 3 }) && !self.tangents.is_empty()
    }

    /// Finer circles, for a strip in which two fronts will meet. They pack it more tightly, which makes
    /// up for the gap that the meeting leaves. In more dimensions such strips hold too many of the nodes.
    pub(crate) fn for_seams(&self) -> Option<Self> {
        let per_circle = (3 * self.per_circle).min(MOST_AT_SEAMS);
        (D == 2 && per_circle > self.per_circle).then(|| Self::new(per_circle, self.seed).ok())?
    }

    /// The rotation for a node's `attempt`. It depends on the node's position, not on who expands it when.
    #[inline(always)]
    pub(crate) fn rotation(&self, position: [f64; D], attempt: usize) -> &Rotation<D> {
        let mix = |hash: u64, x: &f64| {
            (hash.rotate_left(29) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let first = (position.iter().fold(0, mix) >> (64 - ROTATIONS.ilog2())) as usize;
        &self.rotations[(first + attempt) % ROTATIONS]
    }
}

/// Cuts the slices of a `sphere` in 3-D into patches that fill a fan: a cap of two slices, and then bands of four,
/// each cut along the meridians. Gives the numbers of each patch's directions, in ascending order.
fn patches<const D: usize>(sphere: &[[f64; D]]) -> Vec<Vec<usize>> {
    let numbers = Vec::from_iter(0..sphere.len());
    let slices: Vec<_> = numbers.chunk_by(|&a, &b| sphere[a][D - 1] == sphere[b][D - 1]).collect();
    let azimuth = |number: usize| sphere[number][1].atan2(sphere[number][0]);
    let mut patches = Vec::new();
    for band in [&slices[..2]].into_iter().chain(slices[2..].chunks(4)) {
        let mut band = band.concat();
        band.sort_by(|&a, &b| azimuth(a).total_cmp(&azimuth(b)));
        let count = band.len().div_ceil(FAN);
        let start = |patch: usize| patch * band.len() / count;
        patches.extend((0..count).map(|patch| band[start(patch)..start(patch + 1)].to_vec()));
    }
    patches.iter_mut().for_each(|patch| patch.sort_unstable());
    patches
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
        let all = spheres.sectors.iter().flatten();
        let directions: Vec<_> =
            all.map(|entry| spheres.rotation([0.3; D], 0).turn(entry.0)).collect();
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
