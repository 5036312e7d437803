//! Nodes along curves, at equal steps of length over spacing from one corner to the next.

use std::f64::consts::SQRT_2;

use super::panel::{PatchPiece, Sample};
use super::sieve::{BoundaryNode, Room, Sieve};
use super::tiles::{Grain, Tiler};
use crate::Error;
use crate::geometry::surface::{Patch, SHARP};
use crate::geometry::vector::{add_scaled, between, distance, dot, norm, sub, unit};
use crate::util::parallel;

/// Two straight pieces that are each this many spacings long meet in a corner at any visible bend.
const LONG: f64 = 3.0;
const STRAIGHT: f64 = 0.9999;

/// A run that is cut shorter than this many spacings is where two shapes merely touch.
const GRAZE: f64 = 0.01;

/// A corner within this many spacings of a run lies on it.
const ON_CURVE: f64 = 0.04;

/// A live sample of a curve.
#[derive(Clone, Copy)]
pub(super) struct Station<const D: usize> {
    pub(super) piece: PatchPiece<D>,
    pub(super) at: f64,
    pub(super) sample: Sample<D>,
    /// On a rough outline, the direction at the scale of the spacing.
    pub(super) tangent: Option<[f64; D]>,
}

impl<const D: usize> Station<D> {
    /// The distance to `other`, in spacings. On a rough outline only the headway counts.
    fn steps_to(&self, other: &Self) -> f64 {
        let chord = sub(other.sample.point, self.sample.point);
        let length = self.tangent.map_or_else(|| norm(chord), |tangent| dot(chord, tangent));
        length * 0.5 * (1.0 / self.sample.h + 1.0 / other.sample.h)
    }
}

/// A stretch of a curve without a corner.
pub(super) struct Run<'a, const D: usize> {
    pub(super) tiler: &'a Tiler<'a, D>,
    /// About half a spacing apart at most. Each piece has its own at both ends.
    pub(super) stations: Vec<Station<D>>,
}

/// The live runs of all `curves`.
pub(super) fn runs<'a, const D: usize>(
    curves: &'a [Tiler<'a, D>],
) -> Result<Vec<Run<'a, D>>, Error> {
    let mut runs = Vec::new();
    for tiler in curves {
        let mut chain: Vec<Run<D>> = Vec::new();
        let mut reached = 0;
        for stretch in stretches(tiler)? {
            let piece = stretch.stations[0].piece.number;
            if (reached + 1..=piece).any(|piece| starts_afresh(tiler.patch, piece)) {
                runs.append(&mut closed(std::mem::take(&mut chain)));
            }
            match chain.last_mut() {
                Some(run) if run.leads_into(&stretch) => run.stations.extend(stretch.stations),
                _ => chain.push(stretch),
            }
            reached = piece;
        }
        runs.append(&mut closed(chain));
    }
    let is_cut = |run: &Run<D>| (run.stations[0].at, run.last().at) != (0.0, 1.0);
    runs.retain(|run| !is_cut(run) || run.steps() > GRAZE);
    Ok(runs)
}

/// Places the nodes between the ends of each of the `runs`.
pub(super) fn place<const D: usize>(runs: &[Run<D>], sieve: &mut Sieve<D>) -> Result<(), Error> {
    let apart = sieve.least_distance();
    let nodes = gather(runs, &|run| run.inner_nodes(apart))?;
    nodes.into_iter().try_for_each(|node| sieve.offer(node, Room::CURVE).map(drop))
}

/// The `list` of each of the `runs`, joined. Threads share them, as a node on a crease takes some 50 inside tests.
pub(super) fn gather<const D: usize, T: Send>(
    runs: &[Run<D>],
    list: &(dyn Fn(&Run<D>) -> Result<Vec<T>, Error> + Sync),
) -> Result<Vec<T>, Error> {
    let threads = runs.first().map_or(1, |run| run.tiler.context.settings.threads);
    // Too few to be worth a thread make one task.
    let share = if runs.len() < 16 { 16 } else { 1 };
    parallel::try_concat(threads, runs.len().div_ceil(share), |task| {
        let mut all = Vec::new();
        for run in runs[task * share..].iter().take(share) {
            all.append(&mut list(run)?);
        }
        Ok(all)
    })
}

