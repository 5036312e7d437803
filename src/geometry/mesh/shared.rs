//! Decides how many copies of each duplicated patch of a mesh to keep, so that the result is a
//! closed surface at every non-manifold edge. This tells a face that two bodies share (an inner
//! *wall*) from one that a file merely repeats.

use std::cmp::Reverse;

use super::edges::{Edges, HalfEdge, PARALLEL, any_lie_on_each_other};
use super::patches::{Patches, are_parallel};
use crate::geometry::bins::Bins;
use crate::geometry::interior::Facets;
use crate::geometry::union_find::UnionFind;

/// How a file lists one face.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub(super) count: u32,
    /// The copies that are wound like the first, less the others.
    pub(super) net: i32,
}

/// How many copies of a patch bound the solid.
#[derive(Clone, Copy)]
pub(super) struct Kept {
    pub(super) copies: u32,
    /// Whether the orientations of the copies decided it. Otherwise it is a guess.
    pub(super) is_as_wound: bool,
}

/// How a file lists a whole patch. Copies of only some of its faces are left out.
struct PatchListing {
    count: u32,
    /// `None` if its faces disagree.
    net: Option<i32>,
}

/// What holds at all the non-manifold edges of a connected set of patches.
#[derive(Clone)]
struct Cluster {
    /// The patches close up if each counts once.
    closes_once: bool,
    /// They close up as they are wound.
    closes_as_wound: bool,
    /// They close up without their walls, and no bodies overlap.
    closes_without_walls: bool,
    least_count: u32,
    /// Of the patches that are not two-sided.
    least_net: Option<u32>,
}

/// What to keep of each of the `patches` of distinct faces.
pub(super) fn copies_to_keep(
    faces: &Facets<3>,
    edges: &Edges,
    patches: &Patches,
    listings: &[Listing],
) -> Vec<Kept> {
    let of_patch = |members: &[u32]| {
        let count =
            members.iter().map(|&face| listings[face as usize].count).fold(u32::MAX, u32::min);
        let plain =
            members.iter().map(|&face| face as usize).filter(|&f| listings[f].count == count);
        let mut nets = plain.map(|face| listings[face].net * patches.senses[face]);
        PatchListing { count, net: nets.next().filter(|&first| nets.all(|net| net == first)) }
    };
    let listed: Vec<_> = patches.members.iter().map(of_patch).collect();
    let junctions: Vec<_> = edges.iter().filter(|sides| sides.len() > 2).collect();
    let mut union_find = UnionFind::new(listed.len());
    for pair in junctions.iter().flat_map(|sides| sides.windows(2)) {
        union_find.join(patches.of(&pair[0]) as u32, patches.of(&pair[1]) as u32, false);
    }
    let (numbers, sets) = union_find.sets();
    let cluster = |members: &[u32]| {
        let all = members.iter().map(|&patch| &listed[patch as usize]);
        let nets = all.clone().filter_map(|patch| patch.net).map(i32::unsigned_abs);
        Cluster {
            closes_once: true,
            closes_as_wound: all.clone().all(|patch| patch.net.is_some()),
            closes_without_walls: true,
            least_count: all.map(|patch| patch.count).fold(u32::MAX, u32::min),
            least_net: nets.filter(|&net| net > 0).min(),
        }
    };
    let mut clusters: Vec<_> = sets.iter().map(cluster).collect();

    let copies = |patch: usize| listed[patch].count / clusters[numbers[patch] as usize].least_count;
    let copies: Vec<_> = (0..listed.len()).map(copies).collect();
    let is_wall = walls(faces, patches, &junctions, &copies);
    for sides in junctions {
        let flow = |side: &HalfEdge| {
            let net = listed[patches.of(side)].net.unwrap_or(0);
            net * patches.senses[side.triangle as usize] * if side.rises() { 1 } else { -1 }
        };
        let left = sides.iter().filter(|side| !is_wall[patches.of(side)]).count();
        let cluster = &mut clusters[numbers[patches.of(&sides[0])] as usize];
        cluster.closes_once &= sides.len() % 2 == 0;
        cluster.closes_as_wound &= sides.iter().map(flow).sum::<i32>() == 0;
        cluster.closes_without_walls &= left % 2 == 0 && !any_lie_on_each_other(faces, sides);
    }
    let keep = |patch: usize| {
        let guessed = |copies| Kept { copies, is_as_wound: false };
        match (&clusters[numbers[patch] as usize], listed[patch].net) {
            (Cluster { closes_once: true, .. }, _) => guessed(1),
            (Cluster { closes_as_wound: true, least_net: Some(least), .. }, Some(net)) => {
                Kept { copies: net.unsigned_abs() / least, is_as_wound: true }
            }
            (Cluster { closes_without_walls: true, .. }, _) => guessed(u32::from(!is_wall[patch])),
            _ => guessed(copies[patch]),
        }
    };
    (0..listed.len()).map(keep).collect()
}

/// Marks the patches that two bodies share, whatever their orientation. They are flat and have
/// several `copies`. As far as possible, removing them leaves an even number of faces at each of
/// the `junctions`, the non-manifold edges.
fn walls(
    faces: &Facets<3>,
    patches: &Patches,
    junctions: &[&[HalfEdge]],
    copies: &[u32],
) -> Vec<bool> {
    let may_be_wall = |patch: usize| {
        copies[patch] > 1 && are_parallel(faces, patches.members.get(patch), PARALLEL)
    };
    let mut is_wall: Vec<_> =
        (0..copies.len()).map(|patch| (!may_be_wall(patch)).then_some(false)).collect();
    let meetings = (junctions.iter().zip(0u32..)).flat_map(|(sides, junction)| {
        sides.iter().map(move |side| (patches.of(side) as u32, junction))
    });
    let junctions_of = Bins::new(copies.len(), meetings);
    let mut waiting: Vec<u32> = (0..junctions.len() as u32).collect();
    // Where there is a choice, the likeliest wall is the one among the most other faces.
    let mut order: Vec<_> = (0..copies.len()).collect();
    let company =
        |patch| junctions_of.get(patch).iter().map(|&junction| junctions[junction as usize].len());
    order.sort_by_cached_key(|&patch| {
        Reverse((company(patch).min(), company(patch).sum::<usize>()))
    });
    for patch in order {
        // Parity decides the last undecided patch at an edge.
        while let Some(junction) = waiting.pop() {
            let around = junctions[junction as usize].iter().map(|side| patches.of(side));
            let mut open = around.clone().filter(|&other| is_wall[other].is_none());
            if let (Some(last), None) = (open.next(), open.next()) {
                let kept = around.filter(|&other| is_wall[other] == Some(false)).count();
                is_wall[last] = Some(kept % 2 == 0);
                waiting.extend(junctions_of.get(last));
            }
        }
        if is_wall[patch].is_none() {
            is_wall[patch] = Some(true);
            waiting.extend(junctions_of.get(patch));
        }
    }
    is_wall.into_iter().map(|is_wall| is_wall == Some(true)).collect()
}
