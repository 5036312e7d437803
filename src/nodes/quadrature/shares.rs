//! Finds the shares of all cells on several threads, and adds them up by node.

use super::cell::CellSearch;
use super::{FaceShare, Quadrature, VolumeShare};
use crate::boundary::lips;
use crate::boundary::query::Boundary;
use crate::distributed::Wire;
use crate::geometry::surface::SHARP;
use crate::geometry::vector::{add_scaled, dot, unit};
use crate::kd_tree::KdTree;
use crate::nodes::NONE;
use crate::util::parallel;
use crate::{Ball, Cuboid, Error, Kind, NodeSet};

/// No point of a face is farther than this many steps from a boundary node, and none of the domain so many spacings from a node.
pub(super) const WIDEST_GAP: f64 = 1.3;

/// A node in a cusp, which has next to nothing, gets this share of a cube of its spacing.
const LEAST_VOLUME: f64 = 1e-12;

/// The greatest spacing, over the longest side of the bounds. Beyond it a curved face is lost in a single cell.
const COARSEST: f64 = 0.75;

/// The cells of so many leaves of the tree share a query.
const SHARING_LEAVES: usize = 2;

/// How many boundary nodes a thread takes at a time.
const TASK: usize = 2048;

/// What the cells of some nodes consist of. Groups and regions have their numbers in the [`Boundary`].
#[derive(Default)]
pub(crate) struct Shares<const D: usize> {
    /// A node, and the volume that it keeps in its own region.
    pub(crate) kept: Vec<(u32, f64)>,
    /// All other volumes. Those that go to another node go to one on the boundary.
    pub(crate) parts: Vec<VolumeShare>,
    pub(crate) faces: Vec<FaceShare<D>>,
    /// A node, and the distance within which all others must have been known.
    pub(crate) reaches: Vec<(u32, f64)>,
    /// Whether there is an interior.
    has_volumes: bool,
}

/// The nodes, as all cells see them.
pub(crate) struct Sites<'a, const D: usize> {
    pub(super) nodes: &'a NodeSet<D>,
    pub(super) boundary: &'a Boundary<'a, D>,
    /// The nodes that have cells: no ghosts, and one of those at each place. The tree has their positions.
    pub(super) sites: Vec<u32>,
    pub(super) tree: KdTree<D>,
    /// The same for the boundary and interface nodes, all of them.
    pub(super) on_faces: Vec<u32>,
    pub(super) face_tree: KdTree<D>,
    /// For each site, whether its cell may reach a face.
    pub(super) is_near_face: Vec<bool>,
    /// The distance between boundary nodes, in spacings.
    pub(super) factor: f64,
    pub(super) has_volumes: bool,
}

impl<'a, const D: usize> Sites<'a, D> {
    pub(crate) fn new(
        nodes: &'a NodeSet<D>,
        boundary: &'a Boundary<'a, D>,
        factor: f64,
        has_volumes: bool,
        threads: usize,
    ) -> Result<Self, Error> {
        let all =
            || (0..nodes.len() as u32).filter(|&node| nodes.kind(node as usize) != Kind::Ghost);
        for node in all().map(|node| node as usize).filter(|&node| nodes.source(node).is_none()) {
            check_spacing(nodes.spacings[node], nodes.positions[node], &boundary.bounds)?;
        }
        let is_on_face = |node: u32| nodes.kind(node as usize) != Kind::Interior;
        let places =
            |list: &[u32]| Vec::from_iter(list.iter().map(|&node| nodes.positions[node as usize]));
        let pinned: Vec<_> = all()
            .filter(|&node| is_on_face(node) || nodes.source(node as usize).is_some())
            .collect();
        let firsts = lips::firsts(&places(&pinned), &boundary.bounds)?.into_iter().enumerate();
        let copies: Vec<_> = firsts
            .filter(|(place, first)| place != first)
            .map(|(place, _)| pinned[place])
            .collect();
        let sites: Vec<_> = all().filter(|node| copies.binary_search(node).is_err()).collect();
        let on_faces: Vec<_> = pinned.iter().copied().filter(|&node| is_on_face(node)).collect();
        let (tree, face_tree) = (
            KdTree::with_threads(&places(&sites), threads)?,
            KdTree::with_threads(&places(&on_faces), threads)?,
        );

        let (factor, mut is_near_face) = (factor.max(1.0), vec![false; sites.len()]);
        let tasks: Vec<_> = on_faces.chunks(TASK).collect();
        let near = parallel::map(threads, tasks.len(), |task| {
            let mut near = Vec::new();
            for node in tasks[task].iter().map(|&node| node as usize) {
                // A point of a face is nearer to the owner of its cell than to any boundary node.
                let ball = Ball::new(nodes.positions[node], 2.0 * factor * nodes.spacings[node]);
                tree.for_each_image_within(&nodes.period, ball, |site, _| {
                    near.push(site.node as u32)
                });
            }
            near
        });
        near.iter().flatten().for_each(|&site| is_near_face[site as usize] = true);
        Ok(Self {
            nodes,
            boundary,
            sites,
            tree,
            on_faces,
            face_tree,
            is_near_face,
            factor,
            has_volumes,
        })
    }

