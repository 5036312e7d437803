//! Finding the rough parts of meshes, and cutting them into shards.

use super::mosaic::{Jags, Mosaic, Shard};
use super::{JAG_LENGTH, cast};
use crate::Error;
use crate::boundary::context::Context;
use crate::boundary::sieve::{BoundaryNode, Room, Sieve};
use crate::boundary::tiles::{Grain, Tiler};
use crate::geometry::Cuboid;
use crate::geometry::Node;
use crate::geometry::vector::{area_vector, between, distance, norm};
use crate::kd_tree::KdTree;

const SITES: Room = Room { alike: 1.0, from_alike: 0.5, from_others: 0.5 };
const SHARDS: Grain = Grain { width: 0.5, speck: 0.5 };

/// Shards reach this many spacings beyond the sites.
const MARGIN: f64 = 2.2;

/// The most points along one jagged sliver.
const MOST_POINTS: f64 = 4096.0;

/// The mosaic of the meshes among `surfaces`, if any part of them is rough. `D` is 3.
pub(in crate::boundary) fn mosaic_of<const D: usize>(
    context: &Context<D>,
    surfaces: &[Tiler<D>],
) -> Result<Option<Mosaic>, Error> {
    let (mut marks, mut triangles) = (Vec::new(), Vec::new());
    for tiler in surfaces {
        for &piece in tiler.sheet.jagged.iter().flatten() {
            context.go_on()?;
            let [apex, left, right] = tiler.triangle(piece);
            let base = between(left, right, 0.5);
            let h = context.spacing_if_any(cast(base));
            let Some(h) = h.filter(|h| distance(left, right) < JAG_LENGTH * h) else { continue };
            let count = (2.0 * distance(base, apex) / h).round().clamp(1.0, MOST_POINTS);
            let number = marks.len();
            marks.extend((0..count as u32).map(|at| between(base, apex, f64::from(at) / count)));
            triangles.resize(marks.len(), number);
        }
    }
    if marks.is_empty() {
        return Ok(None);
    }
    let (jags, mut sieve, mut sites) =
        (Jags::new(&marks, triangles)?, Sieve::new(context)?, Vec::new());
    for point in marks {
        context.go_on()?;
        let Some(h) = context.spacing_if_any(cast(point)) else { continue };
        let node = BoundaryNode { point: cast(point), h, normal: [0.0; D], group: 0 };
        if sieve.has_room(&node, SITES) && jags.crowd(point, h) {
            sieve.add(node)?;
            sites.push(Node { position: point, h });
        }
    }
    if sites.is_empty() {
        return Ok(None);
    }
    let shards = shards_around(&sites, surfaces)?;
    Mosaic::new(jags, sites, shards).map(Some)
}

fn shards_around<const D: usize>(
    sites: &[Node<3>],
    surfaces: &[Tiler<D>],
) -> Result<Vec<Shard>, Error> {
    let points: Vec<_> = sites.iter().map(|site| site.position).collect();
    let tree = KdTree::with_threads(&points, 1)?;
    let is_near = |bounds: Cuboid<3>| {
        let reach = |site: usize| bounds.radius() + MARGIN * sites[site].h;
        tree.nearest(bounds.centre()).is_some_and(|site| site.distance() < reach(site.node))
    };
    let mut shards: Vec<Shard> = Vec::new();
    let meshes = surfaces.iter().enumerate().filter(|(_, tiler)| tiler.sheet.jagged.is_some());
    for (patch, tiler) in meshes {
        let wanted = |piece| is_near(Cuboid::around(tiler.triangle(piece)));
        let (mut own, _) = tiler.collect(&wanted, SHARDS, &|tile, middle, shards| {
            let corners @ [a, b, c, d] = [0, 1, 3, 2].map(|at| cast(tile.corners[at].point));
            if tile.corners.iter().all(|corner| corner.live)
                && let Some(node) = tiler.node(tile.piece, tile.middle())?
            {
                shards.push(Shard {
                    corners,
                    middle: cast(middle.point),
                    normal: cast(node.normal),
                    area: norm(area_vector([a, b, c])) + norm(area_vector([a, c, d])),
                    patch,
                    group: tiler.patch.group(tile.piece.number),
                });
            }
            Ok(())
        })?;
        shards.append(&mut own);
    }
    Ok(shards)
}
