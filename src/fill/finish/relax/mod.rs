//! Relaxation: neighbours push one another apart like [`springs`], as far as the promises allow.
//!
//! All nodes move at once, so each move is made safe whatever the others do. The new position is tested
//! to be inside, a node uses at most half of the slack between it and each neighbour, and [`tethers`] see
//! to the rest. They cost as much as many sweeps, so each serves several.

mod springs;
mod tethers;

use std::mem::swap;

use crate::fill::options::Options;
use crate::fill::problem::Problem;
use crate::geometry::Node;
use crate::geometry::vector::{add_scaled, sub};
use crate::kd_tree::{KdTree, Subtree};
use crate::util::parallel;
use crate::{Error, Kind, NodeSet};
use springs::Springs;
use tethers::{SURROUNDINGS, Tether, Tethers};

const SWEEPS_PER_TETHER: usize = 10;

/// Coverage leaves the nodes of a maximal fill so little room that they soon need new cells.
const SWEEPS_PER_TETHER_IF_MAXIMAL: usize = 2;

/// Unless the fill is maximal, no move leaves a point farther than this many spacings from a node.
const REACH: f64 = 1.15;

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
    let sweeps = if options.maximal { SWEEPS_PER_TETHER_IF_MAXIMAL } else { SWEEPS_PER_TETHER };
    for done in (0..options.relax).step_by(sweeps) {
        if !relaxation.run(nodes, sweeps.min(options.relax - done))? {
            break;
        }
    }
    Ok(())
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
    /// Ties the nodes where they are, and makes some `sweeps`. Tells whether any node has moved.
    fn run(&self, nodes: &mut NodeSet<D>, sweeps: usize) -> Result<bool, Error> {
        // The sweeps number the nodes in the order of the tree, in which neighbours are close in memory.
        let tree = KdTree::with_threads(&nodes.positions, self.threads)?;
        let (mut numbers, mut now) = (vec![0; nodes.len()], Vec::with_capacity(nodes.len()));
        for node in tree.order().map(|node| node as usize) {
            numbers[node] = now.len() as u32;
            now.push(Node { position: nodes.positions[node], h: nodes.spacings[node] });
        }
        let tie = |task| self.tie(nodes, &tree, task, &numbers, &now);
        let tethers = parallel::map_owned(self.threads, tree.tasks(), tie);
        let tethers = tethers.into_iter().collect::<Result<Vec<_>, _>>()?;
        drop(tree);

        let mut next = now.clone();
        for _ in 0..sweeps {
            let (mut rest, mut tasks) = (&mut next[..], Vec::new());
            for tethers in &tethers {
                let first = now.len() - rest.len();
                tasks.extend(
                    rest.split_off_mut(..tethers.all.len()).map(|moved| (tethers, first, moved)),
                );
            }
            let sweep = |(tethers, first, moved)| self.sweep(tethers, &now, first, moved);
            parallel::map_owned(self.threads, tasks, sweep)
                .into_iter()
                .collect::<Result<(), _>>()?;
            swap(&mut now, &mut next);
        }
        let mut has_moved = false;
        for (node, number) in numbers.into_iter().enumerate() {
            let Node { position, h } = now[number as usize];
            has_moved |= position != nodes.positions[node];
            (nodes.positions[node], nodes.spacings[node]) = (position, h);
        }
        Ok(has_moved)
    }

    /// The tethers of one `task` of the `tree` of all `nodes`. `numbers` gives the place of each among the `anchors`.
    fn tie(
        &self,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
        task: Subtree,
        numbers: &[u32],
        anchors: &[Node<D>],
    ) -> Result<Tethers<D>, Error> {
        self.problem.monitor.check()?;
        let (mut tethers, mut near, mut others) = (Tethers::default(), Vec::new(), Vec::new());
        let is_free =
            |node: u32| node as usize >= self.pinned && nodes.kind(node as usize) == Kind::Interior;
        let anchor = |node: u32| anchors[numbers[node as usize] as usize];
        let radius = |node: u32| if is_free(node) { SURROUNDINGS * anchor(node).h } else { 0.0 };
        tree.for_each_ball(task, &radius, &mut |node, found| {
            if !is_free(node) {
                return tethers.all.push(None);
            }
            near.clear();
            near.extend(
                found.iter().filter(|&&other| other != node).map(|&other| numbers[other as usize]),
            );
            others.clear();
            others.extend(near.iter().map(|&number| anchors[number as usize]));
            let (anchor, mut dip) = (anchor(node), f64::INFINITY);
            self.dip_tree.for_each_within(anchor.position, self.reach * anchor.h, |found| {
                dip = dip.min(DIP_MARGIN * self.dips[found.node].h);
            });
            tethers.tie(anchor, &others, &near, dip, self.reach);
        });
        Ok(tethers)
    }

    /// Writes to `moved` where the nodes of these `tethers` go. They are those of `all` from `first` on.
    fn sweep(
        &self,
        tethers: &Tethers<D>,
        all: &[Node<D>],
        first: usize,
        moved: &mut [Node<D>],
    ) -> Result<(), Error> {
        self.problem.monitor.check()?;
        let mut springs = Springs::default();
        for ((tether, &node), moved) in tethers.all.iter().zip(&all[first..]).zip(moved) {
            if let Some(tether) = tether {
                springs.attach(
                    node,
                    tethers.neighbours(tether).iter().map(|&other| all[other as usize]),
                );
                *moved = self.moved(node, &springs, tethers, tether)?;
            }
        }
        Ok(())
    }

    /// Where `node` goes: as far along its push as is safe.
    #[inline]
    fn moved(
        &self,
        node: Node<D>,
        springs: &Springs<D>,
        tethers: &Tethers<D>,
        tether: &Tether<D>,
    ) -> Result<Node<D>, Error> {
        let Some(step) = springs.step(1.02 - tether.least, node.h) else { return Ok(node) };
        for share in [1.0, 0.5, 0.25] {
            let position = add_scaled(node.position, share, step);
            if tethers.cover(tether, position) && self.problem.domain.contains(position) {
                let moved = self.problem.node_at(position)?;
                if tether.allows(moved)
                    && springs.allow(sub(position, node.position), (moved.h - node.h).max(0.0))
                {
                    return Ok(moved);
                }
            }
        }
        Ok(node)
    }
}