    /// The shares of the cells of the nodes that are `wanted`.
    pub(crate) fn shares(
        &self,
        wanted: &(dyn Fn(usize) -> bool + Sync),
        threads: usize,
        go_on: &(dyn Fn() -> Result<(), Error> + Sync),
    ) -> Result<Shares<D>, Error> {
        let tasks = self.tree.tasks();
        let found = parallel::map(threads, tasks.len(), |task| {
            let (mut search, mut group) = (CellSearch::new(self), Vec::new());
            for piece in tasks[task].pieces(SHARING_LEAVES) {
                go_on()?;
                group.clear();
                group.extend(
                    self.tree
                        .order_of(piece)
                        .filter(|&site| wanted(self.sites[site as usize] as usize)),
                );
                search.add_all(&group);
            }
            Ok::<_, Error>(search.shares)
        });
        let mut all = Shares { has_volumes: self.has_volumes, ..Shares::default() };
        for shares in found {
            let Shares { mut kept, mut parts, mut faces, mut reaches, .. } = shares?;
            all.kept.append(&mut kept);
            all.parts.append(&mut parts);
            all.faces.append(&mut faces);
            all.reaches.append(&mut reaches);
        }
        Ok(all)
    }
}

/// Fails if a node at `point` with the spacing `h` could get no sound weights.
fn check_spacing<const D: usize>(h: f64, point: [f64; D], bounds: &Cuboid<D>) -> Result<(), Error> {
    let cause = if h > COARSEST * bounds.sides()[bounds.longest_axis()] {
        "is too coarse for a domain of this size"
    } else if !(1e-280..1e280).contains(&h.powi(D as i32)) {
        "gives volumes beyond the range of doubles"
    } else {
        return Ok(());
    };
    Err(Error::option("quadrature", format!("the spacing {h:.3e} at {point:?} {cause}")))
}

/// Adds up those of the `shares` that are of one node and one face. The result does not depend on their order.
pub(super) fn merge<const D: usize>(mut shares: Vec<FaceShare<D>>) -> Vec<FaceShare<D>> {
    let key = |share: &FaceShare<D>| (share.node, share.group, share.regions);
    shares.sort_unstable_by_key(|share| {
        (key(share), !share.area.to_bits(), share.normal.map(f64::to_bits))
    });
    let mut merged: Vec<FaceShare<D>> = Vec::new();
    for alike in shares.chunk_by(|a, b| key(a) == key(b)) {
        let first = merged.len();
        for share in alike {
            // Until the end, a normal is a sum by area.
            match merged[first..].iter_mut().find(|sum| dot(unit(sum.normal), share.normal) > SHARP)
            {
                Some(sum) => {
                    (sum.area, sum.normal) =
                        (sum.area + share.area, add_scaled(sum.normal, share.area, share.normal))
                }
                None => merged
                    .push(FaceShare { normal: share.normal.map(|x| share.area * x), ..*share }),
            }
        }
    }
    merged.iter_mut().for_each(|share| share.normal = unit(share.normal));
    merged
}

impl<const D: usize> Shares<D> {
    /// The weights of `nodes`, which have these shares and their final names. `groups` and `regions` are the names by which the shares go.
    pub(crate) fn into_weights(
        self,
        nodes: &NodeSet<D>,
        groups: &[String],
        regions: &[String],
    ) -> Quadrature<D> {
        let places = |old: &[String], new: &[String]| {
            let places: std::collections::HashMap<_, _> = new.iter().zip(0..).collect();
            Vec::from_iter(old.iter().map(|name| places.get(name).copied().unwrap_or(NONE)))
        };
        let (groups, regions) =
            (places(groups, nodes.group_names()), places(regions, nodes.region_names()));
        let renamed =
            |places: &[u32], number: u32| places.get(number as usize).copied().unwrap_or(NONE);

        let (mut weights, Self { kept, mut parts, faces, has_volumes, .. }) =
            (Quadrature::default(), self);
        weights.volumes = vec![0.0; nodes.len()];
        kept.into_iter().for_each(|(node, volume)| weights.volumes[node as usize] = volume);
        parts.sort_unstable_by_key(|part| (part.node, part.region, part.volume.to_bits()));
        for alike in parts.chunk_by(|a, b| (a.node, a.region) == (b.node, b.region)) {
            let (node, region, volume) = (
                alike[0].node,
                renamed(&regions, alike[0].region),
                alike.iter().map(|part| part.volume).sum(),
            );
            weights.volumes[node as usize] += volume;
            if nodes.region(node as usize).is_some_and(|own| own as u32 != region) {
                weights.splits.push(VolumeShare { node, region, volume });
            }
        }
        for (node, volume) in weights.volumes.iter_mut().enumerate().filter(|_| has_volumes) {
            // Only a ghost or an existing node may be outside.
            if nodes.kind(node) != Kind::Ghost
                && (nodes.kind(node) != Kind::Interior || nodes.source(node).is_none())
            {
                *volume = volume.max(LEAST_VOLUME * nodes.spacings[node].powi(D as i32));
            }
        }
        for share in merge(faces) {
            let list = if share.regions[1] == NONE {
                &mut weights.surface
            } else {
                &mut weights.interfaces
            };
            list.push(FaceShare {
                group: renamed(&groups, share.group),
                regions: share.regions.map(|region| renamed(&regions, region)),
                ..share
            });
        }
        weights
    }
}

crate::distributed::fields_on_wire!(FaceShare: node group regions area normal);

impl Wire for VolumeShare {
    fn put(&self, bytes: &mut Vec<u8>) {
        ([self.node, self.region], self.volume).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let ([node, region], volume) = Wire::take(bytes);
        Self { node, region, volume }
    }
}
