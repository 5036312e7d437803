//! Removes duplicate faces from a mesh, whether they are repeated with the same orientation or the
//! opposite one.
//!
//! A face that is merely repeated, or listed two-sided, should count once. But a face also appears
//! twice where two bodies share it, and then it should count twice or not at all. The non-manifold
//! edges, where more than two distinct faces meet, tell the cases apart: the faces that are kept
//! must form a closed surface there.

use std::collections::HashMap;

use super::edges::{Edges, HalfEdge, PARALLEL};
use super::guess::{Ambiguity, Guess};
use super::patches::{Patches, are_parallel};
use super::shared::{Kept, Listing, copies_to_keep};
use super::weld::Soup;
use crate::geometry::Cuboid;
use crate::geometry::bins::Bins;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{area_vector, dot};
use crate::util::sorting::sort_by_key;

/// The cosine of the most that a warped polygon of a file may bend.
const WARPED: f64 = 0.7;

/// What became of the duplicate faces.
#[derive(Default)]
pub(super) struct Duplicates {
    /// The given triangles that stand for a face listed equally often in both windings, in order.
    pub(super) two_sided: Vec<u32>,
    /// The faces of which no copy is left.
    pub(super) cancelled: Vec<Cancelled>,
}

/// A face that bounds nothing.
pub(super) struct Cancelled {
    pub(super) corners: [[f64; 3]; 3],
    /// Whether the orientations of its copies show that they cancel. Otherwise that is a guess.
    pub(super) is_as_wound: bool,
}

impl Duplicates {
    /// Drops the spare copies from `soup`, or gives `None` if no face lies on another.
    pub(super) fn drop_from(soup: &mut Soup, edges: &Edges) -> Option<Self> {
        let is_plain = |sides: &[HalfEdge]| match sides {
            [a, b] => !a.lies_on(b, &soup.mesh),
            _ => sides.len() == 1,
        };
        if edges.iter().all(is_plain) {
            return None;
        }
        let mut faces = DistinctFaces::of(&soup.mesh);
        if faces.triangulate_alike(&mut soup.mesh) {
            faces = DistinctFaces::of(&soup.mesh);
        }
        let patches = Patches::new(&faces.mesh, &faces.edges, |_, _| false);
        let listing = |copies: &[u32]| Listing {
            count: copies.len() as u32,
            net: copies.iter().map(|&copy| sense(&soup.mesh, copy, copies[0])).sum(),
        };
        let listings: Vec<_> = faces.copies.iter().map(listing).collect();
        let wanted = copies_to_keep(&faces.mesh, &faces.edges, &patches, &listings);

        let (mut result, mut kept) = (Self::default(), vec![false; soup.sources.len()]);
        for (face, (copies, listing)) in faces.copies.iter().zip(&listings).enumerate() {
            let Kept { copies: wanted, is_as_wound } = wanted[patches.numbers[face] as usize];
            let mut copies = copies.to_vec();
            let first = copies[0];
            sort_by_key(&mut copies, |&copy| {
                -listing.net.signum() * sense(&soup.mesh, copy, first)
            });
            copies.iter().take(wanted as usize).for_each(|&copy| kept[copy as usize] = true);
            match wanted {
                0 => {
                    result.cancelled.push(Cancelled { corners: soup.mesh.get(first), is_as_wound })
                }
                1 if listing.net == 0 => result.two_sided.push(soup.sources[first as usize]),
                _ => {}
            }
        }
        soup.retain(|triangle, _| kept[triangle]);
        Some(result)
    }
}

/// 1 if two triangles with the same corners are wound alike, and otherwise -1.
fn sense(mesh: &Facets<3>, triangle: u32, other: u32) -> i32 {
    let ([a, b, c], other) = (mesh.corners[triangle as usize], mesh.corners[other as usize]);
    if [[a, b, c], [b, c, a], [c, a, b]].contains(&other) { 1 } else { -1 }
}

/// The first copy of each face.
struct DistinctFaces {
    mesh: Facets<3>,
    edges: Edges,
    /// For each face, the triangles with its corners.
    copies: Bins<u32>,
}

impl DistinctFaces {
    fn of(all: &Facets<3>) -> Self {
        let (mut known, mut corners) = (HashMap::with_capacity(all.corners.len()), Vec::new());
        let number = |&own: &[u32; 3]| {
            let mut key = own;
            key.sort_unstable();
            *known.entry(key).or_insert_with(|| {
                corners.push(own);
                corners.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = all.corners.iter().map(number).collect();
        let copies = Bins::new(corners.len(), numbers.iter().copied().zip(0..));
        let mesh = Facets { vertices: all.vertices.clone(), corners };
        Self { edges: Edges::new(&mesh), mesh, copies }
    }

    /// Where `all` has one polygon twice with different diagonals, gives the later the diagonals of
    /// the earlier. Returns whether it had any.
    fn triangulate_alike(&self, all: &mut Facets<3>) -> bool {
        let patches = Patches::new(&self.mesh, &self.edges, |a, b| a.lies_on(b, &self.mesh));
        let (mut polygons, mut changed) = (HashMap::new(), false);
        for faces in patches.members.iter().filter(|faces| are_parallel(&self.mesh, faces, WARPED))
        {
            let mut vertices: Vec<u32> =
                faces.iter().flat_map(|&face| self.mesh.corners[face as usize]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            let earlier: &[u32] = polygons.entry((vertices, faces.len())).or_insert(faces);
            for (&face, &model) in faces.iter().zip(earlier).filter(|(face, model)| face != model) {
                let ([a, b, c], up) =
                    (self.mesh.corners[model as usize], area_vector(self.mesh.get(model)));
                for &copy in self.copies.get(face as usize) {
                    let is_alike = dot(area_vector(all.get(copy)), up) > 0.0;
                    all.corners[copy as usize] = if is_alike { [a, b, c] } else { [a, c, b] };
                }
                changed = true;
            }
        }
        changed
    }
}

/// The connected sets of `cancelled` faces that may have been a body, for a warning. They have no
/// material on either side, and are not just the flat, two-sided area where a cavity touches a
/// wall.
pub(super) fn lost_bodies(
    cancelled: &[Cancelled],
    is_beside_material: impl Fn([[f64; 3]; 3]) -> bool,
) -> Vec<Guess> {
    let bare: Vec<_> = cancelled.iter().filter(|face| !is_beside_material(face.corners)).collect();
    let vertices: Vec<_> = bare.iter().flat_map(|face| face.corners).collect();
    let triangles = (0..bare.len() as u32).map(|face| [0, 1, 2].map(|at| 3 * face + at)).collect();
    let Soup { mesh, sources } = Soup::new(&vertices, triangles);
    let mut union_find = UnionFind::new(sources.len());
    for sides in Edges::new(&mesh).iter() {
        for side in sides {
            union_find.join(sides[0].triangle, side.triangle, false);
        }
    }
    let is_footprint = |faces: &[u32]| {
        are_parallel(&mesh, faces, PARALLEL)
            && faces.iter().all(|&face| bare[sources[face as usize] as usize].is_as_wound)
    };
    let (_, sets) = union_find.sets();
    let lost = sets.iter().filter(|faces| !is_footprint(faces));
    let bounds = lost.map(|faces| Cuboid::around(faces.iter().flat_map(|&face| mesh.get(face))));
    bounds
        .map(|bounds| Guess { bounds, is_solid: false, ambiguity: Ambiguity::Cancelled })
        .collect()
}
