//! Relaxation, which evens out the distances between nodes: neighbours push one another apart like
//! [`springs`], but only as far as separation and coverage allow.
//!
//! All nodes move at once, so each move must be safe whatever the others do. The new position is tested to be
//! inside the domain, and a node uses at most half of the slack between it and each neighbour. The
//! [`move_limits`] protect the more distant nodes and coverage. Those limits are costly, so they are computed anew only
//! every few sweeps.

mod move_limits;
mod springs;

use std::borrow::Cow;
use std::mem::swap;

use crate::fill::options::Options;
use crate::fill::problem::Problem;
use crate::geometry::batch::keep_where;
use crate::geometry::period::Shift;
use crate::geometry::vector::add_scaled;
use crate::geometry::{Ball, Cuboid, Node};
use crate::kd_tree::{KdTree, Subtree};
use crate::util::parallel;
use crate::{Error, Kind, NodeSet};
use move_limits::{MoveLimit, MoveLimits, SURROUNDINGS};
use springs::Springs;

const SWEEPS_PER_LIMIT: usize = 10;

/// Coverage leaves the nodes of a maximal fill so little room that they soon need new cells.
const SWEEPS_PER_LIMIT_IF_MAXIMAL: usize = 2;

/// Unless the fill is maximal, no move leaves a point farther than this many spacings from a node.
const REACH: f64 = 1.15;

/// A node tries these shares of its step in turn, and takes the first that is safe.
const STEP_SHARES: [f64; 3] = [1.0, 0.5, 0.25];

/// The bottom of a dip is taken to be no lower than this share of the least h that was seen in it.
const DIP_MARGIN: f64 = 0.9;

/// Relaxes `nodes` as the `options` ask.
pub(super) fn relax<const D: usize>(
    problem: Problem<'_, D>,
    options: &Options<D>,
    nodes: &mut NodeSet<D>,
) -> Result<(), Error> {
    let dips = std::mem::take(&mut nodes.dips);
    if options.relax == 0 {
        return Ok(());
    }
    let places: Vec<_> = dips.iter().map(|dip| dip.position).collect();
    let relaxation = Relaxation {
        problem,
        dip_tree: KdTree::with_threads(&places, nodes.report.threads)?,
        dips,
        pinned: options.starts.len() + options.existing.len(),
        reach: if options.maximal { 1.0 } else { REACH },
        threads: nodes.report.threads,
    };
    let sweeps = if options.maximal { SWEEPS_PER_LIMIT_IF_MAXIMAL } else { SWEEPS_PER_LIMIT };
    for done in (0..options.relax).step_by(sweeps) {
        if !relaxation.run(nodes, sweeps.min(options.relax - done))? {
            break;
        }
    }
    Ok(())
}

/// The node and the shift of each image that may be in the surroundings of one of the `nodes`. They follow their nodes.
fn images<const D: usize>(nodes: &NodeSet<D>) -> Vec<(usize, Shift<D>)> {
    let (period, mut images) = (&nodes.period, Vec::new());
    if period.is_some() {
        let beyond = |(&position, &h): (&[f64; D], &f64)| SURROUNDINGS * h - period.depth(position);
        let block = period
            .sides
            .grown(nodes.positions.iter().zip(&nodes.spacings).map(beyond).fold(0.0, f64::max));
        for (node, &position) in nodes.positions.iter().enumerate() {
            let shifts = period.shifts(&Cuboid::new(position, position), &block);
            images.extend(shifts.filter(|&shift| shift != [0; D]).map(|shift| (node, shift)));
        }
    }
    images
}

struct Relaxation<'a, const D: usize> {
    problem: Problem<'a, D>,
    /// The nodes before this one stay as they are, and so do all but interior nodes.
    pinned: usize,
    reach: f64,
    /// Points at which h is lower than the nodes around them may suggest.
    dips: Vec<Node<D>>,
    dip_tree: KdTree<D>,
    threads: usize,
}

