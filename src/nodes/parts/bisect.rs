//! The first stage of partitioning: recursive bisection of the nodes by planes, with the subsets of
//! each level split in parallel.

use std::array::from_fn;
use std::cmp::Ordering;
use std::ops::Range;

use super::graph::LinkGraph;
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::{distance, dot, norm, sub};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// How the direction of each cut is chosen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cuts {
    /// Recursive coordinate bisection.
    AcrossWidestAxis,
    /// The best of the axes and of some directions between them.
    FewestLinks,
}

/// The part of each node, out of `count`. `order` lists all nodes, near ones together.
pub(super) fn divide<const D: usize>(
    positions: &[[f64; D]],
    graph: &LinkGraph,
    order: &[u32],
    count: usize,
    cuts: Cuts,
    go_on: &dyn Fn() -> Result<(), Error>,
) -> Result<Vec<u32>, Error> {
    let mut bisector = Bisector { graph, positions, count, cuts, labels: vec![0; graph.len()] };
    let units = order.iter().filter(|&&node| graph.units.of(node) == node);
    let units = units.map(|&node| bisector.unit(node)).collect();
    let mut pieces = vec![Subset { units, parts: 0..count, nodes_before: 0 }];
    loop {
        go_on()?;
        pieces.retain(|piece| piece.parts.len() > 1);
        if pieces.is_empty() {
            graph.label_ghosts(&mut bisector.labels);
            return Ok(bisector.labels);
        }
        let threads = if graph.len() < 4096 { 1 } else { graph.threads };
        let spare = threads / pieces.len();
        let halves = parallel::map(threads, pieces.len(), |at| bisector.halve(&pieces[at], spare));
        for [_, upper] in &halves {
            for unit in &upper.units {
                bisector.labels[unit.node as usize] = upper.parts.start as u32;
            }
        }
        pieces = halves.into_iter().flatten().collect();
    }
}

struct Bisector<'a, const D: usize> {
    graph: &'a LinkGraph<'a>,
    positions: &'a [[f64; D]],
    count: usize,
    cuts: Cuts,
    /// The first part of the piece that each unit is in.
    labels: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Unit<const D: usize> {
    position: [f64; D],
    node: u32,
    /// No link of the unit leads farther than about this. Only the choice of a cut depends on it.
    reach: f32,
}

/// Units that are still to be divided among some parts.
struct Subset<const D: usize> {
    units: Vec<Unit<D>>,
    parts: Range<usize>,
    nodes_before: usize,
}

impl<const D: usize> Subset<D> {
    /// The first part of the upper half.
    fn middle(&self) -> usize {
        self.parts.start + self.parts.len() / 2
    }
}

/// A height along a direction, with the node's number to settle ties.
type Level = (f64, u32);

#[derive(Clone, Copy)]
struct CuttingPlane<const D: usize> {
    origin: [f64; D],
    normal: [f64; D],
    /// The lowest unit of the upper half.
    level: Level,
}

#[inline]
fn by_level(a: &Level, b: &Level) -> Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

impl<const D: usize> CuttingPlane<D> {
    #[inline]
    fn height(&self, position: [f64; D]) -> f64 {
        // Adding zero turns -0 into 0, so that `<` and `total_cmp` agree.
        dot(sub(position, self.origin), self.normal) + 0.0
    }

    #[inline]
    fn is_below(&self, position: [f64; D], node: u32) -> bool {
        (self.height(position), node) < self.level
    }
}