/// Whether `piece` starts elsewhere than the piece before it ends.
fn starts_afresh<const D: usize>(patch: &dyn Patch<D>, piece: usize) -> bool {
    !patch.continues(piece) && patch.point(piece - 1, [1.0; D]) != patch.point(piece, [0.0; D])
}

/// The live parts of each piece of a curve, in order.
fn stretches<'a, const D: usize>(tiler: &'a Tiler<'a, D>) -> Result<Vec<Run<'a, D>>, Error> {
    let mut stretches: Vec<Run<D>> = Vec::new();
    let mut steps = 0.0;
    tiler.walk(Grain::faithful(1.0), &mut |tile, &middle| {
        let stations =
            [(tile.lo, tile.corners[0]), (tile.middle(), middle), (tile.hi, tile.corners[1])];
        let stations = stations.map(|(at, sample)| Station {
            piece: tile.piece,
            at: at[0],
            sample,
            tangent: None,
        });
        for [from, to] in [[stations[0], stations[1]], [stations[1], stations[2]]] {
            let [from, to] = match (from.sample.live, to.sample.live) {
                (true, true) => [from, to],
                (true, false) => [from, last_live(tiler, from, to.at)?],
                (false, true) => [last_live(tiler, to, from.at)?, to],
                (false, false) => continue,
            };
            steps += from.steps_to(&to);
            let is_next = |run: &&mut Run<D>| {
                (run.last().piece.number, run.last().at) == (from.piece.number, from.at)
            };
            match stretches.last_mut().filter(is_next) {
                Some(stretch) => stretch.stations.push(to),
                None => stretches.push(Run { tiler, stations: vec![from, to] }),
            }
        }
        tiler.context.admit(steps / 2.0)
    })?;
    Ok(stretches)
}

/// Where the curve stops being live, between the station `live` and the place `dead`.
fn last_live<const D: usize>(
    tiler: &Tiler<D>,
    live: Station<D>,
    mut dead: f64,
) -> Result<Station<D>, Error> {
    let mut at = live.at;
    for _ in 0..48 {
        let middle = 0.5 * (at + dead);
        *if tiler.is_live(live.piece, [middle; D]) { &mut at } else { &mut dead } = middle;
    }
    Ok(Station { at, sample: tiler.sample(live.piece, [at; D])?, ..live })
}

/// Joins the last run of a chain to its first, if the chain is a loop with a smooth seam.
fn closed<const D: usize>(mut chain: Vec<Run<D>>) -> Vec<Run<D>> {
    if let [first, .., last] = &chain[..]
        && last.last().steps_to(&first.stations[0]) < 1e-6
        && last.joins(first, SHARP)
        && let [from, to] = [last.last(), first.stations[0]].map(|end| end.piece.number)
        && first.tiler.patch.group(from) == first.tiler.patch.group(to)
    {
        let first = chain.swap_remove(0);
        chain[0].stations.extend(first.stations);
    }
    chain
}

