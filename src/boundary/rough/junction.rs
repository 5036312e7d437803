//! Edges and corners of a rough surface, as the places where fitted planes meet.
//!
//! The shards around a point are halved where their normals change most. Then, a few times over,
//! a plane is fitted to each part, the point moves to where the planes meet, and each shard goes to
//! the nearest plane. The last check goes by position alone, since sorting shards by their
//! normals would find faces in any noise.

use std::array::from_fn;

use super::mosaic::{BEHIND, Mosaic, Shard};
use crate::geometry::Node;
use crate::geometry::surface::SHARP;
use crate::geometry::vector::{add_scaled, cross, distance, dot, mean_direction, norm, sub, unit};

/// Planes are fitted within this many spacings, to the shards this near to them.
const RADIUS: f64 = 1.2;
const THICKNESS: f64 = 0.35;
const ROUNDS: usize = 4;

/// A shard at a right angle to a plane counts as this many spacings farther from it. Without that,
/// a plane that tilts takes shards from its neighbour and tilts further.
const ASKEW: f64 = 0.15;

/// Within this share of the radius, a true edge keeps this share of its bend. A curved face keeps
/// only the former.
const INNER: f64 = 0.6;
const KEPT_BEND: f64 = 0.78;

/// The cosine of the least bend between two halves that is worth a closer look: 15°.
const HINT: f64 = 0.966;

/// A node goes to the point of the surface that is nearest to one this many spacings off the
/// junction, and so onto the very edge. It may be this far from the junction.
const LIFT: f64 = 0.15;
const STRAY: f64 = 0.3;

/// The plane through some shards.
#[derive(Clone, Copy)]
struct Flank {
    middle: [f64; 3],
    normal: [f64; 3],
    area: f64,
}

impl Flank {
    fn of(shards: &[&Shard]) -> Option<Self> {
        let (origin, area) = (shards.first()?.middle, shards.iter().map(|shard| shard.area).sum());
        let (mut middle, mut normal) = (origin, [0.0; 3]);
        for shard in shards {
            middle = add_scaled(middle, shard.area / area, sub(shard.middle, origin));
            normal = add_scaled(normal, shard.area / area, shard.normal);
        }
        (area > 0.0).then(|| Self { middle, normal: unit(normal), area })
    }

    fn bend(&self, other: &Self) -> f64 {
        dot(self.normal, other.normal).clamp(-1.0, 1.0).acos()
    }
}

/// Some shards in two parts.
struct Halves<'a> {
    parts: [Vec<&'a Shard>; 2],
    flanks: [Flank; 2],
}

impl<'a> Halves<'a> {
    /// Cuts across the direction in which the normals change most, if they change much.
    fn of(shards: &[&'a Shard]) -> Option<Self> {
        let whole = Flank::of(shards)?;
        let mut rows = [[0.0; 3]; 3];
        for shard in shards {
            let (offset, weight) = (sub(shard.middle, whole.middle), shard.area / whole.area);
            rows = from_fn(|row| add_scaled(rows[row], weight * shard.normal[row], offset));
        }
        // Power iteration, for the first singular vector.
        let longest = rows.into_iter().max_by(|&a, &b| norm(a).total_cmp(&norm(b)))?;
        let across = (0..4).fold(unit(longest), |across, _| {
            unit(rows.iter().fold([0.0; 3], |sum, &row| add_scaled(sum, dot(row, across), row)))
        });
        let (first, second): (Vec<_>, Vec<_>) =
            shards.iter().partition(|shard| dot(sub(shard.middle, whole.middle), across) > 0.0);
        let flanks = [Flank::of(&first)?, Flank::of(&second)?];
        (dot(flanks[0].normal, flanks[1].normal) < HINT)
            .then_some(Self { parts: [first, second], flanks })
    }
}

/// A point of an edge, where two flanks meet, or a corner, where three do.
#[derive(Clone)]
pub(in crate::boundary) struct Junction {
    /// On the surface.
    pub(in crate::boundary) site: Node<3>,
    /// The mean of the normals of the flanks.
    pub(in crate::boundary) normal: [f64; 3],
    /// 1 if it is convex, and -1 if concave.
    pub(in crate::boundary) convexity: f64,
    flanks: Vec<Flank>,
}

impl Junction {
    /// The edge within about a spacing of `site`.
    pub(in crate::boundary) fn edge_near(mosaic: &Mosaic, site: Node<3>) -> Option<Self> {
        let halves = Halves::of(&mosaic.within(site.position, RADIUS * site.h))?;
        Self::fit(mosaic, site, halves.flanks.to_vec())
    }

    /// The corner within about a spacing of `site`.
    pub(super) fn corner_near(mosaic: &Mosaic, site: Node<3>) -> Option<Self> {
        let Halves { parts, flanks } = Halves::of(&mosaic.within(site.position, RADIUS * site.h))?;
        (0..2).find_map(|half| {
            let [first, second] = Halves::of(&parts[half])?.flanks;
            let rough = Self::fit(mosaic, site, vec![first, second, flanks[1 - half]])?;
            rough.moved_to(mosaic, rough.site)
        })
    }