impl<const D: usize> Relaxation<'_, D> {
    /// Computes the move limits at the present positions, and makes some `sweeps`. Tells whether any node has moved.
    fn run(&self, nodes: &mut NodeSet<D>, sweeps: usize) -> Result<bool, Error> {
        // The sweeps number the nodes in the order of the tree, in which neighbours are close in memory.
        let (period, images) = (self.problem.period, images(nodes));
        let image =
            |&(node, shift): &(usize, Shift<D>)| period.shifted(nodes.positions[node], shift);
        let positions: Cow<'_, [_]> = match &images[..] {
            [] => nodes.positions[..].into(),
            _ => nodes.positions.iter().copied().chain(images.iter().map(image)).collect(),
        };
        let tree = KdTree::with_threads(&positions, self.threads)?;
        let (mut numbers, mut now) =
            (vec![0; positions.len()], Vec::with_capacity(positions.len()));
        for node in tree.order().map(|node| node as usize) {
            numbers[node] = now.len() as u32;
            let original = node.checked_sub(nodes.len()).map_or(node, |image| images[image].0);
            now.push(Node { position: positions[node], h: nodes.spacings[original] });
        }
        drop(positions);
        let limits_of = |task| self.limits_of(nodes, &tree, task, &numbers, &now);
        let limits = parallel::map_owned(self.threads, tree.tasks(), limits_of);
        let limits = limits.into_iter().collect::<Result<Vec<_>, _>>()?;
        drop(tree);

        let mut next = now.clone();
        for _ in 0..sweeps {
            let (mut rest, mut tasks) = (&mut next[..], Vec::new());
            for limits in &limits {
                let first = now.len() - rest.len();
                tasks.extend(
                    rest.split_off_mut(..limits.all.len()).map(|moved| (limits, first, moved)),
                );
            }
            let sweep = |(limits, first, moved)| self.sweep(limits, &now, first, moved);
            parallel::map_owned(self.threads, tasks, sweep)
                .into_iter()
                .collect::<Result<(), _>>()?;
            swap(&mut now, &mut next);
            for (&(node, shift), &number) in images.iter().zip(&numbers[nodes.len()..]) {
                let Node { position, h } = now[numbers[node] as usize];
                now[number as usize] = Node { position: period.shifted(position, shift), h };
            }
        }
        let mut has_moved = false;
        for (node, number) in numbers.into_iter().take(nodes.len()).enumerate() {
            let Node { position, h } = now[number as usize];
            if position != nodes.positions[node] {
                (nodes.positions[node], nodes.spacings[node], has_moved) =
                    (period.wrap(position), h, true);
            }
        }
        Ok(has_moved)
    }

    /// The move limits of one `task` of the `tree` of all `nodes`. `numbers` gives the place of each among the `anchors`.
    fn limits_of(
        &self,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
        task: Subtree,
        numbers: &[u32],
        anchors: &[Node<D>],
    ) -> Result<MoveLimits<D>, Error> {
        self.problem.monitor.check()?;
        let (mut limits, mut near, mut others) = (MoveLimits::default(), Vec::new(), Vec::new());
        let is_free = |node: u32| {
            (self.pinned..nodes.len()).contains(&(node as usize))
                && nodes.kind(node as usize) == Kind::Interior
        };
        let anchor = |node: u32| anchors[numbers[node as usize] as usize];
        let radius = |node: u32| if is_free(node) { SURROUNDINGS * anchor(node).h } else { 0.0 };
        tree.for_each_ball(task, &radius, &mut |node, found| {
            if !is_free(node) {
                return limits.all.push(None);
            }
            near.clear();
            near.extend(
                found.iter().filter(|&&other| other != node).map(|&other| numbers[other as usize]),
            );
            others.clear();
            others.extend(near.iter().map(|&number| anchors[number as usize]));
            let (anchor, mut dip) = (anchor(node), f64::INFINITY);
            self.dip_tree.for_each_image_within(
                self.problem.period,
                Ball::new(anchor.position, self.reach * anchor.h),
                |found, _| {
                    dip = dip.min(DIP_MARGIN * self.dips[found.node].h);
                },
            );
            limits.add(anchor, &others, &near, dip, self.reach);
        });
        Ok(limits)
    }

    /// Writes to `moved` where the nodes of these `limits` go. They are those of `all` from `first` on.
    fn sweep(
        &self,
        limits: &MoveLimits<D>,
        all: &[Node<D>],
        first: usize,
        moved: &mut [Node<D>],
    ) -> Result<(), Error> {
        self.problem.monitor.check()?;
        if self.problem.prefers_batches() {
            return self.sweep_in_batches(limits, all, first, moved);
        }
        let mut springs = Springs::default();
        for ((limit, &node), moved) in limits.all.iter().zip(&all[first..]).zip(moved) {
            if let Some(limit) = limit {
                springs.attach(node, limits.neighbours(limit, all));
                *moved = self.moved(node, &springs, limits, limit)?;
            }
        }
        Ok(())
    }

    /// The same sweep with the loops exchanged: all nodes try one share of their steps before any tries the next,
    /// so that the domain and the spacing get all those points at once.
    fn sweep_in_batches(
        &self,
        limits: &MoveLimits<D>,
        all: &[Node<D>],
        first: usize,
        moved: &mut [Node<D>],
    ) -> Result<(), Error> {
        let (nodes, mut springs, mut waiting) =
            (&all[first..][..moved.len()], Springs::default(), Vec::new());
        moved.copy_from_slice(nodes);
        for (number, (limit, &node)) in limits.all.iter().zip(nodes).enumerate() {
            if let Some(limit) = limit {
                springs.attach(node, limits.neighbours(limit, all));
                waiting
                    .extend(springs.step(limit.margin(), node.h).map(|step| (number, limit, step)));
            }
        }
        for share in STEP_SHARES {
            let (mut tried, mut points) = (Vec::new(), Vec::new());
            for &(number, limit, step) in &waiting {
                let position = add_scaled(nodes[number].position, share, step);
                if limits.cover(limit, position) {
                    tried.push((number, limit));
                    points.push(position);
                }
            }
            let inside = self.problem.domain.are_inside(&points);
            keep_where(&mut tried, &inside);
            keep_where(&mut points, &inside);
            let mut has_moved = vec![false; nodes.len()];
            for ((number, limit), target) in tried.into_iter().zip(self.problem.nodes_at(&points)?)
            {
                springs.attach(nodes[number], limits.neighbours(limit, all));
                if limit.allows(target) && springs.allow(nodes[number], target) {
                    (moved[number], has_moved[number]) = (target, true);
                }
            }
            waiting.retain(|&(number, ..)| !has_moved[number]);
        }
        Ok(())
    }

    /// Where `node` goes: as far along its push as is safe.
    #[inline]
    fn moved(
        &self,
        node: Node<D>,
        springs: &Springs<D>,
        limits: &MoveLimits<D>,
        limit: &MoveLimit<D>,
    ) -> Result<Node<D>, Error> {
        let Some(step) = springs.step(limit.margin(), node.h) else { return Ok(node) };
        for share in STEP_SHARES {
            let position = add_scaled(node.position, share, step);
            if limits.cover(limit, position) && self.problem.domain.contains(position) {
                let moved = self.problem.node_at(position)?;
                if limit.allows(moved) && springs.allow(node, moved) {
                    return Ok(moved);
                }
            }
        }
        Ok(node)
    }
}