impl<const D: usize> Run<'_, D> {
    pub(super) fn last(&self) -> Station<D> {
        self.stations[self.stations.len() - 1]
    }

    /// Its length in spacings.
    pub(super) fn steps(&self) -> f64 {
        steps(&self.stations)
    }

    /// Whether `next` starts the piece after the one that this run ends, with no corner between.
    fn leads_into(&self, next: &Self) -> bool {
        let piece = next.stations[0].piece.number;
        piece == self.last().piece.number + 1
            && self.tiler.patch.continues(piece)
            && self.joins(next, f64::NEG_INFINITY)
    }

    /// Whether this run ends a piece and `next` starts one, and the cosine of the bend between them
    /// is at least `straightness`.
    pub(super) fn joins(&self, next: &Self, straightness: f64) -> bool {
        let (patch, last, first) = (self.tiler.patch, self.last(), next.stations[0]);
        let same_piece = |a: &Station<D>, b: &Station<D>| a.piece.number == b.piece.number;
        let sides = [
            self.stations.chunk_by(same_piece).next_back(),
            next.stations.chunk_by(same_piece).next(),
        ];
        let is_long =
            patch.is_flat() && sides.into_iter().flatten().all(|side| steps(side) >= LONG);
        let heading = |station: Station<D>, at: [f64; 2]| {
            let [from, to] = at.map(|at| patch.point(station.piece.number, [at; D]));
            unit(sub(to, from))
        };
        let bend = || dot(heading(last, [0.999, 1.0]), heading(first, [0.0, 0.001]));
        (last.at, first.at) == (1.0, 0.0) && bend() >= if is_long { STRAIGHT } else { straightness }
    }

    /// The node at `station`, with its normal turned as the station's tangent is from the piece.
    fn node(&self, station: Station<D>) -> Result<Option<BoundaryNode<D>>, Error> {
        let mut node = self.tiler.node(station.piece, [station.at; D])?;
        if let (Some(BoundaryNode { normal, .. }), Some(tangent)) = (&mut node, station.tangent) {
            let along = self.tiler.tangent(station.piece);
            let kept = normal.map(|x| dot(along, tangent) * x);
            *normal = unit(add_scaled(kept, -dot(*normal, tangent), along));
        }
        Ok(node)
    }

    /// A node for each end.
    pub(super) fn ends(&self) -> Result<impl Iterator<Item = BoundaryNode<D>> + use<D>, Error> {
        let count = self.stations.len();
        let end = |[end, beside]: [usize; 2]| {
            let [end, beside] = [self.stations[end], self.stations[beside]];
            // The two faces of a crease can be told apart only away from its end.
            let inward =
                if self.tiler.may_be_buried() && self.tiler.is_crease() { 0.05 } else { 0.0 };
            let node = self.node(Station { at: end.at + inward * (beside.at - end.at), ..end })?;
            Ok::<_, Error>(node.map(|node| BoundaryNode {
                point: end.sample.point,
                h: end.sample.h,
                ..node
            }))
        };
        Ok([end([0, 1])?, end([count - 1, count - 2])?].into_iter().flatten())
    }

    /// Its parts between the corners that lie on it. `nearest` gives the corner nearest to a point.
    pub(super) fn cut_at(&self, nearest: &dyn Fn([f64; D]) -> Option<[f64; D]>) -> Vec<Self> {
        let (mut parts, mut stations) = (Vec::new(), vec![self.stations[0]]);
        for pair in self.stations.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let (start, chord) = (from.sample.point, sub(to.sample.point, from.sample.point));
            if from.piece.number == to.piece.number
                && let Some(corner) = nearest(add_scaled(start, 0.5, chord))
            {
                let share = (dot(sub(corner, start), chord) / dot(chord, chord)).clamp(0.0, 1.0);
                let (at, sample) =
                    (from.at + share * (to.at - from.at), from.sample.towards(&to.sample, share));
                if distance(corner, sample.point) < ON_CURVE * sample.h {
                    let stop = Station { at, sample, ..from };
                    stations.push(stop);
                    let stations = std::mem::replace(&mut stations, vec![stop]);
                    parts.push(Run { tiler: self.tiler, stations });
                }
            }
            stations.push(to);
        }
        parts.push(Run { tiler: self.tiler, stations });
        parts
    }

    /// The nodes between its ends, at least so many spacings `apart`.
    fn inner_nodes(&self, apart: f64) -> Result<Vec<BoundaryNode<D>>, Error> {
        let total = self.steps();
        // One gap of 1.41 spacings is as far off as two of 0.71.
        let gaps = if total > SQRT_2 { total.round().max(2.0) } else { 1.0 };
        // A chord is a little shorter than its arc.
        let gaps = gaps.min((total / (1.02 * apart)).floor());
        let (mut stops, mut passed, mut next) = (Vec::new(), 0.0, 1.0);
        for pair in self.stations.windows(2) {
            let (from, to) = (&pair[0], &pair[1]);
            let length = from.steps_to(to) * gaps / total;
            while next < gaps && next < passed + length {
                let share = (next - passed) / length;
                let same_piece = from.piece.number == to.piece.number;
                let at = if same_piece { from.at + share * (to.at - from.at) } else { from.at };
                let turned = |tangent| unit(between(tangent, to.tangent.unwrap_or(tangent), share));
                stops.push(Station { at, tangent: from.tangent.map(turned), ..*from });
                next += 1.0;
            }
            passed += length;
        }
        let node = |stop: usize| self.tiler.context.go_on().and_then(|()| self.node(stops[stop]));
        parallel::searches(stops.len(), &node).into_iter().filter_map(Result::transpose).collect()
    }
}

fn steps<const D: usize>(stations: &[Station<D>]) -> f64 {
    stations.windows(2).map(|pair| pair[0].steps_to(&pair[1])).sum()
}