    /// The sum of the bends between its flanks. A fit that mixes faces has less.
    pub(super) fn sharpness(&self) -> f64 {
        let next = self.flanks.iter().cycle().skip(1);
        self.flanks.iter().zip(next).map(|(flank, next)| flank.bend(next)).sum()
    }

    /// The junction of much the same flanks near `site`.
    pub(super) fn moved_to(&self, mosaic: &Mosaic, site: Node<3>) -> Option<Self> {
        Self::fit(mosaic, site, self.flanks.clone())
    }

    /// The direction of an edge. Moving it keeps the sense.
    pub(super) fn tangent(&self) -> [f64; 3] {
        unit(cross(self.flanks[0].normal, self.flanks[1].normal))
    }

    fn fit(
        mosaic: &Mosaic,
        Node { position: start, h }: Node<3>,
        mut flanks: Vec<Flank>,
    ) -> Option<Self> {
        let mut point = start;
        for _ in 0..ROUNDS {
            flanks = refitted(&flanks, &mosaic.within(point, RADIUS * h), h, ASKEW)?;
            point = meeting(&flanks, start).filter(|&point| distance(point, start) < RADIUS * h)?;
        }
        let inner = refitted(&flanks, &mosaic.within(point, INNER * RADIUS * h), h, 0.0)?;
        let is_sharp = |a: usize| {
            let b = (a + 1) % flanks.len();
            let bend = flanks[a].bend(&flanks[b]);
            bend > SHARP.acos() && inner[a].bend(&inner[b]) > KEPT_BEND * bend
        };
        if !(0..flanks.len()).all(is_sharp) {
            return None;
        }
        let normal = mean_direction(flanks.iter().map(|flank| flank.normal));
        let rise: f64 = flanks.iter().map(|flank| dot(sub(point, flank.middle), normal)).sum();
        let mut junction =
            Self { site: Node { position: point, h }, normal, convexity: rise.signum(), flanks };
        let lifted = lifted(junction.site, normal, junction.convexity);
        junction.site.position = match junction.flanks.len() {
            2 => mosaic.nearest_on_rims(lifted)?,
            _ => mosaic.nearest_corner(lifted)?,
        };
        (distance(junction.site.position, point) < STRAY * h).then_some(junction)
    }
}

/// The point of the edge with this `normal` and `convexity` that passes close by `site`.
pub(in crate::boundary) fn onto_edge(
    mosaic: &Mosaic,
    site: Node<3>,
    normal: [f64; 3],
    convexity: f64,
) -> Option<[f64; 3]> {
    mosaic.nearest_on_rims(lifted(site, normal, convexity))
}

fn lifted(Node { position: point, h }: Node<3>, normal: [f64; 3], convexity: f64) -> Node<3> {
    Node { position: add_scaled(point, convexity * LIFT * h, normal), h }
}

/// Each of the `flanks` fitted to the `shards` that are nearest to it, if it has a fair share.
fn refitted(flanks: &[Flank], shards: &[&Shard], h: f64, askew: f64) -> Option<Vec<Flank>> {
    let mut parts = vec![Vec::new(); flanks.len()];
    for &shard in shards {
        let height = |at: usize| dot(sub(shard.middle, flanks[at].middle), flanks[at].normal).abs();
        let cosine = |at: usize| dot(shard.normal, flanks[at].normal);
        let misfit = |at: usize| height(at) - askew * h * cosine(at);
        let facing = (0..flanks.len()).filter(|&at| cosine(at) > BEHIND);
        let nearest = facing.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)));
        if let Some(at) = nearest.filter(|&at| height(at) < THICKNESS * h) {
            parts[at].push(shard);
        }
    }
    let least = 0.05 * shards.iter().map(|shard| shard.area).sum::<f64>();
    parts.iter().map(|part| Flank::of(part).filter(|flank| flank.area > least)).collect()
}

/// Where three `flanks` meet, or where two do nearest to `point`, unless they hardly cross.
fn meeting(flanks: &[Flank], point: [f64; 3]) -> Option<[f64; 3]> {
    let across = unit(cross(flanks[0].normal, flanks[1].normal));
    let third =
        flanks.get(2).copied().unwrap_or(Flank { middle: point, normal: across, area: 0.0 });
    let planes = [flanks[0], flanks[1], third];
    let duals: [_; 3] =
        from_fn(|at| cross(planes[(at + 1) % 3].normal, planes[(at + 2) % 3].normal));
    let volume = dot(planes[0].normal, duals[0]);
    let shift = |sum, (plane, dual): (&Flank, _)| {
        add_scaled(sum, dot(sub(plane.middle, point), plane.normal) / volume, dual)
    };
    (volume.abs() > 0.1).then(|| planes.iter().zip(duals).fold(point, shift))
}