impl<const D: usize> Bisector<'_, D> {
    fn unit(&self, node: u32) -> Unit<D> {
        let position = self.positions[node as usize];
        let farthest =
            self.graph.units.members(node).filter_map(|member| self.graph.links(member).last());
        let lengths = farthest.map(|&other| distance(position, self.positions[other as usize]));
        let reach = if self.cuts == Cuts::FewestLinks { lengths.fold(0.0, f64::max) } else { 0.0 };
        Unit { position, node, reach: reach as f32 }
    }

    fn halve(&self, piece: &Subset<D>, threads: usize) -> [Subset<D>; 2] {
        let bounds = Cuboid::around(piece.units.iter().map(|unit| unit.position));
        let normals = self.normals(bounds.sides(), piece.parts.len() % 2 == 1);
        let planes = parallel::map(threads, normals.len(), |at| {
            let plane = self.balance(piece, bounds.lo, normals[at]);
            (if normals.len() > 1 { self.links_across(piece, &plane) } else { 0 }, plane)
        });
        let (_, plane) = planes.into_iter().min_by_key(|&(cut, _)| cut).expect("there is an axis");
        let (lower, upper): (Vec<Unit<D>>, _) =
            piece.units.iter().partition(|unit| plane.is_below(unit.position, unit.node));
        let below: usize = lower.iter().map(|unit| self.graph.units.weight(unit.node)).sum();
        let Subset { ref parts, nodes_before, .. } = *piece;
        [
            Subset { units: lower, parts: parts.start..piece.middle(), nodes_before },
            Subset {
                units: upper,
                parts: piece.middle()..parts.end,
                nodes_before: nodes_before + below,
            },
        ]
    }

    /// The directions to try in a box with these sides, the widest axis first. If the halves are
    /// `unequal`, it matters at which end the smaller one lies.
    fn normals(&self, sides: [f64; D], unequal: bool) -> Vec<[f64; D]> {
        let mut axes: [usize; D] = from_fn(|axis| axis);
        sort_by(&mut axes, |&a, &b| sides[b].total_cmp(&sides[a]));
        let between = |a: usize, b: usize, slope: f64| -> [f64; D] {
            let normal = from_fn(|axis| f64::from(axis == a) + slope * f64::from(axis == b));
            normal.map(|x| x / norm(normal))
        };
        let widest = if self.cuts == Cuts::FewestLinks { &axes[..D.min(3)] } else { &axes[..1] };
        let mut normals: Vec<_> = widest.iter().map(|&axis| between(axis, axis, 0.0)).collect();
        let slopes: &[f64] = if D == 2 { &[1.0, -1.0, 0.4, -0.4, 2.5, -2.5] } else { &[1.0, -1.0] };
        for (at, &a) in widest.iter().enumerate() {
            for &b in &widest[at + 1..] {
                normals.extend(slopes.iter().map(|&slope| between(a, b, slope)));
            }
        }
        if unequal && self.cuts == Cuts::FewestLinks {
            for normal in std::mem::take(&mut normals) {
                normals.extend_from_slice(&[normal, normal.map(|x| -x)]);
            }
        }
        normals
    }

    /// The plane with this normal that gives each half its share of the nodes. Shares are counted
    /// from part 0 of the whole set, so that rounding errors do not add up over the levels.
    fn balance(&self, piece: &Subset<D>, origin: [f64; D], normal: [f64; D]) -> CuttingPlane<D> {
        let plane = CuttingPlane { origin, normal, level: (0.0, 0) };
        let mut levels: Vec<Level> =
            piece.units.iter().map(|unit| (plane.height(unit.position), unit.node)).collect();
        let end = piece.middle() as u64 * self.graph.len() as u64 / self.count as u64;
        let mut missing = (end as usize).saturating_sub(piece.nodes_before);
        // Every part needs a unit, whatever the shares say.
        let mut step = piece.middle() - piece.parts.start;
        let most = levels.len() - (piece.parts.end - piece.middle());
        // Units weigh at least one, so the plane is among the lowest `missing`.
        let last = missing.clamp(step, most);
        levels.select_nth_unstable_by(last, by_level);
        let (heaviest, mut taken) = (self.graph.units.heaviest(), 0);
        loop {
            step = step.max(missing / heaviest).min(last - taken);
            let (lower, &mut level, _) =
                levels[taken..=last].select_nth_unstable_by(step, by_level);
            missing = missing
                .saturating_sub(lower.iter().map(|&(_, unit)| self.graph.units.weight(unit)).sum());
            taken += step;
            if missing == 0 || taken == last {
                return CuttingPlane { level, ..plane };
            }
            step = 1;
        }
    }

    /// How many links within `piece` cross `plane`.
    fn links_across(&self, piece: &Subset<D>, plane: &CuttingPlane<D>) -> usize {
        let is_near = |unit: &&Unit<D>| {
            (plane.height(unit.position) - plane.level.0).abs() as f32 <= unit.reach
        };
        let crossing = |unit: &Unit<D>| {
            let side = plane.is_below(unit.position, unit.node);
            let links =
                self.graph.units.members(unit.node).flat_map(|member| self.graph.links(member));
            let others = links.map(|&other| self.graph.units.of(other));
            others
                .filter(|&other| {
                    (self.labels[other as usize] as usize == piece.parts.start)
                        & (plane.is_below(self.positions[other as usize], other) != side)
                })
                .count()
        };
        piece.units.iter().filter(is_near).map(crossing).sum()
    }
}
